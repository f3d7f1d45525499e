package geopackage

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// The geometry types of well-known binary.
const (
	wkbPoint = 1 + iota
	wkbLineString
	wkbPolygon
	wkbMultiPoint
	wkbMultiLineString
	wkbMultiPolygon
	wkbCollection
	wkbMultiCurve   = 11
	wkbMultiSurface = 12
)

var errDamaged = errors.New("its geometry is damaged")

// addGeometry reads a GeoPackage's header and the well-known binary after it.
func addGeometry(d *drawing.Drawing, s drawing.Shape, blob []byte) error {
	const headerBytes, emptyFlag = 8, 1 << 4
	if len(blob) == 0 {
		return nil
	}
	if len(blob) < headerBytes || string(blob[:2]) != "GP" {
		return errDamaged
	}
	if blob[3]&emptyFlag != 0 {
		return nil
	}
	envelopeBytes := [8]int{0, 32, 48, 48, 64}[blob[3]>>1&7]
	r := wkbReader{rest: blob[min(len(blob), headerBytes+envelopeBytes):]}
	return r.addTo(d, s, 0)
}

// wkbReader reads well-known binary. Unlike the libraries' readers, it takes heights and measures, and also checks
// each count against the bytes that are left before it allocates.
type wkbReader struct {
	rest       []byte
	order      binary.ByteOrder
	pointBytes int
	damaged    bool
}

func (r *wkbReader) take(count int) []byte {
	if r.damaged = r.damaged || count > len(r.rest); r.damaged {
		return make([]byte, count)
	}
	taken := r.rest[:count]
	r.rest = r.rest[count:]
	return taken
}

// count reads how many items follow, each of at least the given size.
func (r *wkbReader) count(itemBytes int) int {
	count := uint64(r.order.Uint32(r.take(4)))
	if r.damaged = r.damaged || count*uint64(itemBytes) > uint64(len(r.rest)); r.damaged {
		return 0
	}
	return int(count)
}

func (r *wkbReader) points(count int) orb.Ring {
	points := make(orb.Ring, count)
	for i := range points {
		data := r.take(r.pointBytes)
		points[i] = orb.Point{math.Float64frombits(r.order.Uint64(data)), math.Float64frombits(r.order.Uint64(data[8:]))}
	}
	return points
}

func (r *wkbReader) addTo(d *drawing.Drawing, s drawing.Shape, depth int) error {
	if depth > drawing.MaxNesting {
		return drawing.ErrNesting
	}
	if r.order = binary.ByteOrder(binary.BigEndian); r.take(1)[0] == 1 {
		r.order = binary.LittleEndian
	}
	code := r.order.Uint32(r.take(4))
	if r.damaged || code >= 4000 {
		return errDamaged
	}
	r.pointBytes = [4]int{16, 24, 24, 32}[code/1000] // the thousands tell of a height, a measure or both
	switch code % 1000 {
	case wkbPoint:
		s.Kind, s.Rings = drawing.Point, orb.Polygon{r.points(1)}
	case wkbLineString:
		s.Kind, s.Rings = drawing.Line, orb.Polygon{r.points(r.count(r.pointBytes))}
	case wkbPolygon:
		for range min(r.count(4), drawing.MaxVertices) {
			s.Rings = append(s.Rings, r.points(r.count(r.pointBytes)))
		}
	case wkbMultiPoint, wkbMultiLineString, wkbMultiPolygon, wkbCollection, wkbMultiCurve, wkbMultiSurface:
		for range r.count(5) {
			if err := r.addTo(d, s, depth+1); err != nil {
				return err
			}
		}
	default:
		return fmt.Errorf("its geometry is curved or solid (type %d): save the layer as plain polygons", code)
	}
	switch {
	case r.damaged:
		return errDamaged
	case len(s.Rings) == 0:
		return nil
	}
	return d.Add(s)
}
