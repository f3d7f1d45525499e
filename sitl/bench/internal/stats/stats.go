// Package stats summarises a figure measured over several seeds.
package stats

import (
	"fmt"
	"math"
)

// Estimate is a sample's mean with its 95% confidence interval, Mean ± Margin.
type Estimate struct {
	Count        int
	Mean, Margin float64
}

// Of estimates the mean by Student's t. Values that are NaN count as not measured.
func Of(values []float64) Estimate {
	var estimate Estimate
	squares := 0.0
	for _, value := range values {
		if math.IsNaN(value) {
			continue
		}
		estimate.Count++
		step := value - estimate.Mean
		estimate.Mean += step / float64(estimate.Count)
		squares += step * (value - estimate.Mean)
	}
	if n := float64(estimate.Count); n > 1 {
		estimate.Margin = studentT(estimate.Count-1) * math.Sqrt(squares/(n-1)/n)
	}
	return estimate
}

// Format writes "mean ± margin" with the given number of decimals, or a dash for an empty sample.
func (e Estimate) Format(decimals int) string {
	switch e.Count {
	case 0:
		return "–"
	case 1:
		return fmt.Sprintf("%.*f", decimals, e.Mean)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Mean, decimals, e.Margin)
}

// studentT returns the 97.5th percentile of Student's distribution, to within 0.2%.
func studentT(degrees int) float64 {
	if exact := [...]float64{12.706, 4.303, 3.182, 2.776, 2.571}; degrees <= len(exact) {
		return exact[degrees-1]
	}
	// The Cornish-Fisher expansion about the normal percentile.
	n := float64(degrees)
	return 1.95996 + 2.37227/n + 2.82250/(n*n) + 2.55585/(n*n*n)
}
