package recording_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/geotiff"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/xtf"
	"github.com/shoal-fleet/shoal/sonar/recording"
	"github.com/shoal-fleet/shoal/sonar/render"
)

// arcOver records 15 s at 2 m/s from the frame's origin, at first due east, and turning to port at a steady rate.
func arcOver(t *testing.T, frame *geo.Frame, seabed *render.Seabed, degreesPerSecond float64) *recording.Recording {
	var encoder xtf.Encoder
	file, view := bytes.Clone(encoder.Header(xtf.Header{})), render.View{Altitude: 3, Range: 12}
	speckle := rand.New(rand.NewPCG(1, 1))
	for i := range 150 {
		view.Heading = geo.Polar(1, float64(i)/10*degreesPerSecond*math.Pi/180)
		view.Position = view.Position.Add(view.Heading.Scale(0.2))
		fix := &sonar.Fix{Position: frame.ToLonLat(view.Position), Heading: frame.Bearing(view.Heading), HasHeading: true}
		file = append(file, encoder.Ping(&xtf.Record{UTC: time.UnixMilli(1e12 + 100*int64(i)), Scan: *seabed.Ping(view, speckle), Fix: fix})...)
	}
	source, err := recording.Read(bytes.NewReader(file))
	require.NoError(t, err)
	return source
}

// darkestAt returns the middle of the darkest square of some metres in a recording's mosaic, which is a shadow.
func darkestAt(t *testing.T, source *recording.Recording, mount sonar.Mount, metres float64) (place orb.Point) {
	mosaic := recording.NewMosaic(recording.DefaultPixel, t.TempDir())
	defer mosaic.Close()
	_, err := mosaic.Add(t.Context(), source, mount)
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, mosaic.WriteGeoTIFF(&file))
	grid, err := geotiff.Read(bytes.NewReader(file.Bytes()), int64(file.Len()), 1<<20)
	require.NoError(t, err)
	side, least := int(math.Round(metres/recording.DefaultPixel)), float32(math.Inf(1))
	for row := range grid.Rows - side {
		for col := range grid.Cols - side {
			sum := float32(0)
			for i := range side * side {
				sum += grid.Values[(row+i/side)*grid.Cols+col+i%side]
			}
			if sum < least { // never where there is no data
				least = sum
				place[0], place[1] = grid.Centre(col+side/2, row+side/2)
			}
		}
	}
	return place
}

func TestAMosaicHasAMinesShadowJustBeyondIt(t *testing.T) {
	frame, mount := geo.NewFrame(orb.Point{-4.2, 50.3}), sonar.Mount{Offset: geo.Vec{X: 3, Y: 2}, Latency: 500 * time.Millisecond}
	for _, side := range []float64{1, -1} {
		source := arcOver(t, &frame, render.NewSeabed([]geo.Vec{{X: 15, Y: 7 * side}}, 1), 0)
		shadow := frame.ToLocal(darkestAt(t, source, mount, 0.6))
		assert.Less(t, shadow.Dist(geo.Vec{X: 15 + 3 - 1, Y: 2 + 8*side}), 1.2)
	}
}

func TestAMosaicLeavesOutTurns(t *testing.T) {
	frame, mosaic := geo.NewFrame(orb.Point{-4.2, 50.3}), recording.NewMosaic(0.5, t.TempDir())
	defer mosaic.Close()
	_, err := mosaic.Add(t.Context(), arcOver(t, &frame, render.NewSeabed(nil, 1), 45), sonar.Mount{})
	require.ErrorIs(t, err, recording.ErrNoImagery)
	assert.ErrorContains(t, err, "turning")
	assert.Zero(t, mosaic.Area())

	notes, err := mosaic.Add(t.Context(), arcOver(t, &frame, render.NewSeabed(nil, 1), 5), sonar.Mount{})
	require.NoError(t, err)
	assert.Equal(t, []string{"XTF: 150 side-scan pings"}, notes)
	assert.InEpsilon(t, 30*2*11.6, mosaic.Area(), 0.1)
}

func TestTheWrecksShadowLiesBesideItsHull(t *testing.T) {
	source, err := recording.Open(testkit.ReferenceFile(t, "sonar/wreck-scotsman-iver2.xtf"))
	require.NoError(t, err)
	defer source.Close()
	hull := geo.NewFrame(orb.Point{-68.82806, 48.44570}) // its contact
	shadow := hull.ToLocal(darkestAt(t, source, sonar.Mount{}, 3))
	assert.Less(t, shadow.Len(), 12.0, "the hull is 26 by 8 m")
	assert.Positive(t, shadow.X, "the sonar passed to the west")
}
