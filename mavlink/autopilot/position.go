package autopilot

import (
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	positionTimeout = 1500 * time.Millisecond
	estimateTimeout = 5 * time.Second
	// maxTestRatio is where ArduPilot's own estimator failsafe trips by default. PX4 rejects a measurement at 1.
	maxTestRatio = 0.8
	ekfGPSGlitch = 1 << 15

	assumedError  = 1.0 // metres, when nothing reports one
	errorPerHDOP  = 1.5 // metres
	jumpAllowance = 3.0 // metres that a position may be off its predecessor's prediction
	jumpPerSecond = 2.0 // and more for each second between them
	jumpDistrust  = 2 * time.Second

	// Positions that jump back this often to where they jumped from are two vehicles' positions.
	conflictReturns = 3
	conflictMemory  = 10 * time.Second

	metresPerDegree = 111_195.0
	noPosition      = "no position has come from the autopilot"
)

// positionTracker keeps a Pose, and judges whether it can be trusted.
type positionTracker struct {
	pose *Pose

	located          bool
	noHeading        bool
	bootMs           uint32
	estimateAt       time.Duration
	estimated        bool   // the estimator has reported
	estimatorProblem string // what it finds wrong

	jumped     bool
	jumpedAt   time.Duration
	jumpedFrom orb.Point
	returns    int    // jumps back to where the one before began
	conflict   string // set while two vehicles seem to share the system id
}

// movement is the change between two trusted positions. The zero value means that there is none to learn from.
type movement struct {
	displacement  geo.Vec // east and north, metres
	turn, seconds float64
}

func (t *positionTracker) onPosition(now time.Duration, m *common.MessageGlobalPositionInt, system uint8, dives bool) (moved movement, rebooted bool) {
	pose, position := t.pose, orb.Point{float64(m.Lon) / 1e7, float64(m.Lat) / 1e7}
	if m.Lat == 0 && m.Lon == 0 || math.Abs(position.Lat()) > 90 || math.Abs(position.Lon()) > 180 {
		return movement{}, false
	}
	moved = movement{displacement: displacement(pose.Position, position), seconds: (now - pose.At).Seconds()}
	elapsed := int32(m.TimeBootMs - t.bootMs)
	if elapsed > 0 && elapsed < 5000 {
		moved.seconds = float64(elapsed) / 1000 // truer than arrival times, which bunch up
	}
	rebooted = elapsed < -5000 && t.located && t.conflict == ""
	steady := t.located && !t.noticeJump(now, position, moved, system)
	heading := pose.Heading
	if t.noHeading = m.Hdg > 36000; !t.noHeading {
		heading = float64(m.Hdg) * (math.Pi / 18000)
	}
	moved.turn = heading - pose.Heading
	moved.turn -= 2 * math.Pi * math.Round(moved.turn/(2*math.Pi))

	t.located, t.bootMs = true, m.TimeBootMs
	pose.At, pose.Position, pose.Heading = now, position, heading
	pose.North, pose.East = float64(m.Vx)/100, float64(m.Vy)/100
	if dives {
		pose.Depth = -float64(m.RelativeAlt) / 1000
	}
	if pose.Error == 0 {
		pose.Error = assumedError
	}
	if t.judge(now); !steady || !pose.Good {
		moved = movement{}
	}
	return moved, rebooted
}

// displacement is east and north from a to b, in metres, and good enough for nearby points.
func displacement(a, b orb.Point) geo.Vec {
	east := b.Lon() - a.Lon()
	east -= 360 * math.Round(east/360)
	return geo.Vec{X: east * math.Cos(a.Lat()*(math.Pi/180)), Y: b.Lat() - a.Lat()}.Scale(metresPerDegree)
}

// noticeJump tells whether the vehicle cannot have moved to position in the time.
func (t *positionTracker) noticeJump(now time.Duration, position orb.Point, m movement, system uint8) bool {
	predicted := geo.Vec{X: t.pose.East, Y: t.pose.North}.Scale(m.seconds)
	if m.displacement.Dist(predicted) <= jumpAllowance+jumpPerSecond*m.seconds {
		return false
	}
	if t.jumped && displacement(t.jumpedFrom, position).Len() < m.displacement.Len()/4 {
		t.returns++
	}
	t.jumped, t.jumpedAt, t.jumpedFrom = true, now, t.pose.Position
	if t.returns >= conflictReturns && t.conflict == "" {
		t.conflict = fmt.Sprintf("system id conflict: two vehicles %.0f m apart both use id %d; give each its own",
			m.displacement.Len(), system)
	}
	return true
}

func (t *positionTracker) estimatorSilent(now time.Duration) bool {
	return now-t.estimateAt > estimateTimeout
}

func (t *positionTracker) judge(now time.Duration) {
	pose := t.pose
	if t.jumped && now-t.jumpedAt > conflictMemory {
		t.jumped, t.returns, t.conflict = false, 0, ""
	}
	switch {
	case !t.located:
		pose.Problem = noPosition
	case now-pose.At > positionTimeout:
		pose.Problem = "positions have stopped coming"
	case t.conflict != "":
		pose.Problem = t.conflict
	case !t.estimated || t.estimatorSilent(now):
		pose.Problem = "the autopilot's estimator is not reporting"
	case t.estimatorProblem != "":
		pose.Problem = t.estimatorProblem
	case t.noHeading:
		pose.Problem = "the autopilot has no heading"
	case t.jumped && now-t.jumpedAt < jumpDistrust:
		pose.Problem = "the position jumped"
	default:
		pose.Problem = ""
	}
	pose.Good = pose.Problem == ""
}

// onGPS takes the error from the receiver, since ArduPilot's estimator reports none in metres.
func (t *positionTracker) onGPS(m *common.MessageGpsRawInt) {
	switch {
	case m.FixType < common.GPS_FIX_TYPE_2D_FIX:
		t.pose.Error = max(t.pose.Error, assumedError)
	case m.HAcc > 0:
		t.pose.Error = float64(m.HAcc) / 1000
	case m.Eph > 0 && m.Eph != math.MaxUint16:
		t.pose.Error = errorPerHDOP * float64(m.Eph) / 100
	}
}

func (t *positionTracker) onEKFStatus(now time.Duration, m *ardupilotmega.MessageEkfStatusReport) {
	const unusable = ardupilotmega.EKF_CONST_POS_MODE | ardupilotmega.EKF_UNINITIALIZED
	t.onEstimate(now, m.Flags&ardupilotmega.EKF_POS_HORIZ_ABS != 0 && m.Flags&unusable == 0,
		m.Flags&ekfGPSGlitch != 0, m.PosHorizVariance >= maxTestRatio)
}

// onEstimatorStatus disregards the constant-position flag, which PX4 also raises whenever the vehicle is at rest.
func (t *positionTracker) onEstimatorStatus(now time.Duration, m *common.MessageEstimatorStatus) {
	if m.PosHorizAccuracy > 0 {
		t.pose.Error = float64(m.PosHorizAccuracy)
	}
	t.onEstimate(now, m.Flags&common.ESTIMATOR_POS_HORIZ_ABS != 0, m.Flags&common.ESTIMATOR_GPS_GLITCH != 0, m.PosHorizRatio >= 1)
}

func (t *positionTracker) onEstimate(now time.Duration, absolute, glitch, inconsistent bool) {
	t.estimated, t.estimateAt = true, now
	switch {
	case !absolute:
		t.estimatorProblem = "the estimator has no absolute position"
	case glitch:
		t.estimatorProblem = "the estimator reports a GPS glitch"
	case inconsistent:
		t.estimatorProblem = "the estimator disagrees with its position sensor"
	default:
		t.estimatorProblem = ""
	}
	t.judge(now)
}
