package firmware_test

import (
	"os"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
)

const tick = 200 * time.Millisecond

var (
	home = orb.Point{8, 47}
	lake = geo.NewFrame(home)
)

// build is a kind of vehicle, and the variable that names its firmware.
type build struct {
	name, variable string
	skid           bool
	speed          float64
}

var (
	rudderBoat = build{"rudder", "SHOAL_TEST_ROVER", false, 2}
	skidBoat   = build{"skid", "SHOAL_TEST_ROVER", true, 2}
	sub        = build{"sub", "SHOAL_TEST_SUB", false, 1}
	px4Rover   = build{"px4", "SHOAL_TEST_PX4", false, 2}
)

func eachBuild(t *testing.T, test func(*testing.T, build)) {
	for _, b := range []build{rudderBoat, skidBoat, sub, px4Rover} {
		t.Run(b.name, func(t *testing.T) { test(t, b) })
	}
}

// rig joins the driver to real firmware, on the firmware's clock.
type rig struct {
	*autopilot.Driver
	t       *testing.T
	vehicle *firmware.Vehicle
	truth   firmware.Truth
	now     time.Duration
	upload  *firmware.Upload

	position, velocity geo.Vec                    // true, east and north of home
	steer              func() autopilot.Setpoint  // called at every step, if set
	dead               bool                       // the companion says nothing
	hidden             func(message.Message) bool // if set, picks the messages that the driver does not hear
}

func launch(t *testing.T, b build, change func(*firmware.Spec)) *rig {
	path := os.Getenv(b.variable)
	if path == "" {
		t.Skipf("%s does not name a firmware binary", b.variable)
	}
	binary, err := firmware.Identify(path)
	require.NoError(t, err)
	spec := firmware.Spec{System: 3, Home: home, Speed: b.speed, TurnRadius: 3, Skid: b.skid, Speedup: 20, Dir: t.TempDir()}
	if binary.Family == autopilot.PX4 {
		spec.Speedup = 8
	}
	if change != nil {
		change(&spec)
	}
	vehicle, err := binary.Launch(spec)
	require.NoError(t, err)
	t.Cleanup(vehicle.Close)
	return &rig{Driver: autopilot.New(autopilot.Config{}), t: t, vehicle: vehicle}
}

func (r *rig) step() {
	for r.truth.Clock < r.now+tick {
		select {
		case m := <-r.vehicle.Link.Messages():
			r.take(m)
		case <-time.After(30 * time.Second):
			r.vehicle.Kill()
			r.t.Fatalf("the firmware fell silent: %s", r.vehicle.Ending())
		}
	}
	r.now = max(r.now+tick, r.truth.Clock-tick/2)
	if r.dead {
		return
	}
	if r.steer != nil {
		r.Steer(r.steer())
	}
	for _, body := range r.Flush(r.now) {
		require.NoError(r.t, r.vehicle.Link.Send(mavlink.Message{System: r.State().System, Component: mavlink.CompanionComponent, Body: body}))
	}
}

func (r *rig) take(m mavlink.Message) {
	switch body := m.Body.(type) {
	case *common.MessageHeartbeat:
		if r.truth.At == 0 {
			r.vehicle.StreamTruth()
		}
	case *common.MessageStatustext:
		if body.Severity <= common.MAV_SEVERITY_WARNING {
			r.t.Logf("%v %s", r.now, body.Text)
		}
	}
	if before := r.truth.At; r.truth.Take(m.Body) && r.truth.At > before {
		position := lake.ToLocal(r.truth.Position)
		r.velocity = r.velocity.Lerp(position.Sub(r.position).Scale(1/(r.truth.At-before).Seconds()), 0.3)
		r.position = position
	}
	if r.upload != nil {
		r.upload.Take(r.now, m.Body)
	}
	if r.hidden == nil || !r.hidden(m.Body) {
		r.Handle(r.now, m)
	}
}

func (r *rig) run(span time.Duration) {
	for end := r.now + span; r.now < end; {
		r.step()
	}
}

// until runs until done, and returns how long that took.
func (r *rig) until(limit time.Duration, done func() bool) time.Duration {
	r.t.Helper()
	start := r.now
	for ; !done(); r.step() {
		require.Less(r.t, r.now-start, limit, "timed out in state %+v", *r.State())
	}
	return r.now - start
}

func (r *rig) engage() {
	r.t.Helper()
	r.until(2*time.Minute, func() bool { return r.State().Pose.Good })
	r.Engage(true)
	r.until(time.Minute, func() bool { return r.State().Control == autopilot.Engaged })
}

func (r *rig) hold(want autopilot.Setpoint, span time.Duration) {
	r.steer = func() autopilot.Setpoint { return want }
	r.run(span)
}

func (r *rig) setFence(zones ...geo.Zone) {
	r.t.Helper()
	r.upload = firmware.NewUpload(r.vehicle.System, zones, r.vehicle.Send)
	r.until(time.Minute, func() bool { return r.upload.Done })
}
