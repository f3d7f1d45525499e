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

	// Positions that leap back this often to where they leapt from are two vehicles' positions.
	conflictReturns = 3
	conflictMemory  = 10 * time.Second

	metresPerDegree = 111_195.0
	noPosition      = "no position has come from the autopilot"
)

// fix is what is known about the position's quality.
type fix struct {
	has        bool
	noHeading  bool
	bootMs     uint32
	estimateAt time.Duration
	estimated  bool   // the estimator has reported
	complaint  string // what it finds wrong

	jumped   bool
	jumpedAt time.Duration
	leftFrom orb.Point
	returns  int
	conflict string
}

func (d *Driver) onPosition(now time.Duration, m *common.MessageGlobalPositionInt) {
	d.streams.positions++
	f, pose := &d.fix, &d.state.Pose
	position := orb.Point{float64(m.Lon) / 1e7, float64(m.Lat) / 1e7}
	if m.Lat == 0 && m.Lon == 0 || math.Abs(position.Lat()) > 90 || math.Abs(position.Lon()) > 180 {
		return
	}
	seconds := (now - pose.At).Seconds()
	switch elapsed := int32(m.TimeBootMs - f.bootMs); {
	case elapsed > 0 && elapsed < 5000:
		seconds = float64(elapsed) / 1000 // truer than arrival times, which bunch up
	case elapsed < -5000 && f.has && f.conflict == "":
		d.startAfresh() // it has rebooted
	}
	moved := displacement(pose.Position, position)
	steady := f.has && !d.noticeJump(now, position, moved, seconds)
	heading := pose.Heading
	if f.noHeading = m.Hdg > 36000; !f.noHeading {
		heading = float64(m.Hdg) * (math.Pi / 18000)
	}
	turn := heading - pose.Heading
	turn -= 2 * math.Pi * math.Round(turn/(2*math.Pi))

	f.has, f.bootMs = true, m.TimeBootMs
	pose.At, pose.Position, pose.Heading = now, position, heading
	pose.North, pose.East = float64(m.Vx)/100, float64(m.Vy)/100
	if d.state.Dives {
		pose.Depth = -float64(m.RelativeAlt) / 1000
	}
	if pose.Error == 0 {
		pose.Error = assumedError
	}
	d.judgePose(now)
	if steady && pose.Good && d.helm.want.Speed > 0 {
		d.helm.learnDrift(moved, heading, turn, seconds)
		pose.Drift = d.helm.drift
	}
}

// displacement is east and north from a to b, in metres, and good enough for nearby points.
func displacement(a, b orb.Point) geo.Vec {
	east := b.Lon() - a.Lon()
	east -= 360 * math.Round(east/360)
	return geo.Vec{X: east * math.Cos(a.Lat()*(math.Pi/180)), Y: b.Lat() - a.Lat()}.Scale(metresPerDegree)
}

// noticeJump tells whether the vehicle cannot have moved to position in the time.
func (d *Driver) noticeJump(now time.Duration, position orb.Point, moved geo.Vec, seconds float64) bool {
	f, pose := &d.fix, &d.state.Pose
	if moved.Dist(geo.Vec{X: pose.East, Y: pose.North}.Scale(seconds)) <= jumpAllowance+jumpPerSecond*seconds {
		return false
	}
	if f.jumped && displacement(f.leftFrom, position).Len() < moved.Len()/4 {
		f.returns++
	}
	f.jumped, f.jumpedAt, f.leftFrom = true, now, pose.Position
	if f.returns >= conflictReturns && f.conflict == "" {
		f.conflict = fmt.Sprintf("system id conflict: two vehicles %.0f m apart both use id %d; give each its own",
			moved.Len(), d.state.System)
		d.judgeFitness()
	}
	return true
}

func (d *Driver) judgePose(now time.Duration) {
	f, pose := &d.fix, &d.state.Pose
	if f.jumped && now-f.jumpedAt > conflictMemory {
		f.jumped, f.returns, f.conflict = false, 0, ""
		d.judgeFitness()
	}
	switch {
	case !f.has:
		pose.Doubt = noPosition
	case now-pose.At > positionTimeout:
		pose.Doubt = "positions have stopped coming"
	case f.conflict != "":
		pose.Doubt = f.conflict
	case !f.estimated || now-f.estimateAt > estimateTimeout:
		pose.Doubt = "the autopilot's estimator is not reporting"
	case f.complaint != "":
		pose.Doubt = f.complaint
	case f.noHeading:
		pose.Doubt = "the autopilot has no heading"
	case f.jumped && now-f.jumpedAt < jumpDistrust:
		pose.Doubt = "the position jumped"
	default:
		pose.Doubt = ""
	}
	pose.Good = pose.Doubt == ""
}

// onGPS takes the error from the receiver, since ArduPilot's estimator reports none in metres.
func (d *Driver) onGPS(m *common.MessageGpsRawInt) {
	switch {
	case d.state.Family == PX4:
	case m.FixType < common.GPS_FIX_TYPE_2D_FIX:
		d.state.Pose.Error = max(d.state.Pose.Error, assumedError)
	case m.HAcc > 0:
		d.state.Pose.Error = float64(m.HAcc) / 1000
	case m.Eph > 0 && m.Eph != math.MaxUint16:
		d.state.Pose.Error = errorPerHDOP * float64(m.Eph) / 100
	}
}

func (d *Driver) onEKFStatus(now time.Duration, m *ardupilotmega.MessageEkfStatusReport) {
	const unusable = ardupilotmega.EKF_CONST_POS_MODE | ardupilotmega.EKF_UNINITIALIZED
	d.onEstimate(now, m.Flags&ardupilotmega.EKF_POS_HORIZ_ABS != 0 && m.Flags&unusable == 0,
		m.Flags&ekfGPSGlitch != 0, m.PosHorizVariance >= maxTestRatio)
}

// onEstimatorStatus disregards the constant-position flag, which PX4 also raises whenever the vehicle is at rest.
func (d *Driver) onEstimatorStatus(now time.Duration, m *common.MessageEstimatorStatus) {
	if m.PosHorizAccuracy > 0 {
		d.state.Pose.Error = float64(m.PosHorizAccuracy)
	}
	d.onEstimate(now, m.Flags&common.ESTIMATOR_POS_HORIZ_ABS != 0, m.Flags&common.ESTIMATOR_GPS_GLITCH != 0, m.PosHorizRatio >= 1)
}

func (d *Driver) onEstimate(now time.Duration, absolute, glitch, inconsistent bool) {
	f := &d.fix
	f.estimated, f.estimateAt = true, now
	switch {
	case !absolute:
		f.complaint = "the estimator has no absolute position"
	case glitch:
		f.complaint = "the estimator reports a GPS glitch"
	case inconsistent:
		f.complaint = "the estimator disagrees with its position sensor"
	default:
		f.complaint = ""
	}
	d.judgePose(now)
}
