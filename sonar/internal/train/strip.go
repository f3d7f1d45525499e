package main

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
)

// strip is one side of a pass, exactly as the detector shows it to the network. Places in it are in pixels, with X
// across the track and Y along it.
type strip struct {
	cell      float64
	lines     []recognise.Line
	along     []float64 // the metres from the start of the pass to each line
	roughness []float64 // as the detector measured it at each line
	targets   []target
}

// target is an object that the network should find.
type target struct {
	centre   geo.Vec // of its highlight
	from, to geo.Vec // the corners of a box in which other scores are neither right nor wrong
}

func (t target) moved(move func(geo.Vec) geo.Vec) target {
	a, b := move(t.from), move(t.to)
	return target{move(t.centre), geo.Vec{X: min(a.X, b.X), Y: min(a.Y, b.Y)}, geo.Vec{X: max(a.X, b.X), Y: max(a.Y, b.Y)}}
}

func (t target) covers(p geo.Vec, margin float64) bool {
	return p.X > t.from.X-margin && p.X < t.to.X+margin && p.Y > t.from.Y-margin && p.Y < t.to.Y+margin
}

// sides is a pass's two strips.
type sides struct{ port, starboard strip }

func (s *sides) side(port bool) *strip {
	if port {
		return &s.port
	}
	return &s.starboard
}

// prepare puts pings through the detector's own bottom tracking, slant correction and gain correction.
func prepare(pings iter.Seq[sonar.Ping], speed float64) *sides {
	both, grids := &sides{}, map[bool]*recognise.Grid{true: {}, false: {}}
	detect.Imagery(pings, speed, func(row detect.Row) {
		s := both.side(row.Port)
		s.cell = row.Cell
		grids[row.Port].Take(row.InPixels(), func(line *recognise.Line) {
			s.lines = append(s.lines, recognise.Line{Altitude: line.Altitude, Near: line.Near, Levels: slices.Clone(line.Levels)})
			s.along, s.roughness = append(s.along, row.At.Seconds()*speed-row.Length/2), append(s.roughness, row.Roughness)
		})
	})
	return both
}

// lineAt returns the line that is some metres from the start of the pass, or false if the imagery has a gap there.
func (s *strip) lineAt(along float64) (int, bool) {
	line := min(sort.SearchFloat64s(s.along, along), len(s.along)-1)
	return line, line >= 0 && math.Abs(s.along[line]-along) < 1
}

// level returns a pixel's level, or false if it holds no echo.
func (s *strip) level(x, y int) (float32, bool) {
	if y < 0 || y >= len(s.lines) {
		return 0, false
	}
	if line := &s.lines[y]; x >= line.Near && x < len(line.Levels) {
		return line.Levels[x], true
	}
	return 0, false
}

func (s *strip) altitudeAt(y float64) float64 {
	return s.lines[min(max(int(y), 0), len(s.lines)-1)].Altitude
}

// pictureStrips returns the sides of a picture, with a target for each label.
func pictureStrips(p *picture) *sides {
	both := prepare(p.pings, pictureSpeed)
	for _, l := range p.labels {
		s := both.side(l.slant < 0)
		line, seen := s.lineAt(l.along)
		if !seen {
			continue
		}
		ground := func(slant float64) float64 {
			along, down := slant/s.cell, s.lines[line].Altitude
			return math.Sqrt(max(along*along-down*down, 0))
		}
		t := target{
			from: geo.Vec{X: ground(math.Abs(l.slant) - l.width/2), Y: float64(line) - l.length/2/s.cell},
			to:   geo.Vec{X: ground(math.Abs(l.slant) + l.width/2), Y: float64(line) + l.length/2/s.cell},
		}
		if t.centre, seen = s.highlight(t); seen {
			s.targets = append(s.targets, t)
		}
	}
	return both
}

// highlight returns the centre of the brightest part of a label's box. A box takes in the shadow too, so its near end
// is favoured.
func (s *strip) highlight(t target) (centre geo.Vec, found bool) {
	total := 0.0
	for y := int(t.from.Y); y <= int(t.to.Y); y++ {
		for x := int(t.from.X); x <= int(t.to.X); x++ {
			mean := 0.0
			for i := range 9 {
				level, _ := s.level(x+i%3-1, y+i/3-1)
				mean += float64(max(level, -0.2)) / 9
			}
			weight := math.Pow(max(mean, 0)*(1-0.6*(float64(x)-t.from.X)/(t.to.X-t.from.X+1)), 4)
			centre, total = centre.Add(geo.Vec{X: float64(x) + 0.5, Y: float64(y) + 0.5}.Scale(weight)), total+weight
		}
	}
	return centre.Scale(1 / total), total > 0
}

// syntheticStrips returns the sides of a simulated pass with a random rig and seabed. The pictures all come from one
// sonar, and these teach the network about other altitudes, and about speckle that has not been smoothed.
func syntheticStrips(random *rand.Rand) *sides {
	const length, mineSpacing = 60, 9
	rig := synth.Rig{Range: logUniform(random, 15, 80), Speed: 1.5}
	rig.Altitude = rig.Range * logUniform(random, 0.06, 0.4)
	rig.Samples = int(max(rig.Range/logUniform(random, 0.04, 0.13), 150))
	rig.Interval = time.Duration(logUniform(random, 50, 140)) * time.Millisecond
	seabed := synth.Seabed{Objects: synth.Mines(rig, length, mineSpacing, random.Uint64())}
	if random.IntN(3) > 0 {
		seabed.RippleLength = logUniform(random, 0.4, 2.5)
		seabed.RippleHeight = seabed.RippleLength * uniform(random, 0.04, 0.11)
	}
	if random.IntN(3) == 0 {
		seabed.Patchiness = uniform(random, 1.3, 3)
	}
	pass := synth.NewPass(rig, seabed, length, random.Uint64())
	both := prepare(func(yield func(sonar.Ping) bool) {
		for ping, err := pass.Next(); err == nil && yield(ping); {
			ping, err = pass.Next()
		}
	}, rig.Speed)
	for _, o := range seabed.Objects {
		s := both.side(o.Position.Y > 0)
		if line, seen := s.lineAt(o.Position.X); seen {
			centre := geo.Vec{X: math.Abs(o.Position.Y) / s.cell, Y: float64(line) + 0.5}
			s.targets = append(s.targets, target{centre, centre, centre})
		}
	}
	return both
}

func uniform(random *rand.Rand, from, to float64) float64 { return from + (to-from)*random.Float64() }

func logUniform(random *rand.Rand, from, to float64) float64 {
	return from * math.Pow(to/from, random.Float64())
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }
