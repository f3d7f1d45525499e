package localiser

import (
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	// distrustJump is how long a position that has jumped and not come back is distrusted. After that the jump
	// is taken to be the correction of an earlier drift.
	distrustJump = 5 * time.Minute
	// longestReckoning is the longest gap between fixes across which a jump can be told from motion.
	longestReckoning = 2 * time.Second
	// messageDelay is how late a position may be when it is read, which is one step of the core.
	messageDelay = 200 * time.Millisecond
)

// fix is one position from the autopilot, on the chart.
type fix struct {
	at                 time.Duration
	position, velocity geo.Vec
}

// jumpDetector notices a position that moves further than the vehicle could, and distrusts it until it jumps
// back. It must see every fix, even those that the autopilot distrusts, because the autopilot's estimator accepts
// a jump within seconds.
type jumpDetector struct {
	last     fix
	offset   geo.Vec // the sum of the jumps
	slack    float64 // how far that sum may be from zero although the position is back
	jumpedAt time.Duration
}

func (d *jumpDetector) jumped() bool { return d.offset != geo.Vec{} }

// observe takes in a fix that may be up to noise metres from where its predecessor leads one to expect it.
func (d *jumpDetector) observe(next fix, noise float64) {
	last, elapsed := d.last, (next.at - d.last.at).Seconds()
	if d.last = next; next.at-d.jumpedAt > distrustJump {
		d.offset, d.slack = geo.Vec{}, 0
	}
	if next.at-last.at > longestReckoning {
		return
	}
	jump := next.position.Sub(last.position).Sub(next.velocity.Add(last.velocity).Scale(elapsed / 2))
	tolerance := max(next.velocity.Len(), last.velocity.Len())*(elapsed+messageDelay.Seconds()) + noise
	if jump.Len() <= tolerance {
		return
	}
	d.offset, d.jumpedAt = d.offset.Add(jump), next.at
	if d.slack > 0 && d.offset.Len() <= 1.5*max(d.slack, tolerance) {
		d.offset, d.slack = geo.Vec{}, 0
	} else {
		d.slack = max(d.slack, tolerance)
	}
}
