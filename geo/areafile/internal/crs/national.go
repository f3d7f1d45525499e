package crs

import (
	"fmt"

	"github.com/paulmach/orb"
	"github.com/wroge/wgs84"
)

// The units of length of grids, in metres.
const (
	metre      = 1.0
	foot       = 0.3048
	surveyFoot = 1200.0 / 3937
)

// Each of these returns a grid with its natural origin at a longitude and latitude, and its false origin in metres.

func transverse(lon, lat, scale, east, north float64) wgs84.Projection {
	return wgs84.Datum{}.TransverseMercator(lon, lat, scale, east, north).Projection
}

func lambert(lon, lat, firstParallel, secondParallel, east, north float64) wgs84.Projection {
	return wgs84.Datum{}.LambertConformalConic2SP(lon, lat, firstParallel, secondParallel, east, north).Projection
}

func swiss(east, north float64) wgs84.Projection {
	return scaled{obliqueMercator(orb.Point{dms(7, 26, 22.5), dms(46, 57, 8.66)}, 90, false), 1, east, north}
}

func dms(degrees, minutes, seconds float64) float64 { return degrees + minutes/60 + seconds/3600 }

// nationalSystem knows further countries' grids, and degrees on their datums.
func nationalSystem(code int) *System {
	system := &System{Name: fmt.Sprintf("EPSG:%d", code), unit: metre}
	switch code {
	case 4230:
		system.datum = european1950
	case 4267:
		system.datum = northAmerican1927
	case 4289:
		system.datum = amersfoort
	case 4149, 4150:
		system.datum = swiss1903
	case 28992, 7415: // the Netherlands, without and with heights
		centre := orb.Point{dms(5, 23, 15.5), dms(52, 9, 22.178)}
		system.datum, system.grid = amersfoort, scaled{obliqueStereographic(centre), 0.9999079, 155000, 463000}
	case 2056: // Switzerland, LV95
		system.datum, system.grid = swiss1903, swiss(2600000, 1200000)
	case 21781: // Switzerland, LV03
		system.datum, system.grid = swiss1903, swiss(600000, 200000)
	case 31370: // Belgium, 1972
		system.datum = belgian1972
		system.grid = lambert(dms(4, 22, 2.952), 90, dms(51, 10, 0.00204), dms(49, 50, 0.00204), 150000.013, 5400088.438)
	case 3812: // Belgium, 2008
		system.grid = lambert(dms(4, 21, 33.177), dms(50, 47, 52.134), dms(49, 50, 0), dms(51, 10, 0), 649328, 665262)
	case 29902, 29903: // the older Irish grid
		system.datum, system.grid = irish1965, transverse(-8, 53.5, 1.000035, 200000, 250000)
	case 2100: // Greece
		system.datum, system.grid = greek1987, transverse(24, 0, 0.9996, 500000, 0)
	case 3763: // Portugal
		system.grid = transverse(-dms(8, 7, 59.19), dms(39, 40, 5.73), 1, 0, 0)
	case 3765: // Croatia
		system.grid = transverse(16.5, 0, 0.9999, 500000, 0)
	case 3794: // Slovenia
		system.grid = transverse(15, 0, 0.9999, 500000, -5000000)
	case 3301: // Estonia
		system.grid = lambert(24, dms(57, 31, 3.19415), dms(59, 20, 0), 58, 500000, 6375000)
	case 3059: // Latvia
		system.grid = transverse(24, 0, 0.9996, 500000, -6000000)
	case 3346: // Lithuania
		system.grid = transverse(24, 0, 0.9998, 500000, 0)
	case 3414: // Singapore
		system.grid = transverse(dms(103, 50, 0), dms(1, 22, 0), 1, 28001.642, 38744.572)
	case 5179: // South Korea
		system.grid = transverse(127.5, 38, 0.9996, 1000000, 2000000)
	default:
		return nil
	}
	return system
}
