package faults

import (
	"fmt"
	"math"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/seabed"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// drawSonars gives every fifth plan side-scans. Most of those also get a seabed with shallows.
func (p *Plan) drawSonars(d drawer) {
	if p.Seed%5 != 0 {
		return
	}
	s := &p.Scenario
	s.Sensor.SideScan, s.Sensor.Blind = true, []float64{0, 2, 4}[d.IntN(3)]
	p.sonars = fmt.Sprintf("side-scans with a blind strip of %g m", s.Sensor.Blind)
	// Submersibles on an acoustic link keep apart by depth, and these beds leave no room for that.
	if !d.chance(0.7) || s.Hull == hull.Sub {
		return
	}
	chart, err := geo.NewChart(s.Area, s.Settings.Spec())
	if err != nil {
		return
	}
	kind, over := seabed.Kind(d.IntN(int(seabed.Kinds))), *s
	if over.Seabed, err = seabed.Grid(chart, seabed.Random(chart, kind, d.Uint64()), 3); err == nil {
		_, err = sitl.NewWorld(over) // the bed may leave no room to launch
	}
	if err == nil {
		*s, p.sonars = over, fmt.Sprintf("%s, a seabed with %s", p.sonars, kind)
	}
}

// drawStandard has the side-scans of every twentieth plan miss some targets, and search to a chance of detection
// that takes two looks.
func (p *Plan) drawStandard(d drawer) {
	if s := &p.Scenario; p.Seed%20 == 5 {
		s.Sensor.Miss, s.Settings.Detection = math.Round(d.between(15, 30))/100, 0.9
	}
}
