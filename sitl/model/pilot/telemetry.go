package pilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

const (
	soundingRange = 100.0 // metres
	ekfGPSGlitch  = 1 << 15
	// earlyBy lets a stream keep its rate when steps come a little sooner than its period.
	earlyBy = 20 * time.Millisecond
)

// telemetry holds the streamed messages, which are reused so that a step allocates nothing.
type telemetry struct {
	positionPeriod time.Duration
	nextPosition   time.Duration
	nextStatus     time.Duration
	changed        bool

	heartbeat common.MessageHeartbeat
	position  common.MessageGlobalPositionInt
	gps       common.MessageGpsRawInt
	ekf       ardupilotmega.MessageEkfStatusReport
	estimator common.MessageEstimatorStatus
	battery   common.MessageBatteryStatus
	mission   common.MessageMissionCurrent
	sounding  common.MessageDistanceSensor
}

func (a *Autopilot) emit(body message.Message) { a.out = append(a.out, a.asOwn(body)) }

func (a *Autopilot) report() {
	t := &a.telemetry
	statusDue := a.now >= t.nextStatus
	if statusDue || t.changed {
		t.changed = false
		a.reportHeartbeat()
	}
	if statusDue {
		t.nextStatus = a.now + time.Second - earlyBy
		a.reportEstimator()
		a.reportBattery()
	}
	if a.now >= t.nextPosition {
		t.nextPosition = a.now + t.positionPeriod - earlyBy
		a.reportPosition()
	}
}

func (a *Autopilot) reportHeartbeat() {
	beat := &a.telemetry.heartbeat
	*beat = common.MessageHeartbeat{
		Type: a.firmware.vehicle, Autopilot: a.firmware.maker, MavlinkVersion: 3,
		BaseMode: common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, CustomMode: a.mode, SystemStatus: common.MAV_STATE_STANDBY,
	}
	if a.armed {
		beat.BaseMode |= common.MAV_MODE_FLAG_SAFETY_ARMED
		beat.SystemStatus = common.MAV_STATE_ACTIVE
	}
	if a.failsafes.tripped() {
		beat.SystemStatus = common.MAV_STATE_CRITICAL
	}
	a.emit(beat)
}

func (a *Autopilot) reportPosition() {
	m, frame, truth := &a.telemetry.position, &a.config.Frame, a.Truth()
	*m = common.MessageGlobalPositionInt{TimeBootMs: uint32(a.now.Milliseconds())}
	if a.hasPosition() {
		place, velocity := frame.ToLonLat(truth.Position.Add(a.faults.offset).Add(a.estimator.nextError())), frame.ToEastNorth(truth.Velocity)
		bow := frame.ToEastNorth(truth.Bow)
		m.Lat, m.Lon = rounded(place.Lat()*1e7), rounded(place.Lon()*1e7)
		m.Alt, m.RelativeAlt = rounded(-1000*truth.Depth), rounded(-1000*truth.Depth)
		m.Vx, m.Vy, m.Vz = int16(rounded(100*velocity.Y)), int16(rounded(100*velocity.X)), int16(rounded(100*truth.DiveRate))
		m.Hdg = uint16((rounded(math.Atan2(bow.X, bow.Y)*(18000/math.Pi)) + 36000) % 36000)
	}
	a.emit(m)
}

func rounded(x float64) int32 { return int32(math.Floor(x + 0.5)) }

func (a *Autopilot) reportEstimator() {
	t := &a.telemetry
	accuracy := a.estimator.nextAccuracy()
	t.gps = common.MessageGpsRawInt{TimeUsec: uint64(a.now.Microseconds()), FixType: common.GPS_FIX_TYPE_NO_FIX}
	t.ekf.Flags, t.estimator.Flags = ardupilotmega.EKF_UNINITIALIZED, 0
	if a.hasPosition() {
		t.gps.FixType, t.gps.SatellitesVisible, t.gps.Eph, t.gps.Epv = common.GPS_FIX_TYPE_3D_FIX, 12, 80, 120
		t.gps.Lat, t.gps.Lon, t.gps.HAcc = t.position.Lat, t.position.Lon, uint32(rounded(1000*accuracy))
		t.ekf.Flags = ardupilotmega.EKF_ATTITUDE | ardupilotmega.EKF_VELOCITY_HORIZ | ardupilotmega.EKF_POS_HORIZ_ABS
		t.estimator.Flags = common.ESTIMATOR_ATTITUDE | common.ESTIMATOR_VELOCITY_HORIZ | common.ESTIMATOR_POS_HORIZ_ABS
		t.estimator.PosHorizAccuracy = float32(accuracy)
	}
	if a.faults.glitch {
		t.ekf.Flags |= ekfGPSGlitch
		t.estimator.Flags |= common.ESTIMATOR_GPS_GLITCH
	}
	a.emit(&t.gps)
	if a.firmware.family == autopilot.PX4 {
		t.mission.FenceId = a.plans.FenceID
		a.emit(&t.estimator)
		a.emit(&t.mission)
	} else {
		a.emit(&t.ekf)
	}
}

func (a *Autopilot) reportBattery() {
	const emptyMillivolts, fullMillivolts, unused = 13200, 16800, math.MaxUint16
	charge := a.Battery.Charge()
	a.telemetry.battery = common.MessageBatteryStatus{
		Temperature: math.MaxInt16, CurrentBattery: -1, CurrentConsumed: -1, EnergyConsumed: -1,
		Voltages: [10]uint16{
			uint16(emptyMillivolts + charge*(fullMillivolts-emptyMillivolts)),
			unused, unused, unused, unused, unused, unused, unused, unused, unused,
		},
		BatteryRemaining: a.Battery.Percent(),
	}
	a.emit(&a.telemetry.battery)
}

// Sound adds a reading of the downward rangefinder to the messages that the last Step returned, and returns them
// all. It takes the depth of the water, in metres.
func (a *Autopilot) Sound(waterDepth float64) []mavlink.Message {
	if a.dead {
		return a.out
	}
	a.telemetry.sounding = common.MessageDistanceSensor{
		TimeBootMs: uint32(a.now.Milliseconds()), Orientation: common.MAV_SENSOR_ROTATION_PITCH_270,
		Type: common.MAV_DISTANCE_SENSOR_ULTRASOUND, MinDistance: 20, MaxDistance: 100 * soundingRange,
		CurrentDistance: uint16(100 * max(0, min(waterDepth-a.hull.Depth, 2*soundingRange))),
	}
	a.emit(&a.telemetry.sounding)
	return a.out
}
