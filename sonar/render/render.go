// Package render draws the side-scan pings of a made-up seabed, for a simulator.
package render

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
)

// Seabed is level sand, with faint patches of other sediment, on which mines lie.
type Seabed struct{ bed synth.Seabed }

// NewSeabed lays a mine at each place: cylinders, cones and domes in turn, at angles that the seed decides.
func NewSeabed(mines []geo.Vec, seed uint64) *Seabed {
	const patchiness = 1.2
	objects := synth.Mines(synth.UsualRig(), float64(len(mines)+1), 1, seed)
	for i, place := range mines {
		objects[i].Position = place
	}
	return &Seabed{synth.Seabed{Patchiness: patchiness, Objects: objects}}
}

// View is where a sonar is, and how it is set.
type View struct {
	Position, Heading geo.Vec // the heading is a unit vector
	Altitude, Range   float64
}

// Ping returns the echoes on both sides. The samples are whole numbers, as from a sonar's converter, so that a
// recording can keep them exactly.
func (s *Seabed) Ping(view View, speckle *rand.Rand) *sonar.SideScan {
	const sampleLength, mostSamples, fullScale = 0.05, 1000, 1<<14 - 1
	rig := synth.Rig{Range: view.Range, Altitude: view.Altitude, Samples: min(int(view.Range/sampleLength)+1, mostSamples)}
	scan := s.bed.PingAt(rig, view.Position, view.Heading, speckle)
	for _, samples := range [][]float32{scan.Port.Samples, scan.Starboard.Samples} {
		for i, sample := range samples {
			samples[i] = float32(min(math.Round(float64(sample)/2), fullScale))
		}
	}
	return scan
}
