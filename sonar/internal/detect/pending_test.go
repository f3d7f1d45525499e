package detect_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
)

// creditor checks readings as a vehicle relies on them: nothing is reported in water that was said to be examined.
type creditor struct {
	t                 *testing.T
	examined, longest time.Duration
	latest            sonar.Reading
	detections        int
}

func (c *creditor) take(reading sonar.Reading, ok bool) {
	c.t.Helper()
	require.True(c.t, ok)
	for _, d := range reading.Detections {
		require.GreaterOrEqual(c.t, reading.At-d.Age, c.examined)
	}
	require.GreaterOrEqual(c.t, reading.Pending, time.Duration(0))
	c.examined, c.longest = max(c.examined, reading.At-reading.Pending), max(c.longest, reading.Pending)
	c.latest, c.detections = reading, c.detections+len(reading.Detections)
}

func TestSideScanReportsNothingInWaterThatItCalledExamined(t *testing.T) {
	wall := synth.Object{Position: geo.Vec{X: 30, Y: 8}, Axis: geo.Vec{X: 1}, Length: 24, Width: 1, Height: 0.6}
	seabed := synth.Seabed{RippleHeight: 0.04, RippleLength: 0.6, Objects: []synth.Object{cylinderAt(5, -9), wall, cylinderAt(31, -7), cylinderAt(48, -10)}}
	for _, speed := range []float64{0.3, 0.6, 2} {
		rig := synth.Rig{Range: 15, Altitude: 3, Samples: 150, Speed: speed, Interval: time.Duration(0.1 / speed * 1e9)}
		pass, c := synth.NewPass(rig, seabed, 50, 1), creditor{t: t}
		detector := detect.New(detect.Options{Live: true})
		for ping, err := pass.Next(); err == nil; ping, err = pass.Next() {
			c.take(detector.Take(ping))
		}
		c.take(detector.Flush())
		require.GreaterOrEqual(t, c.detections, 4, speed)
		require.LessOrEqual(t, c.longest, 30*time.Second, speed)
		require.Equal(t, c.latest.At, c.examined, speed)
	}
}

func TestSideScanReportsWhenTheVehicleStops(t *testing.T) {
	pass, c := synth.NewPass(synth.UsualRig(), synth.Seabed{Objects: []synth.Object{cylinderAt(15, 12)}}, 17, 1), creditor{t: t}
	speed := pass.Rig.Speed
	detector := detect.New(detect.Options{Live: true, Speed: func() float64 { return speed }})
	var last sonar.Ping
	for ping, err := pass.Next(); err == nil; ping, err = pass.Next() {
		c.take(detector.Take(ping))
		last = ping
	}
	require.Zero(t, c.detections)
	stopped := last.At
	for speed = 0; c.detections == 0; {
		last.At += pass.Rig.Interval
		require.Less(t, last.At, stopped+4*time.Second)
		c.take(detector.Take(last))
	}
	require.Zero(t, c.latest.Pending)
}

func TestASounderReportsNothingInWaterThatItCalledExamined(t *testing.T) {
	for name, after := range map[string]struct{ speed, depth float64 }{
		"goes on": {1, 10}, "stops": {0, 10}, "stops on a rock": {0, 9}, "loses the bottom": {1, 0},
	} {
		speed, c := 1.0, creditor{t: t}
		detector := detect.New(detect.Options{Live: true, Speed: func() float64 { return speed }})
		for at := time.Duration(0); at < 3*time.Minute; at += 200 * time.Millisecond {
			depth := 10 + 0.03*math.Sin(at.Seconds())
			if second := int(at.Seconds()); second >= 84 {
				speed, depth = after.speed, after.depth
			} else if second%40 < 3 && second > 20 {
				depth--
			}
			c.take(detector.Take(sonar.Ping{At: at, Sounding: &sonar.Sounding{Range: depth, Confidence: 1}}))
		}
		require.GreaterOrEqual(t, c.detections, 1, name)
		require.Greater(t, c.longest, 8*time.Second, name)
		require.LessOrEqual(t, c.longest, 30*time.Second, name)
		require.Zero(t, c.latest.Pending, name)
	}
}
