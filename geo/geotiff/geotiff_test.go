package geotiff_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/geotiff"
	"github.com/shoal-fleet/shoal/internal/testkit"
)

var layout = geotiff.Layout{Cols: 300, Rows: 20, EPSG: geotiff.LonLat, West: 19, North: 57, PixelWidth: 2e-4, PixelHeight: 1e-4}

func pixel(col, row int) (float32, bool) { return float32(col%90 - row), col != row }

func written(t testing.TB) []byte {
	var file bytes.Buffer
	require.NoError(t, geotiff.Write(&file, layout, -9999, geotiff.EachPixel(layout, pixel)))
	return file.Bytes()
}

func read(data []byte) (*geotiff.Grid, error) {
	return geotiff.Read(bytes.NewReader(data), int64(len(data)), 10_000)
}

func requirePixels(t *testing.T, data []byte) {
	grid, err := read(data)
	require.NoError(t, err)
	require.Equal(t, []int{layout.Cols, layout.Rows, layout.EPSG}, []int{grid.Cols, grid.Rows, grid.EPSG})
	require.InDeltaSlice(t, []float64{19, 57, 2e-4, 1e-4}, []float64{grid.West, grid.North, grid.PixelWidth, grid.PixelHeight}, 1e-12)
	for i, value := range grid.Values {
		if want, known := pixel(i%grid.Cols, i/grid.Cols); known && value != want || !known && !math.IsNaN(float64(value)) {
			t.Fatalf("pixel %d is %g", i, value)
		}
	}
}

func TestAGridComesBackAsItWasWritten(t *testing.T) {
	requirePixels(t, written(t))

	file, err := os.Create(filepath.Join(t.TempDir(), "streamed.tif"))
	require.NoError(t, err)
	require.NoError(t, geotiff.Write(file, layout, -9999, geotiff.EachPixel(layout, pixel)))
	require.NoError(t, file.Close())
	streamed, err := os.ReadFile(file.Name())
	require.NoError(t, err)
	require.Equal(t, written(t), streamed)
}

func TestGDALReadsOurFileAndWeReadItsVersions(t *testing.T) {
	testkit.Long(t)
	if _, err := exec.LookPath("gdal_translate"); err != nil {
		t.Skip("gdal_translate is not installed")
	}
	ours, theirs := filepath.Join(t.TempDir(), "ours.tif"), filepath.Join(t.TempDir(), "theirs.tif")
	require.NoError(t, os.WriteFile(ours, written(t), 0o600))
	for _, options := range []string{
		"-mo AREA_OR_POINT=Point",
		"-co COMPRESS=LZW -co PREDICTOR=3 -co TILED=YES -co BIGTIFF=YES -ot Float64",
		"-co COMPRESS=DEFLATE -co PREDICTOR=2 -co ENDIANNESS=BIG -ot Int16 -scale 0 1 4 6 -a_scale 0.5 -a_offset -2",
	} {
		output, err := exec.Command("gdal_translate", append(strings.Fields(options), ours, theirs)...).CombinedOutput()
		require.NoError(t, err, "%s", output)
		data, err := os.ReadFile(theirs)
		require.NoError(t, err)
		requirePixels(t, data)
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	whole := written(t)
	_, err := geotiff.Read(bytes.NewReader(whole), int64(len(whole)), 5999)
	require.ErrorContains(t, err, "too large: 300 by 20")
	_, err = read(whole[:len(whole)-20])
	require.ErrorContains(t, err, "cut short")
	_, err = read([]byte("this is a text, and not a picture"))
	require.ErrorContains(t, err, "not a TIFF")
}

func FuzzRead(f *testing.F) {
	f.Add(written(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		if grid, err := read(data); err == nil {
			require.Len(t, grid.Values, grid.Cols*grid.Rows)
		}
	})
}

func ExampleWrite() {
	layout := geotiff.Layout{Cols: 3, Rows: 1, EPSG: 32634, West: 380_000, North: 6_320_000, PixelWidth: 0.5, PixelHeight: 0.5}
	var file bytes.Buffer
	_ = geotiff.Write(&file, layout, 0, geotiff.EachPixel(layout, func(col, _ int) (uint8, bool) { return uint8(100 * col), col > 0 }))
	grid, _ := geotiff.Read(bytes.NewReader(file.Bytes()), int64(file.Len()), 100)
	fmt.Println(grid.EPSG, grid.Values)
	// Output: 32634 [NaN 100 200]
}
