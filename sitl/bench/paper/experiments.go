package paper

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/care/sharing"
)

// experiment is a table: some set-ups that differ in one thing.
type experiment struct {
	name, title string
	varied      string
	rows        []row
	extras      []column // beside the five metrics
}

type row struct {
	label     string
	setup     setup
	published string
}

// computing is the one experiment that needs no simulation.
const computing = "computing"

// Experiments lists the experiments' names.
func Experiments() []string {
	var names []string
	for _, e := range experiments() {
		names = append(names, e.name)
	}
	return append(names, computing)
}

func experiments() []experiment {
	first := comparison(1, "Scenario 1: no failure", "CT 557.9 s", "19.65% saved; CT 694.3 s", "16.41% saved", "60.47% saved")
	first.extras = []column{waiting}
	eight := published(3)
	eight.robots = 8
	return []experiment{
		first,
		comparison(2, "Scenario 2: two failures", "CR 1", "CR 0.89; NoTF 73.6%", "17.46% saved", "44.35% saved"),
		unevenTasks(),
		teamSizes(),
		{
			name: "targets", title: "Targets in the failed robot's task (scenario 3, 8 robots)", varied: "Expected",
			rows: sweep(eight, func(s *setup, expected float64) { s.lostTask = expected }, 2, 16, mostExpected),
			extras: []column{
				{"Taken over at once (%)", 0, func(o outcome) float64 { return percentIf(o.lostTaskWon) }},
			},
		},
		{
			name: "kappa1", title: "Neighbours in a no-idling game (scenario 1)", varied: "κ1",
			rows: sweep(published(1), func(s *setup, kappa float64) { s.kappa1 = int(kappa) }, 2, 3, 4, 5, 6, 7),
		},
		{
			name: "kappa2", title: "Neighbours in a resilience game (scenario 3, 8 robots)", varied: "κ2",
			rows: sweep(eight, func(s *setup, kappa float64) { s.kappa2 = int(kappa) }, 2, 3, 4, 5, 6, 7),
		},
		{
			name: "noise", title: "Localisation noise (scenario 3)", varied: "σ (m)",
			rows: sweep(published(3), func(s *setup, sigma float64) { s.noise = sigma }, 0, 0.05, 0.1, 0.15),
		},
	}
}

// comparison sets CARE against the other strategies. What was published is given in the order of the rows.
func comparison(scenario int, title string, figures ...string) experiment {
	e := experiment{name: fmt.Sprintf("scenario%d", scenario), title: title, varied: "Strategy"}
	figures = append(figures, "")
	for i, strategy := range []string{baseline.CARE, baseline.NonCooperative, baseline.FirstResponder, baseline.BrickAndMortar, sharing.Name} {
		s := published(scenario)
		s.strategy = strategy
		e.rows = append(e.rows, row{strategy, s, figures[i]})
	}
	return e
}

// unevenTasks tests whether CARE's lead depends on how much its tasks differ.
func unevenTasks() experiment {
	e := comparison(unevenScenario, "Scenario 1 with uneven tasks", "", "", "", "")
	e.name, e.extras = "uneven", []column{waiting}
	e.rows = slices.DeleteFunc(e.rows, func(r row) bool { return r.setup.strategy == baseline.BrickAndMortar })
	return e
}

func teamSizes() experiment {
	rows := sweep(published(3), func(s *setup, robots float64) { s.robots = int(robots) }, 4, 6, 8, 10)
	for i, figures := range []string{"CT 2258.6 s; RR 0.086", "CT 1338.2 s; RR 0.610", "CT 984.7 s; RR 0.826", "CT 747.4 s; RR 0.904"} {
		rows[i].published = figures
	}
	return experiment{name: "team", title: "Team size (scenario 3: robot 4 fails)", varied: "Robots", rows: rows}
}

func sweep(base setup, set func(*setup, float64), values ...float64) []row {
	rows := make([]row, len(values))
	for i, value := range values {
		rows[i] = row{label: strconv.FormatFloat(value, 'f', -1, 64), setup: base}
		set(&rows[i].setup, value)
	}
	return rows
}

// comparesStrategies tells whether the rows after the first are to be set against it, which is CARE.
func (e experiment) comparesStrategies() bool {
	return slices.ContainsFunc(e.rows, func(r row) bool { return r.setup.strategy != baseline.CARE })
}

func percentIf(happened bool) float64 {
	if happened {
		return 100
	}
	return 0
}
