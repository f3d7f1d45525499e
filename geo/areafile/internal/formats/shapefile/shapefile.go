// Package shapefile reads Esri shapefiles.
package shapefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

const (
	Magic           = "\x00\x00\x27\x0a"
	shapefileHeader = 100
	recordHeader    = 8
)

var ErrSidecar = errors.New("this is only a part of a shapefile: give its .shp file")

// IsSidecar tells whether a file is named as one of those that come with a .shp file.
func IsSidecar(s drawing.Source) bool {
	return slices.Contains([]string{".shx", ".dbf", ".prj", ".cpg"}, s.Extension())
}

// Read reads a .shp file, with its projection and its names from the files beside it.
func Read(d *drawing.Drawing, from drawing.Source) error {
	d.Format = "shapefile"
	data := from.Data
	if len(data) < shapefileHeader || 2*uint64(binary.BigEndian.Uint32(data[24:])) > uint64(len(data)) {
		return fmt.Errorf("byte %d: %w", len(data), drawing.ErrCutOff)
	}
	if IsSidecar(from) {
		return ErrSidecar
	}
	system, err := shapefileProjection(d, from)
	if err != nil {
		return err
	}
	table := readAttributes(d, from)
	points := 0
	for record, rest := 0, data[shapefileHeader:]; slices.ContainsFunc(rest, func(b byte) bool { return b != 0 }); record++ {
		s := drawing.Shape{Where: fmt.Sprintf("record %d", record+1), Role: drawing.RoleFence, Unordered: true, CRS: system}
		if record == drawing.MaxPolygons {
			return drawing.ErrPolygons
		}
		if len(rest) < recordHeader || 2*uint64(binary.BigEndian.Uint32(rest[4:])) > uint64(len(rest)-recordHeader) {
			return s.Fault(drawing.ErrCutOff)
		}
		end := recordHeader + 2*int(binary.BigEndian.Uint32(rest[4:]))
		content := rest[recordHeader:end]
		rest = rest[end:]

		var rings orb.Polygon
		if rings, s.Kind, err = parseRecord(content, &points); err != nil {
			return s.Fault(err)
		}
		keys, values, deleted := table.row(record)
		if deleted {
			continue
		}
		if err := s.TakeAttributes(keys, values); err != nil {
			return s.Fault(err)
		}
		s.Name = string(table.decode([]byte(s.Name)))
		if err := d.AddParts(s, rings); err != nil {
			return err
		}
	}
	return nil
}

func shapefileProjection(d *drawing.Drawing, from drawing.Source) (*crs.System, error) {
	data, err := from.Sibling(".prj")
	if err == nil {
		data, err = drawing.DecodeText(data)
	}
	var system *crs.System
	switch {
	case err != nil:
	case len(bytes.TrimSpace(data)) == 0 && d.Request.CRS != nil:
	case len(bytes.TrimSpace(data)) == 0:
		d.AssumeOrder("there is no .prj file, so the coordinates are taken as longitude and latitude on WGS 84")
	default:
		system, err = d.Declared(string(data))
	}
	if err != nil {
		return nil, fmt.Errorf("its .prj file: %w", err)
	}
	return system, nil
}

// parseRecord returns the parts of a polygon or a polyline, or a point, without their heights and measures.
// It counts their vertices in total.
func parseRecord(content []byte, total *int) (rings orb.Polygon, kind drawing.Kind, err error) {
	const countsAt, partsAt, pointBytes = 36, 44, 16
	damaged := errors.New("its sizes do not agree: the file is damaged")
	if len(content) < 4 {
		return nil, 0, damaged
	}
	word := func(at int) uint64 { return uint64(binary.LittleEndian.Uint32(content[at:])) }
	switch code := word(0); code {
	case 5, 15, 25: // Polygon, PolygonZ, PolygonM
	case 3, 13, 23: // the same for PolyLine
		kind = drawing.Line
	case 1, 11, 21: // and for Point
		if len(content) < 4+pointBytes {
			return nil, 0, damaged
		}
		return orb.Polygon{{pointAt(content[4:])}}, drawing.Point, nil
	case 0, 8, 18, 28: // nothing, or a cloud of points in no order
		return nil, 0, nil
	default:
		return nil, 0, fmt.Errorf("shape type %d is not a polygon", code)
	}
	if len(content) < partsAt {
		return nil, 0, damaged
	}
	parts, count := word(countsAt), word(countsAt+4)
	if partsAt+4*parts+pointBytes*count > uint64(len(content)) || parts > count || parts == 0 && count > 0 {
		return nil, 0, damaged
	}
	if *total += int(count); *total > drawing.MaxVertices {
		return nil, 0, drawing.ErrVertices
	}
	points := make(orb.Ring, count)
	for i := range points {
		points[i] = pointAt(content[partsAt+4*int(parts)+pointBytes*i:])
	}
	for part := range int(parts) {
		start, end := word(partsAt+4*part), count
		if part+1 < int(parts) {
			end = word(partsAt + 4*part + 4)
		}
		if start >= end || end > count || part == 0 && start != 0 {
			return nil, 0, damaged
		}
		rings = append(rings, points[start:end:end])
	}
	return rings, kind, nil
}

func pointAt(data []byte) orb.Point {
	return orb.Point{math.Float64frombits(binary.LittleEndian.Uint64(data)), math.Float64frombits(binary.LittleEndian.Uint64(data[8:]))}
}
