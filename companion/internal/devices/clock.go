package devices

import (
	"cmp"
	"sync/atomic"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	// A step follows the arrival of a position, so that it steers by a fresh one. These bound its period.
	shortestStep = 170 * time.Millisecond
	longestStep  = 250 * time.Millisecond
	// stallTimeout is how long the autopilot's clock may stand still before the host's takes over.
	stallTimeout = 3 * time.Second
	// longestAdvance is the most that the autopilot's clock is believed to advance between two messages.
	longestAdvance = 5 * time.Second
)

// clock gives the time since the devices were opened. It never goes back, and never depends on the date.
type clock struct {
	opened  time.Time
	stall   time.Duration // in place of stallTimeout, unless 0
	follows bool          // the autopilot's clock
	system  uint8         // whose; 0 until one is heard

	followed atomic.Int64 // the time, if it follows
	booted   uint32       // the latest time_boot_ms
	ticking  bool         // booted is fresh
}

func (c *clock) now() time.Duration {
	if c.follows {
		return time.Duration(c.followed.Load())
	}
	return time.Since(c.opened)
}

// observe takes in a message, and tells whether it is one that a step may follow.
func (c *clock) observe(m mavlink.Message) bool {
	position, ok := m.Body.(*common.MessageGlobalPositionInt)
	if !ok || m.Component != mavlink.AutopilotComponent || c.system != 0 && m.System != c.system {
		return false
	}
	c.system = m.System
	if c.follows {
		if advance := time.Duration(int32(position.TimeBootMs-c.booted)) * time.Millisecond; c.ticking && advance > 0 {
			c.followed.Add(int64(min(advance, longestAdvance)))
		}
		c.booted, c.ticking = position.TimeBootMs, true
	}
	return true
}

// timeout is how long to wait for a position before stepping without one.
func (c *clock) timeout() time.Duration {
	if c.ticking {
		return cmp.Or(c.stall, stallTimeout)
	}
	return longestStep
}

// advanceUnheard lets time pass while the autopilot's clock is not heard.
func (c *clock) advanceUnheard() {
	c.ticking = false
	c.followed.Add(int64(longestStep))
}
