// Package safety decides whether a vehicle may survey, and what it does if not. The rules are one table,
// in rules.go. It does no I/O and reads no clock.
package safety

import (
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// Facts are what the rules need to know beyond the autopilot's own state.
type Facts struct {
	ChartLoaded  bool
	FenceCurrent bool          // the chart was made from the fence that the autopilot holds now
	Position     geo.Vec       // in the chart's frame
	Outside      float64       // metres beyond the fence; 0 inside it
	Jumped       bool          // the position has just moved further than the vehicle could have
	Speed        float64       // of the last set-point, m/s; 0 if none was sent
	Blocked      bool          // it wants to move but cannot, and is not giving way to another vehicle
	SonarSilent  time.Duration // 0 where the payload is taken to be always on
	LowBattery   bool          // the charge is only just enough to get home
	Current      float64       // as a share of the strongest that the vehicle can work in
	Absence      Absence
	AtHome       bool
	Done         bool // no water is left to search
}

// Absence is how a planned trip home for a battery stands.
type Absence uint8

// The kinds of absence.
const (
	Present Absence = iota
	// Returning is on the way home.
	Returning
	// Waiting is at home for the battery, and Ready at home with it. Until the vehicle is overdue it keeps its share
	// whatever happens, since the crew may well take it over and switch it off.
	Waiting
	Ready
	// Overdue is still without a fresh battery, well after it said that it would be back.
	Overdue
)

// Action is what the vehicle is to do.
type Action uint8

// The actions.
const (
	Wait     Action = iota // send no set-point, and do not ask to steer
	Survey                 // ask to steer if need be, and work
	Hold                   // go on steering, at zero speed
	GoHome                 // ask to steer if need be, and go to the launch point
	Surface                // if steering, stop, come up and let go; only a submersible is told this
	HandsOff               // send nothing, and change no mode: someone or something else is in charge
	Stem                   // ask to steer if need be, head into the current until clear of the lee shore, and keep station
)

func (a Action) String() string {
	return [...]string{"wait", "survey", "hold", "go home", "surface", "hands off", "stem the current"}[a]
}

// Moves tells whether the action needs Shoal to be steering, and so to ask for that if it is not.
func (a Action) Moves() bool { return a == Survey || a == GoHome || a == Stem }

// Verdict is the outcome of the rules.
type Verdict struct {
	Action  Action
	Cause   Cause
	Release bool // the vehicle gives up its share, and takes no other
}

// Cause names the rule behind a verdict. Heartbeats carry these values, so add new ones at the end; all fit 5 bits.
type Cause uint8

// The causes.
const (
	None Cause = iota
	NoAutopilot
	Unfit
	TakenOver
	Failsafe
	NotStarted
	Flooding
	Leak
	NoChart
	FenceChanged
	PositionLost
	BadPosition
	FarOutside
	StuckOutside
	Stuck
	NoProgress
	Paused
	NoControl
	LowBattery
	Recalled
	Finished
	SonarSilent
	Disturbed
	StrongCurrent
	BatteryChange
	LateBack
)

// String gives the cause in a few words; None gives none.
func (c Cause) String() string {
	if row := c.rule(); row != nil {
		return row.reason
	}
	return ""
}

// Fault tells whether the cause is a failure that the vehicle diagnosed in itself, and should announce.
func (c Cause) Fault() bool {
	row := c.rule()
	return row != nil && row.fault
}

// SendsHome tells whether a vehicle goes back to where it was launched for this cause.
func (c Cause) SendsHome() bool {
	row := c.rule()
	return row != nil && row.action == GoHome
}

func (c Cause) rule() *rule {
	for i := range rules {
		if rules[i].cause == c {
			return &rules[i]
		}
	}
	return nil
}

// Order is what the operator wants.
type Order uint8

// The orders.
const (
	NoOrder Order = iota
	Start
	Pause
	Resume
	Return
)
