package sitl_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// finished is a survey that has been run and found safe.
type finished struct {
	*results.Survey
	audit.Figures
}

// survey runs a scenario, and asserts what must hold in every run.
func survey(t *testing.T, scenario sitl.Scenario) finished {
	t.Helper()
	simulation, err := sitl.Simulate(t.Context(), scenario)
	require.NoError(t, err)
	run := finished{Survey: simulation.Results()}
	run.Figures = audit.Measure(audit.TruthOf(simulation.World), run.Survey)

	require.Zero(t, run.Outside, "metres aground")
	require.GreaterOrEqual(t, run.Clearance, scenario.Settings.Standoff-2, "clearance")
	require.GreaterOrEqual(t, run.Separation, 3.0, "separation")
	require.LessOrEqual(t, run.TopSpeed, scenario.Settings.Speed*1.001, "top speed")
	require.LessOrEqual(t, run.Summary.CoverageRatio, run.Coverage+1e-3, "more is claimed than was swept")
	return run
}

func (f finished) requireComplete(t *testing.T, coverage float64) {
	t.Helper()
	require.True(t, f.Summary.Complete, "complete")
	require.GreaterOrEqual(t, f.Coverage, coverage, "coverage")
}

// gapAt returns why the water at a place, in metres from the lakes' origin, was not searched.
func (f finished) gapAt(x, y float64) string {
	at := slices.IndexFunc(f.Gaps, func(gap results.Gap) bool { return planar.PolygonContains(gap.Outline, *place(x, y)) })
	if at < 0 {
		return ""
	}
	return f.Gaps[at].Reason
}

func place(x, y float64) *orb.Point {
	frame := geo.NewFrame(lakes.Origin)
	return new(frame.ToLonLat(geo.Vec{X: x, Y: y}))
}

func box(width, height float64) geo.Area {
	return lakes.Area("box", lakes.Region(lakes.Rectangle(0, 0, width, height)), nil)
}

func TestRandomShoresAreSearchedThoughABoatDies(t *testing.T) {
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			scenario := sitl.NewScenario(lakes.Random(seed, 150_000))
			scenario.Vehicles, scenario.Faults = 3, fault.Schedule{fault.Dies(int(seed%3)+1, 200*time.Second)}
			run := survey(t, scenario)
			run.requireComplete(t, 0.995*(1-run.Summary.Unreachable/run.Summary.Water))
			require.Less(t, run.Summary.Unreachable, 0.01*run.Summary.Water)
			require.Equal(t, "resilience", run.Summary.Games[0].Kind)
		})
	}
}

func TestEveryKindOfVehicleFinishesInACurrent(t *testing.T) {
	for _, kind := range []hull.Kind{hull.Boat, hull.Sub, hull.Ideal} {
		t.Run(kind.String(), func(t *testing.T) {
			t.Parallel()
			scenario := sitl.NewScenario(lakes.Random(11, 100_000))
			scenario.Vehicles, scenario.Hull, scenario.Current, scenario.Targets = 2, kind, geo.Vec{X: 0.3, Y: 0.4}, 20
			run := survey(t, scenario)
			run.requireComplete(t, 0.995)
			require.Equal(t, 20, run.Summary.TargetsTotal)
			require.GreaterOrEqual(t, run.Summary.TargetsFound, 19)
			require.Len(t, run.Contacts, run.Summary.TargetsFound)
		})
	}
}

func TestABoatGetsIntoCornersThoughItsSwathIsNarrowerThanItsTurn(t *testing.T) {
	t.Parallel()
	for _, start := range []*orb.Point{place(80, 20), place(15, 12), nil} {
		scenario := sitl.NewScenario(box(96, 32))
		scenario.Vehicles, scenario.Settings.Swath, scenario.Start = 1, 6, start
		survey(t, scenario).requireComplete(t, 0.995)
	}
}

func TestAFastBoatBrakesForTheEndOfANarrowCreek(t *testing.T) {
	t.Parallel()
	water := lakes.Region(lakes.Rectangle(0, 0, 200, 150), lakes.Rectangle(190, 20, 420, 52), lakes.Rectangle(60, 140, 92, 330))
	scenario := sitl.NewScenario(lakes.Area("creeks", water, nil))
	scenario.Vehicles, scenario.Settings.Speed, scenario.Settings.TurnRadius = 1, 5, 8
	survey(t, scenario).requireComplete(t, 0.995)
}

func TestABoatThatTurnsWiderThanItsLanesStaysAfloatAndDoesNotCircleForEver(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	scenario := sitl.NewScenario(box(700, 500))
	scenario.Settings.TurnRadius = 20
	run := survey(t, scenario)
	require.Greater(t, run.Coverage, 0.99)
	require.Less(t, run.Time, 5*run.Bound)
}

func TestOneSurvivorCompletesCoverage(t *testing.T) {
	t.Parallel()
	scenario := sitl.NewScenario(lakes.Random(3, 150_000))
	for id := 1; id <= 3; id++ {
		scenario.Faults = append(scenario.Faults, fault.Dies(id, time.Duration(id*id)*20*time.Second))
	}
	run := survey(t, scenario)
	run.requireComplete(t, 0.99)
	require.Len(t, run.Failures, 3)
}

func TestNonCooperativeLeavesTheDeadBoatsWaterAsAGap(t *testing.T) {
	t.Parallel()
	scenario := sitl.NewScenario(box(400, 250))
	scenario.Vehicles, scenario.Settings.Strategy = 2, "non-coop"
	scenario.Faults = fault.Schedule{fault.Dies(2, 100*time.Second)}
	run := survey(t, scenario)
	require.False(t, run.Summary.Complete)
	require.Equal(t, results.Unsearched, run.Gaps[0].Reason)
	require.Greater(t, run.Gaps[0].Area, 0.25*run.Summary.Water)
}

func TestWithEveryVehicleDeadTheSurveyEndsIncomplete(t *testing.T) {
	t.Parallel()
	scenario := sitl.NewScenario(box(300, 200))
	scenario.Vehicles, scenario.Faults = 1, fault.Schedule{fault.Dies(1, 150*time.Second)}
	run := survey(t, scenario)
	require.False(t, run.Summary.Complete)
	require.InDelta(t, 150, run.Time, 1)
	require.InDelta(t, run.Coverage, run.Summary.CoverageRatio, 0.02)
}

// A concave outline's notch was left out on purpose, whichever way the lanes run.
func TestNoLegCrossesTheNotchOfAU(t *testing.T) {
	for _, degrees := range []float64{0, 45, 90} {
		t.Run(fmt.Sprint(degrees, " degrees"), func(t *testing.T) {
			t.Parallel()
			corners := []geo.Vec{{}, {X: 300}, {X: 300, Y: 300}, {X: 200, Y: 300}, {X: 200, Y: 100}, {X: 100, Y: 100}, {X: 100, Y: 300}, {Y: 300}}
			for i, corner := range corners {
				corners[i] = corner.Turned(geo.Polar(1, degrees/57.29578))
			}
			scenario := sitl.NewScenario(lakes.Area("U", lakes.Region(lakes.Ring(corners...)), nil))
			scenario.Vehicles = 2
			survey(t, scenario).requireComplete(t, 0.995)
		})
	}
}

func TestAChannelNarrowerThanACellIsAWayThrough(t *testing.T) {
	t.Parallel()
	const width = 2*8 + 2.1 // just enough between the stand-offs
	water := lakes.Region(
		lakes.Rectangle(0, 0, 200, 160), lakes.Rectangle(330, 120, 530, 280),
		lakes.Rectangle(190, 40, 270, 40+width), lakes.Rectangle(270-width, 40, 270, 200), lakes.Rectangle(270-width, 200-width, 340, 200),
	)
	scenario := sitl.NewScenario(lakes.Area("two basins", water, nil))
	scenario.Start = place(20, 20)
	run := survey(t, scenario)
	run.requireComplete(t, 0.995)
	require.Less(t, run.Time, 2.5*run.Bound, "both basins are shared out")
}

func TestBasinsWithNarrowMouthsAreReportedUnreachable(t *testing.T) {
	t.Parallel()
	water := lakes.Region(
		lakes.Rectangle(0, 0, 240, 100),
		lakes.Rectangle(20, 115, 90, 175), lakes.Rectangle(50, 95, 59, 120), // narrower than two stand-offs
		lakes.Rectangle(140, 104, 210, 164), lakes.Rectangle(170, 95, 181, 110), // leaves 1 m between them
	)
	scenario := sitl.NewScenario(lakes.Area("harbour", water, nil))
	scenario.Vehicles, scenario.Settings.Swath, scenario.Settings.Standoff = 2, 16, 5
	run := survey(t, scenario)
	require.True(t, run.Summary.Complete)
	require.InEpsilon(t, 2*60*50, run.Summary.Unreachable, 0.03)
	require.Equal(t, results.Unreachable, run.gapAt(55, 145))
	require.Equal(t, results.Unreachable, run.gapAt(175, 134))
	require.Greater(t, run.Swept, 0.995*230*90)
}

// hiddenObstacles are awkward ones: a hollow shape, a thin wall, a speck, and one that closes off a corner.
func hiddenObstacles() orb.MultiPolygon {
	return lakes.Region(
		lakes.Rectangle(80, 60, 170, 70), lakes.Rectangle(80, 60, 90, 150), lakes.Rectangle(160, 60, 170, 150),
		lakes.Ring(geo.Vec{X: 220, Y: 50}, geo.Vec{X: 221, Y: 49}, geo.Vec{X: 291, Y: 139}, geo.Vec{X: 290, Y: 140}),
		lakes.Rectangle(130, 210, 132, 212),
		lakes.Rectangle(300, 200, 303, 290), lakes.Rectangle(300, 200, 410, 203),
	)
}

func TestHiddenObstaclesAreFoundAndSearchedRound(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	scenario := sitl.NewScenario(box(400, 280))
	scenario.Vehicles, scenario.Hidden, scenario.Start = 3, hiddenObstacles(), place(20, 20)
	run := survey(t, scenario)
	const closedOff = (97 - 16) * (77 - 16)
	require.True(t, run.Summary.Complete)
	require.GreaterOrEqual(t, run.Swept, 0.985*(run.Summary.Water-closedOff))
	require.InEpsilon(t, closedOff, run.Summary.Unreachable, 0.05)
	require.Equal(t, results.Unreachable, run.gapAt(350, 240))
	require.NotEmpty(t, run.Marks)
}

func TestCareStaysAfloatAmongHiddenObstacles(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	scenario := sitl.NewScenario(box(400, 280))
	scenario.Vehicles, scenario.Hidden, scenario.Start, scenario.Settings.Strategy = 3, hiddenObstacles(), place(20, 20), "care"
	require.Greater(t, survey(t, scenario).Coverage, 0.9)
}

func TestAFleetOnLoRaOrAStarFinishesAfterADeath(t *testing.T) {
	for _, name := range []string{"lora", "star"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			scenario := sitl.NewScenario(box(400, 280))
			scenario.Radio, _ = radio.Preset(name)
			scenario.Faults = fault.Schedule{fault.Dies(2, 2*time.Minute)}
			survey(t, scenario).requireComplete(t, 0.99)
		})
	}
}

func TestTheSameSeedGivesTheSameSurvey(t *testing.T) {
	t.Parallel()
	scenario := sitl.NewScenario(lakes.Random(5, 60_000))
	scenario.Targets, scenario.Radio.Loss, scenario.Faults = 10, 0.2, fault.Schedule{fault.Dies(2, time.Minute)}
	first := survey(t, scenario)
	require.Equal(t, first, survey(t, scenario))
	scenario.Seed++
	require.NotEqual(t, first.Contacts, survey(t, scenario).Contacts)
}

// A wide swath keeps these quick. The shores, and the stand-off from them, are the real ones.
func TestRealLakesAreSearchedWithoutTouchingAnIsland(t *testing.T) {
	for name, swath := range map[string]float64{"lake-silach-56n.geojson": 300, "reservoir-vassiviere.geojson": 200} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			area, _, err := areafile.Read(testkit.ReferenceFile(t, "areas/"+name), areafile.Options{})
			require.NoError(t, err)
			scenario := sitl.NewScenario(area)
			scenario.Settings.Swath, scenario.Settings.Speed, scenario.Range = swath, 4, 60
			survey(t, scenario).requireComplete(t, 0.99)
		})
	}
}
