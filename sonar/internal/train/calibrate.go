package main

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// verdict is the score of a peak, and whether it was on a labelled object.
type verdict struct {
	score float64
	real  bool
}

// verdicts runs a model that has not been calibrated over some strips.
func verdicts(model *recognise.Model, strips []*strip) (all []verdict) {
	const least = 0.3 // Weaker peaks are so many that they would decide the fit, and they are never reported.
	for _, s := range strips {
		for _, peak := range recognise.Scan(model, s.lines, least) {
			onObject := func(t target) bool { return t.covers(geo.Vec{X: peak.Across, Y: peak.Along}, 1/s.cell) }
			odds := peak.Probability / max(recognise.Surest-peak.Probability, 1e-9)
			all = append(all, verdict{math.Log(odds), slices.ContainsFunc(s.targets, onObject)})
		}
	}
	return all
}

// calibrate returns the scaling under which the verdicts of some years are likeliest. Each year has the same weight,
// however many peaks it has, because the next survey may be like any of them.
func calibrate(years [][]verdict) recognise.Calibration {
	cost := func(c recognise.Calibration) (sum float64) {
		for _, year := range years {
			for _, v := range year {
				p := c.Probability(float32(v.score))
				if !v.real {
					p = 1 - p
				}
				sum -= math.Log(p) / float64(len(year))
			}
		}
		return sum
	}
	// There are only two parameters, so a compass search is quick enough.
	best := recognise.Calibration{Slope: 1}
	for step := float32(0.5); step > 1e-3; {
		from := best
		for _, move := range [][2]float32{{step, 0}, {-step, 0}, {0, step}, {0, -step}} {
			if next := (recognise.Calibration{Slope: from.Slope + move[0], Intercept: from.Intercept + move[1]}); cost(next) < cost(best)-1e-9 {
				best = next
			}
		}
		if best == from {
			step /= 2
		}
	}
	return best
}
