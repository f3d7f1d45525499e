package crs

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/stretchr/testify/require"
)

// fromPROJ has an easting and northing, then the longitude and latitude that PROJ 9.1 gives, by EPSG code.
var fromPROJ = map[int][4]float64{
	28992: {198393.1, 405314.5, 6.014000, 51.635000},
	2056:  {2730103.8, 1142030.2, 9.131000, 46.417000},
	21781: {730103.8, 142030.2, 9.131000, 46.417000},
	31370: {211613.0, 88333.9, 5.230000, 50.103000},
	3812:  {711621.9, 588342.3, 5.230000, 50.103000},
	29902: {246190.7, 150255.1, -7.319000, 52.602000},
	29903: {274172.7, 150599.6, -6.906000, 52.602000},
	2100:  {649541.3, 4089358.7, 25.681000, 36.941000},
	3763:  {81296.6, -127841.8, -7.201000, 38.513000},
	3765:  {591230.9, 4829516.5, 17.630000, 43.600000},
	3794:  {549775.8, 79994.4, 15.641000, 45.858000},
	3301:  {608629.7, 6459637.4, 25.851000, 58.264000},
	3059:  {591724.7, 251145.5, 25.486000, 56.396000},
	3346:  {530971.6, 6058052.7, 24.480000, 54.658000},
	3414:  {38314.9, 23854.0, 103.926000, 1.232000},
	5179:  {1312285.7, 1350611.3, 130.809000, 32.101000},
	26931: {841789.3, 500783.8, -133.293000, 56.332000},
	2222:  {799803.0, 740056.0, -109.841000, 33.034000},
	6423:  {2156730.2, 520730.2, -116.310000, 33.675000},
	2236:  {761625.3, 727945.9, -80.678000, 26.336000},
	26961: {536993.0, 52578.1, -155.148000, 19.308000},
	2263:  {1389500.2, 204609.5, -72.538000, 40.719000},
	32161: {324649.5, 108382.0, -65.263000, 17.002000},
	2285:  {2005610.1, 248277.4, -119.351000, 47.671000},
	26741: {2187683.1, 358749.6, -121.328000, 40.316000},
}

func requireAgrees(t *testing.T, text string, code int) {
	t.Helper()
	system, err := Parse(text)
	require.NoError(t, err)
	want := fromPROJ[code]
	got, err := system.ToLonLat(orb.Point{want[0], want[1]})
	require.NoError(t, err)
	tolerance := 1.0
	if system.datum.A() == northAmerican1927.A() { // its one mean shift serves a whole continent
		tolerance = 20
	}
	require.Less(t, orbgeo.Distance(orb.Point{want[2], want[3]}, got), tolerance, text)
}

func TestGridsByCode(t *testing.T) {
	for code := range fromPROJ {
		requireAgrees(t, strconv.Itoa(code), code)
	}
}

func TestObliqueGridsByParameters(t *testing.T) {
	const form = `PROJCS["G",GEOGCS["G",DATUM[%q,SPHEROID["S",%s]]],PROJECTION[%q],PARAMETER["False_Easting",%d],` +
		`PARAMETER["False_Northing",%d],PARAMETER["Scale_Factor",%g],PARAMETER["Longitude_Of_Center",%.9f],` +
		`PARAMETER["Latitude_Of_Center",%.9f],PARAMETER["Azimuth",%.9f],UNIT["Meter",1]]`
	const bessel, grs80, hotine = "6377397.155,299.1528128", "6378137,298.257222101", "Hotine_Oblique_Mercator_Azimuth_"
	requireAgrees(t, fmt.Sprintf(form, "D_Amersfoort", bessel, "Double_Stereographic", 155000, 463000, 0.9999079, 5.387638889, 52.156160556, 0.0), 28992)
	requireAgrees(t, fmt.Sprintf(form, "D_CH1903+", bessel, hotine+"Center", 2600000, 1200000, 1.0, 7.439583333, 46.952405556, 90.0), 2056)
	requireAgrees(t, fmt.Sprintf(form, "D_North_American_1983", grs80, hotine+"Natural_Origin", 5000000, -5000000, 0.9999, -133.666666667, 57.0, -36.869897639), 26931)
}
