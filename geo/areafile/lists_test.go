package areafile

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// roads is a box from 48°21'N 4°31.5'W to 48°21.5'N 4°30.75'W, and the inlet is a box due north of it.
var (
	roads = box(-4.525, 48.35, -4.5125, 48.35+0.5/60)
	inlet = orb.Ring{{-4.5125, 48.365}, {-4.5125, 48.37}, {-4.525, 48.37}, {-4.525, 48.365}}
	// roadsFromNorth ends where the inlet starts, so that the two lists together are one sound outline.
	roadsFromNorth = orb.Ring{roads[3], roads[0], roads[1], roads[2]}
)

const (
	roadsM2 = 858_400
	inletM2 = 514_900
)

// rowsOf writes a row for each point. In the form, {n} is its number and {a} its letter; {y} and {x} are signed degrees,
// {Y} and {X} unsigned; {yd}, {ym}, {yM} and {ys} are whole degrees, decimal minutes, whole minutes and seconds.
func rowsOf(ring orb.Ring, form string) string {
	var text strings.Builder
	for i, p := range ring {
		pairs := []string{"{n}", fmt.Sprint(i + 1), "{a}", string(rune('B' + i))}
		for axis, name := range []string{"x", "y"} {
			seconds := int(math.Round(math.Abs(p[axis]) * 3600))
			pairs = append(pairs, "{"+name+"}", fmt.Sprintf("%.6f", p[axis]), "{"+strings.ToUpper(name)+"}", fmt.Sprintf("%.6f", math.Abs(p[axis])),
				"{"+name+"d}", fmt.Sprint(seconds/3600), "{"+name+"m}", fmt.Sprintf("%06.3f", float64(seconds%3600)/60),
				"{"+name+"M}", fmt.Sprintf("%02d", seconds/60%60), "{"+name+"s}", fmt.Sprintf("%02d", seconds%60))
		}
		text.WriteString(strings.NewReplacer(pairs...).Replace(form) + "\n")
	}
	return text.String()
}

func assertArea(t *testing.T, content string, options Options, m2 float64, southWest orb.Point) File {
	t.Helper()
	file, err := inspect("area.csv", content, options)
	if assert.NoError(t, err, content) {
		assert.InEpsilon(t, m2, file.Area.SurveyM2(), 0.003, content)
		assert.InDeltaSlice(t, southWest[:], []float64{file.Area.Survey.Bound().Left(), file.Area.Survey.Bound().Bottom()}, 3e-5, content)
	}
	return file
}

func TestListsInEveryLayout(t *testing.T) {
	for _, layout := range [][2]string{
		{"Lat,NS,Lon,EW", "{Y},N,{X},W"},
		{"Lat,Lon,N/S,E/W", "{Y},{X},N,W"},
		{"lat,lon,E/W", "{Y},{X},W"},
		{"Box, centre 48°21.2'N 4°31.1'W", "{a} {yd}°{ym}'N {xd}°{xm}'W"},
		{"Hem,Lat,Hem,Lon", "N,{Y},W,{X}"},
		{"Latitude,,Longitude,", "{Y},North,{X},West"},
		{"Latitude (N),Longitude (W)", "{Y},{X}"},
		{"Lat °N\tLong °W", "{Y}\t{X}"},
		{"Latitude,Longitude\ndeg N,deg W", "{Y},{X}"},
		{"Lat (N+),Lon (E+ W-)", "{y},{x}"},
		{"N,W", "{Y},{X}"},
		{"East;North", "{x};{y}"},
		{"CENTROID_X,CENTROID_Y,ORIG_FID", "{x},{y},7"},
		{"xcoord ycoord", "{x} {y}"},
		{"GPSLongitude,GPSLatitude", "{x},{y}"},
		{"Längengrad;Breitengrad;Tiefe", "{x};{y};12"},
		{"L\xe4nge;Breite", "{x};{y}"},
		{"Долгота;Широта", "{x};{y}"},
		{"# longitude, latitude", "{x} {y}"},
		{"Corners as longitude and latitude", "{x} {y}"},
		{"Long Island survey, lat/lon", "{y} {x}"},
		{"West Bay, north side", "{y},{x}"},
		{"Longitude,Latitude\n(degrees),(degrees)", "{x},{y}"},
		{"Point No Longitude Latitude", "{n} {x} {y}"},
		{"Name,Lon/Lat", `P{n},"{x}, {y}"`},
		{"Point,Position", "{a},{yd}°{ym}'N {xd}°{xm}'W"},
		{"| Point | Lon | Lat |\n|---|---|---|", "| {a} | {x} | {y} |"},
		{"lat,lon,lat_dms,lon_dms", "{y},{x},{yd} {yM} {ys} N,{xd} {xM} {xs} W"},
		{"id,easting,northing,lon,lat,colour", "{n},38700{n},535600{n},{x},{y},red"},
		{"lat_min,lon_min,lat_deg,lon_deg", "{ym},{xm},{yd},-{xd}"},
		{"name\tlon\tlat\tdepth", "{a}\t\t{x}\t{y}"},
		{"LonDeg,LonMin,LatDeg,LatMin", "-{xd},{xm},{yd},{ym}"},
		{"lat_deg,lat_min,lon_deg,lon_min", "{yd},{ym},-{xd},-{xm}"},
		{"lat_d,lat_m,lat_s,lat_h,lon_d,lon_m,lon_s,lon_h", "{yd},{yM},{ys},N,{xd},{xM},{xs},W"},
		{"Lat,Min,Sec,N/S,Long,Min,Sec,E/W,Depth", "{yd},{yM},{ys},N,{xd},{xM},{xs},W,8.5"},
		{"Pt,Latitude,,,Longitude,,\n,deg,min,,deg,min,", "{n},{yd},{ym},N,{xd},{xm},W"},
		{"Point Latitude Longitude", "{n} {yd} {ym} N {xd} {xm} W"},
		{"lat,lon", "{yd} {ym},-{xd} {xm}"},
		{"lat,ns,lon,ew", "{yd}{ym},N,00{xd}{xm},W"},
		{"", "{n},{y},{x}"},
		{"", "{n} {y} {x} 4.5"},
		{"", "{y},{x},Buoy {n}"},
		{"", "Buoy #{n}: {y}, {x}"},
		{"", "{a},{y},{x}"},
		{"", "{n}. {yd}-{ym}N 00{xd}-{xm}W"},
		{"", "({a}) N{yd} {ym} W{xd} {xm}"},
		{"", "{n} {yd} {ym} N {xd} {xm} W"},
		{"", "{n},{yd} {yM} {ys} N,{xd} {xM} {xs} W"},
		{"", "{yd},{ym},-{xd},{xm}"},
		{"", "{yd}\t{yM}\t{ys}\tN\t{xd}\t{xM}\t{xs}\tW"},
		{"", `{xd}°{xM}'{xs}"W,{yd}°{yM}'{ys}"N`},
		{"", "{yd}\xb0{ym}'N {xd}\xb0{xm}'W"},
		{"", "{yd}{yM}{ys}N 00{xd}{xM}{xs}W"},
		{"", "{X}W {Y}N"},
		{"", "lon={x} lat={y}"},
		{"NAVAREA I 123/26\nSURVEY IN AREA BOUND BY:", "{a}. {yd}-{ym}N 00{xd}-{xm}W,"},
	} {
		content := layout[0] + "\n" + rowsOf(roads, layout[1])
		assertArea(t, content, Options{}, roadsM2, roads[0])
		if !strings.Contains(layout[1], ",") && !strings.Contains(layout[1], "}. ") {
			assertArea(t, layout[0]+"\n"+strings.ReplaceAll(rowsOf(roads, layout[1]), ".", ","), Options{}, roadsM2, roads[0])
		}
	}
}

func TestAWarningListsSeveralPositionsALine(t *testing.T) {
	assertArea(t, "SURVEY IN AREA BOUND BY 48-21.0N 004-31.5W, 48-21.0N 004-30.75W,\n48-21.5N 004-30.75W AND 48-21.5N 004-31.5W.\n",
		Options{}, roadsM2, roads[0])
}

// The south-west corner was computed with PROJ.
func TestListsOnAGrid(t *testing.T) {
	const m2 = 250_120
	corner := orb.Point{-4.525517, 48.356058}
	for _, c := range []struct{ header, row, crs string }{
		{"Easting,Northing,Zone", "%[1]d,%[2]d,30U", ""},
		{"Zone;Band;Northing (m);Easting (m)", "30;U;%[2]d;%[1]d", ""},
		{"X,Y,UTM Zone,Hemisphere", "%[1]d,%[2]d,30,N", ""},
		{"X,Y,Zone", "%[1]d,%[2]d,30", "30N"},
		{"UTM zone 30N\nE,N", "%[1]d,%[2]d", ""},
		{"# EPSG:32630", "%[1]d %[2]d", ""},
		{"x,y,epsg", "%[1]d,%[2]d,32630", ""},
		{"", "P 30U %[1]d %[2]d", ""},
		{"", "%[1]dmE %[2]dmN 30U", ""},
		{"", "7,%[1]d,%[2]d", "EPSG:32630"},
		{"", "%[1]d.0 %[2]d.0 -3.5", "UTM 30N"},
		{"Northing,Easting\nm,m", "%[2]d,%[1]d", "32630"},
		{"Rechtswert;Hochwert", "%[3]d %03[4]d;5 %[5]d %03[6]d", "32630"},
		{"E;N", "%[3]d.%03[4]d;5.%[5]d.%03[6]d", "32630"},
		{"E,N", `"%[3]d,%03[4]d","5,%[5]d,%03[6]d"`, "32630"},
		{"Zone,Square,Easting,Northing", "30U,UU,%[7]d,%[8]d", ""},
		{"Corner,MGRS", "A,30UUU%[7]d%[8]d", ""},
		{"", "30U UU %[7]d %[8]d", ""},
	} {
		content := c.header + "\n"
		for _, p := range box(387000, 5357000, 387500, 5357500) {
			x, y := int(p[0]), int(p[1])
			content += fmt.Sprintf(c.row+"\n", x, y, x/1000, x%1000, y/1000%1000, y%1000, x%100_000, y%100_000)
		}
		assertArea(t, content, Options{CRS: c.crs}, m2, corner)
	}
}

func TestListsOfSeveralAreas(t *testing.T) {
	two := func(first, between, second string) string {
		return rowsOf(roadsFromNorth, first) + between + rowsOf(inlet, second)
	}
	for _, content := range []string{
		"Box,lat,lon\n" + two("West,{y},{x}", "", "East,{y},{x}"),
		"Area,Point,lat,lon\nA" + two(",{n},{y},{x}", "B", ",{n},{y},{x}"),
		"lat,lon,id\n" + two("{y},{x},1", "", "{y},{x},2"),
		"name,lat,lon\n" + two("A{n},{y},{x}", "", "B{n},{y},{x}"),
		two("{n},{y},{x}", "", "{n},{y},{x}"),
		two("1 {y} {x}", "", "2 {y} {x}"),
		two("{y} {x} 1", "", "{y} {x} 2"),
		"Area A\n" + two("{yd} {ym}N {xd} {xm}W", "\nArea B\n", "{yd} {ym}N {xd} {xm}W"),
		rowsOf(roads, "{y} {x}") + "\n" + rowsOf(box(-4.525, 48.365, -4.5125, 48.37), "{y} {x}"),
		"bays\n1\n" + two("{x} {y}", "END\n2\n", "{x} {y}") + "END\nEND\n",
	} {
		file := assertArea(t, content, Options{}, roadsM2+inletM2, roads[0])
		assert.Len(t, file.Area.Survey, 2, content)
	}
	named := "Box,lat,lon\n" + two("West,{y},{x}", "", "East,{y},{x}")
	assertArea(t, named, Options{Polygons: []string{"east"}}, inletM2, inlet[3])

	for _, content := range []string{
		"ring,lat,lon\n" + rowsOf(bay, "0,{y},{x}") + rowsOf(island, "1,{y},{x}"),
		"type,lat,lon\n" + rowsOf(bay, "inclusion,{y},{x}") + rowsOf(island, "keep-out,{y},{x}"),
	} {
		assertArea(t, content, Options{}, bayM2-islandM2, bay[3])
	}
	shuffled := "order,lat,lon\n1,48.35,-4.525\n3,48.358333,-4.5125\n2,48.35,-4.5125\n4,48.358333,-4.525\n"
	assertArea(t, shuffled, Options{}, roadsM2, roads[0])
	assertArea(t, "name,lat,lon\n"+rowsOf(roads, "{a},{y},{x}")+"Launch,48.355,-4.524\n", Options{}, roadsM2, roads[0])
}

func TestListsThatCannotBeTrustedAreRefused(t *testing.T) {
	for _, c := range [][]string{
		{"Koord1,Koord2\n" + rowsOf(roads, "{x},{y}"), "line 1", `"Koord1,Koord2" is not understood`},
		{"lat,frac,lon,frac\n" + rowsOf(roads, "{yd},{ym},-{xd},{xm}"), `"frac"`, "minutes"},
		{"start_lat,start_lon,end_lat,end_lon\n" + rowsOf(roads, "{y},{x},48.4,-4.6"), `"start_lat" and "end_lat" differ`},
		{"lat,lon,radius\n" + rowsOf(roads, "{y},{x},50"), `"radius"`},
		{"lat (rad),lon (rad)\n" + rowsOf(roads, "0.84{n},-0.07{n}"), `"lat (rad)"`},
		{"lat,lon,crew\n" + rowsOf(roadsFromNorth, "{y},{x},red") + rowsOf(inlet, "{y},{x},blue"), `"crew" may divide`},
		{rowsOf(roadsFromNorth, "{y},{x}") + "\n" + rowsOf(inlet, "{y},{x}"), "line 6", "another area"},
		{"area,lat,lon\n" + rowsOf(roads, "1,{y},{x}") + "2,48.4,-4.5\n", "line 6", "only 1"},
		{"lat,NS,lon,EW\n" + rowsOf(roads, "{Y},N,{X},"), `hemisphere of the column "lon"`},
		{"lat,NS,lon\n" + rowsOf(roads, "{Y},N,{X}"), `hemisphere of the column "lon"`},
		{"lat,lon,depth,side\n" + rowsOf(roads, "{Y},{X},3,W"), `"side"`, "hemisphere"},
		{"lat,lon\n#DIV/0!,-4.500\n" + rowsOf(roads, "{y},{x}"), "line 2", "#DIV/0!"},
		{"area,lat,lon\n1,about 48.35,-4.53\n" + rowsOf(roads, "1,{y},{x}"), "line 2", "about"},
		{zipped("[Content_Types].xml", "", "xl/workbook.xml", ""), "as CSV"},
		{"Datum: ED50\n" + rowsOf(roads, "{y},{x}"), "ED50", "--crs"},
		{"lat,lon,datum\n" + rowsOf(roads, "{y},{x},NAD27"), "NAD27", "--crs"},
		{"lat,lon,EW\n" + rowsOf(roads[:3], "{Y},{X},W") + "48.358333,4.525,\n", "line 5"},
		{"lat,lon\n" + rowsOf(roads, "{Y}N,{X}O"), "letter O"},
		{"lat,lon\n" + rowsOf(roads, "{X}W,{Y}N") + "48.3,", "line"},
		{"E,N,Zone\n387000,5357000,30\n387500,5357000,30\n387500,5357500,30\n", "north or south"},
		{"X,Y\n387000,5357000\n387500,5357000\n387500,5357500\n", "--crs"},
		{"SX 47100 50300\nSX 47600 50300\nSX 47600 50800\n", "grid square"},
		{rowsOf(roads, "{y},{x},48.4,-4.6"), "Name the columns"},
	} {
		requireRefused(t, c[0], c[1:]...)
	}
	_, err := inspect("area", "E (ft),N (ft)\n387000,5357000\n387500,5357000\n387500,5357500\n", Options{CRS: "30N"})
	require.ErrorContains(t, err, `"N (ft)"`)
}

func TestAnAssumedOrderOfAxesIsSaidWithThePlace(t *testing.T) {
	notes := func(content string) string {
		return strings.Join(assertArea(t, content, Options{}, roadsM2, roads[0]).notes, "\n")
	}
	const place = "which puts the area at 48°21.250'N 004°31.125'W"
	require.Contains(t, notes(rowsOf(roads, "{y},{x}")), "latitude is taken to come first, "+place)
	require.Contains(t, notes("POLYGON(("+each(closed(roads), "%f %f", ",")+"))"), "longitude is taken to come first, "+place)
	require.NotContains(t, notes(rowsOf(roads, "{Y}N,{X}W")), "which puts")
	require.NotContains(t, notes("lat,lon\n"+rowsOf(roads, "{y},{x}")), "which puts")
}
