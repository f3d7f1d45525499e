package devices

import (
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	// blueOSSystem is the system id that BlueOS's own services use until they are told another.
	blueOSSystem = 1
	// enoughHeartbeats is how many from an onboard computer give its autopilot time to be heard too.
	enoughHeartbeats = 3
)

// Senders notes whose heartbeats are heard on the autopilot's link, in order to explain what is wrong with it.
type Senders struct {
	component uint8 // Shoal's
	system    uint8 // the autopilot's, once it is known

	signature     *mavlink.Signature // on the autopilot's latest heartbeat
	autopilots    [256]bool          // by system id
	computers     [256]int           // heartbeats of onboard computers, by system id
	componentUsed bool               // another program on the vehicle has Shoal's component id
}

func (s *Senders) observe(m mavlink.Message, system uint8) {
	heartbeat, ok := m.Body.(*common.MessageHeartbeat)
	s.system = system
	switch {
	case !ok:
	case m.Component == mavlink.AutopilotComponent && heartbeat.Autopilot != common.MAV_AUTOPILOT_INVALID:
		if s.autopilots[m.System] = true; m.System == system {
			s.signature = m.Signature
		}
	case heartbeat.Type == common.MAV_TYPE_ONBOARD_CONTROLLER:
		s.computers[m.System] = min(s.computers[m.System]+1, enoughHeartbeats)
		s.componentUsed = s.componentUsed || m.System == system && m.Component == s.component
	}
}

// Signature returns the verdict on the autopilot's own signatures, and whether it makes any.
func (s *Senders) Signature() (verdict mavlink.Verdict, signs bool) {
	if s.signature == nil {
		return mavlink.Unchecked, false
	}
	return s.signature.Verdict, true
}

// WhyUnanswered gives the likeliest reason why an autopilot that is heard does not answer.
func (s *Senders) WhyUnanswered() string {
	const fact = "the autopilot is heard, but answers no request"
	switch verdict, signs := s.Signature(); {
	case signs && verdict == mavlink.Unchecked:
		return fact + ". It signs its messages, so MAVLink signing is the likely cause: give Shoal the key with --signing-key"
	case signs && verdict == mavlink.WrongKey:
		return fact + ". It signs its messages with another key than the one in --signing-key"
	case signs:
		return fact + ". The signing key is right: check the wire to it, and that it hears no more than 16 signing senders"
	}
	return fact + ": check the wire to it, and any router or MAVLink signing between the two"
}

// Advice lists the clashes of ids that have been heard, each with its remedy.
func (s *Senders) Advice() (advice []string) {
	if s.componentUsed {
		advice = append(advice, fmt.Sprintf(
			"another program on this vehicle is also component %d, as BlueOS's router is: give Shoal another id with --component", s.component))
	}
	if s.system != 0 && s.system != blueOSSystem && s.computers[blueOSSystem] == enoughHeartbeats && !s.autopilots[blueOSSystem] {
		advice = append(advice, fmt.Sprintf(
			"an onboard computer speaks as system 1, and so passes for vehicle 1: if it is this vehicle's BlueOS, set its MAV_SYSTEM_ID to %d", s.system))
	}
	return advice
}
