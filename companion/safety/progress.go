package safety

import (
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	maxStride    = 8.0 // metres; wider than the circle of a boat that spins
	stallTime    = 45 * time.Second
	stallStrides = 8
	// A vehicle that makes this many strides in a row has got over its stalls.
	recoveryStrides = 20
)

// progress notices a vehicle that is told to move and gets nowhere: aground, fouled, spinning, or held
// at its fence. Time spent giving way or paused does not count.
type progress struct {
	stride float64 // getting this far from the anchor is progress

	last    time.Duration
	anchor  geo.Vec
	pushed  time.Duration // since the anchor was dropped
	asked   float64       // metres, likewise
	strides int           // since the last stall

	stalled bool // at this step
	stalls  int
}

func (p *progress) observe(now time.Duration, position geo.Vec, speed float64, driven bool) {
	elapsed := min(now-p.last, time.Second)
	p.last, p.stalled = now, false
	if moved := position.Sub(p.anchor); moved.Dot(moved) > p.stride*p.stride {
		p.anchor, p.pushed, p.asked = position, 0, 0
		if p.strides++; p.strides >= recoveryStrides {
			p.stalls = 0
		}
	}
	if !driven {
		return
	}
	p.pushed += elapsed
	p.asked += float64(speed * elapsed.Seconds())
	if p.pushed >= stallTime && p.asked >= stallStrides*p.stride {
		p.stalled, p.pushed, p.asked, p.strides = true, 0, 0, 0
		p.stalls++
	}
}
