package geo

import (
	"math"

	"github.com/paulmach/orb"
)

// The WGS 84 ellipsoid.
const (
	equatorRadius       = 6378137.0
	eccentricitySquared = 6.69437999014e-3
	radiansPerDegree    = math.Pi / 180
)

// Frame is a flat metric view of the earth: the plane that touches WGS 84 at an origin.
// Lengths are true to 0.003% within 50 km of it, across longitude 180 too.
type Frame struct {
	centre          orb.Point
	origin          earthPoint
	east, north, up earthPoint
	axis            Vec // +X, as east and north
	shift           Vec
}

// earthPoint is an earth-centred, earth-fixed position or direction.
type earthPoint struct{ x, y, z float64 }

func (p earthPoint) dot(q earthPoint) float64 {
	return float64(p.x*q.x) + float64(p.y*q.y) + float64(p.z*q.z)
}

func (p earthPoint) plus(q earthPoint, k float64) earthPoint {
	return earthPoint{p.x + float64(k*q.x), p.y + float64(k*q.y), p.z + float64(k*q.z)}
}

func onEllipsoid(p orb.Point) earthPoint {
	sinLon, cosLon := sincosDegrees(p.Lon())
	sinLat, cosLat := sincosDegrees(p.Lat())
	n := equatorRadius / math.Sqrt(1-float64(eccentricitySquared*sinLat*sinLat))
	return earthPoint{
		float64(n * cosLat * cosLon), float64(n * cosLat * sinLon), float64(n * (1 - eccentricitySquared) * sinLat),
	}
}

// sincosDegrees sums the Taylor series itself, since the last bit of math.Sincos depends on the CPU.
func sincosDegrees(degrees float64) (sin, cos float64) {
	quarters := math.Round(degrees / 90)
	x := float64((degrees - float64(90*quarters)) * radiansPerDegree)
	square := float64(x * x)
	sin, cos = 1, 1
	for _, divisors := range [...][2]float64{{272, 240}, {210, 182}, {156, 132}, {110, 90}, {72, 56}, {42, 30}, {20, 12}, {6, 2}} {
		sin = 1 - float64(sin*float64(square/divisors[0]))
		cos = 1 - float64(cos*float64(square/divisors[1]))
	}
	sin = float64(sin * x)
	for range int(quarters) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}

// NewFrame returns the frame with X east and Y north of origin.
func NewFrame(origin orb.Point) Frame {
	sinLon, cosLon := sincosDegrees(origin.Lon())
	sinLat, cosLat := sincosDegrees(origin.Lat())
	return Frame{
		centre: origin,
		origin: onEllipsoid(origin),
		east:   earthPoint{-sinLon, cosLon, 0},
		north:  earthPoint{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		up:     earthPoint{cosLat * cosLon, cosLat * sinLon, sinLat},
		axis:   Vec{1, 0},
	}
}

// ToLocal places a longitude and latitude in the frame.
func (f *Frame) ToLocal(p orb.Point) Vec {
	offset := onEllipsoid(p).plus(f.origin, -1)
	return f.FromEastNorth(Vec{offset.dot(f.east), offset.dot(f.north)}).Add(f.shift)
}

// ToLonLat is the inverse of ToLocal. Longitudes are within 180 either way.
func (f *Frame) ToLonLat(v Vec) orb.Point {
	flat := f.ToEastNorth(v.Sub(f.shift))
	p := f.origin.plus(f.east, flat.X).plus(f.north, flat.Y)
	p = p.plus(f.up, -flat.Dot(flat)/(2*equatorRadius)) // the sea falls away from the plane
	lat := math.Atan2(p.z, (1-eccentricitySquared)*math.Sqrt(p.x*p.x+p.y*p.y))
	return orb.Point{math.Atan2(p.y, p.x) / radiansPerDegree, lat / radiansPerDegree}
}

// FromEastNorth expresses a displacement or velocity, given as east and north, in the frame's axes.
func (f *Frame) FromEastNorth(v Vec) Vec { return Vec{v.Dot(f.axis), f.axis.Cross(v)} }

// ToEastNorth is the inverse of FromEastNorth.
func (f *Frame) ToEastNorth(v Vec) Vec { return v.Turned(f.axis) }

// Direction returns the unit vector of a bearing, in radians clockwise from north.
func (f *Frame) Direction(bearing float64) Vec { return f.FromEastNorth(Polar(1, math.Pi/2-bearing)) }

// Bearing is the inverse of Direction, in [0, 2π).
func (f *Frame) Bearing(direction Vec) float64 {
	flat := f.ToEastNorth(direction)
	return math.Mod(math.Atan2(flat.X, flat.Y)+2*math.Pi, 2*math.Pi)
}
