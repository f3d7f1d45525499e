package sonar

import (
	"cmp"
	"sort"
)

// MeasuredChance returns the chance that the side-scan detector reports a mine-sized object on one pass, at a threshold
// of confidence. docs/detector.md says how it was measured, and what it assumes.
//
// The share is the object's distance from the track, over that of the end of the range, both along the ground. The
// altitude is a share of the range too. The roughness is that of [Reading]. An altitude or a roughness of 0 is unknown,
// and is taken to be a bad one.
func MeasuredChance(threshold, share, altitude, roughness float64) float64 {
	const highAltitude, steepRipples, surest = 1, 4, 0.9
	altitude, roughness = cmp.Or(altitude, highAltitude), cmp.Or(roughness, steepRipples)
	// A bottom that is rougher than any that was measured must not pass for the roughest that was.
	roughest := factorByRoughness[len(factorByRoughness)-1].argument
	byRoughness := factorByRoughness.at(roughness) * roughest / max(roughness, roughest)
	return min(chanceByRange.at(share)*factorByThreshold.at(threshold), surest) * factorByAltitude.at(altitude) * byRoughness
}

// table is a measured function, in order of its argument. It is straight between its points, and level beyond them.
type table []struct{ argument, value float64 }

func (t table) at(argument float64) float64 {
	i := sort.Search(len(t), func(i int) bool { return t[i].argument > argument })
	if i == 0 || i == len(t) {
		return t[max(i-1, 0)].value
	}
	from, to := t[i-1], t[i]
	return from.value + (to.value-from.value)*(argument-from.argument)/(to.argument-from.argument)
}
