package steering_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

const keepOff = 50.0

// meeting is one boat and one ship in the open water of 500 by 400 m.
type meeting struct {
	controller *steering.Controller
	m          *coverage.Map
	boat       *hull.Hull
	ship       shipping.State
	ranges     *sensor.RangeSensor // nil for a ship that sends AIS

	now, closest, gap float64
	track             []geo.Vec
	marks             int
	sighted           []steering.Ship
}

func newMeeting(t *testing.T, route []geo.Vec, ship shipping.State) *meeting {
	_, m := openWater(t)
	handling := steering.Handling{Speed: 2, TopSpeed: 3, TurnRadius: 3, HullRadius: 1, KeepOff: keepOff}
	e := &meeting{controller: steering.New(m, handling, rand.New(rand.NewPCG(1, 1))), m: m, ship: ship, closest: math.Inf(1), gap: math.Inf(1)}
	e.boat = hull.New(hull.Config{Kind: hull.Boat, Speed: 2, TopSpeed: 3, TurnRadius: 3}, route[0], route[len(route)-1].Sub(route[0]))
	if e.ship.Bow = ship.Velocity.Unit(); ship.Silent {
		e.ranges = &sensor.RangeSensor{Shore: m.Chart.Shore, Range: 60}
	}
	e.controller.Follow(route[0], route[1:], 2)
	return e
}

func (e *meeting) run(t *testing.T, seconds float64) {
	for ; e.now < seconds; e.now += step {
		e.ship.Position = e.ship.Position.Add(e.ship.Velocity.Scale(step))
		if e.ranges == nil {
			e.controller.SetShips(e.now, []steering.Ship{{
				Position: e.ship.Position, Velocity: e.ship.Velocity, Length: e.ship.Length, Berth: e.ship.Length/2 + keepOff + 3,
				Ahead: e.ship.Velocity.Scale(25), Astern: e.ship.Velocity.Scale(-40),
			}})
		} else {
			e.look()
		}
		course, blocked := e.controller.Steer(e.now, poseOf(e.boat), nil)
		require.False(t, blocked, "the route was dropped at %.0f s", e.now)
		require.False(t, e.controller.Cornered(), "a wait counted as a stall at %.0f s", e.now)
		obey(e.boat, course)
		e.closest, e.gap = min(e.closest, e.boat.Position.Dist(e.ship.Position)), min(e.gap, e.ship.Gap(e.boat.Position))
		e.track = append(e.track, e.boat.Position)
	}
}

func (e *meeting) look() {
	e.sighted, e.ranges.Ships = e.controller.SetShips(e.now, nil), []shipping.State{e.ship}
	message := e.ranges.Scan(time.Second, e.boat.Position, e.boat.Bow, nil)
	scan := steering.Scan{Width: 2 * math.Pi / 72, Max: 60}
	for _, centimetres := range message.Distances {
		if scan.Distances = append(scan.Distances, float64(centimetres)/100); centimetres > message.MaxDistance {
			scan.Distances[len(scan.Distances)-1] = math.Inf(1)
		}
	}
	e.marks += len(e.controller.Look(e.now, poseOf(e.boat), scan, nil))
}

// requireFollowed checks that the boat passed over every part of a lane, so that no water was skipped.
func (e *meeting) requireFollowed(t *testing.T, lane []geo.Vec) {
	for part := 0.0; part <= 1; part += 0.02 {
		place, least := lane[0].Lerp(lane[1], part), math.Inf(1)
		for _, p := range e.track {
			least = min(least, p.Dist(place))
		}
		require.Less(t, least, 4.0, "at %v", place)
	}
}

func eastward() []geo.Vec { return []geo.Vec{{X: 50, Y: 200}, {X: 450, Y: 200}} }

func TestABoatWaitsOnItsLaneAndPassesAsternOfACrossingShip(t *testing.T) {
	e := newMeeting(t, eastward(), shipping.State{Position: geo.Vec{X: 250, Y: -300}, Velocity: geo.Vec{Y: 5}, Length: 40})
	for e.boat.Position.X < 250 && e.now < 300 {
		e.run(t, e.now+1)
		require.InDelta(t, 200, e.boat.Position.Y, 1)
	}
	require.Greater(t, e.ship.Position.Y, 300.0)
	e.run(t, 300)
	require.Greater(t, e.closest, 20+keepOff)
	e.requireFollowed(t, eastward())
}

func TestABoatThatIsWellAheadOfAShipDoesNotWait(t *testing.T) {
	e := newMeeting(t, eastward(), shipping.State{Position: geo.Vec{X: 250, Y: -700}, Velocity: geo.Vec{Y: 5}, Length: 40})
	e.run(t, 205)
	require.False(t, e.controller.Underway())
}

func TestABoatTurnsToStarboardForAShipHeadOnAndComesBackToWhereItWas(t *testing.T) {
	for _, aside := range []float64{0, -8} { // even if the ship is a little to starboard
		e := newMeeting(t, eastward(), shipping.State{Position: geo.Vec{X: 800, Y: 200 + aside}, Velocity: geo.Vec{X: -5}, Length: 40})
		e.run(t, 380)
		box := geo.BoxOf(e.track...)
		require.Less(t, box.Min.Y, 200-keepOff)
		require.Less(t, box.Max.Y, 210.0)
		require.Greater(t, e.closest, 20+keepOff)
		e.requireFollowed(t, eastward())
	}
}

func TestAnIdleBoatLeavesAShipsPathByTheSideThatHasRoom(t *testing.T) {
	e := newMeeting(t, []geo.Vec{{X: 250, Y: 45}}, shipping.State{Position: geo.Vec{X: 900, Y: 55}, Velocity: geo.Vec{X: -4}, Length: 30})
	e.run(t, 220)
	require.Greater(t, e.closest, 15+keepOff)
	for _, p := range e.track {
		require.True(t, e.m.Navigable(p, -2), "it was driven to %v", p)
	}
}

func TestABoatKeepsOffAShipOnAnyCourse(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 12 {
		velocity := geo.Polar(1+5*random.Float64(), 2*math.Pi*random.Float64())
		ship := shipping.State{Position: geo.Vec{X: 250, Y: 170 + 60*random.Float64()}.Sub(velocity.Scale(100)), Velocity: velocity, Length: 30}
		if ship.Position.Dist(eastward()[0]) > 150 {
			e := newMeeting(t, eastward(), ship)
			e.run(t, 200)
			require.Greater(t, e.closest, 15+keepOff, "%+v", ship)
		}
	}
}

func TestAShipWithoutAISIsFollowedAndNeverCharted(t *testing.T) {
	for name, ship := range map[string]shipping.State{
		"a long hull crossing slowly":  {Position: geo.Vec{X: 250, Y: 100}, Velocity: geo.Vec{Y: 1}, Length: 90},
		"a hull longer than the range": {Position: geo.Vec{X: 250, Y: 20}, Velocity: geo.Vec{Y: 1.5}, Length: 160},
		"a ferry head on":              {Position: geo.Vec{X: 600, Y: 200}, Velocity: geo.Vec{X: -5}, Length: 30},
		"a launch overtaking":          {Position: geo.Vec{X: -100, Y: 201}, Velocity: geo.Vec{X: 4}, Length: 8},
	} {
		t.Run(name, func(t *testing.T) {
			ship.Silent = true
			e := newMeeting(t, eastward(), ship)
			e.run(t, 260)
			require.Zero(t, e.marks)
			require.Greater(t, e.gap, 4.0)
		})
	}
}

func TestASightedShipsVelocityIsMeasured(t *testing.T) {
	e := newMeeting(t, []geo.Vec{{X: 250, Y: 200}}, shipping.State{Position: geo.Vec{X: 180, Y: 235}, Velocity: geo.Vec{X: 3}, Length: 30, Silent: true})
	e.run(t, 18)
	require.Len(t, e.sighted, 1)
	require.Less(t, e.sighted[0].Velocity.Dist(e.ship.Velocity), 0.8)
}

func TestAHullThatLiesStillIsAnObstacleAndNoShip(t *testing.T) {
	e := newMeeting(t, eastward(), shipping.State{Position: geo.Vec{X: 150, Y: 225}, Length: 40, Silent: true})
	for e.ship.Bow = (geo.Vec{X: 1}); e.now < 90; {
		e.run(t, e.now+1)
		require.Empty(t, e.sighted)
	}
	require.NotZero(t, e.marks)
}

func TestAnUnchartedShoreThatIsSeenAtASlantIsNoShip(t *testing.T) {
	towardsAndAway := []geo.Vec{{X: 100, Y: 185}, {X: 160, Y: 200}, {X: 150, Y: 170}, {X: 230, Y: 201}, {X: 300, Y: 160}}
	e := newMeeting(t, towardsAndAway, shipping.State{Position: geo.Vec{X: 250, Y: 262}, Length: 500, Silent: true})
	for e.ship.Bow = (geo.Vec{X: 1}); e.now < 130; {
		e.run(t, e.now+1)
		require.Empty(t, e.sighted, "at %.0f s", e.now)
	}
	require.NotZero(t, e.marks)
}
