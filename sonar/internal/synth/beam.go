package synth

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// PingAt returns one ping of a sonar that is at any place and on any heading, a unit vector. It draws the seabed's
// objects and patches, but not its ripples.
func (s *Seabed) PingAt(rig Rig, position, heading geo.Vec, random *rand.Rand) *sonar.SideScan {
	// A pass runs along +X, so the objects that the beam may cross are moved into the sonar's own frame.
	pass := Pass{Rig: rig, random: random, power: make([]float64, rig.Samples)}
	turn := geo.Vec{X: heading.X, Y: -heading.Y}
	for _, object := range s.Objects {
		object.Position, object.Axis = object.Position.Sub(position).Turned(turn), object.Axis.Turned(turn)
		if math.Abs(object.Position.X) <= object.Length && math.Abs(object.Position.Y) <= rig.Range+object.Length {
			pass.near = append(pass.near, object)
		}
	}
	side := func(way float64) sonar.Trace {
		const stride = 4 // samples; the patches are metres wide
		trace, factor := pass.trace(0, way, rig.Altitude), float32(1)
		for i := range trace.Samples {
			if slant := rig.Range * float64(i) / float64(rig.Samples); i%stride == 0 && slant > rig.Altitude {
				_, reflectivity := s.at(position.Add(heading.Left().Scale(way * math.Sqrt(slant*slant-rig.Altitude*rig.Altitude))))
				factor = float32(math.Sqrt(reflectivity))
			}
			trace.Samples[i] *= factor
		}
		return trace
	}
	return &sonar.SideScan{Port: side(+1), Starboard: side(-1), Altitude: rig.Altitude}
}
