// Package crs converts positions from a file's coordinate reference system to WGS 84.
package crs

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
	"github.com/wroge/wgs84"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
)

// System is a file's coordinate reference system. A nil one is longitude and latitude on WGS 84.
type System struct {
	Name  string
	datum wgs84.Datum
	grid  wgs84.Projection // nil for degrees
	unit  float64          // metres in one unit of the grid
}

var epsgCode = regexp.MustCompile(`(?i)^(?:.*EPSG.*\D)?(\d+)/?$`)

// Parse understands an EPSG code in any of its spellings, and well-known text.
func Parse(text string) (*System, error) {
	text = strings.TrimSpace(text)
	if strings.ContainsAny(text, "[(") {
		return parseWKT(text)
	}
	name := strings.ToUpper(strings.NewReplacer(":", "", " ", "").Replace(text))
	if strings.HasSuffix(name, "CRS84") || strings.HasSuffix(name, "CRS83") || name == "WGS84" {
		return &System{Name: text}, nil
	}
	if match := epsgCode.FindStringSubmatch(text); match != nil {
		code, _ := strconv.Atoi(match[1]) // one too long to hold is unknown too
		if known := byEPSG(code); known != nil {
			return known, nil
		}
	}
	return nil, unknownProjection(text, "")
}

func unknownProjection(name, detail string) error {
	return fmt.Errorf("unknown projection %s%s: save the file in WGS 84 or UTM", cite.Quote(cite.OneLine(name)), detail)
}

// Shifted tells whether positions must move to another datum, which is good to a few metres only.
func (c *System) Shifted() bool { return c != nil && c.datum.Transformation != nil }

func (c *System) ToLonLat(p orb.Point) (orb.Point, error) {
	switch {
	case c == nil:
		return p, CheckLonLat(p)
	case c.grid != nil:
		var err error
		if p, err = c.unproject(p); err != nil {
			return p, err
		}
	case math.Abs(p[0]) > 360 || math.Abs(p[1]) > 360:
		return p, fmt.Errorf("%.10g, %.10g looks like metres, but the projection %s is in degrees", p[0], p[1], cite.Quote(c.Name))
	}
	if err := CheckLonLat(p); err != nil || c.grid == nil && !c.Shifted() {
		return p, err
	}
	if c.Shifted() {
		p[0], p[1], _ = c.datum.LonLat().To(wgs84.LonLat())(p.Lon(), p.Lat(), 0)
	}
	return ToMillimetre(p), nil
}

// ToMillimetre rounds a computed position, whose last bits differ between CPUs.
func ToMillimetre(p orb.Point) orb.Point {
	return orb.Point{math.Round(p[0]*1e8) / 1e8, math.Round(p[1]*1e8) / 1e8}
}

// unproject corrects the library's inverse against its forward formula. The inverse
// of its transverse Mercator alone is metres out towards the edge of a zone.
func (c *System) unproject(p orb.Point) (orb.Point, error) {
	const tolerance = 1e-4 // metres
	if math.Abs(p[0]) <= 180 && math.Abs(p[1]) <= 90 {
		return p, fmt.Errorf("%.10g, %.10g looks like degrees, but the projection %s is not in degrees", p[0], p[1], cite.Quote(c.Name))
	}
	wanted := orb.Point{p[0] * c.unit, p[1] * c.unit}
	aim, miss := wanted, math.Inf(1)
	var lon, lat float64
	for range 4 {
		lon, lat = c.grid.ToLonLat(aim[0], aim[1], c.datum)
		east, north := c.grid.FromLonLat(lon, lat, c.datum)
		aim = orb.Point{aim[0] + wanted[0] - east, aim[1] + wanted[1] - north}
		if miss = math.Hypot(wanted[0]-east, wanted[1]-north); !(miss < 500) {
			break
		}
	}
	if !(miss < tolerance && math.Abs(lat) < 89.9 && math.Abs(lon) <= 360) {
		return p, fmt.Errorf("%.10g, %.10g lies outside the projection %s: are easting and northing swapped?",
			p[0], p[1], cite.Quote(c.Name))
	}
	return orb.Point{lon, lat}, nil
}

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

// CheckLonLat refuses a point that is not on the earth, and says why it may not be.
func CheckLonLat(p orb.Point) error {
	lon, lat := math.Abs(p.Lon()), math.Abs(p.Lat())
	switch {
	case lon <= 360 && lat <= 90:
		return nil
	case lon <= 90 && lat <= 360:
		return fmt.Errorf("latitude %.9g is beyond 90 degrees: latitude and longitude are evidently swapped", p.Lat())
	case math.IsNaN(lon + lat):
		return errors.New("a coordinate is not a number")
	}
	return fmt.Errorf("%.10g, %.10g is not a longitude and latitude: it looks like metres, and no projection "+
		"(a .prj file or a crs) is given", p[0], p[1])
}
