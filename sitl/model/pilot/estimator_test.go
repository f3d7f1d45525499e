package pilot

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestReportedAccuracyIsOfTheRightOrderButOftenTooHopeful(t *testing.T) {
	const samples = 200_000
	e := newEstimator(1, 1)
	e.sigma = 0.5
	var squares, hopeful, underHalf float64
	for range samples {
		squares += math.Pow(e.nextError().Len(), 2) / samples
		if share := e.nextAccuracy() / (math.Sqrt2 * e.sigma); share < 0.5 {
			underHalf++
		} else if share < 1 {
			hopeful++
		}
	}
	assert.InEpsilon(t, math.Sqrt2*e.sigma, math.Sqrt(squares), 0.05)
	assert.InDelta(t, 0.6, (hopeful+underHalf)/samples, 0.04)
	assert.InDelta(t, 0.07, underHalf/samples, 0.02)
}
