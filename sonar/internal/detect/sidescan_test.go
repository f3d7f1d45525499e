package detect_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
)

// scan returns a pass's detections, with Offset.X made the distance from its start. Each ping goes through
// alter first.
func scan(pass *synth.Pass, alter func(*sonar.Ping)) (found []sonar.Detection) {
	detector := detect.New(detect.Options{})
	note := func(reading sonar.Reading, _ bool) {
		for _, d := range reading.Detections {
			d.Offset.X = pass.Rig.Speed * (reading.At - d.Age).Seconds()
			found = append(found, d)
		}
	}
	for ping, err := pass.Next(); err == nil; ping, err = pass.Next() {
		if alter != nil {
			alter(&ping)
		}
		note(detector.Take(ping))
	}
	note(detector.Flush())
	return found
}

func eachSample(change func(at time.Duration, slant float64, level float32) float32) func(*sonar.Ping) {
	return func(ping *sonar.Ping) {
		for _, trace := range []sonar.Trace{ping.SideScan.Port, ping.SideScan.Starboard} {
			for i, level := range trace.Samples {
				trace.Samples[i] = change(ping.At, trace.End*float64(i+1)/float64(len(trace.Samples)), level)
			}
		}
	}
}

func cylinderAt(x, y float64) synth.Object {
	return synth.Object{Position: geo.Vec{X: x, Y: y}, Axis: geo.Vec{X: 1}, Length: 2, Width: 0.5, Height: 0.5}
}

func TestAnObjectIsMeasuredByAnyRig(t *testing.T) {
	for _, rig := range []synth.Rig{
		synth.UsualRig(),
		{Range: 15, Altitude: 2, Samples: 1200, Speed: 1, Interval: 30 * time.Millisecond},
		{Range: 50, Altitude: 10, Samples: 500, Speed: 2, Interval: 100 * time.Millisecond},
		{Range: 100, Altitude: 12, Samples: 2000, Speed: 2.5, Interval: 140 * time.Millisecond},
	} {
		object := cylinderAt(20, -rig.Range/2)
		found := scan(synth.NewPass(rig, synth.Seabed{Objects: []synth.Object{object}}, 30, 1), nil)
		require.Len(t, found, 1, rig)
		d := found[0]
		require.Less(t, d.Offset.Dist(object.Position), 0.7, rig)
		require.InDelta(t, 2, d.Length, 0.6, rig)
		require.InDelta(t, 0.5, d.Width, 0.5, rig)
		require.InDelta(t, 0.5, d.Height, 0.15, rig)
		require.InEpsilon(t, rig.Altitude*1.08, d.Range, 0.07, rig)
		require.NotNil(t, d.Thumbnail)
	}
}

func TestTheSonarsSettingsDoNotMatter(t *testing.T) {
	for name, alter := range map[string]func(*sonar.Ping){
		"tiny scale":    eachSample(func(_ time.Duration, _ float64, v float32) float32 { return v * 1e-7 }),
		"no range gain": eachSample(func(_ time.Duration, r float64, v float32) float32 { return v / float32(max(r, 3)) }),
		"8 bits":        eachSample(func(_ time.Duration, _ float64, v float32) float32 { return float32(min(int(v/25), 255)) }),
		"compressed":    eachSample(func(_ time.Duration, _ float64, v float32) float32 { return float32(math.Sqrt(float64(v))) }),
		"gain steps": eachSample(func(at time.Duration, _ float64, v float32) float32 {
			return v * float32(1+4*(at/(3*time.Second)%2))
		}),
		"dropped pings": eachSample(func(at time.Duration, _ float64, v float32) float32 {
			return v * float32(min(at%(2*time.Second), 1))
		}),
		"wrong altitude": func(ping *sonar.Ping) { ping.SideScan.Altitude = 18 },
		"one side":       func(ping *sonar.Ping) { ping.SideScan.Starboard = sonar.Trace{} },
	} {
		seabed := synth.Seabed{Objects: []synth.Object{cylinderAt(3, 20), cylinderAt(25, 12), cylinderAt(38.5, 16)}}
		found := scan(synth.NewPass(synth.UsualRig(), seabed, 40, 2), alter)
		require.Len(t, found, 3, name)
		for i, d := range found {
			require.Less(t, d.Offset.Dist(seabed.Objects[i].Position), 1.0, name)
		}
	}
}

func TestAWreckIsOneContactAndTheStrongest(t *testing.T) {
	wreck := synth.Object{Shape: synth.Cone, Position: geo.Vec{X: 40, Y: 13}, Axis: geo.Polar(1, 0.2), Length: 25, Width: 6, Height: 1.8}
	found := scan(synth.NewPass(synth.UsualRig(), synth.Seabed{Objects: []synth.Object{cylinderAt(15, -15), wreck}}, 80, 3), nil)
	require.Len(t, found, 2)
	require.Less(t, found[1].Offset.Dist(wreck.Position), 3.0)
	require.InEpsilon(t, 25, found[1].Length, 0.25, "its tapering ends cast little shadow")
	require.Greater(t, found[1].Confidence, found[0].Confidence)
}

func TestMinesAreFoundAmongRipples(t *testing.T) {
	rig := synth.UsualRig()
	seabed := synth.Seabed{RippleHeight: 0.04, RippleLength: 0.6, Objects: synth.Mines(rig, 250, 12, 5)}
	scores, err := synth.Measure(t.Context(), synth.NewPass(rig, seabed, 250, 5), sonar.DefaultThreshold)
	require.NoError(t, err)
	require.GreaterOrEqual(t, scores[0].Detected, scores[0].Objects*9/10)
	require.LessOrEqual(t, scores[0].FalseAlarms, 1)
}

// Among ripples much of the far range is shadow, and the background there must not drift away.
func TestALongRunOverRipplesMakesNoContacts(t *testing.T) {
	rig := synth.Rig{Range: 30, Altitude: 5, Samples: 300, Speed: 2, Interval: 100 * time.Millisecond}
	require.Empty(t, scan(synth.NewPass(rig, synth.Seabed{RippleHeight: 0.1, RippleLength: 1}, 600, 1), nil))
}

func TestRipplesMakeTheBottomRoughAndOneObjectDoesNot(t *testing.T) {
	roughness := func(seabed synth.Seabed) (last float64) {
		pass, detector := synth.NewPass(synth.UsualRig(), seabed, 20, 1), detect.New(detect.Options{})
		for ping, err := pass.Next(); err == nil; ping, err = pass.Next() {
			reading, _ := detector.Take(ping)
			last = reading.Roughness
		}
		return last
	}
	sand := roughness(synth.Seabed{})
	require.Positive(t, sand)
	require.InEpsilon(t, sand, roughness(synth.Seabed{Objects: []synth.Object{cylinderAt(17, 15)}}), 0.1)
	require.Greater(t, roughness(synth.Seabed{RippleHeight: 0.2, RippleLength: 2}), 2*sand)
}

func TestDeepWaterIsNoBottomAndNoContacts(t *testing.T) {
	random, detector := rand.New(rand.NewPCG(1, 1)), detect.New(detect.Options{})
	noise := func() sonar.Trace {
		trace := sonar.Trace{End: 30, Samples: make([]float32, 600)}
		for i := range trace.Samples {
			trace.Samples[i] = float32(math.Sqrt(random.ExpFloat64()) * (1 + float64(i)/100))
		}
		return trace
	}
	for i := range 300 {
		reading, _ := detector.Take(sonar.Ping{At: time.Duration(i) * 80 * time.Millisecond, SideScan: &sonar.SideScan{Port: noise(), Starboard: noise()}})
		require.False(t, reading.Bottom && i > 5, i)
		require.Empty(t, reading.Detections)
	}
}

// FuzzSideScan takes each byte as a ping: what changes, and to what.
func FuzzSideScan(f *testing.F) {
	f.Add([]byte("\x00\x10\x21\x32\x43\x54\x65\x76\x87\x98\xA9\xFF\x46\x47\x16"), uint64(1))
	f.Fuzz(func(t *testing.T, changes []byte, seed uint64) {
		random, speed := rand.New(rand.NewPCG(seed, 1)), 1.5
		detector := detect.New(detect.Options{Threshold: 0.01, Live: seed%2 == 1, Speed: func() float64 { return speed }})
		trace, altitude, at := sonar.Trace{End: 10, Samples: make([]float32, 100)}, 0.0, time.Duration(0)
		for _, change := range changes[:min(len(changes), 60)] {
			size := float64(change >> 3)
			switch change % 8 {
			case 0:
				trace.End = size * size
			case 1:
				trace.Start = size / 4
			case 2:
				altitude = size / 2
			case 3:
				speed = size
			case 4:
				at += time.Duration(size) * time.Second
			}
			from := random.IntN(100)
			for range 8 {
				for i := range trace.Samples {
					if trace.Samples[i] = random.Float32() + 1; i >= from && i < from+int(size) {
						trace.Samples[i] = []float32{0, 20, float32(math.NaN()), float32(math.Inf(1))}[min(change%8, 4)%4]
					} else if i >= from-3 && i < from {
						trace.Samples[i] = 9
					}
				}
				at += 80 * time.Millisecond
				reading, _ := detector.Take(sonar.Ping{At: at, SideScan: &sonar.SideScan{Port: trace, Altitude: altitude}})
				for _, d := range reading.Detections {
					require.True(t, d.Confidence <= 1 && d.Age >= 0 && d.Error < 1e6, "%+v", d)
				}
			}
		}
		detector.Flush()
	})
}

func BenchmarkSideScan(b *testing.B) {
	for name, rig := range map[string]synth.Rig{
		"30 m at 3 knots": synth.UsualRig(),
		// This range has the most pixels for each metre of track.
		"50 m at 4 knots": {Range: 50, Altitude: 7, Samples: 1000, Speed: 2, Interval: 70 * time.Millisecond},
	} {
		b.Run(name, func(b *testing.B) {
			const length = 120
			pass := synth.NewPass(rig, synth.Seabed{RippleHeight: 0.04, RippleLength: 0.6, Objects: synth.Mines(rig, length, 20, 1)}, length, 1)
			var pings []sonar.Ping
			for ping, err := pass.Next(); err == nil; ping, err = pass.Next() {
				pings = append(pings, ping)
			}
			for b.Loop() {
				detector := detect.New(detect.Options{})
				for _, ping := range pings {
					detector.Take(ping)
				}
			}
			b.ReportMetric(float64(b.N)*pings[len(pings)-1].At.Seconds()/b.Elapsed().Seconds(), "×real-time")
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB-in-all")
		})
	}
}
