package nmea

import (
	"time"

	gonmea "github.com/adrianmo/go-nmea"
)

const day = 24 * time.Hour

// clock makes a time that never runs backwards out of the times of day in a log.
type clock struct {
	elapsed time.Duration
	ofDay   time.Duration
	set     bool
	date    time.Time // midnight; zero until a sentence gives the date
}

// mostLag is how far one instrument's time may trail another's before it counts as a new log.
const mostLag = 10 * time.Second

func (c *clock) tell(t gonmea.Time) {
	if !t.Valid {
		return
	}
	ofDay := time.Duration(t.Hour)*time.Hour + time.Duration(t.Minute)*time.Minute +
		time.Duration(t.Second)*time.Second + time.Duration(t.Millisecond)*time.Millisecond
	step := ofDay - c.ofDay
	switch {
	case !c.set:
	case step < -day/2:
		c.elapsed += step + day
		if !c.date.IsZero() {
			c.date = c.date.Add(day)
		}
	case step < -mostLag:
		c.elapsed += mostLag
	case step < 0 || step > day-mostLag:
		return
	default:
		c.elapsed += step
	}
	c.ofDay, c.set = ofDay, true
}

func (c *clock) tellDate(year, month, dayOfMonth int) {
	if year > 0 && month > 0 && dayOfMonth > 0 {
		c.date = time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC)
	}
}

// fullYear places a two-digit year from 1980, when GPS time began.
func fullYear(short int) int { return 1980 + (short+20)%100 }

// tick counts a second for each position in a log that gives no time, since that is a receiver's usual rate.
func (c *clock) tick() {
	if !c.set {
		c.elapsed += time.Second
	}
}

func (c *clock) utc() time.Time {
	if c.date.IsZero() {
		return time.Time{}
	}
	return c.date.Add(c.ofDay)
}
