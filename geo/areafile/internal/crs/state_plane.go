package crs

import (
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/wroge/wgs84"
)

type codes = []int

// statePlaneZone is a zone of the United States' state plane system, with its EPSG codes in each unit.
// A zone has a code for each adjustment of NAD83, which all lie within two metres of WGS 84.
type statePlaneZone struct {
	grid                     wgs84.Projection
	metres, surveyFeet, feet codes
}

func statePlaneSystem(code int) *System {
	for i, zone := range slices.Concat(statePlane83, statePlane27) {
		for unit, known := range [...]codes{zone.metres, zone.surveyFeet, zone.feet} {
			if !slices.Contains(known, code) {
				continue
			}
			system := &System{Name: fmt.Sprintf("EPSG:%d", code), grid: zone.grid, unit: [...]float64{metre, surveyFoot, foot}[unit]}
			if i >= len(statePlane83) {
				system.datum = northAmerican1927
			}
			return system
		}
	}
	return nil
}

// ddmm returns the degrees of an angle such as -8550, which is 85°50' west. Zones are defined in whole minutes.
func ddmm(angle int) float64 { return float64(angle/100) + float64(angle%100)/60 }

// tm and lcc are transverse and lambert with such angles. For the zones of 1927, the false origin is in survey feet.

func tm(lon, lat int, scale, east, north float64) wgs84.Projection {
	return transverse(ddmm(lon), ddmm(lat), scale, east, north)
}

func lcc(lon, lat, firstParallel, secondParallel int, east, north float64) wgs84.Projection {
	return lambert(ddmm(lon), ddmm(lat), ddmm(firstParallel), ddmm(secondParallel), east, north)
}

func tm27(lon, lat int, scale, east, north float64) wgs84.Projection {
	return tm(lon, lat, scale, east*surveyFoot, north*surveyFoot)
}

func lcc27(lon, lat, firstParallel, secondParallel int, east, north float64) wgs84.Projection {
	return lcc(lon, lat, firstParallel, secondParallel, east*surveyFoot, north*surveyFoot)
}

var alaskaPanhandle = scaled{obliqueMercator(orb.Point{ddmm(-13340), 57}, math.Atan(-0.75)/radiansPerDegree, true), 0.9999, 5000000, -5000000}
