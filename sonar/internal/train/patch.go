package main

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/internal/convnet"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// A patch gives two scores each way, which are the four that the detector averages.
const patchRows, patchColumns = 48, 64

// patch is one training example: a piece of imagery, and the objects in it.
type patch struct {
	levels    [patchRows][patchColumns]float32
	echo      [patchRows][patchColumns]bool // false beyond the edges of the imagery
	steepness [patchColumns]float32
	targets   []target
}

// place is a point in a strip.
type place struct {
	strip *strip
	at    geo.Vec
}

// somewhereCentral returns a point of a patch among those that are scored. A few are further out, so that the network
// learns to give low scores beside an object.
func somewhereCentral(random *rand.Rand) geo.Vec {
	reach := 5.0
	if random.IntN(6) == 0 {
		reach = 20
	}
	return geo.Vec{X: patchColumns/2 + uniform(random, -reach, reach), Y: patchRows/2 + uniform(random, -reach, reach)}
}

// view says how a patch is taken from a strip. It never turns a shadow away from the sonar, as a rotation would.
type view struct {
	across, along float64 // the strip's pixels to each of the patch's; along is negative to flip the patch
	shear         float64
	smooth        bool    // interpolate between pixels
	altitude      float64 // that the network is told, in the strip's pixels
}

// cut fills a patch from around a place, which lands on a given point. It is stretched, sheared and flipped at random.
func (p *patch) cut(random *rand.Rand, from place, to geo.Vec) {
	p.sample(from, to, randomView(random, from))
}

// cutAtAnyAltitude is for plain seabed, which looks much the same from any height.
func (p *patch) cutAtAnyAltitude(random *rand.Rand, from place, to geo.Vec) {
	v := randomView(random, from)
	if random.IntN(4) == 0 {
		v.altitude *= logUniform(random, 0.4, 4)
	}
	p.sample(from, to, v)
}

func randomView(random *rand.Rand, from place) view {
	// Imagery that is coarse already is shrunk less, or its objects would become specks.
	zoom := logUniform(random, 0.72, 1.6) * math.Sqrt(0.1/from.strip.cell)
	v := view{
		across: zoom * logUniform(random, 0.8, 1.25), along: zoom * logUniform(random, 0.75, 1.3),
		shear:    uniform(random, -0.4, 0.4) * uniform(random, 0, 1),
		smooth:   random.IntN(3) > 0, // Interpolation blurs the speckle, so some patches go without.
		altitude: from.strip.altitudeAt(from.at.Y) * logUniform(random, 0.75, 1.35),
	}
	if random.IntN(2) == 0 {
		v.along = -v.along
	}
	return v
}

func (p *patch) sample(from place, to geo.Vec, v view) {
	s := from.strip
	for y := range patchRows {
		down := float64(y) + 0.5 - to.Y
		sourceY, firstX := from.at.Y+down*v.along-0.5, from.at.X+(0.5-to.X+v.shear*down)*v.across-0.5
		for x := range patchColumns {
			p.levels[y][x], p.echo[y][x] = s.sample(firstX+float64(x)*v.across, sourceY, v.smooth)
		}
	}
	for x := range patchColumns {
		p.steepness[x] = recognise.Steepness(v.altitude, from.at.X+(float64(x)+0.5-to.X)*v.across)
	}
	p.targets = p.targets[:0]
	for _, t := range s.targets {
		p.targets = append(p.targets, t.moved(func(q geo.Vec) geo.Vec {
			down := (q.Y - from.at.Y) / v.along
			return geo.Vec{X: to.X + (q.X-from.at.X)/v.across - v.shear*down, Y: to.Y + down}
		}))
	}
}

// sample returns the level between pixels, or false if there is no echo there.
func (s *strip) sample(x, y float64, smooth bool) (float32, bool) {
	if x < 0 || y < 0 {
		return 0, false
	}
	column, row := int(x), int(y)
	if smooth && row+1 < len(s.lines) {
		a, b := &s.lines[row], &s.lines[row+1]
		if column >= max(a.Near, b.Near) && column+1 < min(len(a.Levels), len(b.Levels)) {
			u, v := float32(x-float64(column)), float32(y-float64(row))
			upper := a.Levels[column] + u*(a.Levels[column+1]-a.Levels[column])
			lower := b.Levels[column] + u*(b.Levels[column+1]-b.Levels[column])
			return upper + v*(lower-upper), true
		}
	}
	return s.level(int(x+0.5), int(y+0.5))
}

func (p *patch) hasEcho(at geo.Vec) bool {
	x, y := int(at.X), int(at.Y)
	return x >= 0 && x < patchColumns && y >= 0 && y < patchRows && p.echo[y][x]
}

func (p *patch) encode(input *convnet.Tensor) {
	input.Reshape(patchRows, patchColumns, recognise.Inputs)
	clear(input.Values)
	for y := range patchRows {
		for x, level := range p.levels[y] {
			if p.echo[y][x] {
				recognise.Encode(input.Pixel(y, x), level, p.steepness[x])
			}
		}
	}
}
