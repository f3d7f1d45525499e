package steering_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

const step = 0.2

func openWater(t *testing.T) (*steering.Controller, *coverage.Map) {
	t.Helper()
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 500, 400)), nil), geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	m := coverage.NewMap(chart, 1)
	return steering.New(m, steering.Handling{Speed: 2, TurnRadius: 3, HullRadius: 1}, rand.New(rand.NewPCG(1, 1))), m
}

func obey(boat *hull.Hull, course steering.Course) {
	boat.Step(hull.Order{Drive: hull.Follow, Velocity: course.Direction.Scale(course.Speed), Astern: course.Astern}, step)
}

func poseOf(boat *hull.Hull) steering.Pose {
	return steering.Pose{Position: boat.Position, Heading: boat.Bow, Velocity: boat.Velocity}
}

func TestABoatKeepsToItsLanesAndItsSpeedThroughATurn(t *testing.T) {
	h, _ := openWater(t)
	route := []geo.Vec{{X: 100, Y: 100}, {X: 300, Y: 100}, {X: 300, Y: 127}, {X: 100, Y: 127}}
	boat := hull.New(hull.Config{Kind: hull.Boat, TopSpeed: 2, TurnRadius: 3}, route[0], geo.Vec{X: 1})
	h.Follow(route[0], route[1:], 2)

	now := 0.0
	for ; h.Underway(); now += step {
		course, blocked := h.Steer(now, poseOf(boat), nil)
		require.False(t, blocked)
		obey(boat, course)
		offLane := min(math.Abs(boat.Position.Y-100), math.Abs(boat.Position.Y-127))
		require.True(t, boat.Position.X > 280 || offLane < 0.3, "%.1f m off the lane at %v", offLane, boat.Position)
		require.Less(t, now, 1.02*geo.PathLength(route)/2)
	}
	require.Less(t, boat.Position.Dist(route[3]), 2.0)
}

func TestABoatNeverCirclesASharpCorner(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	h, _ := openWater(t)
	for range 300 {
		route := []geo.Vec{{X: 200, Y: 200}, {X: 230, Y: 200}}
		for _, longest := range []float64{6, 6, 6, 30} {
			route = append(route, route[len(route)-1].Add(geo.Polar(longest*random.Float64(), 7*random.Float64())))
		}
		boat := hull.New(hull.Config{Kind: hull.Boat, TopSpeed: 2, TurnRadius: 3}, route[0], geo.Vec{X: 1})
		h.Follow(route[0], route[1:], 2)
		for now := 0.0; h.Underway(); now += step {
			course, _ := h.Steer(now, poseOf(boat), nil)
			obey(boat, course)
			require.Less(t, now, 90.0, "%v", route)
		}
	}
}

// watch shows a controller at rest one echo for some seconds, and puts what it makes of that on its map.
func watch(h *steering.Controller, m *coverage.Map, from, seconds float64, echo func(now float64) geo.Vec, others []steering.Vessel) {
	pose := steering.Pose{Position: geo.Vec{X: 200, Y: 200}, Heading: geo.Vec{X: 1}}
	for now := from; now < from+seconds; now += 2 * step {
		scan := steering.Scan{Width: math.Pi / 36, Max: 60, Distances: make([]float64, 72)}
		for i := range scan.Distances {
			scan.Distances[i] = math.Inf(1)
		}
		if echo != nil {
			offset := echo(now).Sub(pose.Position)
			scan.Distances[int(math.Round(72-offset.Angle()/scan.Width))%72] = offset.Len()
		}
		for _, mark := range h.Look(now, pose, scan, others) {
			m.SetMark(mark)
		}
	}
}

func TestWhatStaysPutIsChartedUntilItIsSeenThrough(t *testing.T) {
	h, m := openWater(t)
	rock := geo.Vec{X: 225, Y: 200}
	h.Follow(geo.Vec{X: 200, Y: 200}, []geo.Vec{{X: 300, Y: 200}}, 2)
	watch(h, m, 0, 8, func(float64) geo.Vec { return rock }, nil)
	require.False(t, m.Navigable(rock.Add(geo.Vec{Y: 8}), 0))

	_, blocked := h.Steer(8, steering.Pose{Position: geo.Vec{X: 200, Y: 200}, Heading: geo.Vec{X: 1}}, nil)
	require.True(t, blocked, "the route leads over it")

	watch(h, m, 8, 8, nil, nil)
	require.True(t, m.Navigable(rock, 0))
}

func TestHullsOfTheFleetAreNotCharted(t *testing.T) {
	h, m := openWater(t)
	watch(h, m, 0, 30, func(now float64) geo.Vec { return geo.Vec{X: 220, Y: 170 + 2*now} }, nil)
	require.Empty(t, m.Marks(), "one under way")

	waiting := geo.Vec{X: 180, Y: 200}
	watch(h, m, 30, 30, func(float64) geo.Vec { return waiting }, []steering.Vessel{{Position: waiting, Working: true}})
	require.Empty(t, m.Marks(), "one that the radio says is at work")
}

// A boat that wavers between port and starboard goes straight on, and is carried into the corner.
func TestABoatTurnsRoundInACornerWhateverTheCurrent(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	_, m := openWater(t)
	corner := m.Chart.Frame.ToLocal(lakes.Ring(geo.Vec{})[0])
	inwards := m.Chart.Frame.ToLocal(lakes.Ring(geo.Vec{X: 1, Y: 1})[0]).Sub(corner)
	for range 300 {
		h := steering.New(m, steering.Handling{Speed: 2, TurnRadius: 3, HullRadius: 1}, random)
		current := geo.Polar(0.5*random.Float64(), 7*random.Float64())
		start := corner.Add(inwards.Scale(8)).Add(geo.Polar(1.5*random.Float64(), 7*random.Float64()))
		boat := hull.New(hull.Config{Kind: hull.Boat, Speed: 2, TopSpeed: 3, TurnRadius: 3, Current: current}, start, geo.Polar(1, 7*random.Float64()))
		h.Follow(start, []geo.Vec{start.Add(inwards.Scale(30))}, 2)
		for now := step; h.Underway(); now += step {
			course, blocked := h.Steer(now, steering.Pose{Position: boat.Position, Heading: boat.Bow, Velocity: boat.Velocity, Drift: current}, nil)
			obey(boat, course)
			require.False(t, blocked)
			require.Greater(t, m.Chart.Shore.Clearance(boat.Position, 8), 4.5, "from %v in a current of %v", start, current)
			require.Less(t, now, 45.0)
		}
	}
}

func TestABoatShutInByHullsIsCorneredUnlessItIsGivingWay(t *testing.T) {
	for _, givingWay := range []bool{false, true} {
		h, _ := openWater(t)
		pose := steering.Pose{Position: geo.Vec{X: 200, Y: 200}, Heading: geo.Vec{X: 1}}
		var ring []steering.Vessel
		for i := range 6 {
			ring = append(ring, steering.Vessel{Position: pose.Position.Add(geo.Polar(5, float64(i))), Working: givingWay, StandsOn: givingWay})
		}
		corneredAfter := func(from, to float64, others []steering.Vessel) bool {
			for now := from; now < to; now += step {
				h.Follow(pose.Position, []geo.Vec{{X: 300, Y: 200}}, 2)
				h.Steer(now, pose, others)
			}
			return h.Cornered()
		}
		require.Equal(t, !givingWay, corneredAfter(0, 30, ring))
		require.False(t, corneredAfter(30, 31, nil), "they have gone")
	}
}

// bowOn returns a boat at rest that faces the south shore from a distance, with a route to open water.
func bowOn(t *testing.T, distance float64, current geo.Vec) (*steering.Controller, *hull.Hull, *geo.Chart) {
	h, m := openWater(t)
	at := func(y float64) geo.Vec { return m.Chart.Frame.ToLocal(lakes.Ring(geo.Vec{X: 250, Y: y})[0]) }
	h.Follow(at(distance), []geo.Vec{at(40)}, 2)
	return h, hull.New(hull.Config{Kind: hull.Boat, Speed: 2, TopSpeed: 3, TurnRadius: 3, Current: current}, at(distance), at(0).Sub(at(40))), m.Chart
}

func TestABoatWithNoRoomToTurnBacksOut(t *testing.T) {
	for i := range 39 {
		distance, current := []float64{1.5, 3, 7}[i%3], geo.Polar(min(0.5, float64(i/3)), float64(i/3)/2)
		h, boat, chart := bowOn(t, distance, current)
		for now := step; h.Underway(); now += step {
			course, blocked := h.Steer(now, poseOf(boat), nil)
			obey(boat, course)
			require.False(t, blocked)
			require.Greater(t, chart.Shore.Clearance(boat.Position, 8), min(distance-1, 6))
			require.Less(t, now, 60.0, "from %g m in a current of %v", distance, current)
		}
	}
}

func TestABoatThatCannotGoAsternStaysPutAndIsCornered(t *testing.T) {
	h, boat, _ := bowOn(t, 1, geo.Vec{})
	start := boat.Position
	for now := step; now < 120; now += step {
		course, _ := h.Steer(now, poseOf(boat), nil)
		if course.Astern {
			course = steering.Course{}
		}
		obey(boat, course)
		require.True(t, now < 10 || h.Cornered())
	}
	require.Less(t, boat.Position.Dist(start), 0.1)
}

func TestABoatBetweenTwoWrecksFindsItsWayOut(t *testing.T) {
	h, _ := openWater(t)
	boat := hull.New(hull.Config{Kind: hull.Boat, TopSpeed: 2, TurnRadius: 3}, geo.Vec{X: 200, Y: 200}, geo.Polar(1, 2))
	var wrecks []steering.Vessel
	for _, offset := range []geo.Vec{{X: -5, Y: 1}, {X: -5, Y: -1}, {X: 4, Y: 1}, {X: 4, Y: -1}} {
		wrecks = append(wrecks, steering.Vessel{Position: boat.Position.Add(offset), Working: true, Age: 10})
	}
	h.Follow(boat.Position, []geo.Vec{{X: 200, Y: 240}}, 2)
	for now := step; h.Underway(); now += step {
		course, blocked := h.Steer(now, poseOf(boat), wrecks)
		obey(boat, course)
		require.False(t, blocked)
		for _, wreck := range wrecks {
			require.Greater(t, boat.Position.Dist(wreck.Position), 3.0)
		}
	}
}
