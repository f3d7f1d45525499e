package navigator

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/internal/coretest"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

var (
	config     = Config{Speed: 2, TransitSpeed: 2, HullRadius: 1}
	survey     = safety.Verdict{Action: safety.Survey}
	stillWater = propulsion.Model{Speed: 2, TopSpeed: 3}
	middle     = geo.Vec{X: 150, Y: 100}
)

// boat goes exactly where the navigator's set-points send it.
type boat struct {
	*Navigator
	pond *coretest.Pond
	now  time.Duration
	pose localiser.Estimate
}

func newBoat(t *testing.T, at geo.Vec) *boat {
	pond := coretest.NewPond(t)
	controller := steering.New(pond.Map, steering.Handling{Speed: 2, HullRadius: 1}, rand.New(rand.NewPCG(1, 1)))
	b := &boat{Navigator: New(config, pond.Router, controller, NewHome(config, pond.Router), nil), pond: pond, now: time.Minute}
	b.pose.Position, b.pose.Heading = at, geo.Vec{X: 1}
	b.ChooseGoal(b.pose, survey, true)
	return b
}

func (b *boat) run(span time.Duration, verdict safety.Verdict) (arrivals int) {
	const period = 200 * time.Millisecond
	for end := b.now + span; b.now < end; b.now += period {
		if b.pose.Outside = 0; !b.pond.Chart.Shore.Contains(b.pose.Position) {
			b.pose.Outside = 1
		}
		b.ChooseGoal(b.pose, verdict, true)
		command := b.Steer(b.now, nil)
		if command.Setpoint != nil {
			b.pose.Heading = b.pond.Chart.Frame.Direction(command.Setpoint.Heading)
			b.pose.Position = b.pose.Position.Add(b.pose.Heading.Scale(command.Setpoint.Speed * period.Seconds()))
		}
		if command.Arrived {
			arrivals++
		}
	}
	return arrivals
}

func TestARouteEndsInOneArrival(t *testing.T) {
	b := newBoat(t, middle)
	b.Follow([]geo.Vec{{X: 170, Y: 100}}, 2)
	assert.Equal(t, 1, b.run(20*time.Second, survey))
	assert.InDelta(t, 170, b.pose.Position.X, 0.5)
}

func TestAVehicleThatIsCutOffFromHomeGoesAsNearAsItCan(t *testing.T) {
	b := newBoat(t, middle.Add(geo.Vec{X: 60}))
	b.home.SetOnce(middle.Sub(geo.Vec{X: 40}))
	for y := 0.0; y < 400; y += 4 {
		b.pond.Map.SetMark(b.pond.Map.Toggled(geo.Vec{X: middle.X, Y: y}))
	}
	b.run(2*time.Minute, safety.Verdict{Action: safety.GoHome, Cause: safety.BatteryChange})
	assert.True(t, b.home.Reached(b.pose.Position))
	assert.InDelta(t, middle.X+b.pond.Map.Keepout()+3, b.pose.Position.X, 3)
}

func TestAHoldInterruptsTheRouteAndSendsNoSetpoint(t *testing.T) {
	b := newBoat(t, middle)
	b.Follow([]geo.Vec{{X: 170, Y: 100}}, 2)
	b.run(5*time.Second, safety.Verdict{Action: safety.Hold})
	progress, _ := b.Progress()
	assert.Equal(t, care.Interrupted, progress)
	assert.Equal(t, middle, b.pose.Position)
}

func TestARecalledVehicleGoesHome(t *testing.T) {
	b := newBoat(t, middle)
	b.home.SetOnce(geo.Vec{X: 110, Y: 100})
	b.home.SetOnce(middle)
	trip := b.home.Trip(b.now, middle, stillWater, 100)
	assert.InDelta(t, 20, trip.Seconds, 0.1)
	assert.InDelta(t, 40, trip.Effort, 0.1, "it allows for the 20 s until the next estimate")
	assert.Zero(t, b.run(25*time.Second, safety.Verdict{Action: safety.GoHome, Cause: safety.Recalled}))
	assert.InDelta(t, 110, b.pose.Position.X, 0.5)
	assert.True(t, b.home.Reached(b.pose.Position))
}

func TestAVehicleOutsideTheFenceComesBackIn(t *testing.T) {
	b := newBoat(t, middle)
	b.pose.Position = b.pond.Chart.Frame.ToLocal(orb.Point{0.001, -0.00005})
	b.run(20*time.Second, survey)
	assert.True(t, b.pond.Chart.Shore.Contains(b.pose.Position))
}

func TestOnlyAVehicleThatCanWorkWithdrawsMarksOfItsOwnHull(t *testing.T) {
	b := newBoat(t, middle)
	obstacles := NewObstacles(config, b.pond.Map, b.controller)
	b.pond.Log(record.Marks(obstacles.Wreck(middle)))
	require.Empty(t, obstacles.WithdrawOwnHull(b.now, b.pose.Pose, false))
	withdrawn := obstacles.WithdrawOwnHull(b.now, b.pose.Pose, true)
	require.Len(t, withdrawn, 1)
	assert.False(t, withdrawn[0].Solid())
}

func TestAConfirmedWreckOutranksAWithdrawalThatWasNeverHeard(t *testing.T) {
	b := newBoat(t, middle)
	obstacles := NewObstacles(config, b.pond.Map, b.controller)
	b.pond.Log(record.Marks(obstacles.Wreck(middle)))
	unheard := obstacles.WithdrawOwnHull(b.now, b.pose.Pose, true)
	confirmed := obstacles.ConfirmWreck(middle)
	require.Len(t, confirmed, 1)
	assert.True(t, confirmed[0].Solid())
	assert.Greater(t, confirmed[0].Version, unheard[0].Version)
}

func TestAVehicleLeavesAKeepOutByTheShortestWay(t *testing.T) {
	b := newBoat(t, middle)
	var ring orb.Ring
	for _, corner := range []geo.Vec{{X: 60, Y: 40}, {X: 180, Y: 40}, {X: 180, Y: 160}, {X: 60, Y: 160}, {X: 60, Y: 40}} {
		ring = append(ring, b.pond.Chart.Frame.ToLonLat(corner))
	}
	b.exit, b.pose.Trusted = NewExit(b.pond.Router, b.pond.Chart.NewShore(orb.MultiPolygon{{ring}})), true
	b.Follow([]geo.Vec{{X: 20, Y: 100}}, 2)
	b.run(10*time.Second, survey)
	require.False(t, b.HasLeft())
	b.run(12*time.Second, survey)
	assert.True(t, b.HasLeft())
	assert.InDelta(t, 191, b.pose.Position.X, 3)
}

func TestAVehicleThatIsShortOfChargeGoesHomeSlowly(t *testing.T) {
	b := newBoat(t, middle)
	b.home.SetOnce(middle.Add(geo.Vec{X: 100}))
	b.home.Trip(b.now, middle, stillWater, 30)
	b.run(20*time.Second, safety.Verdict{Action: safety.GoHome, Cause: safety.LowBattery})
	assert.InDelta(t, 28, b.pose.Position.Dist(middle), 3)
}

func TestAVehicleStemsAStrongCurrentUntilItHasSeaRoom(t *testing.T) {
	start := geo.Vec{X: 270, Y: 100}
	b := newBoat(t, start)
	b.SetPropulsion(propulsion.Model{Speed: 2, TopSpeed: 2.5, Current: geo.Vec{X: 2.2}})
	b.run(15*time.Minute, safety.Verdict{Action: safety.Stem, Cause: safety.StrongCurrent})
	assert.InDelta(t, seaRoom, b.pond.Map.Slack(start, 50)+start.X-b.pose.Position.X, 25)
	assert.False(t, b.Moving())
}

func TestAVehicleThatACrowdKeepsFromItsBerthParksNearIt(t *testing.T) {
	home := newBoat(t, middle).home
	home.SetOnce(middle)
	for metres := 60.0; metres > 20; metres -= 0.5 {
		home.Queue(time.Second, middle.Add(geo.Vec{X: metres}), false)
	}
	aside := middle.Add(geo.Vec{X: 22})
	assert.False(t, home.Reached(aside), "it is slow, but has been getting nearer")
	home.Queue(21*time.Second, aside, false)
	assert.True(t, home.Reached(aside))
}
