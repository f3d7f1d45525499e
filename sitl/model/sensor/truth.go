package sensor

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// Truth is a field of targets and the record, shared by a fleet's sensors, of which were detected.
type Truth struct {
	Field
	FalseAlarms int
	detected    []bool
	times       []time.Duration // of first detections, in the order made
}

// NewTruth returns a record in which nothing is detected yet.
func NewTruth(field Field) *Truth {
	return &Truth{Field: field, detected: make([]bool, len(field.Targets))}
}

func (t *Truth) note(target int, now time.Duration) {
	if !t.detected[target] {
		t.detected[target] = true
		t.times = append(t.times, now)
	}
}

// faintness returns how hard a target is to see from a heading, from 0 to 1. Each has two aspects, of a right angle each,
// so a second look gets a fresh chance the more often the nearer it is to right angles with the first.
func (t *Truth) faintness(target int, heading geo.Vec) float64 {
	place := t.Targets[target]
	own := rand.New(rand.NewPCG(math.Float64bits(place.X), math.Float64bits(place.Y)))
	lie, aspects := math.Pi*own.Float64(), [2]float64{own.Float64(), own.Float64()}
	return aspects[int((heading.Angle()+lie+math.Pi)/(math.Pi/2))%2]
}

// Detected tells whether any sensor has detected a target.
func (t *Truth) Detected(target int) bool { return t.detected[target] }

// Found returns how many targets have been detected.
func (t *Truth) Found() int { return len(t.times) }

// DiscoveryTime returns when a percentage of the targets had been detected, or false if it never was.
func (t *Truth) DiscoveryTime(percent int) (time.Duration, bool) {
	needed := (len(t.Targets)*percent + 99) / 100
	if needed == 0 || needed > len(t.times) {
		return 0, false
	}
	return slices.Sorted(slices.Values(t.times))[needed-1], true
}
