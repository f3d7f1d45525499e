// Package curve says how likely a sonar is to show a target on one pass, by its range, the sonar's altitude and the
// roughness of the bottom. Search theory calls that a lateral range curve.
package curve

import (
	"cmp"
	"slices"

	"github.com/shoal-fleet/shoal/sonar"
)

// Curve is the chance of detection at some ranges, for one or more altitudes and roughnesses.
type Curve struct {
	// Independent says that each pass has a fresh chance, whatever its angle to the others.
	Independent bool

	points    []point // in order of roughness, then of altitude, and then of range; nil for the detector's own curve
	reach     float64 // of the detector's sonar over the ground, until it tells
	threshold float64 // of the detector
}

// point is the chance at one range over the ground and one altitude, both in metres, and one roughness in decibels.
type point struct{ roughness, altitude, distance, chance float64 }

// farthest is beyond the range of any sonar, in metres.
const farthest = 10_000

// Flat returns the curve of a sonar that has the same fresh chance on every pass, at any range.
func Flat(chance float64) *Curve {
	return &Curve{points: []point{{chance: chance}, {distance: farthest, chance: chance}}, Independent: true}
}

// Measured returns the curve of Shoal's own side-scan detector at a threshold of confidence. The reach is used where the
// conditions give none.
func Measured(reach, threshold float64) *Curve { return &Curve{reach: reach, threshold: threshold} }

// At returns the chance at a range. It is interpolated between points, and is 0 outside the ranges that are given.
// Beyond the altitudes or roughnesses that are given it is that of the nearest. One that is unknown gets the worst.
func (c *Curve) At(distance float64, in sonar.Conditions) float64 {
	if c.points == nil {
		reach := cmp.Or(in.Reach, c.reach)
		return sonar.MeasuredChance(c.threshold, distance/reach, in.Altitude/reach, in.Roughness)
	}
	return across(c.points, in.Roughness, func(p point) float64 { return p.roughness }, func(points []point) float64 {
		return across(points, in.Altitude, func(p point) float64 { return p.altitude }, func(points []point) float64 {
			return alongRange(points, distance)
		})
	})
}

// Conditions returns conditions that span those which the curve tells apart. There is one if they make no difference.
func (c *Curve) Conditions() (all []sonar.Conditions) {
	for _, p := range c.points {
		all = append(all, sonar.Conditions{Altitude: p.altitude, Roughness: p.roughness})
	}
	for share := 0.02; c.points == nil && share < 0.6; share += 0.02 {
		for roughness := 0.5; roughness <= 4; roughness += 0.5 {
			all = append(all, sonar.Conditions{Altitude: share * c.reach, Roughness: roughness})
		}
	}
	return slices.Compact(all)
}

// across interpolates between the groups of some points that have the same key, given the chance within a group.
func across(points []point, at float64, key func(point) float64, within func([]point) float64) float64 {
	worst, lowerKey, lower := 1.0, 0.0, 0.0
	for first, end := 0, 0; first < len(points); first = end {
		here := key(points[first])
		for end < len(points) && key(points[end]) == here {
			end++
		}
		chance := within(points[first:end])
		switch {
		case at <= 0 || at > here:
		case first == 0:
			return chance
		default:
			return between(lower, chance, (at-lowerKey)/(here-lowerKey))
		}
		worst, lowerKey, lower = min(worst, chance), here, chance
	}
	if at > 0 {
		return lower
	}
	return worst
}

func alongRange(points []point, distance float64) float64 {
	for i := 1; i < len(points); i++ {
		if near, far := points[i-1], points[i]; distance >= near.distance && distance <= far.distance {
			return between(near.chance, far.chance, (distance-near.distance)/(far.distance-near.distance))
		}
	}
	return 0
}

func between(from, to, share float64) float64 { return from + (to-from)*share }
