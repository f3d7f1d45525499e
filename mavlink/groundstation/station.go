// Package groundstation is the companion's side of a conversation with a ground station such as
// QGroundControl: commands and parameters come in; answers, status texts and contact markers go out.
// It does no I/O and reads no clock.
package groundstation

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	heartbeatPeriod = time.Second
	// operatorTimeout is the silence after which a ground station that speaks is taken to be a new one.
	operatorTimeout = 10 * time.Second
)

// Vehicle is what a Station asks. The text of an error is shown to the operator as the reason for the refusal.
type Vehicle interface {
	// Obey carries out a command. A ground station repeats one whose answer was lost, so a repeat must be harmless.
	Obey(Command) error
	// Parameters returns the values in force.
	Parameters() Parameters
	// Configure puts new values in force. Each is finite; ranges are the vehicle's to check.
	Configure(Parameters) error
}

// Route is a way to the ground station.
type Route uint8

// The routes.
const (
	Direct  Route = iota // the companion's own ground link
	Relayed              // through the autopilot and its telemetry link
	routes
)

// Station speaks for one vehicle's companion. Within a step, call Receive for each message, then Flush.
type Station struct {
	vehicle   Vehicle
	system    uint8
	component uint8
	alive     bool

	pending, flushed [routes][]mavlink.Message
	using            [routes]bool // where send puts a message
	heartbeat        common.MessageHeartbeat
	nextHeartbeat    time.Duration
	operatorUntil    [routes]time.Duration
	nextAnnouncement time.Duration
	texts            textQueue
	markers          markerSchedule
}

// New returns a Station that is silent until SetAutopilot gives it a system id.
func New(vehicle Vehicle) *Station {
	return &Station{vehicle: vehicle, heartbeat: mavlink.CompanionHeartbeat()}
}

// SetAutopilot gives the autopilot's system id, the companion's component id within that system, and whether the
// autopilot's heartbeat is fresh.
// A ground station takes any message from a system as a sign of life, so while the autopilot is silent
// the Station says so once and then speaks only when spoken to.
func (s *Station) SetAutopilot(system, component uint8, alive bool) {
	s.system, s.component = system, component
	if s.alive && !alive {
		s.using = [routes]bool{Direct: true}
		s.sendText(Critical, "Shoal: the autopilot is silent")
	}
	s.alive = alive
}

// Receive takes a message, and ignores what is not for it. An answer goes back by the same route.
func (s *Station) Receive(now time.Duration, route Route, m mavlink.Message) {
	if s.system == 0 {
		return
	}
	s.using = [routes]bool{Direct: route == Direct, Relayed: route == Relayed}
	switch body := m.Body.(type) {
	case *common.MessageHeartbeat:
		if body.Type == common.MAV_TYPE_GCS {
			s.noteOperator(now, route)
		}
	case *common.MessageCommandLong:
		if s.addressed(body.TargetSystem, body.TargetComponent) {
			s.answerCommand(m, body.Command, body.Param1)
		}
	case *common.MessageCommandInt:
		if s.addressed(body.TargetSystem, body.TargetComponent) {
			s.answerCommand(m, body.Command, body.Param1)
		}
	case *common.MessageParamRequestList:
		if s.included(body.TargetSystem, body.TargetComponent) {
			s.answerParameters(body)
		}
	case *common.MessageParamRequestRead:
		if s.addressed(body.TargetSystem, body.TargetComponent) {
			s.answerParameters(body)
		}
	case *common.MessageParamSet:
		if s.addressed(body.TargetSystem, body.TargetComponent) {
			s.setParameter(body)
		}
	}
}

// Flush returns what is to be sent now by each route. It is valid until the next Flush.
func (s *Station) Flush(now time.Duration) (direct, relayed []mavlink.Message) {
	if s.system != 0 && s.alive {
		s.sendUnasked(now)
	}
	s.flushed, s.pending = s.pending, [routes][]mavlink.Message{s.flushed[Direct][:0], s.flushed[Relayed][:0]}
	return s.flushed[Direct], s.flushed[Relayed]
}

// sendUnasked sends what nobody asked for.
func (s *Station) sendUnasked(now time.Duration) {
	// Markers never pass through the autopilot, which can take them for air traffic and steer round them.
	// Its link has a heartbeat already.
	s.using = [routes]bool{Direct: true}
	if now >= s.nextHeartbeat {
		s.nextHeartbeat = now + heartbeatPeriod
		s.send(&s.heartbeat)
	}
	if marker, ok := s.markers.next(now); ok {
		s.send(marker.message())
	}

	// A ground station that is heard directly would get everything twice.
	s.using[Relayed] = now >= s.operatorUntil[Direct]
	s.announceParameters(now)
	if text, ok := s.texts.next(now); ok {
		s.sendText(text.severity, text.words)
	}
}

// noteOperator brings a ground station that has just connected up to date.
func (s *Station) noteOperator(now time.Duration, route Route) {
	if !s.operatorPresent(now) {
		s.nextAnnouncement = now + firstAnnouncement
	}
	s.operatorUntil[route] = now + operatorTimeout
}

func (s *Station) operatorPresent(now time.Duration) bool {
	return now < max(s.operatorUntil[Direct], s.operatorUntil[Relayed])
}

// addressed reports whether a message names this companion.
func (s *Station) addressed(system, component uint8) bool {
	return (system == s.system || system == 0) && component == s.component
}

// included reports whether a message names this companion or every component of its vehicle.
func (s *Station) included(system, component uint8) bool {
	return (system == s.system || system == 0) && (component == s.component || component == 0)
}

func (s *Station) send(body message.Message) {
	for route, used := range s.using {
		if used {
			s.pending[route] = append(s.pending[route], mavlink.Message{System: s.system, Component: s.component, Body: body})
		}
	}
}
