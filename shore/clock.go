package shore

import "time"

// surveyClock relates the station's own time to the survey's, which counts from the start. Wall clocks play no part.
type surveyClock struct {
	now   time.Duration
	begun bool
	began time.Duration // the latest moment at which the survey can have begun

	latest   int           // the latest time in any record
	latestAt time.Duration // when that arrived
}

// reached notes that the survey has lasted at least so many seconds.
func (c *surveyClock) reached(seconds int) {
	if seconds >= c.latest {
		c.latest, c.latestAt = seconds, c.now
	}
	if began := c.now - time.Duration(seconds)*time.Second; !c.begun || began < c.began {
		c.begun, c.began = true, began
	}
}

// at returns a moment on the station's clock as seconds since the survey began.
func (c *surveyClock) at(moment time.Duration) float64 {
	if !c.begun {
		return 0
	}
	return (moment - c.began).Seconds()
}

func (c *surveyClock) elapsed() float64 { return c.at(c.now) }

// fleetTime returns the time on the vehicles' clocks. It is behind elapsed once they have all been switched off
// together, since their clocks then stop.
func (c *surveyClock) fleetTime() float64 { return float64(c.latest) + (c.now - c.latestAt).Seconds() }
