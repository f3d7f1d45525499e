package fault

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// Schedule is the faults of one survey. They may overlap.
type Schedule []Fault

// Beginning returns the faults that begin after one time, and no later than another.
func (s Schedule) Beginning(after, until time.Duration) (due Schedule) {
	for i := range s {
		if after < s[i].From && s[i].From <= until {
			due = append(due, s[i])
		}
	}
	return due
}

// Effects is the sum of the faults that are in force on one vehicle.
type Effects struct {
	Offset      geo.Vec // of its reported position
	Flagged     bool    // its estimator reports a glitch
	SonarSilent bool
	TakenOver   bool
	ClockError  time.Duration
}

// On returns the effects on a vehicle at a time.
func (s Schedule) On(vehicle int, at time.Duration) (e Effects) {
	for i := range s {
		if f := &s[i]; f.Vehicle == vehicle && f.From <= at {
			if e.ClockError += f.Step; at < f.To {
				e.Offset, e.Flagged = e.Offset.Add(f.Offset), e.Flagged || f.Flagged
				e.SonarSilent, e.TakenOver = e.SonarSilent || f.Kind == SonarOutage, e.TakenOver || f.Kind == Takeover
			}
		}
	}
	return e
}

// Loss returns the heaviest loss of frames that is in force at a time.
func (s Schedule) Loss(at time.Duration) (loss float64) {
	for i := range s {
		if s[i].From <= at && at < s[i].To {
			loss = max(loss, s[i].Loss)
		}
	}
	return loss
}

// Tide returns what the tides add to the current at a time, in m/s east and north.
func (s Schedule) Tide(at time.Duration) (current geo.Vec) {
	for i := range s {
		if f := &s[i]; f.Kind == Tide && f.From <= at && at < f.To {
			current = current.Add(f.Offset.Scale(math.Sin(math.Pi * float64(at-f.From) / float64(f.To-f.From))))
		}
	}
	return current
}

// Partitions returns the partitions, in the form that the radio model takes.
func (s Schedule) Partitions() (partitions []radio.Partition) {
	for _, f := range s {
		if f.Kind == Partition {
			partitions = append(partitions, radio.Partition{IDs: f.Group, From: f.From, To: f.To, Direction: f.Direction})
		}
	}
	return partitions
}

// End returns when the last fault ends.
func (s Schedule) End() (end time.Duration) {
	for _, f := range s {
		end = max(end, f.To)
	}
	return end
}
