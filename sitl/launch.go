package sitl

import (
	"errors"
	"fmt"
	"math"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// launchPoints returns where each vehicle is launched: as near the start as the stand-off and each other allow.
func (w *World) launchPoints(ways *coverage.Waterways) ([]geo.Vec, error) {
	chart := ways.Chart
	if len(w.Starts) > 0 {
		if len(w.Starts) != w.Vehicles {
			return nil, fmt.Errorf("there are %d starts for %d vehicles", len(w.Starts), w.Vehicles)
		}
		points := make([]geo.Vec, w.Vehicles)
		for i, start := range w.Starts {
			points[i] = chart.Frame.ToLocal(start)
		}
		return points, nil
	}

	router := coverage.NewRouter(ways, coverage.NewMap(chart, w.Settings.HullRadius), 0)
	start, found := defaultStart(router)
	if w.Start == nil && found {
		start = w.nearestDeepWater(router, start)
	}
	if w.Start != nil {
		start = chart.Frame.ToLocal(*w.Start)
		// The frame folds the far side of the earth onto the near one.
		if back := chart.Frame.ToLonLat(start); math.Abs(back.Lat()-w.Start.Lat()) > 1 || !chart.Shore.Contains(start) {
			return nil, fmt.Errorf("--start %g,%g is on land or outside the area (it is LAT,LON)", w.Start.Lat(), w.Start.Lon())
		}
	} else if !found {
		return nil, fmt.Errorf("the water is nowhere wide enough for a vehicle to keep --standoff %g m", w.Settings.Standoff)
	}
	if points := router.BerthsWhere(start, w.Vehicles, w.mayLaunchAt); points != nil {
		return points, nil
	}
	if !w.mayLaunchAt(start) {
		return nil, errLaunchTooShallow
	}
	return nil, errors.New("there is no room at the start to launch that many --vehicles 10 m apart, clear of the stand-off")
}

// defaultStart returns the place by the mainland shore of the largest body of water that is nearest its middle.
func defaultStart(router *coverage.Router) (place geo.Vec, found bool) {
	chart := router.Map().Chart
	type basinSize struct {
		squares float64
		moment  geo.Vec
	}
	basins := map[coverage.Basin]basinSize{}
	largest := coverage.NoBasin
	for c := range geo.Cell(chart.Len()) {
		if chart.Water.Empty(c) {
			continue
		}
		x, y := geo.Squares/2, geo.Squares/2
		if !chart.Water.Full(c) {
			x, y = chart.Water.Bitmap(c).Middle()
		}
		basin, squares := router.Basin(chart.SquareCentre(c, x, y)), float64(chart.Water.Count(c))
		if basin == coverage.NoBasin {
			continue
		}
		basins[basin] = basinSize{basins[basin].squares + squares, basins[basin].moment.Add(chart.Centre(c).Scale(squares))}
		if basins[basin].squares > basins[largest].squares {
			largest = basin
		}
	}
	if largest == coverage.NoBasin {
		return place, false
	}
	middle, least := basins[largest].moment.Scale(1/basins[largest].squares), math.Inf(1)
	wideEnough := chart.Margin() + chart.Size
	for ring, spokes := range router.Waterways().Spokes {
		island := geo.SignedArea(chart.Shore.Rings[ring]) < 0
		for _, spoke := range spokes {
			candidate := spoke.At(chart.Margin() + chart.Size/8)
			// A narrow place is the last resort.
			cost := candidate.Dist(middle) + 100*max(0, wideEnough-spoke.Reach)
			if !island && cost < least && spoke.Reach > chart.Margin() && router.Basin(candidate) == largest {
				place, least, found = candidate, cost, true
			}
		}
	}
	return place, found
}

// TooFar returns the m² of the first area that no vehicle could reach and return from on its rated battery.
func (w *World) TooFar() float64 {
	var ranges []coverage.Range
	for i, own := range w.Equipment {
		if w.Swap == 0 || own.Endurance == 0 {
			return 0
		}
		model := own.Settings.Propulsion()
		model.Current = w.Current
		ranges = append(ranges, coverage.Range{Home: w.LaunchPoints[i], Metres: companion.Range(model, own.Endurance, companion.DefaultReserve)})
	}
	router := coverage.NewRouter(w.Ways, coverage.NewMap(w.Ways.Chart, w.Settings.HullRadius), 0)
	router.LimitTo(ranges...)
	return router.AreaTooFar()
}
