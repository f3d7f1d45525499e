package crs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wroge/wgs84"
)

// Older datums, with the mean shift to WGS 84 over their region.
var (
	european1950      = wgs84.Helmert(6378388, 297, -87, -98, -121, 0, 0, 0, 0)
	northAmerican1927 = wgs84.Helmert(6378206.4, 294.978698213898, -8, 160, 176, 0, 0, 0, 0)
	amersfoort        = wgs84.Helmert(6377397.155, 299.1528128, 565.4171, 50.3319, 465.5524, -0.398957, 0.343988, -1.877402, 4.0725)
	swiss1903         = wgs84.Helmert(6377397.155, 299.1528128, 674.374, 15.056, 405.346, 0, 0, 0, 0)
	belgian1972       = wgs84.Helmert(6378388, 297, -106.8686, 52.2978, -103.7239, 0.3366, -0.457, 1.8422, -1.2747)
	irish1965         = wgs84.Helmert(6377340.189, 299.3249646, 482.5, -130.6, 564.6, -1.042, -0.214, -0.631, 8.15)
	greek1987         = wgs84.Helmert(6378137, 298.257222101, -199.87, 74.79, 246.62, 0, 0, 0, 0)
)

// modernDegrees are the geographic systems within two metres of WGS 84.
var modernDegrees = []int{4326, 4979, 4258, 4269, 4171, 4283, 7844, 4167, 4617, 4619, 4674, 4612, 6668, 6318, 4490}

// utmSeries is a run of codes for consecutive UTM zones.
type utmSeries struct {
	firstCode, firstZone, lastZone int
	south                          bool
	datum                          wgs84.Datum
}

var utmCodes = []utmSeries{
	{firstCode: 32601, firstZone: 1, lastZone: 60},
	{firstCode: 32701, firstZone: 1, lastZone: 60, south: true},
	{firstCode: 25828, firstZone: 28, lastZone: 38},              // ETRS89
	{firstCode: 26901, firstZone: 1, lastZone: 23},               // NAD83
	{firstCode: 6330, firstZone: 1, lastZone: 19},                // NAD83(2011)
	{firstCode: 28348, firstZone: 48, lastZone: 58, south: true}, // GDA94
	{firstCode: 7846, firstZone: 46, lastZone: 59, south: true},  // GDA2020
	{firstCode: 31965, firstZone: 11, lastZone: 22},              // SIRGAS 2000
	{firstCode: 31977, firstZone: 17, lastZone: 25, south: true},
	{firstCode: 3006, firstZone: 33, lastZone: 33}, // SWEREF99 TM
	{firstCode: 3067, firstZone: 35, lastZone: 35}, // TM35FIN
	{firstCode: 23028, firstZone: 28, lastZone: 38, datum: european1950},
	{firstCode: 26703, firstZone: 3, lastZone: 22, datum: northAmerican1927},
}

// byEPSG returns the system with a code, or nil.
func byEPSG(code int) *System {
	return cmp.Or(commonSystem(code), nationalSystem(code), statePlaneSystem(code))
}

// commonSystem knows UTM, the world's projections, and the grids that the library has.
func commonSystem(code int) *System {
	name := fmt.Sprintf("EPSG:%d", code)
	if slices.Contains(modernDegrees, code) {
		return &System{Name: name}
	}
	switch system := systemByEPSG(code).(type) {
	case wgs84.GeographicReferenceSystem:
		return &System{Name: name, datum: system.Datum}
	case wgs84.ProjectedReferenceSystem:
		return &System{Name: name, datum: system.Datum, grid: system.Projection, unit: 1}
	}
	return nil
}

func systemByEPSG(code int) wgs84.CoordinateReferenceSystem {
	for _, series := range utmCodes {
		if zone := series.firstZone + code - series.firstCode; zone >= series.firstZone && zone <= series.lastZone {
			system := wgs84.UTM(float64(zone), !series.south)
			system.Datum = series.datum
			return system
		}
	}
	modern := wgs84.ETRS89()
	switch code {
	case 2157: // Ireland
		return modern.TransverseMercator(-8, 53.5, 0.99982, 600000, 750000)
	case 2180: // Poland
		return modern.TransverseMercator(19, 0, 0.9993, 500000, -5300000)
	case 2193: // New Zealand
		return modern.TransverseMercator(173, 0, 0.9996, 1600000, 10000000)
	case 3395:
		return wgs84.ProjectedReferenceSystem{Projection: mercator{}}
	case 6414: // the library has California's parameters in the wrong order
		return modern.AlbersEqualAreaConic(-120, 0, 34, 40.5, 0, -4000000)
	}
	return wgs84.EPSG().Code(code)
}
