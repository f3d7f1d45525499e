package polygon

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/wkb"
	"github.com/paulmach/orb/planar"
	"github.com/peterstace/simplefeatures/geom"
	"github.com/peterstace/simplefeatures/rtree"
)

// Outlines of n edges can cross n² times. These limits bound an overlay's time and memory.
const (
	maxCrossings   = 10_000
	maxNearPerEdge = 200
)

var (
	errTangled    = fmt.Errorf("the outlines are too tangled to combine (the limit is %d crossings)", maxCrossings)
	errCoincident = errors.New("the outlines run too nearly along each other to be combined")
)

type overlayOperation func(a, b geom.Geometry) (geom.Geometry, error)

func overlay(a, b orb.MultiPolygon, operation overlayOperation) (result orb.MultiPolygon, err error) {
	if err := checkUntangled(a, b); err != nil {
		return nil, err
	}
	defer func() {
		// The overlay asserts its invariants with panics, and rounding can break them.
		if recover() != nil {
			result, err = nil, errCoincident
		}
	}()
	if bits.UintSize == 32 {
		operation = for32BitInts(operation)
	}
	combined, err := operation(toGeometry(a), toGeometry(b))
	if err != nil {
		return nil, fmt.Errorf("the outlines cannot be combined: %w", err)
	}
	return withoutAddedPoints(toRegion(combined), ringsOf(a, b)), nil
}

// withoutAddedPoints drops the points that the overlay adds along straight edges, where its own helper lines cross them.
func withoutAddedPoints(region orb.MultiPolygon, operands []orb.Ring) orb.MultiPolygon {
	given := map[orb.Point]bool{}
	for _, p := range slices.Concat(operands...) {
		given[p] = true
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
	for _, ring := range ringsOf(a, b) {
		for i := range len(ring) - 1 {
			boxes = append(boxes, rtree.BulkItem{Box: boxOf(ring[i], ring[i+1]), RecordID: len(edges)})
			edges = append(edges, edge{from: ring[i], to: ring[i+1]})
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
	g, _ := geom.UnmarshalWKB(wkb.MustMarshal(append(orb.MultiPolygon{}, region...)), geom.NoValidate{}) // it was just written
	return g
}

// toRegion leaves out the lines and points where operands merely touched.
func toRegion(g geom.Geometry) orb.MultiPolygon {
	var region orb.MultiPolygon
	for _, piece := range g.Dump() {
		if piece.IsPolygon() && !piece.IsEmpty() {
			part, _ := wkb.Unmarshal(piece.ForceCCW().AsBinary()) // it was just written
			region = append(region, part.(orb.Polygon))
		}
	}
	return region
}

// PointWithin returns a point that lies inside a valid polygon and not in one of its holes.
func PointWithin(part orb.Polygon) orb.Point {
	xy, _ := toGeometry(orb.MultiPolygon{part}).PointOnSurface().XY()
	return orb.Point{xy.X, xy.Y}
}

// ConvexHull returns the smallest convex region that holds another.
func ConvexHull(region orb.MultiPolygon) orb.MultiPolygon {
	return toRegion(toGeometry(region).ConvexHull())
}
