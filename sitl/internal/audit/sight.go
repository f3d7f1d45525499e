package audit

import (
	"math"
	"math/bits"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
)

// Truth is the world that a survey is scored in.
type Truth struct {
	Chart  *geo.Chart
	Sonars []Sonar               // of each track
	Depth  func(geo.Vec) float64 // nil if there is no seabed
}

// sonarAt returns a track's sonar as it works at a place. Every vehicle is taken to be at the surface.
func (t Truth) sonarAt(track int, p geo.Vec) Sonar {
	if t.Depth == nil {
		return t.Sonars[track]
	}
	return t.Sonars[track].At(t.Depth(p))
}

// searchable returns the water beyond the stand-off that is no shallower than a depth.
func (t Truth) searchable(minDepth float64) *geo.Raster {
	water := t.Chart.Water.Clone()
	for c := geo.Cell(0); t.Depth != nil && int(c) < water.Len(); c++ {
		deep := *water.Bitmap(c)
		for y, row := range deep {
			for ; row != 0; row &= row - 1 {
				if x := bits.TrailingZeros32(row); t.Depth(water.SquareCentre(c, x, y)) < minDepth {
					deep[y] &^= 1 << x
				}
			}
		}
		water.Set(c, &deep)
	}
	return water
}

// erase removes what one track's sonar saw from the unseen water. The path holds the track's points on the chart.
func (t Truth) erase(unseen *geo.Raster, v int, track results.Track, path []geo.Vec) {
	if sonar := t.Sonars[v]; !sonar.SideScan {
		line := geo.Simplify(path, sonar.Swath/2000)
		for i := 1; i < len(line); i++ {
			unseen.Erase(geo.Band{Segment: geo.Segment{A: line[i-1], B: line[i]}, Radius: sonar.Swath / 2})
		}
		return
	}
	pose := func(i int) Pose { return Pose{path[i], t.Chart.Frame.Direction(track.Headings[i] * math.Pi / 180)} }
	for i := 1; i < len(track.Headings); i++ {
		beam := Beam{pose(i - 1), pose(i), t.sonarAt(v, path[i])}
		if math.Abs(beam.From.Bow.AngleTo(beam.To.Bow)) > FastestTurn*(track.Times[i]-track.Times[i-1]) {
			continue
		}
		beam.Visit(unseen.Tiling, func(col, row int) {
			c, x, y := unseen.At(col/geo.Squares, row/geo.Squares), col%geo.Squares, row%geo.Squares
			if unseen.Bitmap(c).Has(x, y) {
				left := *unseen.Bitmap(c)
				left[y] &^= 1 << x
				unseen.Set(c, &left)
			}
		})
	}
}

// bound returns the time in which the fleet would see the water that it did see, with endless straight lanes.
func (t Truth) bound(water, unseen *geo.Raster, overlap float64) (seconds float64) {
	const stride = 4 // squares between the places at which the depth is taken
	for c := range geo.Cell(water.Len()) {
		seen := *water.Bitmap(c)
		seen.Remove(unseen.Bitmap(c))
		count, samples, perSquareMetre := seen.Count(), 0, 0.0
		for y := 0; y < geo.Squares && count > 0; y++ {
			for x := range geo.Squares {
				if seen.Has(x, y) && (samples == 0 || t.Depth != nil && x%stride == 0 && y%stride == 0) {
					samples, perSquareMetre = samples+1, perSquareMetre+1/t.rate(water.SquareCentre(c, x, y))
				}
			}
		}
		seconds += float64(count) * water.SquareArea() * perSquareMetre / float64(max(samples, 1)) / (1 - overlap)
	}
	return seconds
}

// rate returns the m² that the fleet could see each second at a place, with no overlap.
func (t Truth) rate(p geo.Vec) (rate float64) {
	for v := range t.Sonars {
		sonar := t.sonarAt(v, p)
		rate += sonar.laneSpacing() * sonar.Speed
	}
	return rate
}
