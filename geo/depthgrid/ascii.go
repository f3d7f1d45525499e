package depthgrid

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/shoal-fleet/shoal/geo/geotiff"
)

var errNotAGrid = errors.New("it is neither a GeoTIFF nor an ESRI ASCII grid, which begins with ncols and nrows")

// readASCII reads an ESRI ASCII grid. That is a header of names and numbers, and then the cells from the north-west
// corner, row by row. Line breaks mean nothing.
func readASCII(in io.Reader) (*geotiff.Grid, error) {
	words := bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(transform.Nop)))
	words.Split(bufio.ScanWords)
	header := map[string]float64{}
	names := []string{"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"}
	more := words.Scan()
	for ; more && slices.Contains(names, strings.ToLower(words.Text())); more = words.Scan() {
		name := strings.ToLower(words.Text())
		words.Scan()
		value, err := parseNumber(words.Text())
		if err != nil {
			return nil, fmt.Errorf("%s is %.20q, which is not a number", name, words.Text())
		}
		header[name] = value
	}
	if err := words.Err(); err != nil && !errors.Is(err, bufio.ErrTooLong) {
		return nil, err
	}
	layout, err := layoutOf(header)
	if err != nil {
		return nil, err
	}
	noData, given := header["nodata_value"]
	if !given {
		noData = -9999
	}
	grid, size := &geotiff.Grid{Layout: layout}, layout.Cols*layout.Rows
	for ; more && words.Text() != "\x1a"; more = words.Scan() { // old programs end a file with Ctrl-Z
		value, err := parseNumber(words.Text())
		switch count := len(grid.Values); {
		case count == size:
			return nil, fmt.Errorf("it has more than the %d by %d cells that its header says", layout.Cols, layout.Rows)
		case float32(value) == float32(noData) && err == nil:
			value = math.NaN()
		case err != nil || math.IsInf(float64(float32(value)), 0):
			return nil, fmt.Errorf("row %d, column %d is %.20q, which is not a depth", count/layout.Cols+1, count%layout.Cols+1, words.Text())
		}
		grid.Values = append(grid.Values, float32(value))
	}
	if len(grid.Values) < size {
		return nil, cmp.Or(words.Err(), fmt.Errorf("it is cut short: it has %d of the %d by %d cells that its header says", len(grid.Values), layout.Cols, layout.Rows))
	}
	return grid, nil
}

// parseNumber also takes a decimal comma, which ArcGIS writes in much of Europe.
func parseNumber(word string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64)
}

func layoutOf(header map[string]float64) (layout geotiff.Layout, err error) {
	cols, rows := header["ncols"], header["nrows"]
	layout.PixelWidth, layout.PixelHeight = cmp.Or(header["cellsize"], header["dx"]), cmp.Or(header["cellsize"], header["dy"])
	corner := func(axis string, cell float64) float64 {
		if centre, given := header[axis+"llcenter"]; given {
			return centre - cell/2
		}
		value, given := header[axis+"llcorner"]
		if !given {
			err = fmt.Errorf("its header has no %sllcorner", axis)
		}
		return value
	}
	switch {
	case len(header) == 0:
		return layout, errNotAGrid
	case !(cols >= 1 && rows >= 1) || cols != math.Trunc(cols) || rows != math.Trunc(rows):
		return layout, errors.New("its header needs ncols and nrows, as whole numbers above 0")
	case cols*rows > maxCells:
		return layout, fmt.Errorf("it is too large: %.0f by %.0f cells, and the limit is %d in all", cols, rows, maxCells)
	case !(layout.PixelWidth > 0 && layout.PixelHeight > 0):
		return layout, errors.New("its header needs a cellsize above 0")
	}
	layout.Cols, layout.Rows = int(cols), int(rows)
	layout.West, layout.North = corner("x", layout.PixelWidth), corner("y", layout.PixelHeight)+rows*layout.PixelHeight
	return layout, err
}

// WriteASCII writes a grid that is in degrees, and has square cells, as an ESRI ASCII grid.
func (g *Grid) WriteASCII(w io.Writer) error {
	c, out := &g.cells, bufio.NewWriter(w)
	if g.project != nil || c.PixelWidth != c.PixelHeight {
		return errors.New("an ASCII grid needs square cells in degrees")
	}
	fmt.Fprintf(out, "ncols %d\nnrows %d\nxllcorner %.10f\nyllcorner %.10f\ncellsize %.12f\nNODATA_value -9999\n",
		c.Cols, c.Rows, c.West, c.North-float64(c.Rows)*c.PixelHeight, c.PixelWidth)
	for row := range slices.Chunk(c.Values, c.Cols) {
		for _, depth := range row {
			if math.IsNaN(float64(depth)) {
				depth = -9999
			}
			fmt.Fprintf(out, " %.3f", depth)
		}
		fmt.Fprintln(out)
	}
	return out.Flush()
}
