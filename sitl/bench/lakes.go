package bench

import (
	"context"
	"fmt"
	"time"

	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/plot"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
)

// lakeRow is the three runs on one lake.
type lakeRow struct {
	geo.Area
	four, six, care *run
}

// Lakes times four boats against the physical limit, and then six, one of which dies a tenth of the way
// through, against CARE. It returns the tables and a plot of the second.
func Lakes(ctx context.Context, areas []geo.Area, options Options) (tables string, chart []byte, err error) {
	var rows []lakeRow
	var runs []*run
	for _, area := range areas {
		four, six := sitl.NewScenario(area), sixWithADeath(area)
		care := six
		care.Settings.Strategy = baseline.CARE
		row := lakeRow{
			area, &run{name: area.Name + "-four", scenario: four},
			&run{name: area.Name + "-six", scenario: six}, &run{name: area.Name + "-six-care", scenario: care},
		}
		rows, runs = append(rows, row), append(runs, row.four, row.six, row.care)
	}
	if err := runAll(ctx, runs, options); err != nil {
		return "", nil, err
	}
	return fmt.Sprintf("Four boats:\n\n%s\nSix boats, one dying early:\n\n%s", againstTheLimit(rows), againstCare(rows)), plotAgainstCare(rows), nil
}

// sixWithADeath returns six boats, of which one dies when a tenth of the limit has passed.
func sixWithADeath(area geo.Area) sitl.Scenario {
	six := sitl.NewScenario(area)
	six.Vehicles = 6
	early := area.SurveyM2() / (six.Settings.Spec().CellSize * six.Settings.Speed * 6) / 10
	six.Faults = fault.Schedule{fault.Dies(2, time.Duration(early)*time.Second)}
	return six
}

func (r *run) overBound() float64 { return r.Time / r.Bound }

// extraTrack is the share of the time that goes on track beyond the ideal: overlap, turns and transit.
func (r *run) extraTrack() float64 { return r.Length/r.fleetRange(r.Bound) - 1 }

// slowOrIdle is the share that goes on slowing down and standing idle.
func (r *run) slowOrIdle() float64 { return r.overBound() - 1 - r.extraTrack() }

func (r *run) fleetRange(seconds float64) float64 {
	return seconds * r.scenario.Settings.Speed * float64(r.scenario.Vehicles)
}

func againstTheLimit(rows []lakeRow) markdown.Table {
	t := markdown.Table{{"Lake", "km²", "Swept", "Time (s)", "÷ limit", "Extra track", "Slow or idle", "Clearance (m)"}}
	for _, row := range rows {
		r := row.four
		t.Add(row.Name, fmt.Sprintf("%.1f", row.SurveyM2()/1e6), percent(r.Coverage), whole(r.Time), ratio(r.overBound()),
			percent(r.extraTrack()), percent(r.slowOrIdle()), fmt.Sprintf("%.1f", r.Clearance))
	}
	of := func(figure func(*run) float64) float64 {
		return mean(rows, func(row lakeRow) float64 { return figure(row.four) })
	}
	t.Add("Mean", "", percent(of(func(r *run) float64 { return r.Coverage })), "", ratio(of((*run).overBound)),
		percent(of((*run).extraTrack)), percent(of((*run).slowOrIdle)), "")
	return t
}

func (row lakeRow) saving() float64 { return 1 - row.six.Time/row.care.Time }

func againstCare(rows []lakeRow) markdown.Table {
	t := markdown.Table{{"Lake", "`shoal` swept", "`shoal` (s)", "`care` swept", "`care` (s)", "Time saved"}}
	for _, row := range rows {
		t.Add(row.Name, percent(row.six.Coverage), whole(row.six.Time), percent(row.care.Coverage), whole(row.care.Time), percent(row.saving()))
	}
	t.Add("Mean", "", "", "", "", percent(mean(rows, lakeRow.saving)))
	return t
}

func plotAgainstCare(rows []lakeRow) []byte {
	chart := plot.Chart{
		Title: "Six boats, one dying early", YLabel: "Time ÷ the limit for six",
		Series: []plot.Series{{Name: "shoal"}, {Name: "care"}},
	}
	var names []string
	for _, row := range rows {
		names = append(names, row.Name)
		chart.Series[0].Points = append(chart.Series[0].Points, plot.Point{Y: row.six.overBound()})
		chart.Series[1].Points = append(chart.Series[1].Points, plot.Point{Y: row.care.overBound()})
	}
	return chart.Bars(names...)
}
