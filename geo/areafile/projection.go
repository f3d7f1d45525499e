package areafile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
	"github.com/wroge/wgs84"
)

// projection is a file's coordinate reference system. A nil one is longitude and latitude on WGS 84.
type projection struct {
	name  string
	datum wgs84.Datum
	grid  wgs84.Projection // nil for degrees
	unit  float64          // metres in one unit of the grid
}

var epsgCode = regexp.MustCompile(`(?i)^(?:.*EPSG.*\D)?(\d+)/?$`)

// namedProjection understands an EPSG code in any of its spellings, and well-known text.
func namedProjection(text string) (*projection, error) {
	text = strings.TrimSpace(text)
	if strings.ContainsAny(text, "[(") {
		return parseWKT(text)
	}
	name := strings.ToUpper(strings.NewReplacer(":", "", " ", "").Replace(text))
	if strings.HasSuffix(name, "CRS84") || strings.HasSuffix(name, "CRS83") || name == "WGS84" {
		return &projection{name: text}, nil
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
	return fmt.Errorf("unknown projection %s%s: save the file in WGS 84 or UTM", quoted(oneLine(name)), detail)
}

// shifted tells whether positions must move to another datum, which is good to a few metres only.
func (c *projection) shifted() bool { return c != nil && c.datum.Transformation != nil }

func (c *projection) toLonLat(p orb.Point) (orb.Point, error) {
	switch {
	case c == nil:
		return p, checkLonLat(p)
	case c.grid != nil:
		var err error
		if p, err = c.unproject(p); err != nil {
			return p, err
		}
	case math.Abs(p[0]) > 360 || math.Abs(p[1]) > 360:
		return p, fmt.Errorf("%.10g, %.10g looks like metres, but the projection %s is in degrees", p[0], p[1], quoted(c.name))
	}
	if err := checkLonLat(p); err != nil || c.grid == nil && !c.shifted() {
		return p, err
	}
	if c.shifted() {
		p[0], p[1], _ = c.datum.LonLat().To(wgs84.LonLat())(p.Lon(), p.Lat(), 0)
	}
	return toMillimetre(p), nil
}

// toMillimetre rounds a computed position, whose last bits differ between CPUs.
func toMillimetre(p orb.Point) orb.Point {
	return orb.Point{math.Round(p[0]*1e8) / 1e8, math.Round(p[1]*1e8) / 1e8}
}

// unproject corrects the library's inverse against its forward formula. The inverse
// of its transverse Mercator alone is metres out towards the edge of a zone.
func (c *projection) unproject(p orb.Point) (orb.Point, error) {
	const tolerance = 1e-4 // metres
	if math.Abs(p[0]) <= 180 && math.Abs(p[1]) <= 90 {
		return p, fmt.Errorf("%.10g, %.10g looks like degrees, but the projection %s is not in degrees", p[0], p[1], quoted(c.name))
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
			p[0], p[1], quoted(c.name))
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
