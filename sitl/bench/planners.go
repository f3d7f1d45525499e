package bench

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

// Planner is an offline planner's published results.
type Planner struct {
	name             string
	coverage, length map[string]float64 // by polygon: a fraction, and metres
}

// ReadPlanners reads published.tsv in a folder, or beside a file, if it is there. That has a column polygon, and for
// each planner the columns NAME_coverage_pct and NAME_length_m.
func ReadPlanners(beside string) ([]Planner, error) {
	if info, err := os.Stat(beside); err == nil && !info.IsDir() {
		beside = filepath.Dir(beside)
	}
	file, err := os.Open(filepath.Join(beside, "published.tsv"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	planners, err := parsePlanners(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	return planners, nil
}

func parsePlanners(in io.Reader) (planners []Planner, err error) {
	reader := csv.NewReader(in)
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 || !slices.Contains(rows[0], "polygon") {
		return nil, errors.New(`its first line has no column "polygon"`)
	}
	polygon := slices.Index(rows[0], "polygon")
	for column, heading := range rows[0] {
		name, isCoverage := strings.CutSuffix(heading, "_coverage_pct")
		if !isCoverage {
			continue
		}
		lengths := slices.Index(rows[0], name+"_length_m")
		if lengths < 0 {
			return nil, fmt.Errorf("its first line has no column %q", name+"_length_m")
		}
		planner := Planner{strings.ToUpper(name), map[string]float64{}, map[string]float64{}}
		for i, row := range rows[1:] {
			coverage, coverageErr := strconv.ParseFloat(row[column], 64)
			length, lengthErr := strconv.ParseFloat(row[lengths], 64)
			if coverageErr != nil || lengthErr != nil || !(length > 0) {
				return nil, fmt.Errorf("line %d: %q and %q must be positive numbers with decimal points", i+2, row[column], row[lengths])
			}
			planner.coverage[row[polygon]], planner.length[row[polygon]] = coverage/100, length
		}
		planners = append(planners, planner)
	}
	if len(planners) == 0 {
		return nil, errors.New(`its first line has no column such as "eth_coverage_pct"`)
	}
	return planners, nil
}

// Planners sets one vehicle the task that offline planners are given: known obstacles, no stand-off, free turns, and
// lanes 40 m apart under a swath of 60 m. It compares with each planner that has a result for every area.
func Planners(ctx context.Context, areas []geo.Area, planners []Planner, options Options) (string, error) {
	var runs []*run
	for _, area := range areas {
		scenario := sitl.NewScenario(area)
		scenario.Vehicles, scenario.Hull = 1, hull.Ideal
		scenario.Settings.Swath, scenario.Settings.Overlap, scenario.Settings.Standoff = 60, 0.3333, 0
		runs = append(runs, &run{name: area.Name, scenario: scenario})
		planners = slices.DeleteFunc(slices.Clone(planners), func(p Planner) bool { return p.length[area.Name] == 0 })
	}
	if err := runAll(ctx, runs, options); err != nil {
		return "", err
	}

	table := markdown.Table{{"Polygon", "Swept", "Path (m)", "Outside (m)"}}
	for _, p := range planners {
		table[0] = append(table[0], p.name+" swept", p.name+" path (m)", "Path ÷ "+p.name+"'s")
	}
	addRow := func(name string, runs ...*run) {
		length := mean(runs, func(r *run) float64 { return r.Length })
		cells := []string{
			name, percent(mean(runs, func(r *run) float64 { return r.Coverage })), whole(length),
			whole(mean(runs, func(r *run) float64 { return r.Outside })),
		}
		for _, p := range planners {
			theirs := mean(runs, func(r *run) float64 { return p.length[r.name] })
			cells = append(cells, percent(mean(runs, func(r *run) float64 { return p.coverage[r.name] })), whole(theirs), ratio(length/theirs))
		}
		table.Add(cells...)
	}
	for _, r := range runs {
		addRow(r.name, r)
	}
	addRow("Mean", runs...)
	return table.String(), nil
}
