package plot

import (
	"math"
	"strconv"
)

// axis maps a range of values, widened to round numbers, onto pixels.
type axis struct {
	first, last int // the end ticks, in steps
	step        float64
	from, to    float64 // pixels
}

func newAxis(low, high float64) axis {
	if high-low <= 1e-9*math.Abs(high) {
		pad := max(math.Abs(high)/20, 0.01)
		low, high = low-pad, high+pad
	}
	const mostSteps = 7
	decade := math.Pow(10, math.Floor(math.Log10((high-low)/mostSteps)))
	step := 10 * decade
	for _, multiple := range []float64{5, 2, 1} {
		if multiple*decade*mostSteps >= high-low {
			step = multiple * decade
		}
	}
	return axis{first: int(math.Floor(low/step + 1e-6)), last: int(math.Ceil(high/step - 1e-6)), step: step}
}

func (a axis) onto(from, to float64) axis {
	a.from, a.to = from, to
	return a
}

func (a axis) pixel(value float64) float64 {
	return a.from + (a.to-a.from)*(value/a.step-float64(a.first))/float64(a.last-a.first)
}

func (a axis) ticks() []float64 {
	var ticks []float64
	for i := a.first; i <= a.last; i++ {
		ticks = append(ticks, float64(i)*a.step)
	}
	return ticks
}

func (a axis) label(tick float64) string {
	return strconv.FormatFloat(tick, 'f', max(0, int(math.Ceil(-math.Log10(a.step)-1e-6))), 64)
}
