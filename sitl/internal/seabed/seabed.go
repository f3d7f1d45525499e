// Package seabed draws beds for simulated lakes: rolling depths, banks that dry, bars and shelving shores.
package seabed

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/depthgrid"
	"github.com/shoal-fleet/shoal/geo/geotiff"
)

// Shape gives the depth at each place of a chart, in metres. It is negative where the bed dries.
type Shape func(geo.Vec) float64

// Steepest is the greatest slope of a random bed.
const Steepest = 0.1

// Rolling returns hills and hollows between two depths, which repeat at about the wavelength.
func Rolling(least, most, wavelength float64, random *rand.Rand) Shape {
	across := geo.Polar(2*math.Pi/wavelength, math.Pi*random.Float64())
	along := across.Left().Scale(0.6 + 0.3*random.Float64())
	first, second := 2*math.Pi*random.Float64(), 2*math.Pi*random.Float64()
	return func(p geo.Vec) float64 {
		return (least+most)/2 + (most-least)/2*math.Sin(p.Dot(across)+first)*math.Cos(p.Dot(along)+second)
	}
}

// Bank returns a ridge that has a depth along its crest, and falls away from it at a slope.
func Bank(crest geo.Segment, depth, slope float64) Shape {
	return func(p geo.Vec) float64 { return depth + slope*crest.Dist(p) }
}

// Shelving returns a bed that falls away at a slope from a depth at the shore, as far as a greatest depth.
func Shelving(shore *geo.Shore, depth, slope, most float64) Shape {
	return func(p geo.Vec) float64 {
		if !shore.Contains(p) {
			return depth
		}
		return depth + slope*shore.Clearance(p, (most-depth)/slope)
	}
}

// Shallowest returns the bed that is everywhere the shallowest of some shapes.
func Shallowest(shapes ...Shape) Shape {
	return func(p geo.Vec) float64 {
		depth := math.Inf(1)
		for _, shape := range shapes {
			depth = min(depth, shape(p))
		}
		return depth
	}
}

// Kind is a kind of random bed. All roll between 1 and 9 m deep, or less in a lake too small for that.
type Kind uint8

// The kinds of bed.
const (
	Banks Kind = iota // one to three banks, the first of which dries
	Shelf             // a bank, and a shore that shelves from nothing
	Bar               // a bar right across the lake, with one gap
	Kinds             // the number of kinds
)

func (k Kind) String() string { return [Kinds]string{"banks", "a shelving shore", "a bar"}[k] }

// Random returns a bed of some kind for a chart's water.
func Random(chart *geo.Chart, kind Kind, seed uint64) Shape {
	random := rand.New(rand.NewPCG(seed, 0xbed))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	side := math.Sqrt(chart.Water.Area())
	slope := func() float64 { return between(min(30/side, 0.8*Steepest), Steepest) }
	bank := func(depth float64) Shape {
		middle, half := openWater(chart, side/10, random), geo.Polar(between(0, side/10), math.Pi*random.Float64())
		return Bank(geo.Segment{A: middle.Sub(half), B: middle.Add(half)}, depth, slope())
	}
	wavelength := side * between(0.7, 1.2)
	shapes := []Shape{Rolling(1, 1+min(8, Steepest*wavelength/math.Pi), wavelength, random)}
	switch kind {
	case Banks:
		shapes = append(shapes, bank(-between(0.2, 0.5+side/1000)))
		for range random.IntN(3) {
			shapes = append(shapes, bank(between(0, 1.2)))
		}
	case Shelf:
		shapes = append(shapes, bank(-0.3), Shelving(chart.Shore, 0, max(slope()/2, min(20/side, Steepest)), 9))
	default:
		middle, along, steep := openWater(chart, side/10, random), geo.Polar(1, math.Pi*random.Float64()), slope()
		for _, way := range []geo.Vec{along, along.Scale(-1)} { // the gap is 40 m wide at a depth of 1 m
			shapes = append(shapes, Bank(geo.Segment{A: middle.Add(way.Scale(20 + 1/steep)), B: middle.Add(way.Scale(9 * side))}, 0, steep))
		}
	}
	return Shallowest(shapes...)
}

// openWater returns a random place in the water, as far as it can find from the shore up to some clearance.
func openWater(chart *geo.Chart, clearance float64, random *rand.Rand) (best geo.Vec) {
	most := 0.0
	for tries := 0; tries < 1000 && most < clearance; tries++ {
		place := chart.Centre(geo.Cell(random.IntN(chart.Len())))
		if room := chart.Shore.Clearance(place, clearance); room > most && chart.Water.Has(place) {
			best, most = place, room
		}
	}
	return best
}

// Grid samples a shape over all of a chart's fence, in cells that are so many metres from north to south.
func Grid(chart *geo.Chart, shape Shape, pitch float64) (*depthgrid.Grid, error) {
	const metresPerDegree = 111_320
	size := pitch / metresPerDegree
	bound := chart.Area.Fence.Bound().Pad(2 * size)
	cells := geotiff.Grid{Layout: geotiff.Layout{
		Cols: int((bound.Right()-bound.Left())/size) + 1, Rows: int((bound.Top()-bound.Bottom())/size) + 1,
		EPSG: geotiff.LonLat, West: bound.Left(), North: bound.Top(), PixelWidth: size, PixelHeight: size,
	}}
	cells.Values = make([]float32, cells.Cols*cells.Rows)
	for i := range cells.Values {
		lon, lat := cells.Centre(i%cells.Cols, i/cells.Cols)
		cells.Values[i] = float32(shape(chart.Frame.ToLocal([2]float64{lon, lat})))
	}
	return depthgrid.New(cells)
}
