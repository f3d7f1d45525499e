package polygon

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/geom"
	"github.com/peterstace/simplefeatures/rtree"
)

// Two combs laid across each other meet at the square of their size. These bound an overlay's time and memory.
const (
	maxCrossings   = 10_000
	maxNearPerEdge = 200
)

var errTangled = fmt.Errorf("the outlines are too tangled to combine (the limit is %d crossings)", maxCrossings)

type overlayOperation func(a, b geom.Geometry) (geom.Geometry, error)

func overlay(a, b orb.MultiPolygon, operation overlayOperation) (result orb.MultiPolygon, err error) {
	if err := checkUntangled(a, b); err != nil {
		return nil, err
	}
	defer func() {
		// The overlay asserts its invariants with panics, and rounding can break them.
		if recover() != nil {
			result, err = nil, errors.New("the outlines run too nearly along each other to be combined")
		}
	}()
	if bits.UintSize == 32 {
		operation = forNarrowInts(operation)
	}
	combined, err := operation(toGeometry(a), toGeometry(b))
	if err != nil {
		return nil, fmt.Errorf("the outlines cannot be combined: %w", err)
	}
	return withoutGhosts(toRegion(combined), slices.Concat(a, b)), nil
}

// withoutGhosts drops the points that the overlay adds along straight edges, where its own helper lines cross them.
func withoutGhosts(region, operands orb.MultiPolygon) orb.MultiPolygon {
	given := map[orb.Point]bool{}
	for _, ring := range slices.Concat(operands...) {
		for _, p := range ring {
			given[p] = true
		}
	}
	for _, part := range region {
		for r, ring := range part {
			var kept orb.Ring
			for i, p := range ring[:len(ring)-1] {
				before := ring[(i+len(ring)-2)%(len(ring)-1)]
				if given[p] || planar.DistanceFromSegment(before, ring[i+1], p) > 1e-12 {
					kept = append(kept, p)
				}
			}
			if len(kept) >= 3 {
				part[r] = closed(kept)
			}
		}
	}
	return region
}

func checkUntangled(a, b orb.MultiPolygon) error {
	var edges []edge
	var boxes []rtree.BulkItem
	for _, region := range []orb.MultiPolygon{a, b} {
		for _, part := range region {
			for _, ring := range part {
				for i := range len(ring) - 1 {
					e := edge{from: ring[i], to: ring[i+1]}
					boxes = append(boxes, rtree.BulkItem{Box: boxOf(e.from, e.to), RecordID: len(edges)})
					edges = append(edges, e)
				}
			}
		}
	}
	tree := rtree.BulkLoad(boxes)
	crossings, nearLeft := 0, maxNearPerEdge*max(len(edges), maxCrossings)
	for i := range edges {
		err := tree.RangeSearch(boxOf(edges[i].from, edges[i].to), func(j int) error {
			if _, crosses := edges[i].crossing(&edges[j]); crosses && i < j {
				crossings++
			}
			if nearLeft--; nearLeft < 0 || crossings > maxCrossings {
				return errTangled
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func boxOf(points ...orb.Point) rtree.Box {
	bound := orb.MultiPoint(points).Bound()
	return rtree.Box{MinX: bound.Min[0], MinY: bound.Min[1], MaxX: bound.Max[0], MaxY: bound.Max[1]}
}

func toGeometry(region orb.MultiPolygon) geom.Geometry {
	parts := make([]geom.Polygon, len(region))
	for p, part := range region {
		rings := make([]geom.LineString, len(part))
		for r, ring := range part {
			flat := make([]float64, 0, 2*len(ring))
			for _, point := range ring {
				flat = append(flat, point[0], point[1])
			}
			rings[r] = geom.NewLineString(geom.NewSequence(flat, geom.DimXY))
		}
		parts[p] = geom.NewPolygon(rings)
	}
	return geom.NewMultiPolygon(parts).AsGeometry()
}

// toRegion leaves out the lines and points where operands merely touched.
func toRegion(g geom.Geometry) orb.MultiPolygon {
	var region orb.MultiPolygon
	for _, piece := range g.Dump() {
		part, isPolygon := piece.AsPolygon()
		if !isPolygon || part.IsEmpty() {
			continue
		}
		var rings orb.Polygon
		for r, points := range part.Coordinates() {
			ring := make(orb.Ring, points.Length())
			for i := range ring {
				xy := points.GetXY(i)
				ring[i] = orb.Point{xy.X, xy.Y}
			}
			rings = append(rings, reversedIf((ring.Orientation() == orb.CCW) != (r == 0), ring))
		}
		region = append(region, rings)
	}
	return region
}

// PointWithin returns a point that lies inside a valid polygon and not in one of its holes.
func PointWithin(part orb.Polygon) orb.Point {
	xy, _ := toGeometry(orb.MultiPolygon{part}).PointOnSurface().XY()
	return orb.Point{xy.X, xy.Y}
}
