package autopilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	// setpointLifetime is how long a Setpoint is repeated. A caller that stalls must not leave the vehicle under way.
	setpointLifetime = time.Second
	setpointPeriod   = 200 * time.Millisecond

	driftMemory   = 5.0  // seconds
	driftTurnRate = 0.15 // rad/s; in a faster turn a hull skids, which is not drift
	steerageShare = 0.25 // of the speed over the ground: the least through the water at which a boat steers
	leastDrift    = 0.02 // m/s
	maxCrabSlope  = 2.5  // tangent of the largest angle between bow and track
)

// steering turns Setpoints into messages. Its vectors are east and north.
type steering struct {
	out    *outbox
	pose   *Pose
	bottom *Bottom

	want   Setpoint
	unsent bool
	setAt  time.Duration
	sentAt time.Duration
	fresh  bool    // want is the caller's, not a stop of the driver's own
	course float64 // the last one steered
	stops  int     // zero set-points in a row
	drift  geo.Vec // what wind and current add to the hull's own motion
	target common.MessageSetPositionTargetLocalNed
}

func (s *steering) set(want Setpoint) {
	if sum := want.Heading + want.Speed + want.Depth + want.Height; math.IsNaN(sum) || math.IsInf(sum, 0) {
		want = Setpoint{Depth: s.pose.Depth}
	}
	want.Speed = max(want.Speed, 0)
	s.want, s.unsent, s.fresh = want, true, true
}

func (s *steering) stop() { s.want, s.fresh, s.unsent = Setpoint{}, false, false }

func (s *steering) repeatStop() { s.stops = 0 }

func (s *steering) flush(now time.Duration, f firmware) {
	switch {
	case s.unsent:
		s.setAt, s.unsent = now, false
	case now-s.sentAt < setpointPeriod/2:
		return
	case !s.fresh || now-s.setAt > setpointLifetime:
		s.stop()
	}
	s.send(now, f)
}

func (s *steering) send(now time.Duration, f firmware) {
	if s.want.Speed > 0 {
		s.course, s.stops = s.want.Heading, 0
	} else if s.stops++; s.stops == 1 {
		s.course = s.pose.Heading
	}
	s.sentAt = now
	s.target = common.MessageSetPositionTargetLocalNed{
		TimeBootMs: uint32(now.Milliseconds()), CoordinateFrame: common.MAV_FRAME_LOCAL_NED,
		TargetSystem: s.out.system, TargetComponent: mavlink.AutopilotComponent,
	}
	if f.fillSetpoint(s, &s.target) {
		s.out.send(&s.target)
	}
}

// learnDrift watches the hull's sideways motion while it is under way. That is the only part of a current
// that matters, because the autopilot itself regulates the forward speed over the ground.
// It goes by the distance moved, since an estimator's velocity can stay wrong for many seconds.
func (s *steering) learnDrift(m movement) (drift geo.Vec, learnt bool) {
	if s.want.Speed == 0 || m.seconds <= 0 || math.Abs(m.turn) > driftTurnRate*m.seconds {
		return geo.Vec{}, false
	}
	sin, cos := math.Sincos(s.pose.Heading - m.turn/2)
	starboard := geo.Vec{X: cos, Y: -sin}
	unexplained := m.displacement.Scale(1 / m.seconds).Sub(s.drift).Dot(starboard)
	s.drift = s.drift.Add(starboard.Scale(unexplained * min(1, m.seconds/driftMemory)))
	return s.drift, true
}

// yaw returns the direction that the bow is to point in.
func (s *steering) yaw() float32 {
	if s.want.Astern && s.want.Speed > 0 {
		return float32(math.Remainder(s.course+math.Pi, 2*math.Pi))
	}
	return float32(math.Remainder(s.course, 2*math.Pi))
}

// bowVelocity returns the heading and forward speed, as one vector, that make good the wanted track.
// Surface firmware holds a heading, not a course, so the bow has to point up into the drift.
func (s *steering) bowVelocity() (north, east float32) {
	sin, cos := math.Sincos(s.want.Heading)
	track, speed := geo.Vec{X: sin, Y: cos}, s.want.Speed
	bow := track
	if across := track.Cross(s.drift); math.Abs(across) > leastDrift {
		throughWater := max(speed-s.drift.Dot(track), steerageShare*speed)
		slope := max(-maxCrabSlope, min(maxCrabSlope, -across/throughWater))
		bow = track.Add(track.Left().Scale(slope)).Unit()
	}
	// Until the bow has come round, the rudder needs water flowing past it.
	sin, cos = math.Sincos(s.pose.Heading)
	steerage := min(speed, s.drift.Dot(geo.Vec{X: sin, Y: cos})+steerageShare*speed)
	velocity := bow.Scale(max(speed*bow.Dot(track), steerage))
	return float32(velocity.Y), float32(velocity.X)
}
