package sitl

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// berthSpacing is the distance between vehicles at launch, in hull radii.
const berthSpacing = 10

// berths returns where each vehicle is launched: as near the start as the stand-off and each other allow.
func (w *World) berths(ways *coverage.Waterways) ([]geo.Vec, error) {
	chart := ways.Chart
	if len(w.Starts) > 0 {
		if len(w.Starts) != w.Vehicles {
			return nil, fmt.Errorf("there are %d starts for %d vehicles", len(w.Starts), w.Vehicles)
		}
		berths := make([]geo.Vec, w.Vehicles)
		for i, start := range w.Starts {
			berths[i] = chart.Frame.ToLocal(start)
		}
		return berths, nil
	}

	router := coverage.NewRouter(ways, coverage.NewMap(chart, w.Settings.HullRadius), 0)
	start, found := slipway(router)
	if w.Start != nil {
		start = chart.Frame.ToLocal(*w.Start)
		// The frame folds the far side of the earth onto the near one.
		if back := chart.Frame.ToLonLat(start); math.Abs(back.Lat()-w.Start.Lat()) > 1 || !chart.Shore.Contains(start) {
			return nil, fmt.Errorf("--start %g,%g is on land or outside the area (it is LAT,LON)", w.Start.Lat(), w.Start.Lon())
		}
	} else if !found {
		return nil, fmt.Errorf("the water is nowhere wide enough for a vehicle to keep --standoff %g m", w.Settings.Standoff)
	}
	for reach := 20.0; reach <= 640; reach *= 2 {
		if berths := w.berthsWithin(router, start, reach*w.Settings.HullRadius+chart.Margin()); len(berths) == w.Vehicles {
			return berths, nil
		}
	}
	return nil, errors.New("there is no room at the start to launch that many --vehicles 10 m apart, clear of the stand-off")
}

func (w *World) berthsWithin(router *coverage.Router, start geo.Vec, reach float64) (berths []geo.Vec) {
	m, step := router.Map(), max(w.Settings.HullRadius, reach/160)
	var places []geo.Vec
	for y := -math.Floor(reach / step); y*step <= reach; y++ {
		for x := -math.Floor(reach / step); x*step <= reach; x++ {
			if offset := (geo.Vec{X: x, Y: y}).Scale(step); offset.Len() <= reach {
				places = append(places, start.Add(offset))
			}
		}
	}
	slices.SortStableFunc(places, func(a, b geo.Vec) int { return cmp.Compare(a.Dist(start), b.Dist(start)) })
	basin := coverage.NoBasin
	for _, place := range places {
		crowded := slices.ContainsFunc(berths, func(p geo.Vec) bool { return p.Dist(place) < berthSpacing*w.Settings.HullRadius })
		if crowded || !m.Navigable(place, w.Settings.HullRadius) {
			continue
		}
		own := router.Basin(place)
		if basin == coverage.NoBasin && m.Chart.Shore.Clear(geo.Segment{A: start, B: place}, 0) {
			basin = own
		}
		if own == basin && own != coverage.NoBasin {
			if berths = append(berths, place); len(berths) == w.Vehicles {
				break
			}
		}
	}
	return berths
}

// slipway returns the place by the mainland shore of the largest body of water that is nearest its middle.
func slipway(router *coverage.Router) (place geo.Vec, found bool) {
	chart := router.Map().Chart
	type body struct {
		squares float64
		moment  geo.Vec
	}
	bodies := map[coverage.Basin]body{}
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
		bodies[basin] = body{bodies[basin].squares + squares, bodies[basin].moment.Add(chart.Centre(c).Scale(squares))}
		if bodies[basin].squares > bodies[largest].squares {
			largest = basin
		}
	}
	if largest == coverage.NoBasin {
		return place, false
	}
	middle, least := bodies[largest].moment.Scale(1/bodies[largest].squares), math.Inf(1)
	roomy := chart.Margin() + chart.Size
	for ring, spokes := range router.Waterways().Spokes {
		island := geo.SignedArea(chart.Shore.Rings[ring]) < 0
		for _, spoke := range spokes {
			candidate := spoke.At(chart.Margin() + chart.Size/8)
			// A narrow place is the last resort.
			remoteness := candidate.Dist(middle) + 100*max(0, roomy-spoke.Reach)
			if !island && remoteness < least && spoke.Reach > chart.Margin() && router.Basin(candidate) == largest {
				place, least, found = candidate, remoteness, true
			}
		}
	}
	return place, found
}
