package sensor

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
)

// Layout is how targets are spread.
type Layout string

// The layouts.
const (
	Uniform   Layout = "uniform"
	Clustered Layout = "clustered"
	Lines     Layout = "lines"
	AsPrior   Layout = "prior" // as likely as a prior map says
)

// ParseLayout checks a layout's name.
func ParseLayout(name string) (Layout, error) {
	switch layout := Layout(name); layout {
	case Uniform, Clustered, Lines, AsPrior:
		return layout, nil
	}
	return "", fmt.Errorf("no target layout %q: use uniform, clustered, lines or prior", name)
}

// Water is where targets may lie.
type Water struct {
	Min, Max geo.Vec // a box around it
	Holds    func(geo.Vec) bool
	Likely   func(geo.Vec) float64 // for AsPrior: from 0 to 1
}

// Field is the truth about the targets.
type Field struct {
	Targets []geo.Vec
	Patches []Patch // what they were drawn from; none for a uniform layout
}

// Patch is one cluster or line: its targets are scattered normally about Axis.
type Patch struct {
	Axis    geo.Segment // of no length for a cluster
	Spread  float64     // the standard deviation
	Targets int
}

const (
	targetsPerPatch = 15
	mostPatches     = 4
	clusterSpread   = 0.06 // of the side of a square as large as the water
	lineLength      = 0.4  // likewise
	lineSpread      = 3.0  // metres
	placingTries    = 1_000_000
	patchTries      = 200
)

var errNoWater = errors.New("found no water to put targets in")

// Scatter lays out count targets.
func Scatter(layout Layout, count int, water Water, random *rand.Rand) (Field, error) {
	var field Field
	if count > 0 && (layout == Clustered || layout == Lines) {
		side := math.Sqrt(water.area(random))
		patches := min(1+count/targetsPerPatch, mostPatches)
		for i := range patches {
			centre, found := water.draw(placingTries, func() geo.Vec { return water.anywhere(random) })
			if !found {
				return Field{}, errNoWater
			}
			patch := Patch{geo.Segment{A: centre, B: centre}, clusterSpread * side, (count + i) / patches}
			if layout == Lines {
				half := geo.Polar(lineLength*side/2, math.Pi*random.Float64())
				patch.Axis, patch.Spread = geo.Segment{A: centre.Sub(half), B: centre.Add(half)}, lineSpread
			}
			field.Patches = append(field.Patches, patch)
			field.Targets = patch.appendTargets(field.Targets, water, random)
		}
	}
	if holds := water.Holds; layout == AsPrior {
		water.Holds = func(p geo.Vec) bool { return holds(p) && random.Float64() < water.Likely(p) }
	}
	for len(field.Targets) < count {
		target, found := water.draw(placingTries, func() geo.Vec { return water.anywhere(random) })
		if !found {
			return Field{}, errNoWater
		}
		field.Targets = append(field.Targets, target)
	}
	return field, nil
}

// appendTargets spaces a line's targets evenly, as a minelayer does. One that would be ashore goes
// elsewhere on the line.
func (p Patch) appendTargets(targets []geo.Vec, water Water, random *rand.Rand) []geo.Vec {
	for i := range p.Targets {
		along := (float64(i) + 0.5) / float64(p.Targets)
		target, found := water.draw(patchTries, func() geo.Vec {
			at := p.Axis.A.Lerp(p.Axis.B, along).Add(normal(random).Scale(p.Spread))
			along = random.Float64()
			return at
		})
		if found {
			targets = append(targets, target)
		}
	}
	return targets
}

func (w Water) anywhere(random *rand.Rand) geo.Vec {
	size := w.Max.Sub(w.Min)
	return w.Min.Add(geo.Vec{X: float64(size.X * random.Float64()), Y: float64(size.Y * random.Float64())})
}

func (w Water) draw(tries int, propose func() geo.Vec) (geo.Vec, bool) {
	for range tries {
		if at := propose(); w.Holds(at) {
			return at, true
		}
	}
	return geo.Vec{}, false
}

// area is a rough estimate, by sampling.
func (w Water) area(random *rand.Rand) float64 {
	const samples = 1000
	wet := 1
	for range samples {
		if w.Holds(w.anywhere(random)) {
			wet++
		}
	}
	size := w.Max.Sub(w.Min)
	return size.X * size.Y * float64(wet) / samples
}

func normal(random *rand.Rand) geo.Vec {
	return geo.Vec{X: random.NormFloat64(), Y: random.NormFloat64()}
}
