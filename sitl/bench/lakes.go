package bench

import (
	"context"
	"fmt"
	"time"

	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/plot"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

// RandomLakes returns generated lakes of 1 km².
func RandomLakes(count int) (sites []Site) {
	for seed := 1; seed <= count; seed++ {
		sites = append(sites, Site{fmt.Sprint("random-", seed), lakes.Random(uint64(seed), 1e6)})
	}
	return sites
}

// lakeRow is the three runs on one lake.
type lakeRow struct {
	Site
	whole, bereaved, care *trial
}

// Lakes times four boats against the physical limit, and then six, one of which dies a tenth of the way
// through, against CARE. It returns the tables and a plot of the second.
func Lakes(ctx context.Context, sites []Site, options Options) (tables string, chart []byte, err error) {
	var rows []lakeRow
	var trials []*trial
	for _, site := range sites {
		four := sitl.NewScenario(site.Area)
		six := four
		six.Vehicles = 6
		early := site.Area.SurveyM2() / (six.Settings.Spec().CellSize * six.Settings.Speed * 6) / 10
		six.Failures = []sitl.Mishap{{Vehicle: 2, At: time.Duration(early) * time.Second}}
		care := six
		care.Settings.Strategy = baseline.CARE
		row := lakeRow{
			site, &trial{name: site.Name + "-four", scenario: four},
			&trial{name: site.Name + "-six", scenario: six}, &trial{name: site.Name + "-six-care", scenario: care},
		}
		rows, trials = append(rows, row), append(trials, row.whole, row.bereaved, row.care)
	}
	if err := runAll(ctx, trials, options); err != nil {
		return "", nil, err
	}
	return fmt.Sprintf("Four boats:\n\n%s\nSix boats, one dying early:\n\n%s", againstTheLimit(rows), againstCare(rows)), plotAgainstCare(rows), nil
}

func (t *trial) overBound() float64 { return t.Time / t.Bound }

// extraTrack is the share of the time that goes on track beyond the ideal: overlap, turns and transit.
func (t *trial) extraTrack() float64 { return t.Length/t.fleetRange(t.Bound) - 1 }

// slack is the share that goes on slowing down and standing idle.
func (t *trial) slack() float64 { return t.overBound() - 1 - t.extraTrack() }

func (t *trial) fleetRange(seconds float64) float64 {
	return seconds * t.scenario.Settings.Speed * float64(t.scenario.Vehicles)
}

func againstTheLimit(rows []lakeRow) *table {
	t := newTable("Lake", "km²", "Swept", "Time (s)", "÷ limit", "Extra track", "Slow or idle", "Clearance (m)")
	for _, row := range rows {
		run := row.whole
		t.row(row.Name, fmt.Sprintf("%.1f", row.Area.SurveyM2()/1e6), percent(run.Coverage), whole(run.Time), ratio(run.overBound()),
			percent(run.extraTrack()), percent(run.slack()), fmt.Sprintf("%.1f", run.Clearance))
	}
	of := func(figure func(*trial) float64) float64 {
		return mean(rows, func(row lakeRow) float64 { return figure(row.whole) })
	}
	t.row("Mean", "", percent(of(func(run *trial) float64 { return run.Coverage })), "", ratio(of((*trial).overBound)),
		percent(of((*trial).extraTrack)), percent(of((*trial).slack)), "")
	return t
}

func (row lakeRow) saving() float64 { return 1 - row.bereaved.Time/row.care.Time }

func againstCare(rows []lakeRow) *table {
	t := newTable("Lake", "`shoal` swept", "`shoal` (s)", "`care` swept", "`care` (s)", "Time saved")
	for _, row := range rows {
		t.row(row.Name, percent(row.bereaved.Coverage), whole(row.bereaved.Time), percent(row.care.Coverage), whole(row.care.Time), percent(row.saving()))
	}
	t.row("Mean", "", "", "", "", percent(mean(rows, lakeRow.saving)))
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
		chart.Series[0].Points = append(chart.Series[0].Points, plot.Point{Y: row.bereaved.overBound()})
		chart.Series[1].Points = append(chart.Series[1].Points, plot.Point{Y: row.care.overBound()})
	}
	return chart.Bars(names...)
}
