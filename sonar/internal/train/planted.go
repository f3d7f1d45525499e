package main

import (
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/internal/convnet"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// plantedAltitudes are the altitudes that are tried, as shares of the range. The pictures were all made at about the third.
var plantedAltitudes = []float64{0.04, 0.08, 0.12, 0.2, 0.3, 0.45, 0.6}

// plantedTrial renders objects on seabeds that a model has not seen, as if from each altitude, and returns how well it
// sees them. The labelled objects are too few, and were seen from too nearly one altitude, to show what either does.
func plantedTrial(model *recognise.Model, seabeds *collection, objects int, seed uint64) (outcomes []outcome) {
	random := rand.New(rand.NewPCG(seed, 3))
	centre := geo.Vec{X: patchColumns / 2, Y: patchRows / 2}
	var p patch
	var input convnet.Tensor
	for i := range objects {
		site, altitude := seabeds.awayFromTrack(random), plantedAltitudes[i%len(plantedAltitudes)]
		if p.sample(site, centre, view{across: 1, along: 1, altitude: altitude * pictureRange / site.strip.cell}); len(p.targets) > 0 {
			continue
		}
		p.plant(random, centre)
		p.encode(&input)
		outcomes = append(outcomes, outcome{
			confidence: model.Probability(meanScore(convnet.NewStream(model.Network, input.Columns).Push(input.Values))),
			altitude:   altitude, roughness: site.strip.roughness[int(site.at.Y)],
		})
	}
	return outcomes
}

func meanScore(out *convnet.Tensor) (mean float32) {
	for i := recognise.Score; i < len(out.Values); i += out.Channels {
		mean += out.Values[i] / float32(out.Rows*out.Columns)
	}
	return mean
}
