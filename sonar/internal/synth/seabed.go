package synth

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
)

// Seabed is a level bottom with ripples, patches of other sediment, and objects.
type Seabed struct {
	RippleHeight, RippleLength float64 // from trough to crest, and from crest to crest
	Patchiness                 float64 // the reflectivity varies this many times either way; 0 is even
	Objects                    []Object
}

// at returns the height and the reflectivity. The ripples' crests wander, and face every way in turn.
func (s *Seabed) at(p geo.Vec) (height, reflectivity float64) {
	if s.RippleHeight > 0 {
		across := p.Y + 25*math.Sin(p.X/30) + 0.3*math.Sin(p.X*1.1+p.Y*0.7)
		strength := 0.75 + 0.25*math.Sin(p.X*0.37-p.Y*0.53)
		height = strength * s.RippleHeight / 2 * math.Sin(2*math.Pi*across/s.RippleLength)
	}
	reflectivity = 1
	if s.Patchiness > 0 {
		const sharpness = 6
		mix := math.Sin(p.X/4.1+2*math.Sin(p.Y/3.3)) * math.Sin(p.Y/2.9+p.X/17)
		reflectivity = math.Exp(math.Log(s.Patchiness) * min(max(sharpness*mix, -1), 1))
	}
	return height, reflectivity
}

// Shape is an object's form.
type Shape uint8

// The shapes.
const (
	Cylinder Shape = iota // on its side
	Cone                  // truncated
	Dome
)

// Object is a thing on the seabed.
type Object struct {
	Shape                 Shape
	Position              geo.Vec
	Axis                  geo.Vec // a unit vector along its length
	Length, Width, Height float64
}

// HeightAt returns the height of the top of the object over a point, or 0 if it is not there.
func (o *Object) HeightAt(p geo.Vec) float64 {
	offset := p.Sub(o.Position)
	along, across := 2*offset.Dot(o.Axis)/o.Length, 2*o.Axis.Cross(offset)/o.Width
	squared := along*along + across*across
	switch {
	case o.Shape == Cylinder && math.Abs(along) < 1 && math.Abs(across) < 1:
		return o.Height / 2 * (1 + math.Sqrt(1-across*across))
	case o.Shape == Cone && squared < 1:
		return o.Height * min(2*(1-math.Sqrt(squared)), 1)
	case o.Shape == Dome && squared < 1:
		return o.Height * math.Sqrt(1-squared)
	}
	return 0
}

// Mines lays mine-sized objects along a pass, at any angle and from an altitude to nine tenths of the
// reach out: in turn a cylinder of 2 by 0.5 m, a cone 1 m wide and 0.45 m high, and a dome of 0.7 by 0.35 m.
func Mines(rig Rig, length, spacing float64, seed uint64) []Object {
	kinds := []Object{
		{Shape: Cylinder, Length: 2, Width: 0.5, Height: 0.5},
		{Shape: Cone, Length: 1, Width: 1, Height: 0.45},
		{Shape: Dome, Length: 0.7, Width: 0.7, Height: 0.35},
	}
	random := rand.New(rand.NewPCG(seed, 2))
	var mines []Object
	for east := spacing; east < length-spacing/2; east += spacing {
		mine := kinds[len(mines)%len(kinds)]
		out := rig.Altitude + (0.9*rig.Reach()-rig.Altitude)*random.Float64()
		mine.Position = geo.Vec{X: east + random.Float64(), Y: math.Copysign(out, random.Float64()-0.5)}
		mine.Axis = geo.Polar(1, math.Pi*random.Float64())
		mines = append(mines, mine)
	}
	return mines
}
