package pilot

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/internal/battery"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

var pond = geo.NewFrame(orb.Point{8, 47})

type texts []string

func (t *texts) say(_ common.MAV_SEVERITY, text string) { *t = append(*t, text) }

func bootedModes(f *firmware, said *texts) *modes {
	m := &modes{firmware: f, guidance: &guidance{firmware: f, frame: &pond}, say: said.say, locateAt: time.Minute}
	m.boot()
	return m
}

func TestWithoutAPositionArmingAndGuidedAreRefusedWithAReason(t *testing.T) {
	var said texts
	m := bootedModes(&rover, &said)
	assert.False(t, m.askArming(time.Second, true))
	assert.True(t, m.allowsMode(time.Second, autopilot.RoverGuided), "any mode may be chosen while disarmed")
	m.setArmed(true)
	assert.False(t, m.allowsMode(time.Second, autopilot.RoverGuided))
	assert.True(t, m.allowsMode(time.Second, autopilot.RoverHold))
	assert.True(t, m.allowsMode(time.Minute, autopilot.RoverGuided))
	assert.Equal(t, texts{"Arm: AHRS: waiting for home", "Mode change failed: requires position"}, said)
}

func TestASetpointIsObeyedOnlyInTheModeThatItCameInAndUntilItExpires(t *testing.T) {
	g := guidance{firmware: &sub, frame: &pond}
	east := &common.MessageSetPositionTargetLocalNed{CoordinateFrame: common.MAV_FRAME_LOCAL_NED, Vy: 1}
	g.onSetpoint(0, east)
	g.behave(obeysSetpoints)
	assert.Equal(t, hull.KeepStation, g.order(0, geo.Vec{}).Drive)
	g.onSetpoint(0, east)
	assert.Equal(t, geo.Vec{X: 1}, g.order(sub.lifetime, geo.Vec{}).Velocity)
	assert.Equal(t, hull.KeepStation, g.order(sub.lifetime+1, geo.Vec{}).Drive)
}

func TestALostGroundStationHoldsTheBoatAndItsReturnDoesNotUndoThat(t *testing.T) {
	var said texts
	m, params := bootedModes(&rover, &said), &parameters{rover.params(Config{})}
	f := failsafes{firmware: &rover, modes: m, guidance: m.guidance, params: params, say: said.say}
	params.set("FS_GCS_ENABLE", 1)
	m.setArmed(true)
	m.enter(autopilot.RoverGuided)
	f.check(time.Minute)
	require.False(t, f.tripped(), "none has been heard yet")

	f.onHeartbeat(time.Minute, groundStationSystem)
	f.check(time.Minute + 7*time.Second)
	require.True(t, f.tripped())
	f.onHeartbeat(time.Minute+8*time.Second, groundStationSystem)
	assert.False(t, f.tripped())
	assert.EqualValues(t, autopilot.RoverHold, m.mode)
	assert.Equal(t, texts{"GCS Failsafe"}, said)
}

func TestEachFirmwareTellsOfANewFenceInItsOwnWay(t *testing.T) {
	fence := geo.Fence{Zones: []geo.Zone{{Ring: orb.Ring{{8, 47}, {8.01, 47}, {8, 47.01}}}}}
	for _, f := range []*firmware{&rover, &px4} {
		var sent []message.Message
		s := newFenceStore(1, f == &px4, &parameters{f.params(Config{})}, func(m message.Message) { sent = append(sent, m) })
		s.running = true
		s.set(fence)
		assert.Equal(t, f == &px4, s.plans.FenceID != 0, "PX4's checksum")
		assert.Equal(t, f == &rover, len(sent) == 1, "ArduPilot's FENCE_TOTAL")
	}
}

func TestTelemetrySendsThePositionAtTheRateThatIsAskedFor(t *testing.T) {
	var out outbox
	fixes := newEstimator(1, 1)
	stream := telemetry{firmware: &rover, frame: &pond, fixes: &fixes, out: &out}
	stream.boot()
	stream.setInterval(stream.position.GetID(), 200*time.Millisecond)
	for now := time.Duration(0); now < 2*time.Second; now += 200 * time.Millisecond {
		stream.report(&condition{now: now, truth: &hull.State{}, battery: battery.New(battery.Config{})})
	}
	counts := map[message.Message]int{}
	for _, m := range out.step {
		counts[m.Body]++
	}
	assert.Equal(t, 10, counts[&stream.position])
	assert.Equal(t, 2, counts[&stream.heartbeat])
}
