package paper

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

const (
	// swath is wide enough for one pass through a cell's centre to cover its corners, as the paper assumes.
	swath      = 1.5
	hullRadius = 0.17
	// softBoundary is the room outside the field, so that the stand-off takes nothing from its outer cells.
	softBoundary = 1.0
)

// setup is one row of a table: all that decides a run but its seed.
type setup struct {
	scenario int // 1, 2 or 3, or unevenScenario
	strategy string
	robots   int
	kappa1   int
	kappa2   int
	noise    float64 // σ of the position, in metres
	lostTask float64 // if not 0, the targets expected in the task of robot 4
}

// unevenScenario is scenario 1 on Uneven terrain.
const unevenScenario = 4

// published returns a scenario with CARE and the paper's parameters.
func published(scenario int) setup {
	return setup{scenario: scenario, strategy: baseline.CARE, robots: taskCount, kappa1: 6, kappa2: 3}
}

// team returns the robots that take part, by the paper's numbers, which are also those of their tasks.
func (s setup) team() []int {
	joining := [taskCount]int{2, 3, 4, 5, 1, 9, 7, 8, 6, 10}
	return slices.Sorted(slices.Values(joining[:s.robots]))
}

// failures names the robots that the paper does. It does not give the times.
func (s setup) failures() fault.Schedule {
	fail := func(robot int, at time.Duration) fault.Fault {
		return fault.Dies(1+slices.Index(s.team(), robot), at)
	}
	switch s.scenario {
	case 2:
		return fault.Schedule{fail(7, 200*time.Second), fail(4, 400*time.Second)}
	case 3:
		return fault.Schedule{fail(4, 200*time.Second)}
	}
	return nil
}

// simulation lays the set-up out for the ordinary simulator.
func (s setup) simulation(seed uint64) (*sitl.Simulation, error) {
	w := newWorld([...]terrainKind{islands, buildings, mixed, uneven}[s.scenario-1], seed)
	if s.lostTask > 0 {
		w.expected[3] = s.lostTask
		w.layTargets(seed)
	}
	link, err := radio.Preset("ideal")
	if err != nil {
		return nil, err
	}
	scenario := sitl.Scenario{
		Area: geo.Area{
			Name:   "The CARE paper's field",
			Fence:  lakes.Region(lakes.Rectangle(-softBoundary, -softBoundary, side+softBoundary, side+softBoundary)),
			Survey: lakes.Region(lakes.Rectangle(0, 0, side, side)),
		},
		Settings: companion.Settings{
			Swath: swath, Overlap: 1 - cellSize/swath, Speed: taskingRate * cellSize, TransitSpeed: travelSpeed,
			Standoff: standoff, HullRadius: hullRadius, Strategy: s.strategy,
		},
		Vehicles: s.robots, Hull: hull.Ideal, Range: sensorRange, Radio: link,
		Faults: s.failures(), PositionNoise: s.noise, Seed: seed,
		Adjust: func(mission *companion.Mission) { s.adjust(mission, &w, seed) },
	}
	for _, robot := range s.team() {
		scenario.Starts = append(scenario.Starts, lonLat(start(robot-1)))
	}
	w.addTo(&scenario)
	return sitl.New(scenario)
}

// addTo adds the obstacles, the targets and what is expected of them.
func (w *world) addTo(scenario *sitl.Scenario) {
	var rings []orb.Ring
	for _, obstacle := range w.obstacles {
		rings = append(rings, lakes.Ring(obstacle...))
	}
	scenario.Hidden = lakes.Region(rings...)
	for _, target := range w.targets {
		scenario.TargetPlaces = append(scenario.TargetPlaces, lonLat(target))
	}
	for task, expected := range w.expected {
		at := corner(task)
		outline := lakes.Rectangle(at.X, at.Y, at.X+taskWidth, at.Y+taskHeight)
		scenario.Prior = append(scenario.Prior, prior.Zone{Polygon: orb.Polygon{outline}, Targets: expected})
	}
}

func lonLat(p geo.Vec) orb.Point { return lakes.Ring(p)[0] }

func (s setup) adjust(mission *companion.Mission, w *world, seed uint64) {
	task := s.team()[mission.ID-1] - 1
	mission.Battery = &w.batteries[task]
	mission.Rules = &care.Rules{IdleNeighbours: s.kappa1, FailureNeighbours: s.kappa2, NearlyDone: 30, WorthHelping: 200}
	if strategy, isBaseline := baseline.New(s.strategy, baseline.Options{Seed: seed, Tasks: taskCount, FirstTask: task}); isBaseline {
		mission.Strategy = func(*geo.Chart) care.Strategy { return strategy }
	}
}

// deciles is how many shares of the targets have their time of discovery measured: 10%, 20% and so on.
const deciles = 10

// outcome is what one run measured.
type outcome struct {
	results.Summary
	discovery   [deciles]float64 // ToTD; NaN where that share was never found
	waiting     float64          // the share of CT that the mean robot spends after its last move
	lostTaskWon bool             // a resilience game sent somebody to the task of robot 4
}

// run simulates the set-up once.
func (s setup) run(ctx context.Context, seed uint64) (outcome, *results.Survey, error) {
	simulation, err := s.simulation(seed)
	if err != nil {
		return outcome{}, nil, err
	}
	if err := simulation.Run(ctx, nil); err != nil {
		return outcome{}, nil, err
	}
	survey := simulation.Results()
	measured := outcome{Summary: survey.Summary, waiting: waitingShare(simulation.Fleet, survey.Summary.CoverageTime)}
	for i := range deciles {
		measured.discovery[i] = math.NaN()
		if at, reached := simulation.TargetField.DiscoveryTime(100 * (i + 1) / deciles); reached {
			measured.discovery[i] = max(0, at-(simulation.Now()-simulation.Elapsed())).Seconds()
		}
	}
	measured.lostTaskWon = slices.ContainsFunc(measured.Games, func(game results.Game) bool {
		return game.Kind == "resilience" && slices.ContainsFunc(game.Outcome, func(move results.Move) bool { return move.Task == 4 })
	})
	return measured, survey, nil
}

// waitingShare is the most time that handing work over could save, if it took no travel.
func waitingShare(fleet []*sitl.Vehicle, coverageTime float64) float64 {
	working := 0.0
	for _, v := range fleet {
		track := v.Track[:min(len(v.Track), int(coverageTime)+1)]
		last := len(track) - 1
		for last > 0 && track[last].Dist(track[last-1]) < travelSpeed/4 {
			last--
		}
		working += float64(last)
	}
	return 1 - working/(coverageTime*float64(len(fleet)))
}
