package steering

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

var (
	boat     = Handling{Speed: 2, TurnRadius: 3, HullRadius: 1}
	east     = geo.Vec{X: 1}
	midwater = Pose{Position: geo.Vec{X: 200, Y: 200}, Heading: east}
)

func pond(t *testing.T) *coverage.Map {
	t.Helper()
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 500, 400)), nil), geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	return coverage.NewMap(chart, 1)
}

// off returns a place so far east and north of midwater.
func off(x, y float64) geo.Vec { return midwater.Position.Add(geo.Vec{X: x, Y: y}) }

func routeFrom(from geo.Vec, points ...geo.Vec) *route {
	r := &route{}
	r.extend(from, points, 2)
	return r
}

func TestTheFollowerAimsBackAtItsRouteAndDropsItAtAMark(t *testing.T) {
	m := pond(t)
	f, r := follower{m: m, boat: boat}, routeFrom(off(-10, 6), off(100, 6))
	course, blocked := f.steer(0, midwater, r)
	require.False(t, blocked)
	require.InDelta(t, math.Pi/4, course.Direction.Angle(), 1e-6)
	require.InDelta(t, 100, r.left(), 1e-6)

	m.SetMark(m.Toggled(off(40, 6)))
	course, blocked = f.steer(1, midwater, r)
	require.True(t, blocked && r.empty())
	require.Zero(t, course.Speed)
}

func TestTheDetectorMarksOnlyWhatStaysPutAndIsNotTheShore(t *testing.T) {
	m := pond(t)
	shore, _ := m.Chart.Shore.Nearest(midwater.Position, 1000)
	for name, c := range map[string]struct {
		echo   func(now float64) geo.Vec
		marked bool
	}{
		"a rock":        {func(float64) geo.Vec { return off(20, 0) }, true},
		"a moving hull": {func(now float64) geo.Vec { return off(20, 2*now) }, false},
		"the shore":     {func(float64) geo.Vec { return shore }, false},
	} {
		d := detector{m: m, boat: boat}
		var marks []coverage.Mark
		for now := 0.0; now < 10; now += 0.4 {
			marks = d.addEcho(marks, now, midwater, c.echo(now), 0.5, nil)
		}
		require.Equal(t, c.marked, len(marks) == 1, name)
	}
}

func TestTheDetectorsViewGoesOutOfDate(t *testing.T) {
	d := detector{m: pond(t), boat: boat}
	scan := Scan{Width: math.Pi / 36, Max: 60, Distances: slices.Repeat([]float64{math.Inf(1)}, 72)}
	scan.Distances[0] = 20
	d.addScan(5, midwater, scan, nil)
	require.Equal(t, view{[]geo.Vec{off(20, 0)}, []geo.Vec{off(20, 0)}, true}, d.view(6))
	require.Zero(t, d.view(7))
}

// trackedAfter shows a tracker one echo for some seconds, and returns the hulls that it then knows of.
func trackedAfter(seconds float64, pose Pose, echo func(now float64) geo.Vec) []Vessel {
	k := tracker{boat: boat}
	for now := 0.0; now < seconds; now += 0.4 {
		scan := Scan{Width: math.Pi / 36, Max: 60, Distances: slices.Repeat([]float64{math.Inf(1)}, 72)}
		offset := echo(now).Sub(pose.Position)
		scan.Distances[int(math.Round(72-offset.Angle()/scan.Width))%72] = offset.Len()
		k.update(now, pose, scan, []geo.Vec{echo(now)})
	}
	return k.with(seconds, nil)
}

func TestTheTrackerFollowsAHullUntilItHasLongBeenStill(t *testing.T) {
	comesAndStops := func(now float64) geo.Vec { return off(max(12, 40-2*now), 0) }
	require.Empty(t, trackedAfter(20, midwater, func(float64) geo.Vec { return off(20, 0) }), "a rock")
	require.Len(t, trackedAfter(10, midwater, func(now float64) geo.Vec { return off(12+2*now, 0) }), 1, "going straight away")
	require.Len(t, trackedAfter(30, midwater, comesAndStops), 1)
	require.Empty(t, trackedAfter(50, midwater, comesAndStops))
}

func TestTwoTrackersAgreeOnTheRightOfWay(t *testing.T) {
	for bearing := 0.0; bearing < 6; bearing += 0.5 {
		from := func(side float64) bool {
			return trackedAfter(14, midwater, func(now float64) geo.Vec {
				return midwater.Position.Add(geo.Polar(side*(40-2*now), bearing))
			})[0].StandsOn
		}
		require.NotEqual(t, from(1), from(-1))
	}
}

func TestTheAvoiderTurnsToStarboardOnlyForAHullInTheWay(t *testing.T) {
	a, wanted := avoider{m: pond(t), boat: boat}, Course{Direction: east, Speed: 2}
	course, _ := a.avoid(0, midwater, wanted, view{}, []Vessel{{Position: off(0, 12), Working: true}})
	require.Equal(t, wanted, course)
	course, _ = a.avoid(0, midwater, wanted, view{}, []Vessel{{Position: off(9, 0), Working: true}})
	require.Negative(t, course.Direction.Y)
}

func TestTheAvoiderGivesUpARouteThatGetsNowhere(t *testing.T) {
	a, r := avoider{m: pond(t), boat: boat, random: rand.New(rand.NewPCG(1, 1))}, routeFrom(midwater.Position, off(100, 0))
	now := 0.0
	for ; !a.resolveStall(now, midwater, r) && now < 200; now += controlPeriod {
		a.avoid(now, midwater, Course{Direction: east, Speed: 2}, view{echoes: []geo.Vec{off(8, 0)}}, nil)
	}
	require.InDelta(t, stallsToQuit*stallTime, now, 2)
	require.True(t, r.empty())
}

func TestTheTurnPlannerTurnsAwayFromAHull(t *testing.T) {
	for _, side := range []float64{1, -1} {
		turns := turnPlanner{m: pond(t), boat: boat}
		behind := Course{Direction: geo.Polar(1, 3*side), Speed: 2}
		course := turns.steer(1, midwater, behind, []hazard{{place: off(1.5, 3*side)}})
		require.Negative(t, course.Direction.Y*side, "the longer way round")
	}
}
