package paper

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/plot"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/stats"
)

// Report is the tables, in Markdown, and the files that go with them, by name.
type Report struct {
	Tables string
	Files  map[string][]byte
}

// column is one figure of a run.
type column struct {
	heading  string
	decimals int
	of       func(outcome) float64
}

var (
	coverageRatio = column{"CR", 3, func(o outcome) float64 { return o.CoverageRatio }}
	coverageTime  = column{"CT (s)", 0, func(o outcome) float64 { return o.CoverageTime }}
	leastLeft     = column{"RR least", 2, func(o outcome) float64 { return o.Reliability.Min }}
	meanLeft      = column{"RR mean", 3, func(o outcome) float64 { return o.Reliability.Mean }}
	mostLeft      = column{"RR most", 2, func(o outcome) float64 { return o.Reliability.Max }}
	waiting       = column{"Waiting (%)", 1, func(o outcome) float64 { return 100 * o.waiting }}
	targetsFound  = column{"NoTF (%)", 1, func(o outcome) float64 { return 100 * float64(o.TargetsFound) / float64(o.TargetsTotal) }}
)

func discoveryTime(percent int) column {
	return column{fmt.Sprintf("ToTD %d%% (s)", percent), 0, func(o outcome) float64 { return o.discovery[percent*deciles/100-1] }}
}

func metrics() []column {
	return []column{coverageRatio, coverageTime, leastLeft, meanLeft, mostLeft, targetsFound, discoveryTime(50), discoveryTime(90)}
}

// Write puts the files in a folder, which it makes if need be.
func (r Report) Write(folder string) error {
	errs := []error{os.MkdirAll(folder, 0o755)}
	for name, data := range r.Files {
		errs = append(errs, os.WriteFile(filepath.Join(folder, name), data, 0o644))
	}
	return cmp.Or(errs...)
}

// Report tabulates and plots the seeds that have been run, and times the games if that was asked for.
func (b *Bench) Report() Report {
	var text strings.Builder
	files := map[string][]byte{}
	if len(b.seeds) > 0 {
		fmt.Fprintf(&text, "Means over seeds 1 to %d, with 95%% confidence intervals.\n", len(b.seeds))
		for _, e := range b.experiments {
			fmt.Fprintf(&text, "\n### %s\n\n%s", e.title, b.metricsTable(e))
			if e.comparesStrategies() {
				fmt.Fprintf(&text, "\n%s\n%s", b.savingsTable(e), b.gainsTable(e.rows[0].setup))
			}
			b.plot(e, files)
		}
		files["runs.csv"] = b.runs()
	}
	if b.wants(computing) {
		table, chart := timeGames()
		fmt.Fprintf(&text, "\n### Computing time of a game\n\n%s", table)
		files[computing+".svg"] = chart.Lines()
	}
	files["tables.md"] = []byte(text.String())
	return Report{text.String(), files}
}

func (b *Bench) metricsTable(e experiment) markdown.Table {
	columns := append(metrics(), e.extras...)
	quotes := !e.comparesStrategies() && e.rows[0].published != ""
	t := markdown.Table{{e.varied}}
	for _, c := range columns {
		t[0] = append(t[0], c.heading)
	}
	if quotes {
		t[0] = append(t[0], "Published")
	}
	for _, r := range e.rows {
		line := []string{r.label}
		for _, c := range columns {
			line = append(line, b.cell(b.values(r.setup, c.of), c.decimals))
		}
		if quotes {
			line = append(line, r.published)
		}
		t = append(t, line)
	}
	return t
}

// cell says so when only some seeds gave the figure, since the mean of those is biased.
func (b *Bench) cell(values []float64, decimals int) string {
	estimate := stats.Of(values)
	if estimate.Count > 0 && estimate.Count < len(b.seeds) {
		return fmt.Sprintf("%s (%d seeds)", estimate.Format(decimals), estimate.Count)
	}
	return estimate.Format(decimals)
}

// savingsTable compares each strategy with CARE on the same world, which takes the worlds' own spread out.
func (b *Bench) savingsTable(e experiment) markdown.Table {
	t := markdown.Table{{"Against", "CARE saves on CT (%)", "Best seed (%)", "CARE saves on ToTD 50% (%)", "Published"}}
	for _, r := range e.rows[1:] {
		saved := func(c column) []float64 {
			savings, own := b.values(r.setup, c.of), b.values(e.rows[0].setup, c.of)
			for seed, other := range savings {
				savings[seed] = 100 * (other - own[seed]) / other
			}
			return savings
		}
		time := saved(coverageTime)
		t.Add(r.label, b.cell(time, 1), fmt.Sprintf("%.1f", slices.Max(time)), b.cell(saved(discoveryTime(50)), 1), r.published)
	}
	return t
}

func (b *Bench) gainsTable(s setup) markdown.Table {
	t := markdown.Table{{"CARE's games", "In a run", "G_P (%)", "G_T (%)"}}
	at := slices.Index(b.setups, s)
	for _, kind := range []string{"no-idling", "resilience"} {
		var players, team []float64
		for _, outcomes := range b.seeds {
			for _, game := range outcomes[at].Games {
				if game.Kind == kind {
					players, team = append(players, 100*game.Gains.Players), append(team, 100*game.Gains.Team)
				}
			}
		}
		if len(players) > 0 {
			perRun := fmt.Sprintf("%.1f", float64(len(players))/float64(len(b.seeds)))
			t.Add(kind, perRun, stats.Of(players).Format(1), stats.Of(team).Format(1))
		}
	}
	return t
}

// plot draws the five metrics of an experiment.
func (b *Bench) plot(e experiment, files map[string][]byte) {
	var labels []string
	discovery := plot.Chart{Title: e.title, XLabel: "Targets found (%)", YLabel: "ToTD (s)"}
	for _, r := range e.rows {
		labels = append(labels, r.label)
		series := plot.Series{Name: r.label}
		if !e.comparesStrategies() {
			series.Name = e.varied + " " + r.label
		}
		for percent := 100 / deciles; percent <= 100; percent += 100 / deciles {
			series.Points = append(series.Points, b.point(float64(percent), r.setup, discoveryTime(percent)))
		}
		discovery.Series = append(discovery.Series, series)
	}
	files[e.name+"-totd.svg"] = discovery.Lines()
	for metric, columns := range map[string][]column{
		"cr": {coverageRatio}, "ct": {coverageTime}, "rr": {leastLeft, meanLeft, mostLeft}, "notf": {targetsFound},
	} {
		chart := plot.Chart{Title: e.title, XLabel: e.varied, YLabel: strings.TrimSuffix(columns[0].heading, " least")}
		for _, c := range columns {
			series := plot.Series{Name: c.heading}
			for _, r := range e.rows {
				series.Points = append(series.Points, b.point(0, r.setup, c))
			}
			chart.Series = append(chart.Series, series)
		}
		files[e.name+"-"+metric+".svg"] = chart.Bars(labels...)
	}
}

// point is left out of its plot if most seeds did not give the figure.
func (b *Bench) point(x float64, s setup, c column) plot.Point {
	estimate := stats.Of(b.values(s, c.of))
	if 2*estimate.Count <= len(b.seeds) {
		return plot.Point{X: x, Y: math.NaN()}
	}
	return plot.Point{X: x, Y: estimate.Mean, Margin: estimate.Margin}
}

// runs lists every run as CSV. No field holds a comma or a quote.
func (b *Bench) runs() []byte {
	csv := []byte("set-up,seed,complete,bound (s),games")
	for _, c := range metrics() {
		csv = fmt.Appendf(csv, ",%s", c.heading)
	}
	for i, name := range b.names {
		for seed, outcomes := range b.seeds {
			o := outcomes[i]
			csv = fmt.Appendf(csv, "\n%s,%d,%t,%.0f,%d", name, seed+1, o.Complete, o.Bound, len(o.Games))
			for _, c := range metrics() {
				csv = fmt.Appendf(csv, ",%.*f", c.decimals+1, c.of(o))
			}
		}
	}
	return append(csv, '\n')
}
