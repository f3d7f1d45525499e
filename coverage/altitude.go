package coverage

// A side-scan that is low over the bed sees less far, and one that is high has a wider blind strip.
const (
	rangePerAltitude = 12.5 // to each side
	blindPerAltitude = 0.5  // the strip's full width
)

// AtAltitude returns what is left of a side-scan's footprint when the sonar is so many metres over the bed. Where
// nothing is left, Radius is no greater than Blind.
func (f Footprint) AtAltitude(altitude float64) Footprint {
	f.Radius = min(f.Radius, rangePerAltitude*max(altitude, 0))
	f.Blind = max(f.Blind, blindPerAltitude*altitude/2)
	return f
}
