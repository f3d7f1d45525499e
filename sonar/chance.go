package sonar

// RangeChance is how often the side-scan detector found the objects that lay about some share of the way from the track
// to the end of the range, measured over the ground.
type RangeChance struct{ Share, Chance float64 }

// MeasuredChances returns the chance that the side-scan detector reports a mine-sized object on one pass at
// DefaultThreshold, for each fifth of the range, the nearest first.
//
// It was measured on the 317 labelled objects of Santos and others (2024), each by a network that was trained without
// that object's year, and is printed by "go run ./sonar/internal/train FOLDER". One sonar saw them all, from about an
// eighth of its range above the bottom. An object that the labellers could not see is not counted.
func MeasuredChances() []RangeChance {
	return []RangeChance{{0.1, 0.42}, {0.3, 0.64}, {0.5, 0.56}, {0.7, 0.62}, {0.9, 0.59}}
}
