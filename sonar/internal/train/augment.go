package main

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
)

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

// overlay gives a patch some of another seabed's texture, except in its shadows.
func (p *patch) overlay(texture *patch, strength float32) {
	for y := range patchRows {
		for x, level := range p.levels[y] {
			lit := min(max(1.3+1.5*level, 0), 1)
			p.levels[y][x] += strength * lit * texture.levels[y][x]
		}
	}
}

// removeSeabed leaves only the loudest echoes on an even background, as when the bottom is too far off to be heard. What
// shows then is in the water.
func (p *patch) removeSeabed(random *rand.Rand) {
	quietest, gain := float32(uniform(random, 0.1, 0.5)), float32(logUniform(random, 2, 8))
	for y := range patchRows {
		for x, level := range p.levels[y] {
			p.levels[y][x] = min(max(level-quietest, 0)*gain, 3)
		}
	}
	p.targets = p.targets[:0]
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

// addInterference draws the dashes that another sonar or a modem leaves, each in one ping, at a steady beat.
func (p *patch) addInterference(random *rand.Rand) {
	length, level, thickness := 2+random.IntN(14), float32(uniform(random, 0.6, 2)), 1+random.IntN(2)
	period, drift, start := 4+random.IntN(12), random.IntN(patchColumns), random.IntN(patchColumns)
	for y := range patchRows {
		if y%period >= thickness {
			continue
		}
		for i := range length {
			pixel := &p.levels[y][(start+y/period*drift+i)%patchColumns]
			*pixel = max(*pixel, level)
		}
	}
}

// addBand darkens or brightens a few rows from some range outwards, as bubbles, a roll or lost pings do.
func (p *patch) addBand(random *rand.Rand) {
	rows, level := 1+random.IntN(6), uniform(random, -1.3, 0.6)
	first, start, ramp := random.IntN(patchRows-rows), uniform(random, -patchColumns, patchColumns/2), uniform(random, 15, 40)
	for y := first; y < first+rows; y++ {
		for x := range patchColumns {
			p.levels[y][x] += float32(level * min(max((float64(x)-start)/ramp, 0), 1))
		}
	}
}

// degrade makes a patch look as if it came from another sonar, or from the end of a pass.
func (p *patch) degrade(random *rand.Rand) {
	switch random.IntN(25) {
	case 0:
		p.addInterference(random)
	case 1:
		p.addBand(random)
	}
	if random.IntN(4) == 0 {
		blur(&p.levels, float32(uniform(random, 0, 0.33)), float32(uniform(random, 0, 0.33)))
	}
	contrast := logUniform(random, 0.7, 1.5)
	if random.IntN(6) == 0 {
		contrast = logUniform(random, 1.5, 2.4) // Some sonars give power instead of amplitude.
	}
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
func blur[F float32 | float64](pixels *[patchRows][patchColumns]F, across, along F) {
	sharp := *pixels
	for y := range patchRows {
		for x := 1; x < patchColumns-1; x++ {
			pixels[y][x] += across * (sharp[y][x-1] + sharp[y][x+1] - 2*sharp[y][x])
		}
	}
	sharp = *pixels
	for y := 1; y < patchRows-1; y++ {
		for x := range patchColumns {
			pixels[y][x] += along * (sharp[y-1][x] + sharp[y+1][x] - 2*sharp[y][x])
		}
	}
}
