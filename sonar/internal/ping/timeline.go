package ping

import (
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// clock names one of the clocks in a log. Each Omniscan counts from its own power-up.
type clock uint8

const (
	portClock clock = iota
	starboardClock
	loggerClock // Ping Viewer's, the autopilot's or the receiver's
	clocks
)

func clockOf(side sonar.Side) clock {
	if side == sonar.Port {
		return portClock
	}
	return starboardClock
}

const (
	usualInterval = 100 * time.Millisecond // between pings, where a log gives no time
	mostLag       = time.Second            // a clock that falls further behind the others is set again
	longestStep   = 24 * time.Hour
)

// timeline merges the clocks into one time that never runs backwards. A clock is set to that time when it is first
// read, and then runs at its own pace.
type timeline struct {
	now    time.Duration
	clocks [clocks]struct {
		set         bool
		reading, at time.Duration
	}
}

func (t *timeline) advance(which clock, reading time.Duration) {
	c := &t.clocks[which]
	step := reading - c.reading
	if c.at += step; !c.set || step < 0 || step > longestStep || c.at < t.now-mostLag {
		c.at = t.now
	}
	c.set, c.reading, t.now = true, reading, max(t.now, c.at)
}

func (t *timeline) guess() { t.now += usualInterval }

func (t *timeline) hasSonarClock() bool {
	return t.clocks[portClock].set || t.clocks[starboardClock].set
}

func (t *timeline) timed() bool { return t.hasSonarClock() || t.clocks[loggerClock].set }
