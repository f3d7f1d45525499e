package xtf

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/sonar"
)

// portOrder finds the order of the port samples. Most writers store them farthest first, as they are drawn, but some do
// not, and nothing in the file says so. The right way round, the two sides look alike.
type portOrder struct {
	votes float64 // each from -1, for farthest first, to 1
	pings int
}

// orient puts the port samples nearest first. Imagery that is too even to tell is taken to be in the usual order.
func (o *portOrder) orient(scan *sonar.SideScan) {
	const leastMeanVote = 0.2
	port, starboard := outline(scan.Port.Samples), outline(scan.Starboard.Samples)
	vote := 0.0
	for i, level := range starboard {
		vote += level * (port[i] - port[len(port)-1-i])
	}
	if vote != 0 && !math.IsNaN(vote) {
		o.votes, o.pings = o.votes+min(max(vote, -1), 1), o.pings+1
	}
	if o.votes <= leastMeanVote*float64(o.pings) {
		slices.Reverse(scan.Port.Samples)
	}
}

// outline is a trace's log level in a few bands, less its mean.
func outline(samples []float32) (levels [32]float64) {
	if len(samples) < len(levels) {
		return levels
	}
	mean := 0.0
	for i := range levels {
		band := samples[i*len(samples)/len(levels) : (i+1)*len(samples)/len(levels)]
		sum := float32(1e-9)
		for _, v := range band {
			sum += v
		}
		levels[i] = math.Log(float64(sum) / float64(len(band)))
		mean += levels[i] / float64(len(levels))
	}
	for i := range levels {
		levels[i] -= mean
	}
	return levels
}
