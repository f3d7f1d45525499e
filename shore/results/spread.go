package results

import "slices"

// Spread is the least, mean and greatest of a figure over the surviving vehicles.
type Spread struct {
	Min  float64 `json:"min"`
	Mean float64 `json:"mean"`
	Max  float64 `json:"max"`
}

// SpreadOf returns the spread of some figures, which is all zero if there are none.
func SpreadOf(figures []float64) Spread {
	if len(figures) == 0 {
		return Spread{}
	}
	spread := Spread{Min: slices.Min(figures), Max: slices.Max(figures)}
	for _, figure := range figures {
		spread.Mean += figure / float64(len(figures))
	}
	return spread
}
