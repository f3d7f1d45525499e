// Package sortie decides when a vehicle goes home for a fresh battery, and tells the fleet.
//
// All that must outlast a power cut is in the vehicle's latest record.Sortie, which moves through these stages:
//
//	Ended      to Out, when the vehicle leaves home to search; to Changing, if it has lain there until it is low
//	Out        to Returning, when it has only enough charge to get home, its strategy can do no more with what is
//	           left, or its turn with the crew has come; to Ended, when it has come home for another reason
//	Returning  to Changing, when it is home
//	Changing   to Changed, when the gauge shows a fresh battery
//	Changed    to Ended, when it is searching again
//
// From Returning to Changed the vehicle is away. It keeps its share, and the others expect it to fall silent, until
// it is overdue.
package sortie

import (
	"math"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
)

const (
	freshRise   = 0.1  // a charge this much higher than the last logged is a fresh battery
	freshCharge = 0.97 // and so is this, after a return
	lowFor      = 3    // seconds for which the charge must be low, since a gauge may dip
	reviewAfter = 10   // seconds between estimates of when the vehicle will be home
	worthSaying = 60   // seconds by which that estimate must change to be logged again
)

// Log shares a record with the fleet.
type Log interface{ Log(record.Record) }

// Input is the vehicle's state. Times are in seconds since the survey began, and energy is effort.
type Input struct {
	Now     int
	Last    record.Sortie // its latest record
	Verdict safety.Verdict
	AtHome  bool

	Charge       float64
	Left, Usable float64         // above the reserve: now, and in a full battery
	Load         float64         // the mean effort of a second's searching
	Trip         propulsion.Cost // of the way home
	Unhurried    float64         // the effort of that way at a slow speed
	WorkLeft     float64         // seconds that its share will take
	Spent        bool            // its strategy can do no more with this battery

	Booked []int // when the vehicles that have the first choice of the crew's time will be home
}

// Keeper moves one vehicle's sorties through their stages.
type Keeper struct {
	swap int // seconds; 0 if nobody changes the vehicle's batteries, so that it only keeps the record
	log  Log

	amplyAt    int // when the charge was last more than the way home needs
	reviewedAt int
	early      float64 // seconds by which it is to be home before its battery requires
}

// NewKeeper returns the keeper of a vehicle whose change of battery takes so many seconds.
func NewKeeper(swap int, log Log) *Keeper { return &Keeper{swap: swap, log: log} }

// Step logs any change in the sortie.
func (k *Keeper) Step(in Input) {
	if next := k.next(in); next != in.Last {
		if next.Clock++; !in.Last.Stage.Over() {
			next.Charge = min(in.Charge, next.Charge)
		}
		k.log.Log(next)
	}
}

// next returns the sortie as it now stands. Once that is over, it keeps the time and the charge of the arrival.
func (k *Keeper) next(in Input) record.Sortie {
	s, searching := in.Last, in.Verdict.Action == safety.Survey
	fresh, low := in.Charge > s.Charge+freshRise, k.mustReturn(in)
	switch s.Stage {
	case record.Ended:
		if (searching || in.Verdict.Cause == safety.Finished) && low && in.AtHome && in.Charge < freshCharge {
			s.Stage, s.To, s.Charge = record.Changing, in.Now, in.Charge
		} else if searching && !in.AtHome {
			s = record.Sortie{Clock: s.Clock, Stage: record.Out, From: in.Now, To: k.due(in), Charge: in.Charge}
		}
	case record.Out:
		switch {
		case fresh || in.AtHome && in.Verdict.Cause.SendsHome():
			s.Stage, s.To = record.Ended, in.Now
		case low && in.Verdict.Cause != safety.Finished:
			s.Stage, s.To = record.Returning, in.Now+int(propulsion.HomeMargin*in.Trip.Seconds)
		case in.Now-k.reviewedAt >= reviewAfter:
			if due := k.due(in); math.Abs(float64(due-s.To)) > worthSaying+float64(due-in.Now)/50 {
				s.To = due
			}
		}
	case record.Returning:
		if in.AtHome || fresh {
			s.Stage, s.To = record.Changing, in.Now
		}
	case record.Changing:
		if fresh || in.Charge >= freshCharge {
			s.Stage = record.Changed
		}
	case record.Changed:
		if searching || in.Verdict.Cause == safety.Finished || in.Verdict.Release && in.Verdict.Cause.SendsHome() {
			s.Stage = record.Ended
		}
	}
	return s
}

// mustReturn tells whether it is time to go for a battery. A vehicle that can finish its share first keeps only
// enough for a slow way home.
func (k *Keeper) mustReturn(in Input) bool {
	needed := in.Trip.Effort
	if in.WorkLeft > 0 && in.WorkLeft*in.Load < in.Left {
		needed = in.Unhurried
	}
	if k.Budget(in) > propulsion.HomeMargin*needed || k.amplyAt == 0 {
		k.amplyAt = in.Now
	}
	return k.swap > 0 && (in.Now-k.amplyAt >= lowFor || in.Spent && in.Charge < freshCharge)
}

// Budget returns the effort that the vehicle may make before it is home.
func (k *Keeper) Budget(in Input) float64 { return max(0, in.Left-k.early*in.Load) }

// due returns when the vehicle will be home.
func (k *Keeper) due(in Input) int {
	latest := in.Now + int(in.Left/in.Load)
	k.reviewedAt, k.early = in.Now, 0
	if slot := freeSlot(latest, in.Booked, k.swap); slot-in.Now > int(in.Trip.Seconds) && isCheap(float64(latest-slot)*in.Load, in, k.swap) {
		k.early = float64(latest - slot)
	}
	return latest - int(k.early)
}

// AwayUntil returns when a vehicle expects to be searching again, or 0 if it is not away.
func (k *Keeper) AwayUntil(last record.Sortie) int {
	if k.swap == 0 || last.Stage == record.Out || last.Stage == record.Ended {
		return 0
	}
	return last.To + k.swap
}
