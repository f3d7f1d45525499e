package bench

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// Published is an offline planner's result on one polygon.
type Published struct{ Coverage, Length float64 }

// ReadPublished reads the ETH planner's results from tab-separated columns polygon, eth_coverage_pct and eth_length_m.
func ReadPublished(in io.Reader) (map[string]Published, error) {
	reader := csv.NewReader(in)
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, err
	}
	var columns []int
	for _, name := range []string{"polygon", "eth_coverage_pct", "eth_length_m"} {
		if len(rows) == 0 || !slices.Contains(rows[0], name) {
			return nil, fmt.Errorf("its first line has no column %q", name)
		}
		columns = append(columns, slices.Index(rows[0], name))
	}
	published := map[string]Published{}
	for i, row := range rows[1:] {
		coverage, coverageErr := strconv.ParseFloat(row[columns[1]], 64)
		length, lengthErr := strconv.ParseFloat(row[columns[2]], 64)
		if coverageErr != nil || lengthErr != nil {
			return nil, fmt.Errorf("line %d: %q and %q must be numbers with decimal points", i+2, row[columns[1]], row[columns[2]])
		}
		published[row[columns[0]]] = Published{coverage / 100, length}
	}
	return published, nil
}

// Planners sets one vehicle the task that offline planners are given: known obstacles, no stand-off, free
// turns, and lanes 40 m apart under a swath of 60 m. It compares with them where every site has a published result.
func Planners(ctx context.Context, sites []Site, published map[string]Published, options Options) (string, error) {
	var trials []*trial
	compared := true
	for _, site := range sites {
		scenario := sitl.NewScenario(site.Area)
		scenario.Vehicles, scenario.Hull = 1, hull.Ideal
		scenario.Settings.Swath, scenario.Settings.Overlap, scenario.Settings.Standoff = 60, 0.3333, 0
		trials = append(trials, &trial{name: site.Name, scenario: scenario})
		_, known := published[site.Name]
		compared = compared && known
	}
	if err := runAll(ctx, trials, options); err != nil {
		return "", err
	}

	headings := []string{"Polygon", "Swept", "Path (m)", "Outside (m)"}
	if compared {
		headings = append(headings, "ETH swept", "ETH path (m)", "Path ÷ ETH's")
	}
	t := newTable(headings...)
	row := func(name string, runs ...*trial) {
		length := mean(runs, func(run *trial) float64 { return run.Length })
		cells := []string{
			name, percent(mean(runs, func(run *trial) float64 { return run.Coverage })), whole(length),
			whole(mean(runs, func(run *trial) float64 { return run.Outside })),
		}
		if compared {
			theirs := mean(runs, func(run *trial) float64 { return published[run.name].Length })
			cells = append(cells, percent(mean(runs, func(run *trial) float64 { return published[run.name].Coverage })), whole(theirs), ratio(length/theirs))
		}
		t.row(cells...)
	}
	for _, run := range trials {
		row(run.name, run)
	}
	row("Mean", trials...)
	return t.String(), nil
}
