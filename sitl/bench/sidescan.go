package bench

import (
	"context"
	"fmt"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/seabed"
)

// sideScanFleet is one row of the side-scan benchmark.
type sideScanFleet struct {
	name, label  string
	swath, blind float64
	fits         []sitl.Fit
	seabed       bool
}

var sideScanFleets = []sideScanFleet{
	{name: "30", label: "30 m swath, 4 m blind", swath: 30, blind: 4},
	{name: "60", label: "60 m swath, 6 m blind", swath: 60, blind: 6},
	{name: "100", label: "100 m swath, 6 m blind", swath: 100, blind: 6},
	{name: "mixed", label: "Mixed fleet", swath: 60, blind: 6, fits: []sitl.Fit{
		{Vehicles: []int{1}, Swath: new(100.0)}, {Vehicles: []int{2, 3}, Speed: new(1.2)},
	}},
	{name: "seabed", label: "80 m swath, unknown seabed", swath: 80, seabed: true},
}

func (f sideScanFleet) scenario(area geo.Area, seed uint64) (sitl.Scenario, error) {
	const pitch = 5 // metres between the depths of a drawn bed
	s := sitl.NewScenario(area)
	s.Settings.Swath, s.Sensor.Blind, s.Sensor.SideScan, s.Fits = f.swath, f.blind, true, f.fits
	if !f.seabed {
		return s, nil
	}
	chart, err := geo.NewChart(area, s.Settings.Spec())
	if err == nil {
		s.Seabed, err = seabed.Grid(chart, seabed.Random(chart, seabed.Banks, seed), pitch)
	}
	return s, err
}

// SideScan times four boats against the side-scan limit on each area: with three sonars, as a mixed fleet, and over
// a seabed that they know nothing of.
func SideScan(ctx context.Context, areas []geo.Area, options Options) (markdown.Table, error) {
	var runs []*run
	for _, fleet := range sideScanFleets {
		for i, area := range areas {
			scenario, err := fleet.scenario(area, uint64(i+1))
			if err != nil {
				return nil, fmt.Errorf("%s: %w", area.Name, err)
			}
			runs = append(runs, &run{name: area.Name + "-" + fleet.name, scenario: scenario})
		}
	}
	if err := runAll(ctx, runs, options); err != nil {
		return nil, err
	}
	t := markdown.Table{{"Four boats", "Mean time ÷ limit", "Worst", "Least seen", "Least from straight runs", "Least clearance (m)"}}
	for i, fleet := range sideScanFleets {
		row := runs[i*len(areas):][:len(areas)]
		sorted := func(figure func(*run) float64) (values []float64) {
			for _, r := range row {
				values = append(values, figure(r))
			}
			slices.Sort(values)
			return values
		}
		t.Add(fleet.label, ratio(mean(row, (*run).overBound)), ratio(sorted((*run).overBound)[len(row)-1]),
			percent(sorted(func(r *run) float64 { return r.Coverage })[0]), percent(sorted(func(r *run) float64 { return r.Straight })[0]),
			fmt.Sprintf("%.1f", sorted(func(r *run) float64 { return r.Clearance })[0]))
	}
	return t, nil
}
