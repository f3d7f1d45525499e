package detect

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
)

// sound runs 300 m at 2 m/s over a bottom, and returns each detection with its place along the run.
func sound(hertz float64, depthAt func(metres float64) float64) (found []sonar.Detection, places []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	detector := New(Options{Speed: func() float64 { return 2 }})
	note := func(reading sonar.Reading, _ bool) {
		for _, d := range reading.Detections {
			found, places = append(found, d), append(places, 2*(reading.At-d.Age).Seconds())
		}
	}
	for i := range int(150 * hertz) {
		seconds := float64(i) / hertz
		sounding := sonar.Sounding{Range: depthAt(2*seconds) + 0.02*random.NormFloat64(), Confidence: 1, MinRange: 0.3}
		note(detector.Take(sonar.Ping{At: time.Duration(seconds * 1e9), Sounding: &sounding}))
	}
	note(detector.Flush())
	return found, places
}

func block(metres, from, length, height float64) float64 {
	if metres >= from && metres < from+length {
		return height
	}
	return 0
}

func TestObjectsStandOffASlope(t *testing.T) {
	for _, hertz := range []float64{1, 5, 20} {
		found, places := sound(hertz, func(m float64) float64 {
			return 8 + m/40 - block(m, 100, 4, 1) - block(m, 118, 6, 0.8) - block(m, 286, 6, 1.5)
		})
		require.Len(t, found, 3, hertz)
		require.InDeltaSlice(t, []float64{102, 121, 289}, places, 1.1)
		require.InDelta(t, 1, found[0].Height, 0.1)
		require.InDelta(t, 4, found[0].Length, 0.5)
		require.InDelta(t, 10.5, found[0].Range, 0.1)
	}
}

func TestAMineStandsOutOfSmallWaves(t *testing.T) {
	_, places := sound(10, func(m float64) float64 { return 6 + 0.08*math.Sin(m) - block(m, 100, 1.5, 0.5) })
	require.Len(t, places, 1)
}

func TestWhatIsNotAnObject(t *testing.T) {
	for _, hertz := range []float64{1, 5, 20} {
		one := 2 / hertz
		for name, depthAt := range map[string]func(float64) float64{
			"flat":    func(float64) float64 { return 10 },
			"slope":   func(m float64) float64 { return 40 - max(m-100, 0)/6 },
			"step":    func(m float64) float64 { return 10 - block(m, 100, 1000, 2) },
			"plateau": func(m float64) float64 { return 10 - block(m, 100, 80, 2) },
			"hole":    func(m float64) float64 { return 10 + block(m, 100, 6, 2) },
			"bank":    func(m float64) float64 { return 10 - 1.5*math.Exp(-(m-150)*(m-150)/200) },
			"waves":   func(m float64) float64 { return 10 + 0.5*math.Sin(m/1.6) + 0.2*math.Sin(m/0.7) },
			"swell":   func(m float64) float64 { return 10 + 0.7*math.Sin(m/3.5) },
			"spikes":  func(m float64) float64 { return 10 - block(math.Mod(m+one/2, 50), 30, one, 2) },
			"fish":    func(m float64) float64 { return 10 - block(m+one/2, 100, 2*one, 5) },
		} {
			_, places := sound(hertz, depthAt)
			require.Empty(t, places, "%s at %g Hz", name, hertz)
		}
	}
}

// Nearer than it can measure, a sounder locks on the second echo and reads deeper, with full confidence.
func TestTheJumpBelowMinimumRangeIsNoContact(t *testing.T) {
	for _, run := range []float64{5, 20, 100} {
		_, places := sound(10, func(m float64) float64 {
			depth := min(max(0.2+1.8*(math.Abs(m-150)-3)/run, 0.2), 2)
			if depth < 0.25 {
				depth += 0.5
			}
			return depth
		})
		require.Empty(t, places, run)
	}
}

func TestABottomOutOfRangeIsSaidSo(t *testing.T) {
	detector := New(Options{MinRange: 0.5})
	for sounding, want := range map[sonar.Sounding]bool{
		{Range: 5, Confidence: 1}: true, {Confidence: 1}: false, {Range: 5, Confidence: 0.1}: false, {Range: 0.4, Confidence: 1}: false,
	} {
		reading, _ := detector.Take(sonar.Ping{Sounding: &sounding})
		require.Equal(t, want, reading.Bottom, sounding)
	}
}

func TestARepeatedTargetIsOneSighting(t *testing.T) {
	detector := New(Options{})
	report := func(seconds int, lat float64) int {
		target := sonar.Target{Number: 1, Detection: sonar.Detection{Reference: sonar.OnEarth, Position: orb.Point{1, lat}}}
		reading, _ := detector.Take(sonar.Ping{At: time.Duration(seconds) * time.Second, Target: &target})
		return len(reading.Detections)
	}
	require.Equal(t, []int{1, 0, 0, 1, 1}, []int{report(0, 50), report(20, 50), report(40, 50), report(41, 50.01), report(100, 50.01)})
}

func TestAScannersEchoNeedsTwoBeams(t *testing.T) {
	detector := New(Options{})
	beam := func(bearing float64, echoAt int) []sonar.Return {
		samples := make([]float32, 300)
		for i := range 5 {
			samples[i], samples[echoAt+i] = 1, 0.8
		}
		reading, _ := detector.Take(sonar.Ping{Sector: &sonar.Sector{Bearing: bearing, Trace: sonar.Trace{End: 30, Samples: samples}}})
		return reading.Returns
	}
	require.Equal(t, []sonar.Return{{Range: 30, Clear: true}}, beam(0, 0), "the ring-down is not an obstacle")
	require.Empty(t, beam(0.05, 120))
	require.InDelta(t, 12.2, beam(0.1, 122)[0].Range, 0.01)
}
