package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
)

// plant renders an object of random shape, size and material on a patch's seabed. Some are in several parts.
func (p *patch) plant(random *rand.Rand, at geo.Vec) {
	parts := []synth.Object{randomObject(random)}
	if random.IntN(4) == 0 {
		for range 1 + random.IntN(2) {
			part := randomObject(random)
			part.Length, part.Position = min(part.Length, 1.3), geo.Polar(uniform(random, 0.2, 0.6), uniform(random, 0, 2*math.Pi))
			parts = append(parts, part)
		}
	}
	// Some objects are not much brighter than the seabed. Others glare, and stray echoes nearly fill their shadows.
	highlight, fill := logUniform(random, 1.7, 5), logUniform(random, 0.15, 0.55)
	if random.IntN(3) == 0 {
		highlight, fill = logUniform(random, 3, 7), uniform(random, 0.45, 0.85)
	}
	p.render(random, parts, at, highlight, fill)
	p.targets = append(p.targets, target{at, at, at})
}

// render draws some solids round a point. Their brightest echo, and their shadow, are given as ratios to the seabed.
func (p *patch) render(random *rand.Rand, parts []synth.Object, at geo.Vec, highlight, fill float64) {
	pixel := logUniform(random, 0.085, 0.16)
	sine := min(float64(p.steepness[int(at.X)]), 0.8)
	look := rendering{
		parts: parts, pixel: pixel, slope: sine / math.Sqrt(1-sine*sine) * logUniform(random, 0.8, 1.8),
		gloss: uniform(random, 0.3, 1.6),
	}
	var lit, echo [patchRows][patchColumns]float64
	strongest := 0.0
	for y := range patchRows {
		const rays = 2 // for each row
		for ray := range rays {
			look.trace((float64(y)+(float64(ray)+0.5)/rays-at.Y)*pixel, at.X, 1.0/rays, &lit[y], &echo[y])
		}
	}
	// The pulse and the beam have a width, so no real object has sharp edges.
	across, along := uniform(random, 0, 0.3), uniform(random, 0.05, 0.33)
	blur(&lit, across, along)
	blur(&echo, across, along)
	for y := range patchRows {
		strongest = max(strongest, slices.Max(echo[y][:]))
	}
	roughness := uniform(random, 0.1, 0.7)
	for y := range patchRows {
		for x, level := range p.levels[y] {
			if lit[y][x] > 0.999 && echo[y][x] == 0 {
				continue
			}
			power := lit[y][x]*math.Exp(2*float64(level)) + (1-lit[y][x])*fill*fill*math.Exp(float64(level)+0.2*random.NormFloat64())
			if echo[y][x] > 0 {
				power += highlight * highlight * echo[y][x] / strongest * math.Exp(roughness*random.NormFloat64())
			}
			p.levels[y][x] = float32(math.Log(power) / 2)
		}
	}
}

func randomObject(random *rand.Rand) synth.Object {
	o := synth.Object{Axis: geo.Polar(1, uniform(random, 0, math.Pi))}
	if random.IntN(25) == 0 { // a boulder or a piece of wreckage, too small to be reported by its outline alone
		o.Shape, o.Length = pick(random, []synth.Shape{synth.Cylinder, synth.Cone, synth.Dome}), uniform(random, 1.8, 4)
		o.Width, o.Height = o.Length*uniform(random, 0.3, 0.7), uniform(random, 0.5, 1.2)
		return o
	}
	if random.IntN(3) < 2 {
		o.Shape, o.Length, o.Width = synth.Cylinder, logUniform(random, 0.8, 2.6), uniform(random, 0.2, 0.55)
		o.Height = o.Width * uniform(random, 0.55, 1)
		return o
	}
	o.Shape, o.Length = pick(random, []synth.Shape{synth.Cone, synth.Dome}), logUniform(random, 0.6, 1.4)
	o.Width, o.Height = o.Length*uniform(random, 0.65, 1), uniform(random, 0.25, 0.6)
	return o
}

// rendering is an object's parts, lit by parallel rays.
type rendering struct {
	parts []synth.Object
	pixel float64 // metres
	slope float64 // the rays fall this far for each metre that they go out
	gloss float64 // the echo goes as this power of the cosine of the angle of incidence
}

// trace follows one slice across the object, whose centre is at some column. To each pixel it adds the share of the
// seabed that is still lit, and the power of the object's echo, both times a weight.
func (r *rendering) trace(along, centre, weight float64, lit, echo *[patchColumns]float64) {
	if !slices.ContainsFunc(r.parts, func(o synth.Object) bool { return math.Abs(along-o.Position.X) < (o.Length+o.Width)/2 }) {
		for x := range lit {
			lit[x] += weight
		}
		return
	}
	const steps = 3 // for each pixel
	step, shade, last := r.pixel/steps, 0.0, 0.0
	for i := range patchColumns * steps {
		column := (float64(i) + 0.5) / steps
		height := 0.0
		for j := range r.parts {
			height = max(height, r.parts[j].HeightAt(geo.Vec{X: along, Y: (column - centre) * r.pixel}))
		}
		shade -= r.slope * step
		switch {
		case height < shade:
		case height == 0:
			lit[i/steps] += weight / steps
		default:
			rise := height - last
			facet := math.Hypot(step, rise)
			facing := max((rise+step*r.slope)/facet/math.Hypot(1, r.slope), 0)
			// What stands up is nearer the sonar, so its echo comes early.
			if x := int(column - height*r.slope/r.pixel); x >= 0 {
				echo[x] += weight * math.Pow(facing, r.gloss) * min(facet, 3*step)
			}
		}
		shade, last = max(shade, height), height
	}
}
