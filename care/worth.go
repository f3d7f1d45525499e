package care

import "math"

// Worth returns how many targets a task is still expected to hold, when their number is Poisson
// with the given mean and some have been found: E[max(x - found, 0)].
func Worth(mean float64, found int) float64 {
	if mean <= 0 {
		return 0
	}
	if float64(found) > mean {
		return tailWorth(mean, found)
	}
	worth := mean - float64(found)
	for x := range found {
		worth += float64(found-x) * poisson(mean, x)
	}
	return worth
}

// tailWorth sums the tail itself. Past the mean, the closed form is a difference of nearly equal
// numbers and can come out negative.
func tailWorth(mean float64, found int) float64 {
	worth, mass := 0.0, poisson(mean, found)
	for beyond := 1; ; beyond++ {
		mass *= mean / float64(found+beyond)
		term := float64(beyond) * mass
		if worth+term == worth {
			return worth
		}
		worth += term
	}
}

// poisson works in logarithms, since exp(-mean) alone underflows for a large mean.
func poisson(mean float64, x int) float64 {
	logFactorial, _ := math.Lgamma(float64(x + 1))
	return math.Exp(float64(x)*math.Log(mean) - mean - logFactorial)
}
