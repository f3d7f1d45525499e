package autopilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
)

// DateIn returns the date that a system's autopilot gives among some messages. Until the satellites have told it the
// date, an autopilot counts from 1970, and that is ignored.
func DateIn(messages []mavlink.Message, system uint8) (date time.Time, known bool) {
	const earliestPlausible = 1_600_000_000e6
	for _, m := range messages {
		clock, ok := m.Body.(*common.MessageSystemTime)
		if ok && m.System == system && m.Component == mavlink.AutopilotComponent && clock.TimeUnixUsec > earliestPlausible {
			return time.UnixMicro(int64(clock.TimeUnixUsec)), true
		}
	}
	return time.Time{}, false
}
