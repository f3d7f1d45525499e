// Package audit measures a survey from its tracks and the true water alone, trusting nothing that the fleet
// says of itself.
package audit

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
)

// Figures are what the tracks show. Lengths are in metres and times in seconds.
type Figures struct {
	Coverage   float64 // the share that was seen of the water that is beyond the stand-off, and deep enough
	Swept      float64 // m² of it
	Straight   float64 // the share of the water that a side-scan first saw from a straight run of 30 s or more
	Length     float64 // of all the tracks
	Outside    float64 // of track that is on land, or crosses the shore
	Clearance  float64 // the least distance from a track to the shore, up to a cell beyond the stand-off
	Separation float64 // the closest that two vehicles come; +Inf for one
	TopSpeed   float64
	Time       float64 // when the last track ends
	Bound      float64 // the least time in which the fleet could sweep as much, with its lanes in pairs if it needs that
	Shallowest float64 // the least depth under any track; +Inf with no seabed
}

// Measure scores a survey's tracks against the truth.
func Measure(world Truth, survey *results.Survey) Figures {
	truth, settings := world.Chart, survey.Settings
	f := Figures{Clearance: settings.Standoff + truth.Size, Separation: math.Inf(1), Shallowest: math.Inf(1)}
	water := world.searchable(settings.MinDepth)
	unswept := water.Clone()
	paths := make([][]geo.Vec, len(survey.Tracks))
	for v, track := range survey.Tracks {
		for i, p := range track.Points {
			paths[v] = append(paths[v], truth.Frame.ToLocal(p))
			f.Clearance = truth.Shore.Clearance(paths[v][i], f.Clearance)
			if world.Depth != nil {
				f.Shallowest = min(f.Shallowest, world.Depth(paths[v][i]))
			}
			if i == 0 {
				continue
			}
			step := geo.Segment{A: paths[v][i-1], B: paths[v][i]}
			f.Length += step.Len()
			if !truth.Shore.Clear(step, 0) || !truth.Shore.Contains(step.B) {
				f.Outside += step.Len()
			}
			if elapsed := track.Times[i] - track.Times[i-1]; elapsed > 0.99 {
				f.TopSpeed = max(f.TopSpeed, step.Len()/elapsed)
			}
		}
		f.Time = max(f.Time, slices.Max(track.Times))
	}
	f.Straight = world.erase(unswept, survey.Tracks, paths) / water.Area()
	f.Swept = water.Area() - unswept.Area()
	f.Coverage = f.Swept / water.Area()
	f.Bound = world.bound(water, unswept, settings.Overlap)
	for a := range paths {
		for b := range a {
			f.Separation = min(f.Separation, closestApproach(paths[a], paths[b]))
		}
	}
	return f
}

// closestApproach takes two tracks of a point a second. One that has ended stays where it is.
func closestApproach(a, b []geo.Vec) float64 {
	apart := func(second int) geo.Vec { return a[min(second, len(a)-1)].Sub(b[min(second, len(b)-1)]) }
	least := math.Inf(1)
	for second := range max(len(a), len(b)) {
		least = min(least, geo.Segment{A: apart(second), B: apart(second + 1)}.DistSquared(geo.Vec{}))
	}
	return math.Sqrt(least)
}
