package crs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/wroge/wgs84"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
)

// parseWKT reads ESRI's and OGC's first version by its parameters, and the second version by its EPSG code.
func parseWKT(text string) (*System, error) {
	root, err := parseWKTTree(text)
	if err != nil {
		return nil, err
	}
	system := cmp.Or(root.find("projcs", "projcrs"), root.find("geogcs", "geogcrs", "geodcrs"), root)
	code := 0
	if id := system.child("authority", "id"); strings.EqualFold(id.name(), "EPSG") {
		code = int(id.number(1, 0))
	}
	if known := commonSystem(code); known != nil && system.find("towgs84") == nil {
		return known, nil
	}
	described, err := byParameters(system)
	if known := byEPSG(code); err != nil && known != nil {
		return known, nil
	}
	return described, err
}

func byParameters(system *wktNode) (_ *System, err error) {
	geographic := system.find("geogcs")
	if geographic == nil {
		return nil, unknownProjection(system.name(), "")
	}
	crs := &System{Name: system.name(), unit: system.child("unit").number(1, 1)}
	if crs.datum, err = datumOf(geographic); err == nil && system != geographic {
		crs.grid, err = gridOf(system, crs)
	}
	if err != nil {
		return nil, unknownProjection(crs.Name, fmt.Sprintf(" (%v)", err))
	}
	return crs, nil
}

func datumOf(geographic *wktNode) (wgs84.Datum, error) {
	if geographic.child("primem").number(1, 0) != 0 ||
		!(math.Abs(geographic.child("unit").number(1, radiansPerDegree)/radiansPerDegree-1) < 1e-6) {
		return wgs84.Datum{}, errors.New("it does not count degrees from Greenwich")
	}
	datum := geographic.child("datum")
	radius, flattening := datum.child("spheroid").number(1, 0), datum.child("spheroid").number(2, 0)
	var shift [7]float64
	for i := range shift {
		shift[i] = datum.child("towgs84").number(i, 0)
	}
	named := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(plainName(datum.name()), part) })
	}
	switch {
	case shift != [7]float64{}:
		return wgs84.Helmert(radius, flattening, shift[0], shift[1], shift[2], shift[3], shift[4], shift[5], shift[6]), nil
	case named("osgb1936", "osgb36", "greatbritain1936"):
		return wgs84.OSGB36(), nil
	case named("deutscheshauptdreiecksnetz", "dhdn"):
		return wgs84.DHDN2001(), nil
	case plainName(datum.name()) == "dmgi", named("militargeographischeinstitut"):
		return wgs84.MGI(), nil
	case strings.HasSuffix(plainName(datum.name()), "european1950"), named("europeandatum1950"):
		return european1950, nil
	case named("northamerican1927", "northamericandatum1927"):
		return northAmerican1927, nil
	case named("amersfoort"):
		return amersfoort, nil
	case named("ch1903"):
		return swiss1903, nil
	case named("belge1972", "belgian1972"):
		return belgian1972, nil
	case named("tm65", "tm75", "geodeticdatumof1965"):
		return irish1965, nil
	case named("ggrs1987", "greekgeodeticreferencesystem1987"):
		return greek1987, nil
	case named("ggrs", "greek", "israel", "jordan"): // on the modern ellipsoid, but not at the earth's centre
	case radius == wgs84.A && math.Abs(flattening-wgs84.Fi) < 1e-3, named("wgs1984", "wgs84"):
		return wgs84.Datum{}, nil
	}
	return wgs84.Datum{}, fmt.Errorf("its datum is %s", cite.Quote(datum.name()))
}

func gridOf(system *wktNode, crs *System) (wgs84.Projection, error) {
	given := map[string]float64{}
	for _, child := range system.children {
		switch direction := plainName(strings.Join(child.values[min(1, len(child.values)):], "")); {
		case child.keyword == "parameter" && len(child.values) != 2:
			return nil, fmt.Errorf("its parameter %s is not one number with a decimal point", cite.Quote(child.name()))
		case child.keyword == "parameter":
			given[plainName(child.name())] = child.number(1, 0)
		case child.keyword == "axis" && (direction == "west" || direction == "south"):
			return nil, errors.New("its axes do not run east and north")
		}
	}
	meridian := given["centralmeridian"] + given["longitudeofcenter"] + given["longitudeoforigin"]
	origin := given["latitudeoforigin"] + given["latitudeofcenter"]
	parameter := func(key string, absent float64) float64 {
		if value, found := given[key]; found {
			return value
		}
		return absent
	}
	first := parameter("standardparallel1", origin)
	second := parameter("standardparallel2", first)
	grid := scaled{scale: parameter("scalefactor", 1), east: given["falseeasting"] * crs.unit, north: given["falsenorthing"] * crs.unit}

	method, name := plainName(system.child("projection").name()), plainName(crs.Name)
	switch {
	case method == "transversemercator", method == "gausskruger":
		grid.Projection = crs.datum.TransverseMercator(meridian, origin, 1, 0, 0).Projection
	case slices.Contains([]string{"lambertconformalconic", "lambertconformalconic1sp", "lambertconformalconic2sp"}, method):
		grid.Projection = crs.datum.LambertConformalConic2SP(meridian, origin, first, second, 0, 0).Projection
	case method == "albers", method == "albersconicequalarea":
		grid.Projection = crs.datum.AlbersEqualAreaConic(meridian, origin, first, second, 0, 0).Projection
	case method == "lambertazimuthalequalarea" && origin >= 0 && origin < 90:
		grid.Projection = crs.datum.LambertAzimuthalEqualArea(meridian, origin, 0, 0).Projection
	case method == "doublestereographic", method == "obliquestereographic":
		grid.Projection = obliqueStereographic(orb.Point{meridian, origin})
	case method == "swissobliquecylindrical", method == "swissobliquemercator":
		grid.Projection = obliqueMercator(orb.Point{meridian, origin}, 90, false)
	case strings.HasPrefix(method, "hotineobliquemercator") && !strings.Contains(method, "twopoint") &&
		math.Abs(parameter("rectifiedgridangle", given["azimuth"])-given["azimuth"]) < 1e-6:
		fromEquator := !strings.HasSuffix(method, "center") && given["azimuth"] != 90 // older Swiss files omit the word
		grid.Projection = obliqueMercator(orb.Point{meridian, origin}, given["azimuth"], fromEquator)
	case meridian == 0 && first == 0 && (method == "mercatorauxiliarysphere" ||
		strings.Contains(name, "pseudomercator") || strings.Contains(name, "webmercator") || strings.Contains(name, "google")):
		grid.Projection = crs.datum.WebMercator().Projection
	case method == "mercator", method == "mercator1sp", method == "mercator2sp":
		sin, cos := math.Sincos(first * radiansPerDegree)
		e := eccentricity(crs.datum)
		grid.Projection, grid.scale = mercator{meridian}, grid.scale*cos/math.Sqrt(1-e*e*sin*sin)
	default:
		return nil, fmt.Errorf("its method is %s", cite.Quote(system.child("projection").name()))
	}
	return grid, nil
}
