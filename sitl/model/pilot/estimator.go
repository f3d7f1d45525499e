package pilot

import (
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
)

// estimator gives the error in the position that the autopilot reports, and the accuracy that it claims for it.
//
// The error wanders with a memory of some seconds, as that of a filtered satellite fix does. A real receiver cannot
// measure its error. It computes an accuracy from the satellites' geometry and from assumed signal noise, which
// leaves out reflections off the water and the shore. So the claim is of the right order, changes slowly, knows
// nothing of the present error, and is more often too hopeful than too cautious. Here the claim is the true
// root-mean-square error times a log-normal factor that drifts over a minute or so. It is too hopeful three fifths
// of the time, and under half the truth 7% of the time. Those figures are chosen, not fitted to any receiver.
type estimator struct {
	sigma          float64 // of the error along each axis, in metres
	offset         geo.Vec // a jump that it does not notice
	glitch         bool    // it distrusts its position
	errors, claims *rand.Rand
	error          geo.Vec
	hope           float64 // a standard normal variable behind the factor
	accuracy       float64 // as last reported, in metres
}

const (
	medianClaim = 0.9 // the factor's median
	claimSpread = 0.4 // the standard deviation of its logarithm
	// bestAccuracy is reported where there is no noise, since 0 would mean that the accuracy is unknown.
	bestAccuracy = 0.001
)

func newEstimator(seed, stream uint64) estimator {
	e := estimator{errors: rand.New(rand.NewPCG(seed, stream)), claims: rand.New(rand.NewPCG(seed, ^stream))}
	e.hope = e.claims.NormFloat64()
	return e
}

// nextError returns the error of the next position.
func (e *estimator) nextError() geo.Vec {
	const memory, renewal = 0.98, 0.199 // their squares sum to 1, which keeps the spread at sigma
	if e.sigma == 0 {
		e.error = geo.Vec{}
	} else {
		draw := geo.Vec{X: e.errors.NormFloat64(), Y: e.errors.NormFloat64()}
		e.error = e.error.Scale(memory).Add(draw.Scale(renewal * e.sigma))
	}
	return e.error
}

// nextAccuracy returns the accuracy to report. It is meant to be called once a second.
func (e *estimator) nextAccuracy() float64 {
	const memory, renewal = 0.984, 0.178
	e.hope = float64(memory*e.hope) + float64(renewal*e.claims.NormFloat64())
	e.accuracy = max(bestAccuracy, math.Round(1000*math.Sqrt2*e.sigma*medianClaim*math.Exp(claimSpread*e.hope))/1000)
	return e.accuracy
}
