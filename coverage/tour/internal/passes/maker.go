// Package passes makes the lines that a vehicle must run to search some water, in no particular order.
package passes

import (
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Line is a pass, to be run in either direction. A stop is two equal points.
type Line = []geo.Vec

// Config describes the vehicle, and how thorough it is to be.
type Config struct {
	Router     *coverage.Router
	Basin      coverage.Basin
	Footprint  coverage.Footprint // for the centres of squares
	TurnRadius float64
	Threshold  int     // squares that a cell may be left with
	Price      float64 // m² that may be left unsearched to save a metre
}

// Maker makes passes. Each of its methods takes what its passes would search off a Remaining.
type Maker struct {
	Config
	chart     *geo.Chart
	strip     float64   // the width that one set of lanes searches
	offsets   []float64 // of that set's lanes from its middle; more than one fills a blind strip
	allowance float64   // for steering error
	slack     float64   // that a pass keeps beyond the stand-off where that costs little
}

// NewMaker returns a maker, and whether the footprint is wide enough to search with.
func NewMaker(config Config) (*Maker, bool) {
	chart := config.Router.Map().Chart
	m := &Maker{Config: config, chart: chart, offsets: []float64{0}, allowance: 0.03 * chart.Size, slack: chart.Size / 64}
	// Lanes are a cell apart, unless position error has used up their overlap.
	radius, blind := m.Footprint.Radius, m.Footprint.Blind
	m.strip = min(chart.Size, 2*radius-m.allowance)
	if side := radius - blind - m.allowance; blind > 0 && side >= 2*blind+m.allowance {
		m.strip, m.offsets = m.strip+side, []float64{-side / 2, side / 2}
	} else if blind > 0 {
		m.strip, m.offsets = side, []float64{(radius + blind) / 2}
	}
	return m, m.strip > chart.Size/16
}

func (m *Maker) runnable(s geo.Segment) bool {
	return m.Router.Map().Clear(s, m.slack/2) && m.chart.Shore.Contains(s.A)
}
