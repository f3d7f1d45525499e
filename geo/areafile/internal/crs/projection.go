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
	"github.com/shoal-fleet/shoal/geo/internal/notation"
)

// System is a file's coordinate reference system. A nil one is taken as longitude and latitude on WGS 84.
type System struct {
	Name  string
	datum wgs84.Datum
	grid  wgs84.Projection // nil for degrees
	unit  float64          // metres in one unit of the grid
}

// WGS84 is the system of the formats that allow no other.
var WGS84 = &System{Name: "WGS 84"}

// IsGrid tells whether the system has eastings and northings, not degrees.
func (c *System) IsGrid() bool { return c != nil && c.grid != nil }

// InFeet tells whether the system is a grid in feet of either kind.
func (c *System) InFeet() bool { return c.IsGrid() && math.Abs(c.unit-foot) < 1e-3 }

// codesByName are the systems that people know by name.
var codesByName = map[string]int{
	"wgs84": 4326, "etrs89": 4258, "nad83": 4269, "ed50": 4230, "nad27": 4267, "osgb36": 4277,
	"bng": 27700, "rd": 28992, "rdnew": 28992, "lv95": 2056, "lv03": 21781, "lambert93": 2154,
}

var epsgCode = regexp.MustCompile(`(?i)^(?:.*EPSG.*\D)?(\d+)/?$`)

// Parse understands an EPSG code in any of its spellings, a UTM zone, a few names, and well-known text.
func Parse(text string) (*System, error) {
	text = strings.TrimSpace(text)
	if strings.ContainsAny(text, "[(") {
		return parseWKT(text)
	}
	name := strings.ToUpper(strings.NewReplacer(":", "", " ", "").Replace(text))
	if strings.HasSuffix(name, "CRS84") || strings.HasSuffix(name, "CRS83") {
		return &System{Name: text}, nil
	}
	if code, named := codesByName[plainName(text)]; named {
		return byEPSG(code), nil
	}
	if zone, south, ok := notation.ParseZone(text); ok {
		return UTM(zone, south), nil
	}
	if match := epsgCode.FindStringSubmatch(text); match != nil {
		code, _ := strconv.Atoi(match[1]) // one too long to hold is unknown too
		if known := byEPSG(code); known != nil {
			return known, nil
		}
	}
	return nil, unknownProjection(text, "")
}

// UTM returns a zone from 1 to 60 on WGS 84.
func UTM(zone int, south bool) *System {
	if south {
		return byEPSG(32700 + zone)
	}
	return byEPSG(32600 + zone)
}

func unknownProjection(name, detail string) error {
	return fmt.Errorf("unknown projection %s%s: save the file in WGS 84 or UTM", cite.Quote(cite.OneLine(name)), detail)
}

// Shifted tells whether positions must move to another datum, which is good to a few metres only.
func (c *System) Shifted() bool { return c != nil && c.datum.Transformation != nil }

// ToLonLat converts a position, with the easting or longitude first, and refuses one that cannot be in the system.
func (c *System) ToLonLat(p orb.Point) (orb.Point, error) {
	switch {
	case c == nil, c == WGS84:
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
		"is given: name it with --crs, as in --crs EPSG:32630", p[0], p[1])
}
