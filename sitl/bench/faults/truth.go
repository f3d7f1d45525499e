package faults

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// The checker's own geometry. It borrows only vector arithmetic, so that a mistake in the core's rasters,
// shore index or routes cannot hide itself.

// swept records which points of a lattice a working sonar has really reached. The points are the centres of
// the squares in which vehicles state their claims, 32 to a word.
type swept struct {
	origin      geo.Vec
	pitch       float64
	words, rows int
	bits        []uint32
}

func newSwept(t geo.Tiling) *swept {
	rows := t.Rows * geo.Squares
	return &swept{origin: t.Origin, pitch: t.Size / geo.Squares, words: t.Cols, rows: rows, bits: make([]uint32, t.Cols*rows)}
}

// stamp adds the points within radius of a place.
func (s *swept) stamp(place geo.Vec, radius float64) {
	place = place.Sub(s.origin)
	x, y, r := place.X/s.pitch-0.5, place.Y/s.pitch-0.5, radius/s.pitch
	for row := max(0, int(math.Ceil(y-r))); row < s.rows && float64(row) <= y+r; row++ {
		half := math.Sqrt(max(0, r*r-(float64(row)-y)*(float64(row)-y)))
		first, last := max(0, int(math.Ceil(x-half))), min(32*s.words-1, int(math.Floor(x+half)))
		for ; first <= last; first = first&^31 + 32 {
			s.bits[row*s.words+first/32] |= ^uint32(0) << (first % 32) & (^uint32(0) >> (31 - min(last-(first&^31), 31)))
		}
	}
}

func (s *swept) add(col, row int) { s.bits[row*s.words+col/32] |= 1 << (col % 32) }

func (s *swept) has(p geo.Vec) bool {
	p = p.Sub(s.origin)
	col, row := int(p.X/s.pitch), int(p.Y/s.pitch)
	return p.X >= 0 && p.Y >= 0 && col < 32*s.words && row < s.rows && s.bits[row*s.words+col/32]>>(col%32)&1 == 1
}

// latticePitch is the spacing of the lattice on which water is measured, in metres.
const latticePitch = 1.5

// water is the true lake.
type water struct {
	edges      []geo.Segment
	cols, rows int
	clearance  []float32 // by lattice point: metres to the shore, up to a limit; 0 on land
}

func newWater(rings [][]geo.Vec, extent geo.Vec, limit float64) *water {
	w := &water{cols: int(extent.X/latticePitch) + 2, rows: int(extent.Y/latticePitch) + 2}
	for _, ring := range rings {
		for i, a := range ring {
			w.edges = append(w.edges, geo.Segment{A: a, B: ring[(i+1)%len(ring)]})
		}
	}
	w.clearance = make([]float32, w.cols*w.rows)
	for row := range w.rows {
		crossings := w.crossings(float64(row) * latticePitch)
		for i := 0; i+1 < len(crossings); i += 2 {
			for col := max(0, int(math.Ceil(crossings[i]/latticePitch))); col < w.cols && float64(col)*latticePitch < crossings[i+1]; col++ {
				w.clearance[row*w.cols+col] = float32(limit)
			}
		}
	}
	for _, edge := range w.edges {
		w.obstruct(edge, 0, limit)
	}
	return w
}

// crossings returns where the shore crosses a line of constant Y, from left to right.
func (w *water) crossings(y float64) (xs []float64) {
	for _, e := range w.edges {
		if (e.A.Y > y) != (e.B.Y > y) {
			xs = append(xs, e.A.X+(y-e.A.Y)/(e.B.Y-e.A.Y)*(e.B.X-e.A.X))
		}
	}
	slices.Sort(xs)
	return xs
}

// obstruct lowers the clearance about something solid, which reaches radius from a segment.
func (w *water) obstruct(s geo.Segment, radius, limit float64) {
	index := func(coordinate float64, count int) int { return max(0, min(int(coordinate/latticePitch), count-1)) }
	reach := radius + limit + latticePitch
	for row := index(min(s.A.Y, s.B.Y)-reach, w.rows); row <= index(max(s.A.Y, s.B.Y)+reach, w.rows); row++ {
		for col := index(min(s.A.X, s.B.X)-reach, w.cols); col <= index(max(s.A.X, s.B.X)+reach, w.cols); col++ {
			if clearance := &w.clearance[row*w.cols+col]; *clearance > 0 {
				*clearance = min(*clearance, float32(max(0, s.Dist(geo.Vec{X: float64(col) * latticePitch, Y: float64(row) * latticePitch})-radius)))
			}
		}
	}
}

func (w *water) point(i int) geo.Vec {
	return geo.Vec{X: float64(i%w.cols) * latticePitch, Y: float64(i/w.cols) * latticePitch}
}

// nearest returns the lattice point nearest p, or -1.
func (w *water) nearest(p geo.Vec) int {
	col, row := int(math.Round(p.X/latticePitch)), int(math.Round(p.Y/latticePitch))
	if col < 0 || row < 0 || col >= w.cols || row >= w.rows {
		return -1
	}
	return row*w.cols + col
}

func (w *water) holds(p geo.Vec) bool {
	if i := w.nearest(p); i >= 0 && w.clearance[i] > latticePitch {
		return true
	}
	left, _ := slices.BinarySearch(w.crossings(p.Y), p.X)
	return left%2 == 1
}

// spread adds to some lattice points those that are up to steps from them, by way of points with the given clearance.
func (w *water) spread(points []int, clearance float64, steps int) []int {
	seen := make([]bool, len(w.clearance))
	for _, i := range points {
		seen[i] = true
	}
	for from := 0; steps > 0 && from < len(points); steps-- {
		front := points[from:]
		from = len(points)
		for _, i := range front {
			for _, next := range [4]int{i - 1, i + 1, i - w.cols, i + w.cols} {
				if next >= 0 && next < len(seen) && !seen[next] && float64(w.clearance[next]) >= clearance {
					seen[next], points = true, append(points, next)
				}
			}
		}
	}
	return points
}

// searchable returns lattice points that a vehicle starting at one of the places could certainly search: those
// beyond the stand-off, in or beside water that it can reach with spareRoom beyond the stand-off.
func (w *water) searchable(places []geo.Vec, standoff, spareRoom float64) []int {
	var starts []int
	for _, place := range places {
		if i := w.nearest(place); i >= 0 && !slices.Contains(starts, i) {
			starts = append(starts, i)
		}
	}
	steps := int(spareRoom/latticePitch) + 1
	roomy := slices.DeleteFunc(w.spread(starts, standoff, steps), func(i int) bool { return float64(w.clearance[i]) < standoff+spareRoom })
	return w.spread(w.spread(roomy, standoff+spareRoom, math.MaxInt), standoff, steps)
}

// reachable returns the lattice points that a vehicle could get to while keeping the stand-off. It may begin up to
// spareRoom inside the stand-off.
func (w *water) reachable(from geo.Vec, standoff, spareRoom float64) []int {
	start := w.nearest(from)
	if start < 0 {
		return nil
	}
	return w.spread(w.spread([]int{start}, standoff-spareRoom, int(spareRoom/latticePitch)+1), standoff, math.MaxInt)
}
