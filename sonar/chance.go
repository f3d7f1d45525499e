package sonar

// RangeChance is how often the side-scan detector found the objects that lay about some share of the way from the track
// to the end of the range, measured over the ground.
type RangeChance struct{ Share, Chance float64 }

// MeasuredChances returns the chance that the side-scan detector reports a mine-sized object on one pass at
// DefaultThreshold, for each fifth of the range, the nearest first.
//
// It was measured on the 317 labelled objects of Santos and others (2024). They were all seen by one sonar, from about
// an eighth of its range above the bottom. An object that the labellers could not see is not counted, so the true
// chance is lower.
func MeasuredChances() []RangeChance {
	return []RangeChance{{0.1, 0.59}, {0.3, 0.81}, {0.5, 0.81}, {0.7, 0.81}, {0.9, 0.61}}
}
