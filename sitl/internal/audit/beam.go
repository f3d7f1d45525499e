package audit

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

// FastestTurn is the rate of turn above which a side-scan sees nothing, in radians a second.
const FastestTurn = 20 * math.Pi / 180

// Sonar is what one vehicle searches with. Widths are full ones, in metres.
type Sonar struct {
	Swath, Blind, Speed float64
	SideScan            bool
}

// At returns the sonar as it works at an altitude. The rule is written out again here, so that a mistake in the
// core's cannot hide itself.
func (s Sonar) At(altitude float64) Sonar {
	s.Swath, s.Blind = min(s.Swath, 2*12.5*altitude), max(s.Blind, altitude/2)
	return s
}

// laneSpacing is the greatest mean distance between lanes that leaves nothing unseen.
func (s Sonar) laneSpacing() float64 {
	if s.Blind > 0 {
		return 0.75*s.Swath - 0.25*s.Blind
	}
	return s.Swath
}

// Pose is where a vehicle is, and the unit vector along its bow.
type Pose struct{ Position, Bow geo.Vec }

// Beam is the ground that passes abeam of a side-scan between two poses, within its range and outside its blind strip.
type Beam struct {
	From, To Pose
	Sonar    Sonar
}

// Holds tells whether a place is in the beam.
func (b Beam) Holds(p geo.Vec) bool {
	before, after := p.Sub(b.From.Position), p.Sub(b.To.Position)
	aside := 2 * math.Abs(b.To.Bow.Cross(after))
	return (before.Dot(b.From.Bow) > 0) != (after.Dot(b.To.Bow) > 0) && aside >= b.Sonar.Blind && aside <= b.Sonar.Swath
}

// Visit calls seen with the column and row of each of a tiling's squares whose centre is in the beam.
func (b Beam) Visit(t geo.Tiling, seen func(col, row int)) {
	box, pitch := geo.BoxOf(), t.SquareSize()
	for _, pose := range [2]Pose{b.From, b.To} {
		aside := pose.Bow.Left().Scale(b.Sonar.Swath / 2)
		box = box.With(pose.Position.Add(aside)).With(pose.Position.Sub(aside))
	}
	box = box.Padded(pitch)
	index := func(coordinate, origin float64, cells int) int {
		return max(0, min(int((coordinate-origin)/pitch), cells*geo.Squares-1))
	}
	for row, last := index(box.Min.Y, t.Origin.Y, t.Rows), index(box.Max.Y, t.Origin.Y, t.Rows); row <= last; row++ {
		y := t.Origin.Y + (float64(row)+0.5)*pitch
		left, right := box.Min.X, box.Max.X
		if b.From.Bow.X*b.To.Bow.X > 0 { // only what lies between the two lines abeam can have crossed
			from, to := b.From.abeamAt(y), b.To.abeamAt(y)
			left, right = max(left, min(from, to, right)), min(right, max(from, to, left))
		}
		for col, end := index(left, t.Origin.X, t.Cols), index(right, t.Origin.X, t.Cols); col <= end; col++ {
			if b.Holds(geo.Vec{X: t.Origin.X + (float64(col)+0.5)*pitch, Y: y}) {
				seen(col, row)
			}
		}
	}
}

// abeamAt returns the X at which the line abeam reaches a Y.
func (p Pose) abeamAt(y float64) float64 { return p.Position.X - (y-p.Position.Y)*p.Bow.Y/p.Bow.X }
