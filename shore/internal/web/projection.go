package web

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	unitsPerMetre    = 10
	outlineTolerance = 0.15 // metres; it straightens rings without moving them visibly
)

// Line is a polyline in decimetres east and north of the origin: the first point, then the step to each
// next one. Small whole numbers keep a page short.
type Line []int32

// Shape is a set of rings, filled by the even-odd rule.
type Shape []Line

// Spot is a position in metres east and north of the origin.
type Spot [2]float64

// Outline is the fixed part of a chart.
type Outline struct {
	Origin orb.Point `json:"origin"`
	Fence  Shape     `json:"fence"`
	Region Shape     `json:"region"` // empty where it is the fence
	Hidden Shape     `json:"hidden"`

	// These may overlap, so each is a shape of its own. The keep-outs have already been cut out of the fence.
	KeepOuts []Shape  `json:"keepOuts,omitempty"`
	Afresh   []Afresh `json:"afresh,omitempty"`
}

// Projection places longitudes and latitudes on a north-up chart.
type Projection struct {
	origin orb.Point
	frame  geo.Frame
}

// NewProjection returns a projection that is true around origin.
func NewProjection(origin orb.Point) *Projection {
	return &Projection{origin, geo.NewFrame(origin)}
}

// Outline projects an area and the obstacles hidden in it.
func (p *Projection) Outline(fence, region, hidden orb.MultiPolygon) Outline {
	if region.Equal(fence) {
		region = nil
	}
	return Outline{Origin: p.origin, Fence: p.Shape(fence...), Region: p.Shape(region...), Hidden: p.Shape(hidden...)}
}

// Spot projects one position.
func (p *Projection) Spot(position orb.Point) Spot {
	v := p.frame.ToLocal(position)
	return Spot{math.Round(v.X*unitsPerMetre) / unitsPerMetre, math.Round(v.Y*unitsPerMetre) / unitsPerMetre}
}

// Line projects a polyline, keeping every point.
func (p *Projection) Line(points []orb.Point) Line { return steps(p.project(points)) }

// Shape projects polygons.
func (p *Projection) Shape(polygons ...orb.Polygon) Shape {
	shape := Shape{}
	for _, polygon := range polygons {
		for _, ring := range polygon {
			flat := p.project(ring)
			if fewer := simplify.DouglasPeucker(outlineTolerance).LineString(flat.Clone()); len(fewer) > 3 {
				flat = fewer
			}
			if last := len(flat) - 1; last > 0 && flat[0] == flat[last] {
				flat = flat[:last]
			}
			if len(flat) > 0 {
				shape = append(shape, steps(flat))
			}
		}
	}
	return shape
}

// Shapes projects each polygon by itself.
func (p *Projection) Shapes(polygons []orb.Polygon) (shapes []Shape) {
	for _, polygon := range polygons {
		shapes = append(shapes, p.Shape(polygon))
	}
	return shapes
}

func (p *Projection) project(points []orb.Point) orb.LineString {
	flat := make(orb.LineString, len(points))
	for i, point := range points {
		v := p.frame.ToLocal(point)
		flat[i] = orb.Point{v.X, v.Y}
	}
	return flat
}

func steps(flat orb.LineString) Line {
	line := make(Line, 0, 2*len(flat))
	var lastX, lastY int32
	for _, point := range flat {
		x, y := int32(math.Round(point.X()*unitsPerMetre)), int32(math.Round(point.Y()*unitsPerMetre))
		line = append(line, x-lastX, y-lastY)
		lastX, lastY = x, y
	}
	return line
}
