// Package passes makes the lines that a vehicle must run to search some water, in no particular order.
package passes

import (
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Line is a pass, to be run in either direction. A stop is two equal points.
type Line = []geo.Vec

// Config describes the vehicle, and how thorough it is to be. Lengths are in metres.
type Config struct {
	Router *coverage.Router
	Basin  coverage.Basin
	Sonar  Sonar
	// WideGap is the furthest apart that lanes may be. NarrowGap is the same for a pair that fill each other's blind
	// strips. Both shrink with the footprint.
	WideGap, NarrowGap float64
	TurnRadius         float64 // of a turn in which the sonar still sees
	// Slowness returns how many times longer than usual lanes take along a direction, as in a current. It may be nil.
	Slowness  func(along geo.Vec) float64
	Threshold int     // squares that a cell may be left with
	Price     float64 // m² that may be left unsearched to save a metre

	Later int  // looks that each place is to be left wanting
	Twice bool // water that wants two more than that is to have them
	// Crossings gives the headings on which a look counts. It is nil if a look counts on any.
	Crossings func(geo.Cell) *coverage.Crossings
}

// Sonar says what a sonar sees. Its footprints are for the centres of squares, across a course that may be zero for any.
type Sonar interface {
	Widest(course geo.Vec) coverage.Footprint
	At(place, course geo.Vec) coverage.Footprint
	// Varies tells whether At may be less than Widest anywhere.
	Varies() bool
}

// Maker makes passes. Each of its methods takes what its passes would search off a Remaining.
type Maker struct {
	Config
	chart     *geo.Chart
	widest    coverage.Footprint
	allowance float64 // for steering error
	slack     float64 // that a pass keeps beyond the stand-off where that costs little
}

// strip is the ground that one lane searches, or a pair of them that fill each other's blind strips.
type strip struct {
	width   float64
	offsets []float64 // of the lanes from its middle
	blind   float64   // half the width of what is not searched down its middle
}

// NewMaker returns a maker, and whether the footprint is wide enough to search with.
func NewMaker(config Config) (*Maker, bool) {
	chart := config.Router.Map().Chart
	m := &Maker{Config: config, chart: chart, widest: config.Sonar.Widest(geo.Vec{}), allowance: 0.01 * config.WideGap, slack: chart.Size / 64}
	return m, m.stripsFor(m.widest)[0].width > m.WideGap/16
}

// stripsFor returns the ways of searching a strip with a footprint. The first leaves nothing in the strip unsearched,
// and takes the least track for its width.
func (m *Maker) stripsFor(f coverage.Footprint) []strip {
	shrink := min(1, f.Radius/m.widest.Radius)
	whole := strip{width: min(m.WideGap*shrink, 2*f.Radius-m.allowance), offsets: []float64{0}, blind: f.Blind}
	if f.Blind == 0 {
		return []strip{whole}
	}
	side := min(m.NarrowGap*shrink, f.Radius-f.Blind-m.allowance/2)
	middle := (f.Radius + f.Blind) / 2
	strips := []strip{{width: side, offsets: []float64{middle}}, {width: side, offsets: []float64{-middle}}, whole}
	if side < 2*f.Blind+m.allowance {
		return strips
	}
	pair := []float64{-side / 2, side / 2}
	return append([]strip{{width: whole.width + side, offsets: pair}, {width: 0.7*whole.width + side, offsets: pair}}, strips...)
}

// evenStrips returns the one strip of lanes that are evenly spaced, so that each place is seen once from either side.
func (m *Maker) evenStrips(f coverage.Footprint) []strip {
	shrink := min(1, f.Radius/m.widest.Radius)
	return []strip{{width: min(min(m.NarrowGap, m.WideGap/2)*shrink, f.Radius-f.Blind-m.allowance/2), offsets: []float64{0}}}
}

func (m *Maker) runnable(s geo.Segment) bool {
	return m.Router.Map().Clear(s, m.slack/2) && m.chart.Shore.Contains(s.A)
}
