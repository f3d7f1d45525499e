package pilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl/internal/battery"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
)

const (
	soundingRange = 100.0 // metres
	ekfGPSGlitch  = 1 << 15
	// earlyBy lets a stream keep its rate when steps come a little sooner than its period.
	earlyBy = 20 * time.Millisecond
)

// condition is what the telemetry tells of the vehicle at one moment.
type condition struct {
	now      time.Duration
	truth    *hull.State
	located  bool
	mode     uint32
	armed    bool
	changed  bool // a heartbeat is due at once
	failsafe bool
	fenceID  uint32
	battery  *battery.Battery
}

// telemetry streams the vehicle's condition. Its messages are reused, so that a step allocates nothing.
type telemetry struct {
	firmware *firmware
	frame    *geo.Frame
	fixes    *estimator
	out      *outbox

	positionPeriod time.Duration
	nextPosition   time.Duration
	nextStatus     time.Duration

	heartbeat common.MessageHeartbeat
	position  common.MessageGlobalPositionInt
	gps       common.MessageGpsRawInt
	ekf       ardupilotmega.MessageEkfStatusReport
	estimator common.MessageEstimatorStatus
	battery   common.MessageBatteryStatus
	mission   common.MessageMissionCurrent
	sounding  common.MessageDistanceSensor
}

func (t *telemetry) boot() {
	t.positionPeriod, t.nextPosition, t.nextStatus, t.position = time.Second, 0, 0, common.MessageGlobalPositionInt{}
}

// setInterval obeys SET_MESSAGE_INTERVAL, which it heeds only for the position.
func (t *telemetry) setInterval(message uint32, period time.Duration) {
	if message == t.position.GetID() && period > 0 {
		t.positionPeriod, t.nextPosition = period, 0
	}
}

func (t *telemetry) report(c *condition) {
	statusDue := c.now >= t.nextStatus
	if statusDue || c.changed {
		t.reportHeartbeat(c)
	}
	if statusDue {
		t.nextStatus = c.now + time.Second - earlyBy
		t.reportEstimator(c)
		t.reportBattery(c)
	}
	if c.now >= t.nextPosition {
		t.nextPosition = c.now + t.positionPeriod - earlyBy
		t.reportPosition(c)
	}
}

func (t *telemetry) reportHeartbeat(c *condition) {
	beat := &t.heartbeat
	*beat = common.MessageHeartbeat{
		Type: t.firmware.vehicle, Autopilot: t.firmware.maker, MavlinkVersion: 3,
		BaseMode: common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, CustomMode: c.mode, SystemStatus: common.MAV_STATE_STANDBY,
	}
	if c.armed {
		beat.BaseMode |= common.MAV_MODE_FLAG_SAFETY_ARMED
		beat.SystemStatus = common.MAV_STATE_ACTIVE
	}
	if c.failsafe {
		beat.SystemStatus = common.MAV_STATE_CRITICAL
	}
	t.out.emit(beat)
}

func (t *telemetry) reportPosition(c *condition) {
	m, frame, truth := &t.position, t.frame, c.truth
	*m = common.MessageGlobalPositionInt{TimeBootMs: uint32(c.now.Milliseconds())}
	if c.located {
		place, velocity := frame.ToLonLat(truth.Position.Add(t.fixes.offset).Add(t.fixes.nextError())), frame.ToEastNorth(truth.Velocity)
		bow := frame.ToEastNorth(truth.Bow)
		m.Lat, m.Lon = rounded(place.Lat()*1e7), rounded(place.Lon()*1e7)
		m.Alt, m.RelativeAlt = rounded(-1000*truth.Depth), rounded(-1000*truth.Depth)
		m.Vx, m.Vy, m.Vz = int16(rounded(100*velocity.Y)), int16(rounded(100*velocity.X)), int16(rounded(100*truth.DiveRate))
		m.Hdg = uint16((rounded(math.Atan2(bow.X, bow.Y)*(18000/math.Pi)) + 36000) % 36000)
	}
	t.out.emit(m)
}

func rounded(x float64) int32 { return int32(math.Floor(x + 0.5)) }

func (t *telemetry) reportEstimator(c *condition) {
	accuracy := t.fixes.nextAccuracy()
	t.gps = common.MessageGpsRawInt{TimeUsec: uint64(c.now.Microseconds()), FixType: common.GPS_FIX_TYPE_NO_FIX}
	t.ekf.Flags, t.estimator.Flags = ardupilotmega.EKF_UNINITIALIZED, 0
	if c.located {
		t.gps.FixType, t.gps.SatellitesVisible, t.gps.Eph, t.gps.Epv = common.GPS_FIX_TYPE_3D_FIX, 12, 80, 120
		t.gps.Lat, t.gps.Lon, t.gps.HAcc = t.position.Lat, t.position.Lon, uint32(rounded(1000*accuracy))
		t.ekf.Flags = ardupilotmega.EKF_ATTITUDE | ardupilotmega.EKF_VELOCITY_HORIZ | ardupilotmega.EKF_POS_HORIZ_ABS
		t.estimator.Flags = common.ESTIMATOR_ATTITUDE | common.ESTIMATOR_VELOCITY_HORIZ | common.ESTIMATOR_POS_HORIZ_ABS
		t.estimator.PosHorizAccuracy = float32(accuracy)
	}
	if t.fixes.glitch {
		t.ekf.Flags |= ekfGPSGlitch
		t.estimator.Flags |= common.ESTIMATOR_GPS_GLITCH
	}
	t.out.emit(&t.gps)
	if t.firmware.family == autopilot.PX4 {
		t.mission.FenceId = c.fenceID
		t.out.emit(&t.estimator)
		t.out.emit(&t.mission)
	} else {
		t.out.emit(&t.ekf)
	}
}

func (t *telemetry) reportBattery(c *condition) {
	const emptyMillivolts, fullMillivolts, unused = 13200, 16800, math.MaxUint16
	charge := c.battery.Charge()
	t.battery = common.MessageBatteryStatus{
		Temperature: math.MaxInt16, CurrentBattery: -1, CurrentConsumed: -1, EnergyConsumed: -1,
		Voltages: [10]uint16{
			uint16(emptyMillivolts + charge*(fullMillivolts-emptyMillivolts)),
			unused, unused, unused, unused, unused, unused, unused, unused, unused,
		},
		BatteryRemaining: c.battery.Percent(),
	}
	t.out.emit(&t.battery)
}

// reportSounding takes the height over the bottom, in metres.
func (t *telemetry) reportSounding(now time.Duration, height float64) {
	t.sounding = common.MessageDistanceSensor{
		TimeBootMs: uint32(now.Milliseconds()), Orientation: common.MAV_SENSOR_ROTATION_PITCH_270,
		Type: common.MAV_DISTANCE_SENSOR_ULTRASOUND, MinDistance: 20, MaxDistance: 100 * soundingRange,
		CurrentDistance: uint16(100 * max(0, min(height, 2*soundingRange))),
	}
	t.out.emit(&t.sounding)
}
