package execution

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// circlingDetector notices a vehicle that stays about one place for many minutes and searches nothing there.
// It may be circling a waypoint that it cannot turn tightly enough for. The safety rules do not notice that,
// because the vehicle keeps moving.
type circlingDetector struct {
	place           geo.Vec
	squaresLeft     int // about that place, when the vehicle came there
	since, lastSeen float64
}

// observe must be called at every step of a tour. Time in which it is not called does not count.
func (d *circlingDetector) observe(situation *care.Situation) (circling bool) {
	m, now, position := situation.Router.Map(), situation.Now, situation.Self.Position
	reach := 3 * (situation.TurnRadius + m.Chart.Size)
	leftAbout := func(place geo.Vec) int {
		return squaresLeft(m, slices.Collect(m.Chart.Within(geo.BoxOf(place).Padded(reach))))
	}
	stayed := now-d.lastSeen < checkPeriod && situation.Progress != care.Interrupted && position.Dist(d.place) < reach
	d.lastSeen = now
	if stayed && now-d.since < max(600, 10*reach/situation.Speed) {
		return false
	}
	circling = stayed && leftAbout(d.place) == d.squaresLeft
	*d = circlingDetector{position, leftAbout(position), now, now}
	return circling
}
