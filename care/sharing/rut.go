package sharing

import (
	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// rut is where the vehicle was at some time, and what was left to search about there.
type rut struct {
	place    geo.Vec
	left     int
	since    float64
	lookedAt float64
}

// inARut tells, once in a long while, that the vehicle has stayed about one place and searched nothing. It
// may be circling a waypoint that it cannot turn tightly enough for, which to the safety rules is progress.
func (s *Strategy) inARut() bool {
	scene := s.scene
	m := scene.Router.Map()
	reach := 3 * (scene.TurnRadius + m.Chart.Size)
	leftAbout := func(place geo.Vec) (squares int) {
		for c := range m.Chart.Within(geo.BoxOf(place).Padded(reach)) {
			squares += m.Left(c)
		}
		return squares
	}
	// Time spent idle or paused does not count.
	watched := scene.Now-s.rut.lookedAt < auditPeriod && scene.Progress != care.Interrupted
	s.rut.lookedAt = scene.Now
	near := watched && scene.Self.Position.Dist(s.rut.place) < reach
	if near && scene.Now-s.rut.since < max(600, 10*reach/scene.Speed) {
		return false
	}
	stuck := near && leftAbout(s.rut.place) == s.rut.left
	s.rut = rut{scene.Self.Position, leftAbout(scene.Self.Position), scene.Now, scene.Now}
	return stuck
}
