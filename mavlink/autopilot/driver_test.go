package autopilot_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/tlog"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

func heartbeat(system uint8, maker common.MAV_AUTOPILOT, kind common.MAV_TYPE) mavlink.Message {
	return mavlink.Message{System: system, Component: 1, Body: &common.MessageHeartbeat{Autopilot: maker, Type: kind}}
}

func TestRecognisesFirmware(t *testing.T) {
	const ardupilot, px4 = common.MAV_AUTOPILOT_ARDUPILOTMEGA, common.MAV_AUTOPILOT_PX4
	for _, c := range []struct {
		maker           common.MAV_AUTOPILOT
		kind            common.MAV_TYPE
		firmware, unfit string
	}{
		{ardupilot, common.MAV_TYPE_SURFACE_BOAT, "ArduPilot Rover", ""},
		{ardupilot, common.MAV_TYPE_GROUND_ROVER, "ArduPilot Rover", ""},
		{ardupilot, common.MAV_TYPE_SUBMARINE, "ArduSub", ""},
		{px4, common.MAV_TYPE_GROUND_ROVER, "PX4", ""},
		{px4, common.MAV_TYPE_SUBMARINE, "", "PX4 cannot survey under water"},
		{ardupilot, common.MAV_TYPE_QUADROTOR, "", "type quadrotor"},
		{px4, common.MAV_TYPE_FIXED_WING, "", "never an aircraft"},
		{common.MAV_AUTOPILOT_PPZ, common.MAV_TYPE_SURFACE_BOAT, "", "Shoal drives ArduPilot and PX4"},
	} {
		d := autopilot.New(autopilot.Config{})
		d.Handle(0, heartbeat(1, c.maker, c.kind))
		d.Engage(true)
		assert.Equal(t, c.firmware, d.State().Firmware)
		assert.Equal(t, c.unfit == "", d.State().Unfit == "")
		assert.Contains(t, d.State().Unfit, c.unfit)
		if c.unfit != "" {
			assert.Len(t, d.Flush(0), 1, "nothing but a heartbeat")
		}
	}
}

func TestBeatsAsAnOnboardControllerWhileTheAutopilotLives(t *testing.T) {
	b, beats := newBench(boat()), 0
	assert.Empty(t, b.Flush(0))
	b.onSend = func(m message.Message) {
		if beat, ok := m.(*common.MessageHeartbeat); ok {
			beats++
			assert.Equal(t, common.MAV_TYPE_ONBOARD_CONTROLLER, beat.Type)
		}
	}
	b.run(time.Minute)
	assert.Equal(t, 60, beats)
	assert.Equal(t, "4.6.2", b.State().Version)

	b.vehicle.Kill()
	b.run(4 * time.Second)
	b.onSend = func(m message.Message) { t.Errorf("%T masks a dead autopilot", m) }
	b.run(time.Minute)
	assert.False(t, b.State().Alive)
	assert.False(t, b.State().Pose.Good)
	assert.False(t, b.State().Battery.Known)
}

func TestTwoAutopilotsOnOneLinkNeedASystemID(t *testing.T) {
	for _, system := range []uint8{0, 2} {
		d := autopilot.New(autopilot.Config{System: system})
		d.Handle(0, heartbeat(1, common.MAV_AUTOPILOT_ARDUPILOTMEGA, common.MAV_TYPE_SURFACE_BOAT))
		d.Handle(tick, heartbeat(2, common.MAV_AUTOPILOT_ARDUPILOTMEGA, common.MAV_TYPE_SURFACE_BOAT))
		if system == 0 {
			assert.Contains(t, d.State().Unfit, "autopilots 1 and 2")
		} else {
			assert.Empty(t, d.State().Unfit)
			assert.Equal(t, system, d.State().System)
		}
	}
}

func TestTwoVehiclesWithOneIDAreNamedAndNeverTrusted(t *testing.T) {
	b := underWay(t, boat())
	far := boat()
	far.Start = geo.Vec{X: 200, Y: b.vehicle.Truth().Position.Y}
	twin := pilot.New(far)
	for i := range 100 {
		for _, m := range twin.Step(b.now, tick) {
			b.Handle(b.now, m)
		}
		b.step()
		require.False(t, b.State().Pose.Good, "step %d", i)
	}
	assert.Regexp(t, `system id conflict: two vehicles (19|20)\d m apart both use id 7`, b.State().Unfit)
	assert.Less(t, b.vehicle.Truth().Velocity.Len(), 0.01)

	b.run(15 * time.Second)
	assert.Empty(t, b.State().Unfit)
	assert.True(t, b.State().Pose.Good)
}

func TestRecordedDiveIsOneVehicle(t *testing.T) {
	recording, err := os.ReadFile(testkit.ReferenceFile(t, "telemetry/ardusub-dive.tlog"))
	require.NoError(t, err)
	codec := &dialect.ReadWriter{Dialect: ardupilotmega.Dialect}
	require.NoError(t, codec.Initialize())
	reader := &tlog.Reader{ByteReader: bytes.NewReader(recording), DialectRW: codec}
	require.NoError(t, reader.Initialize())

	d := autopilot.New(autopilot.Config{})
	var start time.Time
	for {
		entry, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			continue // a camera's frames have wrong checksums
		}
		if start.IsZero() {
			start = entry.Time
		}
		now, frame := entry.Time.Sub(start), entry.Frame
		d.Handle(now, mavlink.Message{System: frame.GetSystemID(), Component: frame.GetComponentID(), Body: frame.GetMessage()})
		d.Flush(now)
		require.Empty(t, d.State().Unfit, "at %v", now)
	}
	assert.Equal(t, "ArduSub", d.State().Firmware)
}

func TestPositionQuality(t *testing.T) {
	eachFirmware(t, func(t *testing.T, config pilot.Config) {
		b := underWay(t, config)
		pose := &b.State().Pose
		assert.Less(t, lake.ToLocal(pose.Position).Dist(b.vehicle.Truth().Position), 0.02)

		b.vehicle.SetGlitch(true)
		b.run(2 * time.Second)
		assert.Contains(t, pose.Problem, "glitch")
		b.vehicle.SetGlitch(false)
		b.vehicle.SetPositionNoise(1)
		b.run(time.Minute)
		assert.True(t, pose.Good)
		assert.InEpsilon(t, math.Sqrt2, pose.Error, 0.5, "the receiver's claim is only of the right order")

		b.vehicle.SetPositionOffset(geo.Vec{X: 20})
		b.step()
		assert.Equal(t, "the position jumped", pose.Problem)
		b.run(3 * time.Second)
		assert.True(t, pose.Good)
		assert.Empty(t, b.State().Unfit)
	})
}

func TestCrossingLongitude180IsNoJump(t *testing.T) {
	config := boat()
	config.Frame = geo.NewFrame(orb.Point{179.9998, -16.5})
	b := underWay(t, config)
	b.want.Heading = math.Pi / 2
	for range 200 {
		b.step()
		require.True(t, b.State().Pose.Good)
	}
	assert.Negative(t, b.State().Pose.Position.Lon())
}

func TestStreamsAreAskedForAgainAfterAReboot(t *testing.T) {
	b := underWay(t, boat())
	b.vehicle = pilot.New(boat())
	b.run(15 * time.Second)
	assert.Equal(t, autopilot.Overruled, b.State().Control)
	for range 10 {
		b.step()
		assert.Equal(t, b.now, b.State().Pose.At)
	}
}

func TestBatteryDrains(t *testing.T) {
	config := boat()
	config.Endurance = 100 * time.Second
	b := underWay(t, config)
	b.hear(&common.MessageBatteryStatus{Id: 1, BatteryRemaining: 5})
	assert.True(t, b.State().Battery.Known)
	assert.InDelta(t, 0.72, b.State().Battery.Remaining, 0.02)
}

func TestReadsParameters(t *testing.T) {
	b := newBench(px4Boat())
	b.loss = 0.1
	for name, want := range map[string]float64{"COM_OBL_RC_ACT": 5, "RO_SPEED_LIM": 2} {
		b.until(t, 10*time.Second, func() bool { _, status := b.Param(name); return status == autopilot.ParamKnown })
		value, _ := b.Param(name)
		assert.Equal(t, want, value)
	}
	b.until(t, 10*time.Second, func() bool { _, status := b.Param("NO_SUCH"); return status == autopilot.ParamAbsent })
}

func TestAnotherComponentIDIsAnswered(t *testing.T) {
	config := boat()
	config.Fence = harbour(8, 300)
	b := newBench(config)
	b.Driver = autopilot.New(autopilot.Config{Component: 192})
	b.awaitFence(t, config.Fence)
	b.engage(t)
	b.run(time.Minute)
	assert.False(t, b.State().Unanswering)
}

func TestAnAutopilotThatIsHeardButNeverAnswersIsReported(t *testing.T) {
	b := newBench(boat())
	for range 6 * time.Second / tick {
		b.now += tick
		for _, m := range b.vehicle.Step(b.now, tick) {
			b.Handle(b.now, m)
		}
		b.Flush(b.now)
	}
	assert.True(t, b.State().Unanswering)
	b.run(2 * time.Second)
	assert.False(t, b.State().Unanswering)
}

func TestLostRadioControlNamesAFailsafeThatBeganUnheard(t *testing.T) {
	const receiver = common.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
	for _, clue := range []message.Message{
		&common.MessageStatustext{Severity: common.MAV_SEVERITY_CRITICAL, Text: "PreArm: Radio failsafe on"},
		&common.MessageSysStatus{OnboardControlSensorsPresent: receiver, OnboardControlSensorsEnabled: receiver},
	} {
		d, critical := autopilot.New(autopilot.Config{}), heartbeat(1, common.MAV_AUTOPILOT_ARDUPILOTMEGA, common.MAV_TYPE_SURFACE_BOAT)
		critical.Body.(*common.MessageHeartbeat).SystemStatus = common.MAV_STATE_CRITICAL
		d.Handle(0, critical)
		d.Handle(tick, mavlink.Message{System: 1, Component: 1, Body: clue})
		d.Handle(time.Second, critical)
		assert.Equal(t, "radio control is lost", d.State().Failsafe)
	}
}
