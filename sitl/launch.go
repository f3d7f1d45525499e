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

// launchSpacing is the distance between vehicles at launch, in hull radii.
const launchSpacing = 10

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
		if points := w.launchPointsWithin(router, start, reach*w.Settings.HullRadius+chart.Margin()); len(points) == w.Vehicles {
			return points, nil
		}
	}
	return nil, errors.New("there is no room at the start to launch that many --vehicles 10 m apart, clear of the stand-off")
}

func (w *World) launchPointsWithin(router *coverage.Router, start geo.Vec, reach float64) (points []geo.Vec) {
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
		crowded := slices.ContainsFunc(points, func(p geo.Vec) bool { return p.Dist(place) < launchSpacing*w.Settings.HullRadius })
		if crowded || !m.Navigable(place, w.Settings.HullRadius) {
			continue
		}
		own := router.Basin(place)
		if basin == coverage.NoBasin && m.Chart.Shore.Clear(geo.Segment{A: start, B: place}, 0) {
			basin = own
		}
		if own == basin && own != coverage.NoBasin {
			if points = append(points, place); len(points) == w.Vehicles {
				break
			}
		}
	}
	return points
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
