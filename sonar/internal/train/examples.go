package main

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// examples draws training patches without end.
type examples struct {
	random    *rand.Rand
	years     []*collection
	synthetic *collection
	donor     patch
}

// draw fills a patch with a random example.
func (e *examples) draw(p *patch) {
	random := e.random
	at, year := somewhereCentral(random), pick(random, e.years)
	switch percent := random.IntN(100); {
	case percent < 21:
		p.cut(random, e.object(), at)
	case percent < 29: // a real object on another seabed
		p.cut(random, year.anywhere(random), at)
		e.donor.cut(random, e.object(), at)
		t := slices.MinFunc(e.donor.targets, func(a, b target) int { return cmp.Compare(a.centre.Dist(at), b.centre.Dist(at)) })
		p.paste(&e.donor, t)
		p.targets = append(p.targets, t)
	case percent < 32: // bare seabed pasted in the same way, so that a seam is no sign of an object
		if p.cut(random, year.anywhere(random), at); e.cutBareDonor(at) {
			p.paste(&e.donor, target{from: at.Add(geo.Vec{X: -8, Y: -8}), to: at.Add(geo.Vec{X: uniform(random, 8, 30), Y: 8})})
		}
	case percent < 48:
		p.cutAtAnyAltitude(random, year.awayFromTrack(random), at)
		p.plant(random, at)
	case percent < 52:
		p.cut(random, pick(random, e.synthetic.objects), at)
	case percent < 58:
		p.cut(random, e.synthetic.mistakeOrAnywhere(random), at)
	case percent < 60:
		p.cut(random, year.anywhere(random), at)
		p.addShoal(random, at)
	case percent < 63:
		p.cut(random, year.besideTrack(random), at)
		p.addSurfaceEcho(random, at)
	case percent < 65:
		p.cut(random, e.object(), at)
		p.removeSeabed(random)
		p.degrade(random)
		return
	case percent < 73:
		p.cut(random, year.trackMistakeOrBesideTrack(random), at)
	default:
		p.cutAtAnyAltitude(random, year.mistakeOrAnywhere(random), at)
	}
	if random.IntN(5) == 0 && e.cutBareDonor(at) {
		p.overlay(&e.donor, float32(uniform(random, 0.4, 1)))
	}
	p.degrade(random)
}

// cutBareDonor fills the donor with seabed from any year, and tells whether that has no labelled object on it.
func (e *examples) cutBareDonor(at geo.Vec) bool {
	e.donor.cut(e.random, pick(e.random, e.years).anywhere(e.random), at)
	return len(e.donor.targets) == 0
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
