package audit

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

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

// erase removes what the sonars saw from the unseen water, in order of time. The paths hold the tracks' points on the
// chart. It returns the area that side-scans were the first to see from a straight run.
func (t Truth) erase(unseen *geo.Raster, tracks []results.Track, paths [][]geo.Vec) (fromStraight float64) {
	type step struct{ track, point int }
	var steps []step
	straight := make([][]bool, len(tracks))
	for v, track := range tracks {
		if sonar := t.Sonars[v]; !sonar.SideScan {
			line := geo.Simplify(paths[v], sonar.Swath/2000)
			for i := 1; i < len(line); i++ {
				unseen.Erase(geo.Band{Segment: geo.Segment{A: line[i-1], B: line[i]}, Radius: sonar.Swath / 2})
			}
			continue
		}
		straight[v] = straightRuns(track)
		for i := 1; i < len(track.Headings); i++ {
			steps = append(steps, step{v, i})
		}
	}
	slices.SortStableFunc(steps, func(a, b step) int {
		return cmp.Compare(tracks[a.track].Times[a.point], tracks[b.track].Times[b.point])
	})
	for _, s := range steps {
		track, path, i := &tracks[s.track], paths[s.track], s.point
		pose := func(i int) Pose { return Pose{path[i], t.Chart.Frame.Direction(track.Headings[i] * math.Pi / 180)} }
		beam := Beam{pose(i - 1), pose(i), t.sonarAt(s.track, path[i])}
		if math.Abs(beam.From.Bow.AngleTo(beam.To.Bow)) > FastestTurn*(track.Times[i]-track.Times[i-1]) {
			continue
		}
		beam.Visit(unseen.Tiling, func(col, row int) {
			c, x, y := unseen.At(col/geo.Squares, row/geo.Squares), col%geo.Squares, row%geo.Squares
			if !unseen.Bitmap(c).Has(x, y) {
				return
			}
			left := *unseen.Bitmap(c)
			left[y] &^= 1 << x
			if unseen.Set(c, &left); straight[s.track][i] {
				fromStraight += unseen.SquareArea()
			}
		})
	}
	return fromStraight
}

// straightRuns tells, for each point of a track, whether the step to it is part of 30 s in which the heading stays
// within 5°.
func straightRuns(track results.Track) []bool {
	const seconds, degrees = 30, 5
	straight := make([]bool, len(track.Headings))
	for first := range straight {
		least, most := 0.0, 0.0
		for last := first + 1; last < len(straight); last++ {
			off := math.Remainder(track.Headings[last]-track.Headings[first], 360)
			if least, most = min(least, off), max(most, off); most-least > degrees {
				break
			}
			if track.Times[last]-track.Times[first] >= seconds {
				for i := first + 1; i <= last; i++ {
					straight[i] = true
				}
				break
			}
		}
	}
	return straight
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
