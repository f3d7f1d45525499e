package areafile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

const (
	shapefileMagic  = "\x00\x00\x27\x0a"
	shapefileHeader = 100
	recordHeader    = 8
)

var errSidecar = errors.New("this is only a part of a shapefile: give its .shp file")

func (s source) isShapefileSidecar() bool {
	return slices.Contains([]string{".shx", ".dbf", ".prj", ".cpg"}, s.extension())
}

func readShapefile(d *drawing, from source) error {
	d.format = "shapefile"
	data := from.data
	if len(data) < shapefileHeader || 2*uint64(binary.BigEndian.Uint32(data[24:])) > uint64(len(data)) {
		return fmt.Errorf("byte %d: %w", len(data), errCutOff)
	}
	if from.isShapefileSidecar() {
		return errSidecar
	}
	crs, err := shapefileProjection(d, from)
	if err != nil {
		return err
	}
	table := readAttributes(d, from)
	var outlines []shape
	points := 0
	for record, rest := 0, data[shapefileHeader:]; slices.ContainsFunc(rest, func(b byte) bool { return b != 0 }); record++ {
		s := shape{where: fmt.Sprintf("record %d", record+1), role: RoleFence, loose: true, crs: crs}
		if record == maxPolygons {
			return errPolygons
		}
		if len(rest) < recordHeader || 2*uint64(binary.BigEndian.Uint32(rest[4:])) > uint64(len(rest)-recordHeader) {
			return s.fault(errCutOff)
		}
		end := recordHeader + 2*int(binary.BigEndian.Uint32(rest[4:]))
		content := rest[recordHeader:end]
		rest = rest[end:]

		var filled, deleted bool
		if s.rings, filled, err = parseRecord(content, &points); err != nil {
			return s.fault(err)
		}
		switch s.name, deleted = table.row(record); {
		case deleted || len(s.rings) == 0:
		case !filled:
			outlines = appendIfClosed(outlines, s)
		default:
			if err := d.add(s); err != nil {
				return err
			}
		}
	}
	return d.fallBackOn(outlines)
}

func shapefileProjection(d *drawing, from source) (*projection, error) {
	data, err := from.sibling(".prj")
	if err == nil {
		data, err = decodeText(data)
	}
	var crs *projection
	switch {
	case err != nil:
	case len(bytes.TrimSpace(data)) == 0:
		d.note("there is no .prj file, so the coordinates are taken as longitude and latitude on WGS 84")
	default:
		crs, err = namedProjection(string(data))
	}
	if err != nil {
		return nil, fmt.Errorf("its .prj file: %w", err)
	}
	return crs, nil
}

// parseRecord returns the parts of a polygon (filled) or a polyline, without their heights and measures.
// It counts their vertices in total.
func parseRecord(content []byte, total *int) (rings orb.Polygon, filled bool, err error) {
	const countsAt, partsAt, pointBytes = 36, 44, 16
	damaged := errors.New("its sizes do not agree: the file is damaged")
	if len(content) < 4 {
		return nil, false, damaged
	}
	word := func(at int) uint64 { return uint64(binary.LittleEndian.Uint32(content[at:])) }
	switch kind := word(0); kind {
	case 5, 15, 25: // Polygon, PolygonZ, PolygonM
		filled = true
	case 3, 13, 23: // the same for PolyLine
	case 0, 1, 11, 21, 8, 18, 28: // nothing, or points
		return nil, false, nil
	default:
		return nil, false, fmt.Errorf("shape type %d is not a polygon", kind)
	}
	if len(content) < partsAt {
		return nil, false, damaged
	}
	parts, count := word(countsAt), word(countsAt+4)
	if partsAt+4*parts+pointBytes*count > uint64(len(content)) || parts > count || parts == 0 && count > 0 {
		return nil, false, damaged
	}
	if *total += int(count); *total > maxVertices {
		return nil, false, errVertices
	}
	points := make(orb.Ring, count)
	for i := range points {
		for axis := range 2 {
			at := partsAt + 4*int(parts) + pointBytes*i + 8*axis
			points[i][axis] = math.Float64frombits(binary.LittleEndian.Uint64(content[at:]))
		}
	}
	for part := range int(parts) {
		start, end := word(partsAt+4*part), count
		if part+1 < int(parts) {
			end = word(partsAt + 4*part + 4)
		}
		if start >= end || end > count || part == 0 && start != 0 {
			return nil, false, damaged
		}
		rings = append(rings, points[start:end:end])
	}
	return rings, filled, nil
}
