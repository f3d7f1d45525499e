// Package synth makes side-scan pings of a known seabed, to measure the detector against.
//
// Each ping is traced across a height field: Lambert's law gives the echo, whatever stands higher casts a
// shadow, and the result is binned by slant range and multiplied by Rayleigh speckle.
package synth

import (
	"io"
	"math"
	"math/rand/v2"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// Rig is a side-scan and how it is run.
type Rig struct {
	Range, Altitude float64
	Samples         int
	Speed           float64
	Interval        time.Duration
}

// UsualRig is a small boat's side-scan.
func UsualRig() Rig {
	return Rig{Range: 30, Altitude: 5, Samples: 600, Speed: 1.5, Interval: 80 * time.Millisecond}
}

// Reach is how far to each side the rig sees a level bottom.
func (r Rig) Reach() float64 { return math.Sqrt(r.Range*r.Range - r.Altitude*r.Altitude) }

// Pass is a run due east from Origin. Positions on its seabed are metres east and north of there.
type Pass struct {
	Rig    Rig
	Seabed Seabed
	Length float64

	frame  geo.Frame
	random *rand.Rand
	pings  int
	power  []float64
	near   []Object
}

// Origin is where every pass starts.
func Origin() orb.Point { return orb.Point{-4.2, 50.3} }

// NewPass returns a pass of some metres.
func NewPass(rig Rig, seabed Seabed, length float64, seed uint64) *Pass {
	return &Pass{
		Rig: rig, Seabed: seabed, Length: length,
		frame: geo.NewFrame(Origin()), random: rand.New(rand.NewPCG(seed, 1)), power: make([]float64, rig.Samples),
	}
}

// Example returns a short pass over five mines on rippled sand.
func Example(seed uint64) *Pass {
	const length, spacing = 120, 20
	rig := UsualRig()
	return NewPass(rig, Seabed{RippleHeight: 0.04, RippleLength: 0.6, Objects: Mines(rig, length, spacing, seed)}, length, seed)
}

// Next returns the next ping, or io.EOF. The sonar does not state its altitude, which rises and falls by
// a tenth, and each ping's gain differs a little.
func (p *Pass) Next() (sonar.Ping, error) {
	at := time.Duration(p.pings) * p.Rig.Interval
	east := p.Rig.Speed * at.Seconds()
	if east > p.Length {
		return sonar.Ping{}, io.EOF
	}
	p.pings++
	p.near = p.near[:0]
	for _, object := range p.Seabed.Objects {
		if math.Abs(object.Position.X-east) <= object.Length {
			p.near = append(p.near, object)
		}
	}
	altitude := p.Rig.Altitude * (1 + 0.1*math.Sin(east/20))
	return sonar.Ping{
		At:       at,
		Fix:      &sonar.Fix{Position: p.frame.ToLonLat(geo.Vec{X: east}), Heading: math.Pi / 2, HasHeading: true},
		SideScan: &sonar.SideScan{Port: p.trace(east, +1, altitude), Starboard: p.trace(east, -1, altitude)},
	}, nil
}

const (
	noisePower = 1e-3 // against a level bottom's echo at the end of the range
	shadowFill = 0.03 // of the power that a shadow would have had: side lobes and multipath
	objectEcho = 2.0  // a hard object's reflectivity over the seabed's
	fullScale  = 1000
)

func (p *Pass) trace(east, way, altitude float64) sonar.Trace {
	bin := p.Rig.Range / float64(p.Rig.Samples)
	step := bin / 2
	clear(p.power)
	horizon, lastHeight := 0.0, 0.0
	for ground := step; ground < p.Rig.Range; ground += step {
		at := geo.Vec{X: east, Y: way * ground}
		height, reflectivity := p.Seabed.at(at)
		for i := range p.near {
			if top := p.near[i].HeightAt(at); top > 0 {
				height, reflectivity = max(height, top), objectEcho
			}
		}
		below := max(altitude-height, step)
		slant := math.Sqrt(ground*ground + below*below)
		rise := height - lastHeight
		facet := math.Sqrt(step*step + rise*rise)
		facing := max((rise*ground+step*below)/(facet*slant), 0)
		power := reflectivity * facing * facing * facet
		if ground/below < horizon {
			power = shadowFill * step * (altitude / slant) * (altitude / slant)
		}
		horizon, lastHeight = max(horizon, ground/below), height
		// An echo is shared between the two samples that it falls between.
		if place := slant/bin - 0.5; int(place)+1 < len(p.power) {
			share := place - math.Floor(place)
			p.power[int(place)] += power * (1 - share)
			p.power[int(place)+1] += power * share
		}
	}
	samples := make([]float32, len(p.power))
	farthest := bin * (p.Rig.Altitude / p.Rig.Range) * (p.Rig.Altitude / p.Rig.Range)
	gain := fullScale * (1 + 0.05*p.random.NormFloat64())
	for i, power := range p.power {
		// The range gain makes up for only some of the loss, as a real one does.
		rangeGain := math.Sqrt((float64(i) + 0.5) / float64(len(samples)))
		samples[i] = float32(gain * rangeGain * math.Sqrt((power/farthest+noisePower)*p.random.ExpFloat64()))
	}
	return sonar.Trace{End: p.Rig.Range, Samples: samples}
}
