// Package depthgrid reads grids of depths, in metres and positive down, from ESRI ASCII grids and GeoTIFF files.
package depthgrid

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/paulmach/orb"
	"github.com/wroge/wgs84"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/geotiff"
)

// maxCells is the most cells that a grid may have. So many take 100 MB.
const maxCells = 25_000_000

// Grid is a grid of depths. It never changes, so any number of goroutines may share it.
type Grid struct {
	cells   geotiff.Grid
	project wgs84.Func // from longitude and latitude; nil if the grid is in degrees
}

// Read reads a file, whose format it tells from the content. An ASCII grid must be in WGS 84 degrees. A GeoTIFF may
// also be in a UTM zone.
func Read(path string) (*Grid, error) {
	grid, err := readFile(path)
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return grid, nil
}

func readFile(path string) (*Grid, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var cells *geotiff.Grid
	in := bufio.NewReader(file)
	if start, _ := in.Peek(4); geotiff.IsTIFF(start) {
		cells, err = geotiff.Read(file, info.Size(), maxCells)
	} else {
		cells, err = readASCII(in)
	}
	if err != nil {
		return nil, err
	}
	return New(*cells)
}

// New returns the grid that has some cells.
func New(cells geotiff.Grid) (*Grid, error) {
	const advice = "convert it with gdalwarp -t_srs EPSG:4326"
	const etrs89, nad83 = 4258, 4269 // within a metre or two of WGS 84
	if !slices.Contains([]int{0, geotiff.LonLat, etrs89, nad83}, cells.EPSG) {
		zone, north, known := utmZone(cells.EPSG)
		if !known {
			return nil, fmt.Errorf("its coordinate system, EPSG:%d, is neither WGS 84 degrees nor UTM: %s", cells.EPSG, advice)
		}
		return &Grid{cells, wgs84.LonLat().To(wgs84.UTM(float64(zone), north))}, nil
	}
	east, south := cells.Centre(cells.Cols-1, cells.Rows-1)
	if _, north := cells.Centre(0, 0); !(cells.West >= -360 && east <= 360 && south >= -90 && north <= 90) {
		return nil, fmt.Errorf("its corner at %g, %g is not in degrees of longitude and latitude: %s", cells.West, cells.North, advice)
	}
	return &Grid{cells: cells}, nil
}

// utmZone returns the zone of an EPSG code for UTM on WGS 84, ETRS89 or NAD83.
func utmZone(code int) (zone int, north, known bool) {
	series, zone := code/100, code%100
	switch series {
	case 326, 327:
		return zone, series == 326, zone >= 1 && zone <= 60
	case 258:
		return zone, true, zone >= 28 && zone <= 38
	}
	return zone, true, series == 269 && zone >= 1 && zone <= 23
}

// locate returns a place's column and row, in which the cells' centres are at whole numbers.
func (g *Grid) locate(p orb.Point) (col, row float64) {
	c := &g.cells
	x, y := geo.LongitudeNear(c.West+float64(c.Cols)*c.PixelWidth/2, p.Lon()), p.Lat()
	if g.project != nil {
		x, y, _ = g.project(p.Lon(), p.Lat(), 0)
	}
	return (x-c.West)/c.PixelWidth - 0.5, (c.North-y)/c.PixelHeight - 0.5
}

func (g *Grid) holds(col, row float64) bool {
	const reach = 0.51 // of a cell from its centre, which allows for rounding in a file's header
	return col >= -reach && row >= -reach && col <= float64(g.cells.Cols-1)+reach && row <= float64(g.cells.Rows-1)+reach
}

// Holds tells whether a place is within the grid's edges.
func (g *Grid) Holds(p orb.Point) bool { return g.holds(g.locate(p)) }

// interpolate is bilinear between the four nearest centres. It leaves out those that have no data, and returns the
// weight of the rest.
func (g *Grid) interpolate(col, row float64) (sum, weight float64) {
	c := &g.cells
	col, row = max(0, min(col, float64(c.Cols-1))), max(0, min(row, float64(c.Rows-1)))
	x, y := int(col), int(row)
	for down, rowShare := range [2]float64{1 - (row - float64(y)), row - float64(y)} {
		for right, colShare := range [2]float64{1 - (col - float64(x)), col - float64(x)} {
			if depth := float64(c.Values[min(y+down, c.Rows-1)*c.Cols+min(x+right, c.Cols-1)]); !math.IsNaN(depth) {
				sum, weight = sum+rowShare*colShare*depth, weight+rowShare*colShare
			}
		}
	}
	return sum, weight
}

// At returns the depth at a place, and whether the grid has data there.
func (g *Grid) At(p orb.Point) (metres float64, known bool) {
	if col, row := g.locate(p); g.holds(col, row) {
		if sum, weight := g.interpolate(col, row); weight > 0 {
			return sum / weight, true
		}
	}
	return 0, false
}

// Bed is At for a grid that stands for the whole truth. A cell with no data is dry, with a depth of 0, and the
// depths at the edges go on beyond them.
func (g *Grid) Bed(p orb.Point) float64 {
	sum, _ := g.interpolate(g.locate(p))
	return sum
}

// Sample returns the grid's depths at places that are spread evenly over a chart's water, in rising order, and the
// share of those places at which it has data. It refuses a grid that has none there, or that holds heights.
func (g *Grid) Sample(chart *geo.Chart) (depths []float64, covered float64, err error) {
	const wanted = 2000
	step, places := max(chart.SquareSize(), math.Sqrt(chart.Water.Area()/wanted)), 0
	for y := step / 2; y < float64(chart.Rows)*chart.Size; y += step {
		for x := step / 2; x < float64(chart.Cols)*chart.Size; x += step {
			if place := chart.Origin.Add(geo.Vec{X: x, Y: y}); chart.Water.Has(place) {
				places++
				if depth, known := g.At(chart.Frame.ToLonLat(place)); known {
					depths = append(depths, depth)
				}
			}
		}
	}
	if len(depths) == 0 {
		return nil, 0, errors.New("the grid does not cover the area: it has no depths for any of its water")
	}
	slices.Sort(depths)
	if median := depths[len(depths)/2]; median < 0 {
		return nil, 0, fmt.Errorf("the grid seems to hold heights, since most of the water is negative (the median is %.3g): give depths, positive down", median)
	}
	return depths, float64(len(depths)) / float64(places), nil
}
