package audit_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestVisitFindsEverySquareThatABeamHolds(t *testing.T) {
	random, tiling := rand.New(rand.NewPCG(1, 1)), geo.Tiling{Cols: 2, Rows: 2, Size: 32}
	for range 50 {
		from := audit.Pose{Position: geo.Vec{X: 64 * random.Float64(), Y: 64 * random.Float64()}, Bow: geo.Polar(1, 2*math.Pi*random.Float64())}
		to := audit.Pose{Position: from.Position.Add(from.Bow.Scale(2)), Bow: from.Bow.Turned(geo.Polar(1, 0.6*random.Float64()-0.3))}
		beam, visited := audit.Beam{From: from, To: to, Sonar: audit.Sonar{Swath: 40, Blind: 4}}, map[int]bool{}
		beam.Visit(tiling, func(col, row int) { visited[64*row+col] = true })
		for i := range 64 * 64 {
			if p := (geo.Vec{X: float64(i%64) + 0.5, Y: float64(i/64) + 0.5}); beam.Holds(p) != visited[i] {
				t.Fatalf("%+v is wrong at %v", beam, p)
			}
		}
	}
}

func TestASideScanIsScoredByItsAltitudeInTheWaterThatIsDeepEnough(t *testing.T) {
	chart, err := geo.NewChart(lakes.Area("box", lakes.Region(lakes.Rectangle(0, 0, 200, 100)), nil), geo.Spec{CellSize: 8})
	require.NoError(t, err)
	frame := geo.NewFrame(lakes.Origin)
	depth := func(p geo.Vec) float64 {
		if frame.ToLocal(chart.Frame.ToLonLat(p)).Y > 80 {
			return 0.5
		}
		return 2 // it sees from 0.5 to 25 m on each side
	}
	track := straightTrack(geo.Vec{X: 50, Y: 40}, geo.Vec{X: 150, Y: 40}, 50)
	track.Headings = slices.Repeat([]float64{90}, len(track.Points))

	got := audit.Measure(
		audit.Truth{Chart: chart, Sonars: []audit.Sonar{{Swath: 80, Speed: 2, SideScan: true}}, Depth: depth},
		&results.Survey{Settings: companion.Setup{Settings: companion.Settings{MinDepth: 1}}, Tracks: []results.Track{track}},
	)

	require.InDelta(t, 100*49.0/(200*80), got.Coverage, 0.003)
	require.InDelta(t, 100*49/((0.75*50-0.25*1)*2), got.Bound, 1)
	require.Equal(t, 2.0, got.Shallowest)
}
