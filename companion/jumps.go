package companion

import (
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	// distrustJump is how long a position that has leapt and not come back is doubted. After that the leap is
	// taken for the correction of an earlier drift.
	distrustJump = 5 * time.Minute
	// longestReckoning is the longest gap between fixes across which a leap can be told from motion.
	longestReckoning = 2 * time.Second
)

// fix is one position from the autopilot, on the chart.
type fix struct {
	at                 time.Duration
	position, velocity geo.Vec
}

// jumpWatch notices a position that leaps, and doubts it until it leaps back. It must be shown every fix,
// those that the autopilot itself doubts too: the estimator forgives a leap within seconds.
type jumpWatch struct {
	last     fix
	offset   geo.Vec // the sum of the leaps
	doubt    float64 // how far that sum may be from zero although the position is back
	jumpedAt time.Duration
}

func (w *jumpWatch) jumped() bool { return w.offset != geo.Vec{} }

// observe takes in a fix that may be up to noise metres from where its predecessor leads one to expect it.
func (w *jumpWatch) observe(next fix, noise float64) {
	last, elapsed := w.last, (next.at - w.last.at).Seconds()
	if w.last = next; next.at-w.jumpedAt > distrustJump {
		w.offset, w.doubt = geo.Vec{}, 0
	}
	if next.at-last.at > longestReckoning {
		return
	}
	leap := next.position.Sub(last.position).Sub(next.velocity.Add(last.velocity).Scale(elapsed / 2))
	// A message may be a step late.
	tolerance := max(next.velocity.Len(), last.velocity.Len())*(elapsed+StepPeriod.Seconds()) + noise
	if leap.Len() <= tolerance {
		return
	}
	w.offset, w.jumpedAt = w.offset.Add(leap), next.at
	if w.doubt > 0 && w.offset.Len() <= 1.5*max(w.doubt, tolerance) {
		w.offset, w.doubt = geo.Vec{}, 0
	} else {
		w.doubt = max(w.doubt, tolerance)
	}
}
