package autopilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
)

// outbox collects the messages of one Flush, and knows the addresses at both ends.
type outbox struct {
	system     uint8 // the autopilot's, which Shoal shares
	component  uint8 // Shoal's
	messages   []message.Message
	unanswered int // commands sent since the autopilot last answered anything
}

func (o *outbox) send(m message.Message) { o.messages = append(o.messages, m) }

func (o *outbox) command(id common.MAV_CMD, p1, p2, p3 float32) {
	o.unanswered++
	o.send(&common.MessageCommandLong{
		TargetSystem: o.system, TargetComponent: mavlink.AutopilotComponent, Command: id, Param1: p1, Param2: p2, Param3: p3,
	})
}

// isAnswer tells whether a message with this target answers Shoal, and not a ground station on the same link.
// If so, it notes that the autopilot is listening.
func (o *outbox) isAnswer(system, component uint8) bool {
	ours := (system == 0 || system == o.system) && (component == 0 || component == o.component)
	if ours {
		o.unanswered = 0
	}
	return ours
}

// timer paces something that repeats. The zero value is due at once.
type timer struct{ next time.Duration }

// due tells whether the time has come, and if so sets the next. A late call does not slow the average rate.
func (t *timer) due(now, period time.Duration) bool {
	if now < t.next {
		return false
	}
	if t.next == 0 || now-t.next >= period/2 {
		t.next = now
	}
	t.next += period
	return true
}
