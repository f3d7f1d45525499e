package geo

import "math"

// Vec is a point or a displacement in a local Frame, in metres.
//
// Every product is wrapped in a float64 conversion. That forbids the fused multiply-add
// which arm64 would otherwise use, so the same inputs give the same bits on every CPU.
type Vec struct{ X, Y float64 }

// Polar returns the vector of the given length at angle radians anticlockwise from +X.
func Polar(length, angle float64) Vec {
	sin, cos := math.Sincos(angle)
	return Vec{cos, sin}.Scale(length)
}

// Add returns v + w.
func (v Vec) Add(w Vec) Vec { return Vec{v.X + w.X, v.Y + w.Y} }

// Sub returns v - w.
func (v Vec) Sub(w Vec) Vec { return Vec{v.X - w.X, v.Y - w.Y} }

// Scale returns k times v.
func (v Vec) Scale(k float64) Vec { return Vec{float64(v.X * k), float64(v.Y * k)} }

// Dot returns the scalar product.
func (v Vec) Dot(w Vec) float64 { return float64(v.X*w.X) + float64(v.Y*w.Y) }

// Cross is positive when w points to the left of v.
func (v Vec) Cross(w Vec) float64 { return float64(v.X*w.Y) - float64(v.Y*w.X) }

// Len returns the length.
func (v Vec) Len() float64 { return math.Sqrt(v.Dot(v)) }

// Dist returns the distance to w.
func (v Vec) Dist(w Vec) float64 { return v.Sub(w).Len() }

// Left returns v turned a quarter anticlockwise.
func (v Vec) Left() Vec { return Vec{-v.Y, v.X} }

// Angle returns the direction in radians anticlockwise from +X.
func (v Vec) Angle() float64 { return math.Atan2(v.Y, v.X) }

// AngleTo returns the turn from v to w in radians, positive to the left.
func (v Vec) AngleTo(w Vec) float64 { return math.Atan2(v.Cross(w), v.Dot(w)) }

// Lerp returns the point a fraction t of the way to w.
func (v Vec) Lerp(w Vec, t float64) Vec { return v.Add(w.Sub(v).Scale(t)) }

// Unit returns v at length 1, or the zero vector for the zero vector.
func (v Vec) Unit() Vec {
	length := v.Len()
	if length == 0 {
		return Vec{}
	}
	return Vec{v.X / length, v.Y / length}
}

// Turned returns v rotated by the angle that the unit vector by makes with +X.
func (v Vec) Turned(by Vec) Vec { return by.Scale(v.X).Add(by.Left().Scale(v.Y)) }

// Segment is the straight line from A to B.
type Segment struct{ A, B Vec }

// Len returns the length.
func (s Segment) Len() float64 { return s.A.Dist(s.B) }

// Nearest returns the point of s closest to p.
func (s Segment) Nearest(p Vec) Vec {
	along := s.B.Sub(s.A)
	reach, full := p.Sub(s.A).Dot(along), along.Dot(along)
	switch {
	case reach <= 0:
		return s.A
	case reach >= full:
		return s.B
	}
	return s.A.Add(along.Scale(reach / full))
}

// Dist returns the distance from p to s.
func (s Segment) Dist(p Vec) float64 { return math.Sqrt(s.DistSquared(p)) }

// DistSquared returns the square of the distance from p to s.
func (s Segment) DistSquared(p Vec) float64 {
	offset := p.Sub(s.Nearest(p))
	return offset.Dot(offset)
}

// crosses tells whether each segment has the other's ends on its opposite sides.
func (s Segment) crosses(t Segment) bool {
	u, v := s.B.Sub(s.A), t.B.Sub(t.A)
	return u.Cross(t.A.Sub(s.A))*u.Cross(t.B.Sub(s.A)) < 0 &&
		v.Cross(s.A.Sub(t.A))*v.Cross(s.B.Sub(t.A)) < 0
}

// GapSquared returns the square of the least distance between two segments.
func (s Segment) GapSquared(t Segment) float64 {
	if s.crosses(t) {
		return 0
	}
	return min(s.DistSquared(t.A), s.DistSquared(t.B), t.DistSquared(s.A), t.DistSquared(s.B))
}

// PathLength returns the length of a polyline.
func PathLength(path []Vec) float64 {
	total := 0.0
	for i := 1; i < len(path); i++ {
		total += path[i].Dist(path[i-1])
	}
	return total
}

// Box is an axis-aligned rectangle.
type Box struct{ Min, Max Vec }

// BoxOf returns the least box that holds the points.
func BoxOf(points ...Vec) Box {
	box := Box{Vec{math.Inf(1), math.Inf(1)}, Vec{math.Inf(-1), math.Inf(-1)}}
	for _, p := range points {
		box = box.With(p)
	}
	return box
}

// With returns the box grown to hold p.
func (b Box) With(p Vec) Box {
	return Box{Vec{min(b.Min.X, p.X), min(b.Min.Y, p.Y)}, Vec{max(b.Max.X, p.X), max(b.Max.Y, p.Y)}}
}

// Padded returns the box grown by margin on every side.
func (b Box) Padded(margin float64) Box {
	return Box{b.Min.Sub(Vec{margin, margin}), b.Max.Add(Vec{margin, margin})}
}

// Overlaps tells whether the boxes share a point.
func (b Box) Overlaps(c Box) bool {
	return b.Min.X <= c.Max.X && c.Min.X <= b.Max.X && b.Min.Y <= c.Max.Y && c.Min.Y <= b.Max.Y
}
