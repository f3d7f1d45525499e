// Package groundstation is the companion's side of a conversation with a ground station such as
// QGroundControl: commands and parameters come in; answers, status texts and contact markers go out.
// It does no I/O and reads no clock.
package groundstation

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/internal/mavlink"
)

const (
	heartbeatPeriod = time.Second
	// operatorTimeout is the silence after which a ground station that speaks is taken to be a new one.
	operatorTimeout = 10 * time.Second
	mavlinkVersion  = 3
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

// Station speaks for one vehicle's companion. Within a step, call Receive for each message, then Flush.
type Station struct {
	vehicle Vehicle
	system  uint8
	alive   bool

	pending, flushed []mavlink.Message
	heartbeat        common.MessageHeartbeat
	nextHeartbeat    time.Duration
	operatorUntil    time.Duration
	nextAnnouncement time.Duration
	texts            textQueue
	markers          markerBoard
}

// New returns a Station that is silent until SetAutopilot gives it a system id.
func New(vehicle Vehicle) *Station {
	return &Station{
		vehicle: vehicle,
		heartbeat: common.MessageHeartbeat{
			Type:           common.MAV_TYPE_ONBOARD_CONTROLLER,
			Autopilot:      common.MAV_AUTOPILOT_INVALID,
			SystemStatus:   common.MAV_STATE_ACTIVE,
			MavlinkVersion: mavlinkVersion,
		},
	}
}

// SetAutopilot gives the autopilot's system id, which the companion shares, and whether its heartbeat is fresh.
// A ground station takes any message from a system as a sign of life, so while the autopilot is silent
// the Station says so once and then speaks only when spoken to.
func (s *Station) SetAutopilot(system uint8, alive bool) {
	s.system = system
	if s.alive && !alive {
		s.sendText(Critical, "Shoal: the autopilot is silent")
	}
	s.alive = alive
}

// Receive takes a message from the ground link, or one that the autopilot relayed. It ignores what is not for it.
func (s *Station) Receive(now time.Duration, m mavlink.Message) {
	if s.system == 0 {
		return
	}
	switch body := m.Body.(type) {
	case *common.MessageHeartbeat:
		if body.Type == common.MAV_TYPE_GCS {
			s.noteOperator(now)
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
			s.sendParameters()
		}
	case *common.MessageParamRequestRead:
		if s.addressed(body.TargetSystem, body.TargetComponent) {
			s.readParameter(body)
		}
	case *common.MessageParamSet:
		if s.addressed(body.TargetSystem, body.TargetComponent) {
			s.setParameter(body)
		}
	}
}

// Flush returns what is to be sent now, which is valid until the next Flush. All of it may go to a ground
// link; only what is Relayable may go by way of the autopilot.
func (s *Station) Flush(now time.Duration) []mavlink.Message {
	if s.system != 0 && s.alive {
		if now >= s.nextHeartbeat {
			s.nextHeartbeat = now + heartbeatPeriod
			s.send(&s.heartbeat)
		}
		s.announceParameters(now)
		if text, ok := s.texts.next(now); ok {
			s.sendText(text.severity, text.words)
		}
		if marker, ok := s.markers.next(now); ok {
			s.send(marker.message())
		}
	}
	s.flushed, s.pending = s.pending, s.flushed[:0]
	return s.flushed
}

// Relayable reports whether a message from Flush may be sent through the autopilot. Markers may not, because
// an autopilot can take them for air traffic and steer round them; nor the heartbeat, which that link has already.
func Relayable(m mavlink.Message) bool {
	switch m.Body.(type) {
	case *common.MessageAdsbVehicle, *common.MessageHeartbeat:
		return false
	}
	return true
}

// noteOperator brings a ground station that has just connected up to date.
func (s *Station) noteOperator(now time.Duration) {
	if now >= s.operatorUntil {
		s.nextAnnouncement = now + firstAnnouncement
	}
	s.operatorUntil = now + operatorTimeout
}

// addressed reports whether a message names this companion.
func (s *Station) addressed(system, component uint8) bool {
	return (system == s.system || system == 0) && component == mavlink.CompanionComponent
}

// included reports whether a message names this companion or every component of its vehicle.
func (s *Station) included(system, component uint8) bool {
	return (system == s.system || system == 0) && (component == mavlink.CompanionComponent || component == 0)
}

func (s *Station) send(body message.Message) {
	s.pending = append(s.pending, mavlink.Message{System: s.system, Component: mavlink.CompanionComponent, Body: body})
}
