package main

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/internal/convnet"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// collection is the strips of one year, or the synthetic ones.
type collection struct {
	strips         []*strip
	objects        []place
	mistakes       []place // where the network has lately seen objects that are not there
	partlyLabelled bool    // many things that look like objects have no label
}

func (c *collection) add(both *sides) {
	for _, s := range []*strip{&both.port, &both.starboard} {
		if len(s.lines) < patchRows {
			continue
		}
		c.strips = append(c.strips, s)
		for _, t := range s.targets {
			c.objects = append(c.objects, place{s, t.centre})
		}
	}
}

func (c *collection) anywhere(random *rand.Rand) place {
	s := pick(random, c.strips)
	y := random.IntN(len(s.lines))
	return place{s, geo.Vec{X: uniform(random, float64(s.lines[y].Near), float64(len(s.lines[y].Levels))), Y: float64(y)}}
}

// besideTrack picks a place in the bright bands where the first echoes come from.
func (c *collection) besideTrack(random *rand.Rand) place {
	p := c.anywhere(random)
	p.at.X = p.strip.altitudeAt(p.at.Y) * uniform(random, 0.25, 1.3)
	return p
}

// findMistakes runs a network over the even or the odd strips, and keeps the highest scores away from any object: the hard negatives.
func (c *collection) findMistakes(network *convnet.Network, parity int) {
	const perStrip = 10
	type scored struct {
		place
		probability float64
	}
	var found []scored
	model := &recognise.Model{Network: network, Calibration: recognise.Calibration{Slope: 1}}
	for i := parity; i < len(c.strips); i += 2 {
		s := c.strips[i]
		for _, peak := range recognise.Scan(model, s.lines, 0.03) {
			at := geo.Vec{X: peak.Across, Y: peak.Along}
			if !slices.ContainsFunc(s.targets, func(t target) bool { return t.covers(at, doubtful) }) {
				found = append(found, scored{place{s, at}, peak.Probability})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b scored) int { return cmp.Compare(b.probability, a.probability) })
	found = found[:min(len(found), perStrip*len(c.strips)/2)]
	if c.partlyLabelled {
		// The highest scores are then mostly real rocks. Learning to reject those teaches the network to miss plain objects.
		found = found[len(found)/3:]
	}
	for _, f := range found {
		c.mistakes = append(c.mistakes, f.place)
	}
}

// examples draws training patches without end.
type examples struct {
	random    *rand.Rand
	years     []*collection
	synthetic *collection
	donor     patch
}

// draw fills a patch with a random example.
func (e *examples) draw(p *patch) {
	at, year := somewhereCentral(e.random), pick(e.random, e.years)
	switch percent := e.random.IntN(100); {
	case percent < 21:
		p.cut(e.random, e.object(), at)
	case percent < 29: // a real object on another seabed
		p.cut(e.random, year.anywhere(e.random), at)
		e.donor.cut(e.random, e.object(), at)
		t := slices.MinFunc(e.donor.targets, func(a, b target) int { return cmp.Compare(a.centre.Dist(at), b.centre.Dist(at)) })
		p.paste(&e.donor, t)
		p.targets = append(p.targets, t)
	case percent < 32: // bare seabed pasted in the same way, so that a seam is no sign of an object
		p.cut(e.random, year.anywhere(e.random), at)
		if e.donor.cut(e.random, pick(e.random, e.years).anywhere(e.random), at); len(e.donor.targets) == 0 {
			p.paste(&e.donor, target{from: at.Add(geo.Vec{X: -8, Y: -8}), to: at.Add(geo.Vec{X: uniform(e.random, 8, 30), Y: 8})})
		}
	case percent < 48:
		p.cut(e.random, year.anywhere(e.random), at)
		p.plant(e.random, at)
	case percent < 52:
		p.cut(e.random, pick(e.random, e.synthetic.objects), at)
	case percent < 58:
		p.cut(e.random, e.seabed(e.synthetic), at)
	case percent < 60:
		p.cut(e.random, year.anywhere(e.random), at)
		p.addShoal(e.random, at)
	case percent < 63:
		p.cut(e.random, year.besideTrack(e.random), at)
		p.addSurfaceEcho(e.random, at)
	case percent < 69:
		p.cut(e.random, year.besideTrack(e.random), at)
	default:
		p.cut(e.random, e.seabed(year), at)
	}
	p.degrade(e.random)
}

// object picks a labelled object. Each year's share goes as the root of its count, so that none is drowned out.
func (e *examples) object() place {
	total := 0.0
	var chosen *collection
	for _, year := range e.years {
		weight := math.Sqrt(float64(len(year.objects)))
		if total += weight; e.random.Float64()*total < weight {
			chosen = year
		}
	}
	return pick(e.random, chosen.objects)
}

// seabed picks a place that is probably empty, and more often than not one that has fooled the network.
func (e *examples) seabed(c *collection) place {
	if len(c.mistakes) > 0 && e.random.IntN(3) > 0 {
		return pick(e.random, c.mistakes)
	}
	return c.anywhere(e.random)
}
