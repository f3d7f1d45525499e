package shallows

import (
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	slopeRun = 1.2   // metres over which the slope is measured
	flat     = 0.001 // a lesser slope is taken to be none
)

// profile is the bed along the last few metres of a vehicle's track.
type profile struct {
	depth, slope float64 // the slope is negative where the bed rises
	run          float64 // metres, by the vehicle's velocity, which is smoother than its position

	at, soundedAt time.Duration
	recent        []geo.Vec // soundings as run and depth, the oldest first
}

// update tells whether the depth is known.
func (p *profile) update(in Input) bool {
	const longestStep = time.Second
	p.run, p.at = p.run+in.Pose.Velocity.Len()*min(in.Now-p.at, longestStep).Seconds(), in.Now
	if in.Depth == 0 {
		p.recent, p.slope = nil, 0
		return false
	}
	if p.depth = in.Depth; in.SoundedAt == p.soundedAt && len(p.recent) > 0 {
		return true
	}
	p.soundedAt = in.SoundedAt
	if n := len(p.recent); n == 0 || p.run-p.recent[n-1].X >= slopeRun/8 {
		p.recent = append(p.recent, geo.Vec{X: p.run, Y: p.depth})
	}
	for len(p.recent) > 1 && p.run-p.recent[1].X >= slopeRun {
		p.recent = p.recent[1:]
	}
	if oldest := p.recent[0]; p.run-oldest.X >= slopeRun/2 {
		p.slope = (p.depth - oldest.Y) / (p.run - oldest.X)
	}
	return true
}
