package paper

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// terrainKind is a family of obstacles.
type terrainKind uint8

// The terrains of the paper's three scenarios, as far as its text describes them.
const (
	islands   terrainKind = iota // rounded, with bays
	buildings                    // blocks, and L- and U-shaped walls
	mixed
	uneven // not the paper's: a large block in all but two of the tasks, so that those take far longer
)

const (
	obstacleShare = 0.15 // of the field, before any buffer
	passage       = 3.0  // the least gap between obstacles, so that all free space is connected
	placingTries  = 2000
)

// outline is a simple polygon, without its first point repeated.
type outline []geo.Vec

// scatterObstacles places shapes at random until they fill obstacleShare of the field.
func scatterObstacles(terrain terrainKind, keepClear []geo.Vec, random *rand.Rand) []outline {
	var placed []outline
	filled := 0.0
	for try := 0; try < placingTries && filled < obstacleShare*side*side; try++ {
		// Large shapes go first, while there is room for them.
		size := between(random, 0.6, 1) * max(1-float64(try)/400, 0.4)
		draw := island
		if terrain == buildings || terrain == mixed && len(placed)%2 == 0 {
			draw = building
		}
		shape, centre := draw(size, random), geo.Vec{X: side * random.Float64(), Y: side * random.Float64()}
		for i := range shape {
			shape[i] = shape[i].Add(centre)
		}
		if shape.fits(placed, keepClear) {
			placed = append(placed, shape)
			filled += math.Abs(geo.SignedArea(shape))
		}
	}
	return placed
}

// unevenBlocks puts a block in the middle of each task but two.
func unevenBlocks(random *rand.Rand) (blocks []outline) {
	const openTasks = 2
	for _, task := range random.Perm(taskCount)[openTasks:] {
		half := geo.Vec{X: between(random, 7, (taskWidth-passage)/2-1), Y: between(random, 2.5, (taskHeight-passage)/2)}
		centre := corner(task).Add(geo.Vec{X: taskWidth / 2, Y: taskHeight / 2})
		across := geo.Vec{X: half.X, Y: -half.Y}
		blocks = append(blocks, outline{centre.Sub(half), centre.Add(across), centre.Add(half), centre.Sub(across)})
	}
	return blocks
}

// island returns a disc whose radius is bent by a few harmonics.
func island(size float64, random *rand.Rand) outline {
	shape := make(outline, 32)
	var swell, phase [3]float64
	for k := range swell {
		swell[k], phase[k] = between(random, 0.05, 0.45)/float64(k+1), between(random, 0, 2*math.Pi)
	}
	for i := range shape {
		angle, radius := 2*math.Pi*float64(i)/float64(len(shape)), 1.0
		for k := range swell {
			radius += swell[k] * math.Sin(float64(k+2)*angle+phase[k])
		}
		shape[i] = geo.Polar(5*size*radius, angle)
	}
	return shape
}

// building returns a block, an L or a U, square to the field.
func building(size float64, random *rand.Rand) outline {
	const wall = 1.5
	w, h := size*between(random, 6, 14), size*between(random, 6, 14)
	shape := outline{{}, {X: w}, {X: w, Y: h}, {Y: h}}
	switch kind := random.IntN(3); {
	case kind == 1 && min(w, h) > 2*wall:
		shape = outline{{}, {X: w}, {X: w, Y: wall}, {X: wall, Y: wall}, {X: wall, Y: h}, {Y: h}}
	case kind == 2 && min(w, h) > 2*wall+passage:
		shape = outline{{}, {X: w}, {X: w, Y: h}, {X: w - wall, Y: h}, {X: w - wall, Y: wall}, {X: wall, Y: wall}, {X: wall, Y: h}, {Y: h}}
	}
	quarterTurns := random.IntN(4)
	for i := range shape {
		for range quarterTurns {
			shape[i] = shape[i].Left()
		}
	}
	return shape
}

func (o outline) fits(placed []outline, keepClear []geo.Vec) bool {
	const margin = passage / 2
	return !slices.ContainsFunc(o, func(p geo.Vec) bool { return min(p.X, p.Y) < margin || max(p.X, p.Y) > side-margin }) &&
		!slices.ContainsFunc(keepClear, func(p geo.Vec) bool { return o.distance(p) < margin }) &&
		!slices.ContainsFunc(placed, func(other outline) bool { return o.near(other) || other.near(o) })
}

// near tells whether an edge of o comes within a passage of other, or o lies inside it.
func (o outline) near(other outline) bool {
	for i := range o {
		for k := range other {
			if o.edge(i).GapSquared(other.edge(k)) < passage*passage {
				return true
			}
		}
	}
	return other.distance(o[0]) == 0
}

func (o outline) edge(i int) geo.Segment { return geo.Segment{A: o[i], B: o[(i+1)%len(o)]} }

// distance is 0 inside the outline.
func (o outline) distance(p geo.Vec) float64 {
	least, inside := math.Inf(1), false
	for i := range o {
		edge := o.edge(i)
		least = min(least, edge.Dist(p))
		if rising := edge.B.Y > p.Y; rising != (edge.A.Y > p.Y) && rising == (edge.B.Sub(edge.A).Cross(p.Sub(edge.A)) > 0) {
			inside = !inside
		}
	}
	if inside {
		return 0
	}
	return least
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }
