package telemetry

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const (
	motionPeriod = 200 * time.Millisecond
	statusPeriod = time.Second
)

// streams holds the autopilot's latest reports.
type streams struct {
	heartbeat common.MessageHeartbeat
	position  common.MessageGlobalPositionInt
	gps       common.MessageGpsRawInt
	battery   common.MessageBatteryStatus
	home      common.MessageHomePosition

	placed                 bool
	nextMotion, nextStatus time.Duration
}

func (s *streams) observe(body message.Message) {
	switch body := body.(type) {
	case *common.MessageHeartbeat:
		if *body != s.heartbeat {
			s.heartbeat, s.nextStatus = *body, 0
		}
	case *common.MessageGlobalPositionInt:
		s.position = *body
		if !s.placed && (body.Lat != 0 || body.Lon != 0) {
			s.placed = true
			s.home = common.MessageHomePosition{Latitude: body.Lat, Longitude: body.Lon, Q: [4]float32{1}}
		}
	case *common.MessageGpsRawInt:
		s.gps = *body
	case *common.MessageBatteryStatus:
		s.battery = *body
	}
}

func (p *Port) stream(wall time.Duration) {
	s := &p.streams
	if !s.placed {
		return
	}
	var due []message.Message
	if wall >= s.nextStatus {
		s.nextStatus, due = wall+statusPeriod, s.status()
	}
	if wall >= s.nextMotion {
		s.nextMotion, due = wall+motionPeriod, append(due, s.motion()...)
	}
	for _, body := range due {
		p.send(body)
	}
}

// motion includes ATTITUDE because QGroundControl turns a vehicle's icon by its yaw.
func (s *streams) motion() []message.Message {
	degrees := float64(s.position.Hdg) / 100
	return []message.Message{
		new(s.position),
		&common.MessageAttitude{TimeBootMs: s.position.TimeBootMs, Yaw: float32(math.Remainder(degrees, 360) * math.Pi / 180)},
		&common.MessageVfrHud{
			Groundspeed: float32(math.Hypot(float64(s.position.Vx), float64(s.position.Vy)) / 100),
			Heading:     int16(degrees),
			Alt:         float32(s.position.Alt) / 1000,
		},
	}
}

// status includes HOME_POSITION and BATTERY_STATUS because QGroundControl keeps asking for streams without them.
func (s *streams) status() []message.Message {
	const sensors = common.MAV_SYS_STATUS_SENSOR_GPS | common.MAV_SYS_STATUS_SENSOR_BATTERY | common.MAV_SYS_STATUS_PREARM_CHECK
	gps := s.gps
	gps.Lat, gps.Lon = s.position.Lat, s.position.Lon
	return []message.Message{
		new(s.heartbeat), &gps, new(s.battery), new(s.home),
		&common.MessageSysStatus{
			OnboardControlSensorsPresent: sensors, OnboardControlSensorsEnabled: sensors, OnboardControlSensorsHealth: sensors,
			VoltageBattery: s.battery.Voltages[0], CurrentBattery: -1, BatteryRemaining: s.battery.BatteryRemaining,
		},
		&common.MessageExtendedSysState{},
	}
}
