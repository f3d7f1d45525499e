package sensor

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 1)) }

// run goes along the X axis at 2 m/s, and returns the detections with their offsets made positions.
func run(s *Sensor, from, to float64) (found []sonar.Detection) {
	heading := geo.Vec{X: to - from}.Unit()
	for step := range int((to - from) * heading.X / 0.4) {
		at := geo.Vec{X: from}.Add(heading.Scale(0.4 * float64(step)))
		for _, d := range s.Step(time.Duration(step)*200*time.Millisecond, at, heading)[0].Detections {
			d.Offset = at.Add(d.Offset.Turned(heading))
			found = append(found, d)
		}
	}
	return found
}

func TestTheIdealSensorSeesEachTargetOnceAPass(t *testing.T) {
	truth := NewTruth(Field{Targets: []geo.Vec{{X: 100, Y: 14.9}, {X: 200, Y: -15.1}, {X: 300}}})
	s := New(Model{Swath: 30}, truth, seeded())
	found := run(s, 0, 400)
	require.Len(t, found, 2)
	require.InDelta(t, 0, found[0].Offset.Dist(truth.Targets[0]), 1e-9)
	require.Len(t, run(s, 400, 0), 2)
	require.Equal(t, 2, truth.Found())
	half, reached := truth.DiscoveryTime(50)
	require.True(t, reached)
	require.InDelta(t, 142.5, half.Seconds(), 0.3)
	_, reached = truth.DiscoveryTime(90)
	require.False(t, reached)
}

func TestTheNoisySensorHasItsStatedFaults(t *testing.T) {
	var field Field
	for i := range 1000 {
		field.Targets = append(field.Targets, geo.Vec{X: 20 + 50*float64(i), Y: []float64{1.9, 10}[i%2]})
	}
	truth := NewTruth(field)
	found := run(New(Model{Swath: 30, SideScan: true, Blind: 4, Miss: 0.2, FalseAlarms: 100, Error: 2}, truth, seeded()), 0, 50_000)
	require.InDelta(t, 400, truth.Found(), 30)
	require.InDelta(t, 130, truth.FalseAlarms, 35)
	require.Len(t, found, truth.Found()+truth.FalseAlarms)
	within := 0
	for i, target := range field.Targets {
		require.False(t, i%2 == 0 && truth.Detected(i), "it is in the blind strip")
		for _, d := range found {
			if truth.Detected(i) && d.Offset.Dist(target) <= 2 {
				within++
			}
		}
	}
	require.InDelta(t, 0.95, float64(within)/float64(truth.Found()), 0.03)
}

func TestTargetsLieInWater(t *testing.T) {
	water := Water{Max: geo.Vec{X: 1000, Y: 1000}, Holds: func(p geo.Vec) bool { return p.X > 0 && p.X < p.Y && p.Y < 1000 }}
	spacing := map[Layout]float64{}
	for _, layout := range []Layout{Uniform, Clustered, Lines} {
		field, err := Scatter(layout, 50, water, seeded())
		require.NoError(t, err)
		require.Len(t, field.Targets, 50)
		for i, target := range field.Targets {
			require.True(t, water.Holds(target))
			nearest := 1e9
			for _, other := range append(field.Targets[:i:i], field.Targets[i+1:]...) {
				nearest = min(nearest, other.Dist(target))
			}
			spacing[layout] += nearest
		}
	}
	require.Less(t, max(spacing[Clustered], spacing[Lines]), 0.6*spacing[Uniform])
	_, err := Scatter(Uniform, 1, Water{Holds: func(geo.Vec) bool { return false }}, seeded())
	require.ErrorIs(t, err, errNoWater)
}

func BenchmarkStep(b *testing.B) {
	field, err := Scatter(Uniform, 200, Water{Max: geo.Vec{X: 2000, Y: 2000}, Holds: func(geo.Vec) bool { return true }}, seeded())
	require.NoError(b, err)
	s, step := New(Noisy(30), NewTruth(field), seeded()), 0
	for b.Loop() {
		step++
		s.Step(0, geo.Vec{X: 0.4 * float64(step%5000), Y: 1000}, geo.Vec{X: 1})
	}
}
