package main

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/internal/convnet"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// A patch gives three scores each way.
const patchRows, patchColumns = 56, 72

// patch is one training example: a piece of imagery, and the objects in it.
type patch struct {
	levels    [patchRows][patchColumns]float32
	echo      [patchRows][patchColumns]bool // false beyond the edges of the imagery
	steepness [patchColumns]float32
	targets   []target
}

// place is a point in a strip.
type place struct {
	strip *strip
	at    geo.Vec
}

// somewhereCentral returns a point of a patch among those that are scored.
func somewhereCentral(random *rand.Rand) geo.Vec {
	return geo.Vec{X: patchColumns/2 + uniform(random, -9, 9), Y: patchRows/2 + uniform(random, -9, 9)}
}

// cut fills a patch from around a place, which lands on a given point. The imagery is stretched each way, sheared and
// flipped at random. None of those turns a shadow away from the sonar, as a rotation would.
func (p *patch) cut(random *rand.Rand, from place, to geo.Vec) {
	// Imagery that is coarse already is shrunk less, or its objects would become specks.
	zoom := logUniform(random, 0.75, 1.45) * math.Sqrt(0.1/from.strip.cell)
	across, along := zoom*logUniform(random, 0.8, 1.25), zoom*logUniform(random, 0.75, 1.3)
	if random.IntN(2) == 0 {
		along = -along
	}
	shear := uniform(random, -0.4, 0.4) * uniform(random, 0, 1)
	smooth := random.IntN(3) > 0 // Interpolation blurs the speckle, so some patches go without.
	s := from.strip
	for y := range patchRows {
		down := float64(y) + 0.5 - to.Y
		sourceY, firstX := from.at.Y+down*along-0.5, from.at.X+(0.5-to.X+shear*down)*across-0.5
		for x := range patchColumns {
			p.levels[y][x], p.echo[y][x] = s.sample(firstX+float64(x)*across, sourceY, smooth)
		}
	}
	altitude := s.altitudeAt(from.at.Y) * logUniform(random, 0.75, 1.35)
	for x := range patchColumns {
		p.steepness[x] = recognise.Steepness(altitude, from.at.X+(float64(x)+0.5-to.X)*across)
	}
	p.targets = p.targets[:0]
	for _, t := range s.targets {
		p.targets = append(p.targets, t.moved(func(v geo.Vec) geo.Vec {
			down := (v.Y - from.at.Y) / along
			return geo.Vec{X: to.X + (v.X-from.at.X)/across - shear*down, Y: to.Y + down}
		}))
	}
}

// sample returns the level between pixels, or false if there is no echo there.
func (s *strip) sample(x, y float64, smooth bool) (float32, bool) {
	if x < 0 || y < 0 {
		return 0, false
	}
	column, row := int(x), int(y)
	if smooth && row+1 < len(s.lines) {
		a, b := &s.lines[row], &s.lines[row+1]
		if column >= max(a.Near, b.Near) && column+1 < min(len(a.Levels), len(b.Levels)) {
			u, v := float32(x-float64(column)), float32(y-float64(row))
			upper := a.Levels[column] + u*(a.Levels[column+1]-a.Levels[column])
			lower := b.Levels[column] + u*(b.Levels[column+1]-b.Levels[column])
			return upper + v*(lower-upper), true
		}
	}
	return s.level(int(x+0.5), int(y+0.5))
}

// paste blends a box of another patch into this one, with soft edges.
func (p *patch) paste(from *patch, box target) {
	const feather = 4
	for y := range patchRows {
		for x := range patchColumns {
			inside := min(float64(x)-box.from.X, box.to.X-float64(x), float64(y)-box.from.Y, box.to.Y-float64(y))
			if inside <= -feather || !from.echo[y][x] {
				continue
			}
			// The weights' squares add up to one, so that the speckle is as strong in the seam as elsewhere.
			share := min(1+inside/feather, 1)
			p.levels[y][x] = float32(math.Sqrt(share))*from.levels[y][x] + float32(math.Sqrt(1-share))*p.levels[y][x]
		}
	}
}

// addShoal draws a soft, bright patch with no shadow, as a shoal of fish or a wake makes.
func (p *patch) addShoal(random *rand.Rand, at geo.Vec) {
	axis, long, short := geo.Polar(1, uniform(random, 0, math.Pi)), uniform(random, 8, 22), uniform(random, 3, 9)
	level := uniform(random, 0.6, 1.8)
	for y := range patchRows {
		for x := range patchColumns {
			offset := geo.Vec{X: float64(x), Y: float64(y)}.Sub(at)
			u, v := offset.Dot(axis)/long, axis.Cross(offset)/short
			p.levels[y][x] += float32(level * min(max(1.5-u*u-v*v, 0), 1))
		}
	}
}

// addSurfaceEcho draws a thin, bright line that wanders along the track, as the echo from the sea's surface does.
func (p *patch) addSurfaceEcho(random *rand.Rand, at geo.Vec) {
	swing, period, phase := uniform(random, 0, 6), uniform(random, 4, 14), uniform(random, 0, 2*math.Pi)
	width, level := uniform(random, 1, 3.5), uniform(random, 0.4, 1.5)
	for y := range patchRows {
		centre := at.X + swing*math.Sin(float64(y)/period+phase)
		for x := range patchColumns {
			p.levels[y][x] += float32(level * max(1-math.Abs(float64(x)-centre)/width, 0))
		}
	}
}

// degrade makes a patch look as if it came from another sonar, or from the end of a pass.
func (p *patch) degrade(random *rand.Rand) {
	if random.IntN(4) == 0 {
		p.blur(float32(uniform(random, 0, 0.33)), float32(uniform(random, 0, 0.33)))
	}
	contrast := logUniform(random, 0.7, 1.5)
	bright, dark := float32(contrast*logUniform(random, 0.85, 1.3)), float32(contrast*logUniform(random, 0.55, 1.3))
	speckle, stripes := float32(0), 0.0
	if random.IntN(3) == 0 {
		speckle = float32(uniform(random, 0, 0.25) * contrast)
	}
	if random.IntN(5) == 0 {
		stripes = uniform(random, 0, 0.12)
	}
	for y := range patchRows {
		gain := float32(stripes * random.NormFloat64())
		for x, level := range p.levels[y] {
			level = (bright+dark)/2*level + (bright-dark)/2*float32(math.Abs(float64(level))) + gain
			if speckle > 0 {
				level += speckle * float32(random.NormFloat64())
			}
			p.levels[y][x] = level
		}
	}
	if random.IntN(12) == 0 {
		first, rows := 0, random.IntN(patchRows/2)
		if random.IntN(2) == 0 {
			first = patchRows - rows
		}
		clear(p.echo[first : first+rows])
	}
}

// blur mixes into each pixel some share of each of its neighbours, across and then along the track.
func (p *patch) blur(across, along float32) {
	sharp := p.levels
	for y := range patchRows {
		for x := 1; x < patchColumns-1; x++ {
			p.levels[y][x] += across * (sharp[y][x-1] + sharp[y][x+1] - 2*sharp[y][x])
		}
	}
	sharp = p.levels
	for y := 1; y < patchRows-1; y++ {
		for x := range patchColumns {
			p.levels[y][x] += along * (sharp[y-1][x] + sharp[y+1][x] - 2*sharp[y][x])
		}
	}
}

func (p *patch) hasEcho(at geo.Vec) bool {
	x, y := int(at.X), int(at.Y)
	return x >= 0 && x < patchColumns && y >= 0 && y < patchRows && p.echo[y][x]
}

func (p *patch) encode(input *convnet.Tensor) {
	input.Reshape(patchRows, patchColumns, recognise.Inputs)
	clear(input.Values)
	for y := range patchRows {
		for x, level := range p.levels[y] {
			if p.echo[y][x] {
				recognise.Encode(input.Pixel(y, x), level, p.steepness[x])
			}
		}
	}
}
