package stats

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEstimateSkipsWhatWasNotMeasured(t *testing.T) {
	assert.Equal(t, "4.00 ± 4.97", Of([]float64{2, math.NaN(), 4, 6}).Format(2))
	assert.Equal(t, "7.0", Of([]float64{7}).Format(1))
	assert.Equal(t, "–", Of([]float64{math.NaN()}).Format(1))
}

func TestStudentPercentiles(t *testing.T) {
	for degrees, want := range map[int]float64{6: 2.447, 10: 2.228, 19: 2.093, 100: 1.984} {
		assert.InEpsilon(t, want, studentT(degrees), 0.002)
	}
}
