package navigator

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// seaRoom is the open water that a vehicle wants downstream of it in a current that it can barely stem, in metres.
const seaRoom = 150.0

// upstreamRoute returns a route into the current that gains sea room. It is nil if the vehicle has enough, or can
// gain no more.
func upstreamRoute(m *coverage.Map, from, current geo.Vec) []geo.Vec {
	const step, widest, bearings = 10.0, math.Pi / 6, 2
	openFor := func(direction geo.Vec) (metres float64) {
		least := min(0, m.Slack(from, 0)) - step/20
		for metres < seaRoom && m.Clear(geo.Segment{A: from, B: from.Add(direction.Scale(metres + step))}, least) {
			metres += step
		}
		return metres
	}
	wanted := seaRoom - openFor(current.Unit())
	var best geo.Vec
	for i := range 2*bearings + 1 { // straight upstream first, and then to each side in turn
		angle := widest / bearings * float64((i+1)/2*(1-i%2*2))
		direction := current.Unit().Scale(-1).Turned(geo.Polar(1, angle))
		if run := min(wanted, openFor(direction)-step); run > best.Len()+step/2 {
			best = direction.Scale(run)
		}
	}
	if best == (geo.Vec{}) {
		return nil
	}
	return []geo.Vec{from.Add(best)}
}
