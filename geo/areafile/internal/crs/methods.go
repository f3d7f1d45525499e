package crs

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/wroge/wgs84"
)

// scaled is a projection whose false origin and scale factor are applied outside the library's formula.
type scaled struct {
	wgs84.Projection
	scale, east, north float64
}

func (s scaled) ToLonLat(east, north float64, on wgs84.Spheroid) (lon, lat float64) {
	return s.Projection.ToLonLat((east-s.east)/s.scale, (north-s.north)/s.scale, on)
}

func (s scaled) FromLonLat(lon, lat float64, on wgs84.Spheroid) (east, north float64) {
	east, north = s.Projection.FromLonLat(lon, lat, on)
	return east*s.scale + s.east, north*s.scale + s.north
}

// mercator is the ellipsoidal projection of sea charts, which the library lacks.
type mercator struct{ meridian float64 }

const radiansPerDegree = math.Pi / 180

func eccentricity(of wgs84.Spheroid) float64 { return math.Sqrt((2 - 1/of.Fi()) / of.Fi()) }

func (m mercator) FromLonLat(lon, lat float64, on wgs84.Spheroid) (east, north float64) {
	e, sin := eccentricity(on), math.Sin(lat*radiansPerDegree)
	return on.A() * (lon - m.meridian) * radiansPerDegree, on.A() * (math.Atanh(sin) - e*math.Atanh(e*sin))
}

func (m mercator) ToLonLat(east, north float64, on wgs84.Spheroid) (lon, lat float64) {
	e, sin := eccentricity(on), 0.0
	for range 8 {
		sin = math.Tanh(north/on.A() + e*math.Atanh(e*sin))
	}
	return m.meridian + east/on.A()/radiansPerDegree, math.Asin(sin) / radiansPerDegree
}

// forwardOnly is a projection with a formula from degrees to metres, whose inverse is found by Newton's method.
type forwardOnly struct {
	centre  orb.Point
	formula func(centre, p orb.Point, on wgs84.Spheroid) (east, north float64) // in radians
}

func (f forwardOnly) FromLonLat(lon, lat float64, on wgs84.Spheroid) (east, north float64) {
	radians := func(p orb.Point) orb.Point { return orb.Point{p[0] * radiansPerDegree, p[1] * radiansPerDegree} }
	return f.formula(radians(f.centre), radians(orb.Point{lon, lat}), on)
}

func (f forwardOnly) ToLonLat(east, north float64, on wgs84.Spheroid) (lon, lat float64) {
	const step = 1e-5 // degrees
	lon, lat = f.centre.Lon(), f.centre.Lat()
	for range 6 {
		x, y := f.FromLonLat(lon, lat, on)
		xEast, yEast := f.FromLonLat(lon+step, lat, on)
		xNorth, yNorth := f.FromLonLat(lon, lat+step, on)
		a, b, c, d := xEast-x, xNorth-x, yEast-y, yNorth-y
		lon += step * (d*(east-x) - b*(north-y)) / (a*d - b*c)
		lat += step * (a*(north-y) - c*(east-x)) / (a*d - b*c)
	}
	return lon, lat
}

// onGaussSphere maps a point, in radians, onto the sphere that best fits the ellipsoid at a centre, keeping angles.
// It returns the longitude from the centre's, the latitudes of the point and of the centre, and the sphere's radius.
func onGaussSphere(centre, p orb.Point, on wgs84.Spheroid) (lon, lat, centreLat, radius float64) {
	e := eccentricity(on)
	isometric := func(lat float64) float64 { return math.Atanh(math.Sin(lat)) - e*math.Atanh(e*math.Sin(lat)) }
	sin, cos := math.Sincos(centre.Lat())
	ratio := math.Sqrt(1 + e*e*math.Pow(cos, 4)/(1-e*e))
	centreLat = math.Asin(sin / ratio)
	lat = math.Asin(math.Tanh(math.Atanh(sin/ratio) + ratio*(isometric(p.Lat())-isometric(centre.Lat()))))
	return ratio * (p.Lon() - centre.Lon()), lat, centreLat, on.A() * math.Sqrt(1-e*e) / (1 - e*e*sin*sin)
}

// seenFromCentre returns a point of that sphere as a unit vector east, north and up at the centre.
func seenFromCentre(centre, p orb.Point, on wgs84.Spheroid) (east, north, up, centreLat, radius float64) {
	lon, lat, centreLat, radius := onGaussSphere(centre, p, on)
	sin, cos := math.Sincos(lat)
	sin0, cos0 := math.Sincos(centreLat)
	return cos * math.Sin(lon), sin*cos0 - cos*sin0*math.Cos(lon), sin*sin0 + cos*cos0*math.Cos(lon), centreLat, radius
}

// obliqueStereographic is the projection of the Dutch grid.
func obliqueStereographic(centre orb.Point) wgs84.Projection {
	return forwardOnly{centre, func(centre, p orb.Point, on wgs84.Spheroid) (float64, float64) {
		east, north, up, _, radius := seenFromCentre(centre, p, on)
		return 2 * radius * east / (1 + up), 2 * radius * north / (1 + up)
	}}
}

// obliqueMercator is the projection of the Swiss grids and of south-east Alaska. Its middle line runs through the
// centre at an azimuth, in degrees. It measures from the centre, or else from where that line meets the equator.
func obliqueMercator(centre orb.Point, azimuth float64, fromEquator bool) wgs84.Projection {
	sin, cos := math.Sincos(azimuth * radiansPerDegree)
	return forwardOnly{centre, func(centre, p orb.Point, on wgs84.Spheroid) (float64, float64) {
		east, north, up, centreLat, radius := seenFromCentre(centre, p, on)
		along, across := math.Atan2(east*sin+north*cos, up), math.Atanh(east*cos-north*sin)
		if fromEquator {
			along += math.Atan(math.Tan(centreLat) / cos)
		}
		return radius * (along*sin + across*cos), radius * (along*cos - across*sin)
	}}
}
