package detect

import (
	"time"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
)

const (
	mostSpeed     = 25.0            // m/s; a faster step is a bad fix
	speedBaseline = 4 * time.Second // long enough for a receiver's rounding not to matter
	firstBaseline = 500 * time.Millisecond
)

type timedPoint struct {
	at       time.Duration
	position orb.Point
}

// odometer measures speed from fixes, which may repeat between a receiver's updates.
type odometer struct {
	older, newer, last timedPoint
	started, known     bool
	speed              float64
}

func (o *odometer) take(at time.Duration, position orb.Point) {
	point := timedPoint{at, position}
	if !o.started {
		o.older, o.newer, o.last, o.started = point, point, point, true
	}
	if position == o.last.position && at-o.last.at < speedBaseline {
		return
	}
	o.last = point
	if at-o.newer.at >= speedBaseline/2 {
		o.older, o.newer = o.newer, point
	}
	if span := at - o.older.at; span >= firstBaseline {
		if speed := orbgeo.Distance(o.older.position, position) / span.Seconds(); speed <= mostSpeed {
			o.speed, o.known = speed, true
		}
	}
}
