package sitl

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// Without a seabed the water is this deep, and a submersible dives this far, in metres.
const (
	waterDepth = 20
	diveDepth  = 3
)

// launchDepth is how much deeper than the least depth the water must be where a vehicle is launched, in metres.
const launchDepth = 0.3

// DepthAt returns the true depth of the water at a place.
func (w *World) DepthAt(p geo.Vec) float64 {
	if w.Seabed == nil {
		return waterDepth
	}
	return w.Seabed.Bed(w.Truth.Frame.ToLonLat(p))
}

// deepEnough tells whether vehicles may enter the water at a place.
func (w *World) deepEnough(p geo.Vec) bool { return w.DepthAt(p) >= w.Settings.MinDepth }

func (w *World) mayLaunchAt(p geo.Vec) bool {
	return w.Seabed == nil || w.DepthAt(p) >= w.Settings.MinDepth+launchDepth
}

// nearestDeepWater returns the start if it is deep enough to launch at. Otherwise it returns the nearest such place in
// the same body of water, where a boat could be lowered from a jetty.
func (w *World) nearestDeepWater(router *coverage.Router, start geo.Vec) geo.Vec {
	if w.mayLaunchAt(start) {
		return start
	}
	chart, basin := router.Map().Chart, router.Basin(start)
	best, least := start, math.Inf(1)
	for c := range geo.Cell(chart.Len()) {
		if place := chart.Centre(c); place.Dist(start) < least && chart.Water.Has(place) && w.mayLaunchAt(place) && router.Basin(place) == basin {
			best, least = place, place.Dist(start)
		}
	}
	return best
}

// heightOf returns the height over the bed that a submersible holds, or 0 if it holds a depth. Over a seabed it must
// hold a height, and by default that is in the middle of those at which a side-scan works best.
func (w *World) heightOf(own Equipment) float64 {
	const perSwath, least = 0.07, 1.5
	if w.Seabed == nil {
		return w.Height
	}
	return cmp.Or(w.Height, max(perSwath*own.Settings.Swath, least))
}

// chartedDepths returns the depths that the vehicles know beforehand, or nil.
func (w *World) chartedDepths() func(orb.Point) (float64, bool) {
	if w.Depths == nil {
		return nil
	}
	return w.Depths.At
}

// checkDepths refuses grids that cannot be meant for the true water.
func (w *World) checkDepths() error {
	if w.Depths != nil {
		if _, _, err := w.Depths.Sample(w.Truth); err != nil {
			return fmt.Errorf("--depths: %w", err)
		}
	}
	if w.Seabed != nil {
		if err := w.checkSeabed(); err != nil {
			return fmt.Errorf("--seabed: %w", err)
		}
	}
	return nil
}

func (w *World) checkSeabed() error {
	const leastCovered = 0.5 // cells with no data are dry, but so many mean that the grid is of something else
	for _, part := range w.Truth.Area.Fence {
		if i := slices.IndexFunc(part[0], func(p orb.Point) bool { return !w.Seabed.Holds(p) }); i >= 0 {
			return fmt.Errorf("the grid does not cover the area, which reaches beyond it at %.5f,%.5f", part[0][i].Lat(), part[0][i].Lon())
		}
	}
	depths, covered, err := w.Seabed.Sample(w.Truth)
	if err != nil {
		return err
	}
	if covered < leastCovered {
		return fmt.Errorf("the grid does not cover the area: it has depths for only %.0f%% of the water", 100*covered)
	}
	deepest := depths[len(depths)-1]
	if deepest < w.Settings.MinDepth+launchDepth {
		return fmt.Errorf("the water is at most %.3g m deep, which is too shallow for --min-depth %g", deepest, w.Settings.MinDepth)
	}
	for _, own := range w.Equipment {
		seen := coverage.Footprint{Radius: math.Inf(1)}.AtAltitude(deepest)
		if own.Hull != hull.Sub && 2*seen.Blind > mostBlind*own.Settings.Swath {
			return fmt.Errorf("the water is up to %.0f m deep, where a boat's blind strip leaves too little of --swath %g: widen that, or, if the grid holds heights, give depths", deepest, own.Settings.Swath)
		}
	}
	return nil
}

var errLaunchTooShallow = errors.New("the water near the start is too shallow for --min-depth: give a --start in deeper water")
