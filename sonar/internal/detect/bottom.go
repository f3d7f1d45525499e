package detect

import "math"

const (
	bottomBins   = 256
	bottomWindow = 6         // bins on each side of a step
	leastStep    = 0.5       // in log amplitude: the bottom is at least 4 dB louder than the water
	firstStep    = 0.6       // the first step this large, against the largest, is the bottom
	bottomMemory = 7         // pings
	quietest     = 1.0 / 300 // of the mean amplitude: the floor under a logarithm

	// A sonar's own altitude is a hint: its altimeter looks another way, and some files hold a constant.
	leastOfStated, mostOfStated = 0.6, 1.6
)

// bottomTracker finds the first return from the bottom: the first strong rise in level that both sides
// share. The far edge of a shadow is as strong, but is on one side only.
type bottomTracker struct {
	recent []float64 // altitudes; 0 where none was found
}

// take returns the altitude, or false if the bottom is not in range.
func (b *bottomTracker) take(sides []*profile, stated float64) (altitude float64, found bool) {
	reach := math.Inf(1)
	for _, side := range sides {
		reach = min(reach, side.end())
	}
	bin := reach / bottomBins
	steps := sharedSteps(sides, bin)
	if !(stated > 0) || stated > mostRange {
		stated = 0
	}
	if stated > 0 && stated <= sides[0].start && stated < reach { // the trace begins beyond the first return
		return stated, true
	}
	at := firstRise(steps[:], int(leastOfStated*stated/bin), int(mostOfStated*stated/bin)+1)
	if at == 0 {
		at = firstRise(steps[:], 0, bottomBins)
	}
	if len(b.recent) == bottomMemory {
		b.recent = b.recent[:copy(b.recent, b.recent[1:])]
	}
	b.recent = append(b.recent, at*bin)

	var buffer [bottomMemory]float64
	seen := buffer[:0]
	for _, altitude := range b.recent {
		if altitude > 0 {
			seen = append(seen, altitude)
		}
	}
	if 2*len(seen) > len(b.recent) {
		return median(seen), true
	}
	// Where the water is very shallow, or the sonar has cut it out, only its own altimeter can tell.
	if stated > 0 && stated < reach {
		return stated, true
	}
	return 0, false
}

// sharedSteps returns, for the near edge of each bin, the least of the sides' rises in log level there.
func sharedSteps(sides []*profile, bin float64) (steps [bottomBins]float64) {
	for n, side := range sides {
		var sums [bottomBins + 1]float64
		floor := side.overall()*quietest + math.SmallestNonzeroFloat32
		for i := range bottomBins {
			sums[i+1] = sums[i] + math.Log(side.mean(float64(i)*bin, float64(i+1)*bin)+floor)
		}
		first := min(int(math.Ceil(side.start/bin)), bottomBins)
		for i := range bottomBins {
			step, from := 0.0, max(i-bottomWindow, first)
			if i-from >= 2 && i+bottomWindow <= bottomBins {
				step = (sums[i+bottomWindow]-sums[i])/bottomWindow - (sums[i]-sums[from])/float64(i-from)
				// The water is quieter than all that follows it, which a ripple's trough is not.
				beyond := min(i+8*bottomWindow, bottomBins)
				step = min(step, 2*((sums[beyond]-sums[i])/float64(beyond-i)-(sums[i]-sums[from])/float64(i-from)))
			}
			if n == 0 || step < steps[i] {
				steps[i] = step
			}
		}
	}
	return steps
}

// firstRise returns the top of the first strong step among some bins, to a fraction of one; 0 if none is.
func firstRise(steps []float64, from, to int) float64 {
	from, to = clamp(from, 1, len(steps)-1), clamp(to, 1, len(steps)-1)
	largest := 0.0
	for _, step := range steps[from:to] {
		largest = max(largest, step)
	}
	for i := from; i < to; i++ {
		before, here, after := steps[i-1], steps[i], steps[i+1]
		if here >= max(leastStep, firstStep*largest) && here >= before && here > after {
			return float64(i) + (after-before)/(2*(2*here-before-after))
		}
	}
	return 0
}
