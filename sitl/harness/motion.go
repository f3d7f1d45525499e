package harness

import (
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
)

// motion follows a hull's true motion in the world's frame. Times are on its firmware's clock.
type motion struct {
	at       time.Duration // 0 until the firmware has given a position
	position geo.Vec
	bow      geo.Vec
	velocity geo.Vec
	turnRate float64   // rad/s, anticlockwise
	track    []geo.Vec // a point for each second of the survey
	bows     []geo.Vec // the bow at each of them
}

// update takes a new true position. Once the survey has started, it records each whole second that has passed.
func (m *motion) update(at time.Duration, position, bow geo.Vec, timeline sitl.Timeline) {
	seconds := (at - m.at).Seconds()
	if seconds <= 0 {
		return
	}
	if m.at == 0 {
		m.position, m.bow = position, bow
	}
	for due := timeline.StartAt + time.Duration(len(m.track))*time.Second; timeline.Started && due <= at; due += time.Second {
		fraction := max(0, (due-m.at).Seconds()) / seconds
		m.track, m.bows = append(m.track, m.position.Lerp(position, fraction)), append(m.bows, m.bow.Lerp(bow, fraction).Unit())
	}
	m.velocity, m.turnRate = position.Sub(m.position).Scale(1/seconds), m.bow.AngleTo(bow)/seconds
	m.at, m.position, m.bow = at, position, bow
}

// halt stops the hull dead.
func (m *motion) halt() { m.velocity, m.turnRate = geo.Vec{}, 0 }

// pose extrapolates to a slightly different time.
func (m *motion) pose(at time.Duration) (position, bow geo.Vec) {
	seconds := max(-0.3, min((at-m.at).Seconds(), 0.3))
	return m.position.Add(m.velocity.Scale(seconds)), m.bow.Turned(geo.Polar(1, m.turnRate*seconds))
}
