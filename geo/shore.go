package geo

import (
	"iter"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// Shore is the edge of some water, indexed for distance queries. It never changes, so any number of
// goroutines may share it.
type Shore struct {
	Rings [][]Vec // open, with the water on the left

	origin        Vec
	buckets       Tiling
	starts        []int32   // by bucket, into edges
	edges         []Segment // each edge once for every bucket that it touches
	bucketsToEdge []uint8   // by bucket: how many buckets away the nearest edge's is
}

// localRings places polygons in a frame, as open rings with their inside on the left.
func localRings(frame *Frame, polygons orb.MultiPolygon) [][]Vec {
	var rings [][]Vec
	for _, polygon := range polygons {
		for i, source := range polygon {
			ring := make([]Vec, len(source))
			for j, p := range source {
				ring[j] = frame.ToLocal(p)
			}
			ring = slices.Compact(ring)
			if len(ring) > 1 && ring[0] == ring[len(ring)-1] {
				ring = ring[:len(ring)-1]
			}
			if len(ring) < 3 {
				continue
			}
			if isHole := i > 0; isHole == (SignedArea(ring) > 0) {
				slices.Reverse(ring)
			}
			rings = append(rings, ring)
		}
	}
	return rings
}

// SignedArea returns a ring's area, negative if it runs clockwise.
func SignedArea(ring []Vec) float64 {
	twice := 0.0
	for i := 2; i < len(ring); i++ {
		twice += ring[i-1].Sub(ring[0]).Cross(ring[i].Sub(ring[0]))
	}
	return twice / 2
}

func edgesOf(rings [][]Vec) iter.Seq[Segment] {
	return func(yield func(Segment) bool) {
		for _, ring := range rings {
			for i, p := range ring {
				if !yield(Segment{p, ring[(i+1)%len(ring)]}) {
					return
				}
			}
		}
	}
}

// newShore indexes rings for queries that reach about as far as spacing.
func newShore(rings [][]Vec, spacing float64) *Shore {
	s := &Shore{Rings: rings, buckets: Tiling{Size: spacing}}
	if len(rings) > 0 {
		box := BoxOf(slices.Concat(rings...)...).Padded(spacing)
		size := box.Max.Sub(box.Min)
		s.origin = box.Min
		s.buckets.Cols, s.buckets.Rows = int(size.X/spacing)+1, int(size.Y/spacing)+1
	}
	s.starts = make([]int32, s.buckets.Len()+1)
	for edge := range edgesOf(rings) {
		for b := range s.along(edge, 0) {
			s.starts[b]++
		}
	}
	for b := 1; b < len(s.starts); b++ {
		s.starts[b] += s.starts[b-1]
	}
	s.edges = make([]Segment, s.starts[len(s.starts)-1])
	for edge := range edgesOf(rings) {
		for b := range s.along(edge, 0) {
			s.starts[b]--
			s.edges[s.starts[b]] = edge
		}
	}
	s.measureBucketsToEdge()
	return s
}

func (s *Shore) along(seg Segment, margin float64) iter.Seq[Cell] {
	return s.buckets.Along(Segment{seg.A.Sub(s.origin), seg.B.Sub(s.origin)}, margin)
}

func (s *Shore) in(bucket Cell) []Segment { return s.edges[s.starts[bucket]:s.starts[bucket+1]] }

// measureBucketsToEdge runs the two passes of a chessboard distance transform.
func (s *Shore) measureBucketsToEdge() {
	const farthest = math.MaxUint8 - 1
	s.bucketsToEdge = make([]uint8, s.buckets.Len())
	for b := range s.bucketsToEdge {
		if len(s.in(Cell(b))) == 0 {
			s.bucketsToEdge[b] = farthest
		}
	}
	relax := func(b Cell, sign int) {
		col, row := s.buckets.ColRow(b)
		for _, step := range [...][2]int{{1, 0}, {-1, 1}, {0, 1}, {1, 1}} {
			if other := s.buckets.At(col+sign*step[0], row+sign*step[1]); other != NoCell {
				s.bucketsToEdge[b] = min(s.bucketsToEdge[b], s.bucketsToEdge[other]+1)
			}
		}
	}
	for b := range s.bucketsToEdge {
		relax(Cell(b), -1)
	}
	for b := range slices.Backward(s.bucketsToEdge) {
		relax(Cell(b), 1)
	}
}

// surelyFarFrom is a quick test that no edge is within distance of p. False means only that one may be.
func (s *Shore) surelyFarFrom(p Vec, distance float64) bool {
	b := s.buckets.CellAt(p.Sub(s.origin))
	return b != NoCell && float64(int(s.bucketsToEdge[b])-1)*s.buckets.Size >= distance
}

// EdgesNear yields every edge within distance of p, some repeatedly, and others too.
func (s *Shore) EdgesNear(p Vec, distance float64) iter.Seq[Segment] {
	return func(yield func(Segment) bool) {
		if s.surelyFarFrom(p, distance) {
			return
		}
		local := p.Sub(s.origin)
		for b := range s.buckets.Within(Box{local, local}.Padded(distance)) {
			for _, edge := range s.in(b) {
				if !yield(edge) {
					return
				}
			}
		}
	}
}

// Nearest returns the point of the shore that is closest to p, and its distance, if that is under limit.
// Otherwise the distance is limit.
func (s *Shore) Nearest(p Vec, limit float64) (nearest Vec, distance float64) {
	least, found := float64(limit*limit), false
	for edge := range s.EdgesNear(p, limit) {
		q := edge.Nearest(p)
		if d := p.Sub(q).Dot(p.Sub(q)); d < least {
			nearest, least, found = q, d, true
		}
	}
	if !found {
		return p, limit
	}
	return nearest, math.Sqrt(least)
}

// Clearance returns the distance from p to the shore, on whichever side p is, up to limit.
func (s *Shore) Clearance(p Vec, limit float64) float64 {
	_, distance := s.Nearest(p, limit)
	return distance
}

// Clear tells whether a segment crosses no edge and stays at least margin from all.
func (s *Shore) Clear(seg Segment, margin float64) bool {
	if s.surelyFarFrom(seg.A, margin+seg.Len()) {
		return true
	}
	near := BoxOf(seg.A, seg.B).Padded(margin)
	for b := range s.along(seg, margin) {
		for _, edge := range s.in(b) {
			if (edge.A.X < near.Min.X && edge.B.X < near.Min.X) || (edge.A.X > near.Max.X && edge.B.X > near.Max.X) ||
				(edge.A.Y < near.Min.Y && edge.B.Y < near.Min.Y) || (edge.A.Y > near.Max.Y && edge.B.Y > near.Max.Y) {
				continue
			}
			if gap := seg.GapSquared(edge); gap == 0 || gap < margin*margin {
				return false
			}
		}
	}
	return true
}

// Contains tells whether p is on the water's side.
func (s *Shore) Contains(p Vec) bool {
	start := s.buckets.CellAt(p.Sub(s.origin))
	if start == NoCell {
		return false
	}
	// The first edge to the right of p runs upwards if the water is on p's side of it.
	col, row := s.buckets.ColRow(start)
	first, inside := math.Inf(1), false
	for col < s.buckets.Cols {
		bucket := s.buckets.At(col, row)
		for _, edge := range s.in(bucket) {
			if x, crosses := edge.crossing(p.Y); crosses && x > p.X && x < first {
				first, inside = x, edge.B.Y > edge.A.Y
			}
		}
		col += max(1, int(s.bucketsToEdge[bucket]))
		if first-s.origin.X < float64(col)*s.buckets.Size {
			break
		}
	}
	return inside
}

// NewShore indexes the outlines of a region that is given in longitude and latitude.
func (c *Chart) NewShore(region orb.MultiPolygon) *Shore {
	return newShore(localRings(&c.Frame, region), max(c.Size, c.Spec.Standoff))
}
