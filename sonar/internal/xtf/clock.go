package xtf

import "time"

const leastPeriod = time.Millisecond

// clock makes a time that always moves on out of the pings' time stamps.
type clock struct {
	at, ahead time.Duration // ahead is the part of at that no time stamp has confirmed yet
	stamp     time.Time
	started   bool
}

func stampOf(b []byte) time.Time {
	year := int(le.Uint16(b))
	if year < 1970 || year > 2200 || b[2] == 0 || b[2] > 12 {
		return time.Time{}
	}
	return time.Date(year, time.Month(b[2]), int(b[3]), int(b[4]), int(b[5]), int(b[6]), int(b[7])*1e7, time.UTC)
}

// advance moves the clock on. Where stamps are absent, repeat or go back, it counts ping periods.
func (c *clock) advance(stamp time.Time, period time.Duration) {
	const longestGap = 24 * time.Hour
	switch step := stamp.Sub(c.stamp); {
	case !c.started:
	case step > 0 && !c.stamp.IsZero():
		c.at += max(min(step, longestGap)-c.ahead, leastPeriod)
		c.ahead = 0
	default:
		c.at += period
		c.ahead += period
	}
	if c.started = true; !stamp.IsZero() {
		c.stamp = stamp
	}
}
