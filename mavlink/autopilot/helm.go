package autopilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	// orderLifetime is how long a Setpoint is repeated. A caller that stalls must not leave the vehicle under way.
	orderLifetime  = time.Second
	setpointPeriod = 200 * time.Millisecond

	driftMemory   = 5.0  // seconds
	driftTurnRate = 0.15 // rad/s; in a faster turn a hull skids, which is not drift
	leastDrift    = 0.02 // m/s
	maxCrabSlope  = 1.0  // tangent of the largest angle between bow and track
)

// helm turns Setpoints into messages. Its vectors are east and north.
type helm struct {
	want    Setpoint
	unsent  bool
	orderAt time.Duration
	sentAt  time.Duration
	fresh   bool    // want is the caller's, not a stop of the driver's own
	course  float64 // the last one steered
	stops   int     // zero set-points in a row
	drift   geo.Vec // what wind and current add to the hull's own motion
	target  common.MessageSetPositionTargetLocalNed
}

// Steer sets the velocity to hold. It has no effect unless the state is Engaged, and lapses after a second.
func (d *Driver) Steer(want Setpoint) {
	if d.state.Control != Engaged {
		return
	}
	if sum := want.Heading + want.Speed + want.Depth + want.Height; math.IsNaN(sum) || math.IsInf(sum, 0) {
		want = Setpoint{Depth: d.state.Pose.Depth}
	}
	want.Speed = max(want.Speed, 0)
	d.helm.want, d.helm.unsent, d.helm.fresh = want, true, true
}

// stop replaces the caller's order with a standstill.
func (h *helm) stop() { h.want, h.fresh, h.unsent = Setpoint{}, false, false }

func (d *Driver) flushHelm(now time.Duration) {
	h := &d.helm
	switch {
	case h.unsent:
		h.orderAt, h.unsent = now, false
	case now-h.sentAt < setpointPeriod/2:
		return
	case !h.fresh || now-h.orderAt > orderLifetime:
		h.stop()
	}
	d.sendSetpoint(now)
}

func (d *Driver) sendSetpoint(now time.Duration) {
	h := &d.helm
	if h.want.Speed > 0 {
		h.course, h.stops = h.want.Heading, 0
	} else if h.stops++; h.stops == 1 {
		h.course = d.state.Pose.Heading
	}
	h.sentAt = now
	h.target = common.MessageSetPositionTargetLocalNed{
		TimeBootMs: uint32(now.Milliseconds()), CoordinateFrame: common.MAV_FRAME_LOCAL_NED,
		TargetSystem: d.state.System, TargetComponent: mavlink.AutopilotComponent,
	}
	if d.firmware.aim(h, &d.state, &h.target) {
		d.send(&h.target)
	}
}

// learnDrift watches the hull's sideways motion. That is the only part of a current
// that matters, because the autopilot itself regulates the forward speed over the ground.
// It goes by the distance moved, since an estimator's velocity can stay wrong for many seconds.
func (h *helm) learnDrift(moved geo.Vec, heading, turn, seconds float64) {
	if seconds <= 0 || math.Abs(turn) > driftTurnRate*seconds {
		return
	}
	sin, cos := math.Sincos(heading - turn/2)
	starboard := geo.Vec{X: cos, Y: -sin}
	surprise := moved.Scale(1 / seconds).Sub(h.drift).Dot(starboard)
	h.drift = h.drift.Add(starboard.Scale(surprise * min(1, seconds/driftMemory)))
}

// yaw returns the direction that the bow is to point in.
func (h *helm) yaw() float32 {
	if h.want.Astern && h.want.Speed > 0 {
		return float32(math.Remainder(h.course+math.Pi, 2*math.Pi))
	}
	return float32(math.Remainder(h.course, 2*math.Pi))
}

// bowVelocity returns the heading and forward speed, as one vector, that make good the wanted track.
// Surface firmware holds a heading, not a course, so the bow has to point up into the drift.
func (h *helm) bowVelocity() (north, east float32) {
	sin, cos := math.Sincos(h.want.Heading)
	track, speed := geo.Vec{X: sin, Y: cos}, h.want.Speed
	bow := track
	if across := track.Cross(h.drift); math.Abs(across) > leastDrift {
		throughWater := max(speed-h.drift.Dot(track), speed/2)
		slope := max(-maxCrabSlope, min(maxCrabSlope, -across/throughWater))
		bow = track.Add(track.Left().Scale(slope)).Unit()
	}
	velocity := bow.Scale(speed * bow.Dot(track))
	return float32(velocity.Y), float32(velocity.X)
}
