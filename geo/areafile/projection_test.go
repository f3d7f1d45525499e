package areafile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
)

// esriText writes a projection as a .prj file has it. Parameters are names and values in turn.
func esriText(datum, spheroid, method string, unit float64, parameters ...any) string {
	return fmt.Sprintf(`PROJCS["Grid",GEOGCS["GCS",DATUM[%q,SPHEROID["S",%s]],PRIMEM["Greenwich",0.0],`+
		`UNIT["Degree",0.0174532925199433]],PROJECTION[%q]%s,UNIT["Unit",%v]]`, datum, spheroid, method,
		fmt.Sprintf(strings.Repeat(",PARAMETER[%q,%v]", len(parameters)/2), parameters...), unit)
}

const grs80 = "6378137.0,298.257222101"

var britishGrid = esriText("D_OSGB_1936", "6377563.396,299.3249646", "Transverse_Mercator", 1, "False_Easting", 400000,
	"False_Northing", -100000, "Central_Meridian", -2, "Scale_Factor", 0.9996012717, "Latitude_Of_Origin", 49)

// The grid coordinates were computed with PROJ.
func TestProjectionsAgreeWithPROJ(t *testing.T) {
	longIslandFeet := esriText("D_North_American_1983", grs80, "Lambert_Conformal_Conic", 0.3048006096012192,
		"False_Easting", 984250, "Central_Meridian", -74, "Standard_Parallel_1", 41.03333333333333,
		"Standard_Parallel_2", 40.66666666666666, "Latitude_Of_Origin", 40.16666666666666)
	australianAlbers := esriText("D_GDA_1994", grs80, "Albers", 1,
		"Central_Meridian", 132, "Standard_Parallel_1", -18, "Standard_Parallel_2", -36)
	for name, c := range map[string]struct{ grid, want orb.Point }{
		"urn:ogc:def:crs:EPSG::32633":                 {orb.Point{665126.35, 6577052.37}, orb.Point{17.9, 59.3}},
		"http://www.opengis.net/def/crs/EPSG/0/32756": {orb.Point{333471.81, 6253018.17}, orb.Point{151.2, -33.85}},
		"urn:ogc:def:crs:OGC:1.3:CRS84":               {orb.Point{10, 54}, orb.Point{10, 54}},
		"epsg:27700":                                  {orb.Point{333959.63, 506546.33}, orb.Point{-3.02, 54.45}},
		`PROJCRS["Lambert-93", ID["EPSG", 2154]]`:     {orb.Point{145182.72, 6831889.59}, orb.Point{-4.5, 48.35}},
		"3857": {orb.Point{1113194.91, 7170156.29}, orb.Point{10, 54}},
		esriText("D_WGS_1984", grs80, "Mercator", 1): {orb.Point{1113194.91, 7135562.57}, orb.Point{10, 54}},
		britishGrid:      {orb.Point{333959.63, 506546.33}, orb.Point{-3.02, 54.45}},
		longIslandFeet:   {orb.Point{1012019.67, 157888.43}, orb.Point{-73.9, 40.6}},
		australianAlbers: {orb.Point{1147633.14, -4212901.01}, orb.Point{145, -38}},
	} {
		crs, err := crs.Parse(name)
		require.NoError(t, err)
		got, err := crs.ToLonLat(c.grid)
		require.NoError(t, err)
		require.Less(t, orbgeo.Distance(c.want, got), 0.2, name)
	}
}

func TestShapefileNeedsAKnownProjection(t *testing.T) {
	metres := shapefile(orb.Polygon{box(333000, 506000, 333500, 506500)})
	area, _, err := Read(onDisk(t, "LAKE.PRJ", "\uFEFF"+britishGrid+"\r\n", "LAKE.SHP", metres), Options{})
	require.NoError(t, err)
	require.InEpsilon(t, 250_000, area.SurveyM2(), 0.002)

	for prj, cause := range map[string]string{
		"":                 "no projection",
		britishGrid[:100]:  "cut off",
		`LOCAL_CS["Site"]`: `unknown projection "Site"`,
		esriText("D_WGS_1984", grs80, "Cassini", 1):                     `its method is "Cassini"`,
		esriText("D_Tokyo", "6377397,299.15", "Transverse_Mercator", 1): `its datum is "D_Tokyo"`,
		strings.ReplaceAll(britishGrid, "0.9996", "0,9996"):             "decimal point",
	} {
		_, _, err := Read(onDisk(t, "lake.shp", metres, "lake.prj", prj), Options{})
		require.ErrorContains(t, err, cause)
	}
}
