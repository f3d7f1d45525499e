package results

import (
	"io"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/geotiff"
)

const (
	geoTIFFType   = "image/tiff; application=geotiff"
	noValue       = -9999
	depthsFile    = "depths.tif"
	detectionFile = "detection.tif"
)

// Grids returns the GeoTIFF files that a survey has the data for.
func (s *Survey) Grids() (files []File) {
	if s.Depths != nil {
		files = append(files, File{depthsFile, geoTIFFType, writeDepths})
	}
	if s.Detection != nil {
		files = append(files, File{detectionFile, geoTIFFType, writeDetection})
	}
	return files
}

// GridsOf names the files that Grids would return for a state, without the cost of making them.
func GridsOf(p *fleetstate.State) (names []string) {
	if p.Map.SoundedBins() > 0 {
		names = append(names, depthsFile)
	}
	if hasClearance(p) {
		names = append(names, detectionFile)
	}
	return names
}

func writeDepths(w io.Writer, survey *Survey) error { return writeGrid(w, survey.Depths) }

func writeGrid(w io.Writer, grid *geotiff.Grid) error {
	return geotiff.Write(w, grid.Layout, noValue, geotiff.EachPixel(grid.Layout, func(col, row int) (float32, bool) {
		value := grid.Values[row*grid.Cols+col]
		return value, !math.IsNaN(float64(value))
	}))
}

// lonLatLayout returns a grid over some bounds. Its pixels are so many metres across, or more if there would be too many.
func lonLatLayout(bound orb.Bound, metres float64) geotiff.Layout {
	const metresPerDegree, mostPixels = 111_320, 4e6
	width, height := bound.Right()-bound.Left(), bound.Top()-bound.Bottom()
	stretch := 1 / math.Cos(bound.Center().Lat()*math.Pi/180)
	size := max(metres/metresPerDegree, math.Sqrt(width*height/stretch/mostPixels))
	return geotiff.Layout{
		Cols: int(width/(stretch*size)) + 1, Rows: int(height/size) + 1, EPSG: geotiff.LonLat,
		West: bound.Left(), North: bound.Top(), PixelWidth: stretch * size, PixelHeight: size,
	}
}

// depthGrid returns the soundings, with estimates between them in the water that was searched. Elsewhere a shoal
// could lie unseen, so nothing is estimated. It returns nil if there are no soundings.
func depthGrid(m *coverage.Map) *geotiff.Grid {
	if m.SoundedBins() == 0 {
		return nil
	}
	chart := m.Chart
	grid := &geotiff.Grid{Layout: lonLatLayout(chart.Area.Fence.Bound(), coverage.BinSize)}
	grid.Values = slices.Repeat([]float32{float32(math.NaN())}, grid.Cols*grid.Rows)
	for i := range grid.Values {
		lon, lat := grid.Centre(i%grid.Cols, i/grid.Cols)
		place := chart.Frame.ToLocal(orb.Point{lon, lat})
		_, sounded := m.Sounded(coverage.BinAt(place))
		searched := chart.Water.Has(place) && !m.Unswept().Has(place)
		if depth, known := m.Depth(place); known && (sounded || searched) && (m.Shallow() == nil || !m.Shallow().Has(place)) {
			grid.Values[i] = float32(depth)
		}
	}
	return grid
}

// touchesShallows tells whether some of a patch's outline runs through the rim of the shallows.
func touchesShallows(patch geo.Patch, rim *geo.Raster) bool {
	for _, ring := range patch.Rings {
		for i := range ring {
			along := ring[(i+1)%len(ring)].Sub(ring[i]).Unit()
			if rim.Has(ring[i].Add(along.Add(along.Left()).Scale(rim.SquareSize() / 2))) { // the patch is on the left
				return true
			}
		}
	}
	return false
}

// pastShallows tells whether a short step comes nearer to any mark of the shallows than it began.
func pastShallows(m *coverage.Map, step geo.Segment) bool {
	for mark := range m.ShallowsNear(step.A, 2*m.Keepout()) {
		if mark.Sub(step.A).Dot(step.B.Sub(step.A)) > 0 {
			return true
		}
	}
	return false
}
