package main

import (
	"cmp"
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
	mistakes       []place // where the network has seen objects that have no label
	trackMistakes  []place // the worst of those that are beside the track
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

// awayFromTrack picks a place where the imagery is not much stretched, so that a rendered object looks real there.
func (c *collection) awayFromTrack(random *rand.Rand) place {
	p := c.anywhere(random)
	p.at.X = max(p.at.X, 0.6*p.strip.altitudeAt(p.at.Y))
	return p
}

// besideTrack picks a place in the bright bands where the first echoes come from.
func (c *collection) besideTrack(random *rand.Rand) place {
	p := c.anywhere(random)
	p.at.X = p.strip.altitudeAt(p.at.Y) * uniform(random, 0.25, 1.3)
	return p
}

// findMistakes runs a network over the even or the odd strips, and keeps the places away from any object that score
// highest: the hard negatives.
//
// The very highest are mostly real things that nobody labelled, and learning to reject those teaches the network to miss
// plain objects. So they are left out, except beside the track, where they are mostly fish and flaws in the imagery.
func (c *collection) findMistakes(network *convnet.Network, parity int) {
	const keptPerStrip, besideTrack = 40, 0.8 // the second is in altitudes
	found := c.unlabelledPeaks(network, parity)
	found = found[:min(len(found), keptPerStrip*len(c.strips)/2)]
	for _, p := range found[:len(found)/4] {
		if p.at.X < besideTrack*p.strip.altitudeAt(p.at.Y) {
			c.trackMistakes = append(c.trackMistakes, p)
		}
	}
	likelyReal := min(len(c.strips)/4, len(found)) // one in each picture that was searched
	if c.partlyLabelled {
		likelyReal = len(found) / 3
	}
	c.mistakes = append(c.mistakes, found[likelyReal:]...)
}

// unlabelledPeaks returns the highest first.
func (c *collection) unlabelledPeaks(network *convnet.Network, parity int) (places []place) {
	probability := map[place]float64{}
	model := &recognise.Model{Network: network, Calibration: recognise.Calibration{Slope: 1}}
	for i := parity; i < len(c.strips); i += 2 {
		s := c.strips[i]
		for _, peak := range recognise.Scan(model, s.lines, 0.03) {
			p := place{s, geo.Vec{X: peak.Across, Y: peak.Along}}
			if !slices.ContainsFunc(s.targets, func(t target) bool { return t.covers(p.at, doubtful) }) {
				places, probability[p] = append(places, p), peak.Probability
			}
		}
	}
	slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(probability[b], probability[a]) })
	return places
}

// mistakeOrAnywhere picks a place that is probably empty, and half the time one that has fooled the network.
func (c *collection) mistakeOrAnywhere(random *rand.Rand) place {
	if len(c.mistakes) > 0 && random.IntN(2) == 0 {
		return pick(random, c.mistakes)
	}
	return c.anywhere(random)
}

// trackMistakeOrBesideTrack does the same for the bands beside the track.
func (c *collection) trackMistakeOrBesideTrack(random *rand.Rand) place {
	if len(c.trackMistakes) > 0 && random.IntN(8) < 5 {
		return pick(random, c.trackMistakes)
	}
	return c.besideTrack(random)
}
