package main

import (
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/internal/convnet"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

const (
	batchSize   = 32
	topRate     = 8e-3
	weightDecay = 0.1
	warmUp      = 0.04 // of the steps

	// An example with less loss than this teaches too little to be worth the time of backpropagation.
	negligibleLoss = 0.05

	// A score within this many pixels of an object's centre, both ways, should be high. Out to doubtful it may be anything.
	onTarget, doubtful = 8.5, 14
)

// fit trains a model on some years and on the synthetic strips. It works on copies of the collections.
func fit(years []collection, synthetic collection, steps int, seed uint64) *recognise.Model {
	source := &examples{random: rand.New(rand.NewPCG(seed, 1)), synthetic: &synthetic}
	for _, year := range years {
		source.years = append(source.years, &year)
	}
	model := recognise.NewModel()
	model.Network.Randomise(source.random)
	trainer := convnet.NewTrainer(model.Network)
	var example patch
	var input, gradient convnet.Tensor
	total := 0.0
	for step := 1; step <= steps; step++ {
		for range batchSize {
			source.draw(&example)
			example.encode(&input)
			cost := loss(model.Network, trainer.Forward(&input), &example, &gradient)
			if total += cost; cost > negligibleLoss {
				trainer.Backward(&gradient)
			}
		}
		done := float64(step) / float64(steps)
		trainer.Step(topRate*min(done/warmUp, 1-done), weightDecay)
		if round := slices.Index([]int{steps / 4, steps / 2}, step); round >= 0 {
			for _, c := range append(source.years, source.synthetic) {
				c.findMistakes(model.Network, round%2)
			}
		}
		if period := max(steps/5, 1); step%period == 0 {
			log.Printf("step %d of %d: loss %.3f", step, steps, total/float64(period*batchSize))
			total = 0
		}
	}
	return model
}

// loss returns the cross-entropy of a patch's scores plus the squared error of its offsets, and sets the gradient of that.
func loss(network *convnet.Network, out *convnet.Tensor, example *patch, gradient *convnet.Tensor) (sum float64) {
	const objectWeight = 0.5 // An object has four scores or more, and is far commoner here than at sea.
	gradient.Reshape(out.Rows, out.Columns, out.Channels)
	clear(gradient.Values)
	rows, columns, stride := network.Window()
	for y := range out.Rows {
		for x := range out.Columns {
			centre := geo.Vec{X: float64(columns/2 + x*stride), Y: float64(rows/2 + y*stride)}
			offset, object, certain := example.truth(centre)
			got, slope := out.Pixel(y, x), gradient.Pixel(y, x)
			probability := 1 / (1 + math.Exp(-float64(got[recognise.Score])))
			switch {
			case object:
				along, across := got[recognise.AlongOffset]-float32(offset.Y)/float32(stride), got[recognise.AcrossOffset]-float32(offset.X)/float32(stride)
				sum += objectWeight * (float64(along*along+across*across)/2 - math.Log(probability+1e-9))
				slope[recognise.Score], slope[recognise.AlongOffset], slope[recognise.AcrossOffset] = objectWeight*float32(probability-1), objectWeight*along, objectWeight*across
			case certain && probability > 1e-6:
				sum -= math.Log(1 - probability + 1e-9)
				slope[recognise.Score] = float32(probability)
			}
		}
	}
	return sum
}

// truth tells whether an object is centred near a point, and its offset from there. If none is, certain is false close
// to one.
func (p *patch) truth(at geo.Vec) (offset geo.Vec, object, certain bool) {
	certain = true
	for _, t := range p.targets {
		offset = t.centre.Sub(at)
		distance := max(math.Abs(offset.X), math.Abs(offset.Y))
		if distance <= onTarget && p.hasEcho(t.centre) {
			return offset, true, true
		}
		certain = certain && distance > doubtful && !t.covers(at, 0)
	}
	return geo.Vec{}, false, certain
}
