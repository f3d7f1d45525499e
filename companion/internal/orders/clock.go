package orders

import "time"

// Clock counts the time since the survey began. Its zero value has not been started.
type Clock struct {
	started  bool
	startsAt time.Duration // on the core's clock
}

// Start sets the clock going, with some time already elapsed.
func (c *Clock) Start(now, elapsed time.Duration) { c.started, c.startsAt = true, now-elapsed }

// Started tells whether the survey has begun.
func (c *Clock) Started() bool { return c.started }

// CatchUp moves the clock on to a later time that a peer has recorded, so that a vehicle that was switched off,
// or that started late, counts as the others do.
func (c *Clock) CatchUp(now, recorded time.Duration) { c.startsAt = min(c.startsAt, now-recorded) }

// Elapsed returns the survey's time at a moment on the core's clock.
func (c *Clock) Elapsed(now time.Duration) time.Duration {
	if !c.started {
		return 0
	}
	return max(0, now-c.startsAt)
}

// Seconds is Elapsed in the whole seconds that records hold.
func (c *Clock) Seconds(now time.Duration) int { return int(c.Elapsed(now) / time.Second) }
