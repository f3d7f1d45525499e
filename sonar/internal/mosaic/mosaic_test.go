package mosaic

import (
	"bytes"
	"math"
	"os"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/geotiff"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	altitude = 6.0
	usual    = 102.0 // the grey of plain seabed
)

// paintPass looks to port every half metre along a line. The echoes fade with range, and are four times as strong
// within a metre of a mark.
func paintPass(t *testing.T, canvas *Canvas, frame *geo.Frame, line geo.Segment, mark geo.Vec, gain func(along float64) float64) {
	side, heading := NewSide(canvas), line.B.Sub(line.A).Unit()
	for along := 0.0; along <= line.Len(); along += 0.5 {
		look := Look{
			At: time.Duration(along * float64(time.Second)), Frame: frame, From: line.A.Add(heading.Scale(along)), Abeam: heading.Left(),
			Altitude: altitude, Trace: sonar.Trace{End: 20, Samples: make([]float32, 200)},
		}
		for i := 60; i < 200; i++ {
			slant := (float64(i) + 0.5) / 10
			level := gain(along) / slant
			if look.From.Add(look.Abeam.Scale(look.ground(slant))).Dist(mark) < 1 {
				level *= 4
			}
			look.Trace.Samples[i] = float32(level)
		}
		require.NoError(t, side.Add(look))
	}
	require.NoError(t, side.Flush())
}

func steady(float64) float64 { return 1 }

// greys returns a function that reads the written canvas.
func greys(t *testing.T, canvas *Canvas, frame *geo.Frame) func(geo.Vec) float64 {
	var file bytes.Buffer
	require.NoError(t, canvas.WriteGeoTIFF(&file))
	grid, err := geotiff.Read(bytes.NewReader(file.Bytes()), int64(file.Len()), 1<<22)
	require.NoError(t, err)
	return func(v geo.Vec) float64 {
		p := frame.ToLonLat(v)
		col, row := int(math.Remainder(p.Lon()-grid.West, 360)/grid.PixelWidth), int((grid.North-p.Lat())/grid.PixelHeight)
		return float64(grid.Values[row*grid.Cols+col])
	}
}

func TestPlainSeabedIsEvenAndWholeAndAMarkIsInItsPlace(t *testing.T) {
	for _, origin := range []orb.Point{{-4.2, 50.3}, {179.9998, -70}} {
		frame, canvas, heading := geo.NewFrame(origin), NewCanvas(0.2, t.TempDir()), geo.Polar(1, 0.7)
		mark := geo.Vec{X: 30, Y: 8}.Turned(heading)
		paintPass(t, canvas, &frame, geo.Segment{B: heading.Scale(160.1)}, mark, func(along float64) float64 { return 1 + 9*math.Floor(along/80.2) })
		at := greys(t, canvas, &frame)
		assert.Greater(t, at(mark), 200.0)
		for x := 1.0; x < 159; x += 0.37 {
			for y := 1.0; y < 18.5; y += 0.37 {
				if p := (geo.Vec{X: x, Y: y}).Turned(heading); p.Dist(mark) > 1.7 && math.Abs(x-80) > 12 { // the gain steps at 80 m
					require.InDelta(t, usual, at(p), 4, "at %g, %g", x, y)
				}
			}
		}
		assert.InEpsilon(t, 160*19, canvas.Painted(), 0.02)
	}
}

func TestTheBetterViewIsKeptInEitherOrder(t *testing.T) {
	frame, mark, nowhere := geo.NewFrame(orb.Point{5, 60}), geo.Vec{X: 15, Y: 9}, geo.Vec{X: 1000}
	for _, order := range [][]float64{{0, 8, -9}, {-9, 8, 0}} { // only the pass at 0 has the mark at a good range, and shows it
		canvas := NewCanvas(0.2, t.TempDir())
		for _, y := range order {
			shown := nowhere
			if y == 0 {
				shown = mark
			}
			paintPass(t, canvas, &frame, geo.Segment{A: geo.Vec{Y: y}, B: geo.Vec{X: 30, Y: y}}, shown, steady)
		}
		assert.Greater(t, greys(t, canvas, &frame)(mark), 200.0)
	}
}

func TestTilesThatWaitOnDiskGiveTheSameFile(t *testing.T) {
	frame, folder := geo.NewFrame(orb.Point{5, 60}), t.TempDir()
	var files [2]bytes.Buffer
	for i, capacity := range []int{tilesInMemory, 4} {
		canvas := NewCanvas(0.2, folder)
		canvas.tiles.capacity = capacity
		paintPass(t, canvas, &frame, geo.Segment{B: geo.Vec{X: 150, Y: 90}}, geo.Vec{X: 10, Y: 15}, steady)
		paintPass(t, canvas, &frame, geo.Segment{A: geo.Vec{X: 150, Y: 110}, B: geo.Vec{Y: 20}}, geo.Vec{X: 90, Y: 65}, steady)
		require.NoError(t, canvas.WriteGeoTIFF(&files[i]))
		assert.LessOrEqual(t, len(canvas.tiles.held), capacity)
		assert.Equal(t, i == 1, canvas.tiles.file != nil)
		require.NoError(t, canvas.Close())
	}
	assert.True(t, bytes.Equal(files[0].Bytes(), files[1].Bytes()))
	left, _ := os.ReadDir(folder)
	assert.Empty(t, left)
}

func TestSitesTooFarApartAreRefused(t *testing.T) {
	canvas := NewCanvas(0.2, t.TempDir())
	require.NoError(t, canvas.grow(geo.BoxOf(geo.Vec{}, geo.Vec{X: 9, Y: 9})))
	assert.ErrorContains(t, canvas.grow(geo.BoxOf(geo.Vec{X: 1e5, Y: 1e5})), "20.0 by 20.0 km")
}
