package geo

import "math"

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
