package care

import "math"

// Worth returns how many targets a task is still expected to hold, when their number is Poisson
// with the given mean and some have been found: E[max(x - found, 0)].
func Worth(mean float64, found int) (worth float64) {
	// The paper's closed form is a difference of nearly equal numbers once found passes the mean, and can come
	// out negative. So the tail is summed directly, until its terms no longer count.
	for x := found + 1; mean > 0; x++ {
		logFactorial, _ := math.Lgamma(float64(x + 1)) // in logarithms, since exp(-mean) alone can underflow
		term := float64(x-found) * math.Exp(float64(x)*math.Log(mean)-mean-logFactorial)
		if float64(x) > mean && worth+term == worth {
			break
		}
		worth += term
	}
	return worth
}
