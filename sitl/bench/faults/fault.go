package faults

import (
	"fmt"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// Kind is a kind of fault.
type Kind uint8

// The kinds of fault.
const (
	Death Kind = iota
	Reboot
	Partition
	HeavyLoss
	Jump
	SonarOutage
	Takeover
	ClockStep
	kinds
)

// Fault is one thing that goes wrong. Times are from the start of the survey.
type Fault struct {
	Kind     Kind
	Vehicle  int
	From, To time.Duration

	LosesJournal bool            // Reboot
	Group        []uint8         // Partition
	Direction    radio.Direction // Partition
	Loss         float64         // HeavyLoss
	Offset       geo.Vec         // Jump
	Flagged      bool            // Jump: the estimator reports a glitch meanwhile
	Adrift       bool            // Takeover: in manual with the sticks centred, not holding
	Step         time.Duration   // ClockStep
}

func drawFault(d dice, vehicles int, horizon float64) Fault {
	f := Fault{Kind: Kind(d.IntN(int(kinds))), Vehicle: 1 + d.IntN(vehicles), From: d.seconds(0, horizon)}
	if d.chance(0.15) {
		f.From = d.seconds(0, 10) // while the fleet is bunched, and the water is being divided
	}
	f.To = f.From + d.seconds(2, 120)
	switch f.Kind {
	case Death:
		f.To = f.From
	case Reboot:
		f.LosesJournal = d.chance(0.2)
	case Partition:
		f.To = f.From + d.seconds(10, 300)
		for id := 1; id <= vehicles; id++ {
			if id == f.Vehicle || d.chance(0.3) {
				f.Group = append(f.Group, uint8(id))
			}
		}
		if d.chance(0.4) {
			f.Direction = radio.Deaf + radio.Direction(d.IntN(2))
		}
	case HeavyLoss:
		f.Loss = d.between(0.5, 1)
	case Jump:
		f.Offset, f.Flagged = d.vector(8, 80), d.chance(0.3)
	case Takeover:
		f.Adrift = d.chance(0.3)
	case ClockStep:
		const year = 365 * 24 * time.Hour
		f.To, f.Step = f.From, []time.Duration{-55 * year, -time.Hour, time.Hour, 20 * year}[d.IntN(4)]
	}
	return f
}

func (f *Fault) partition() radio.Partition {
	return radio.Partition{IDs: f.Group, From: f.From, To: f.To, Direction: f.Direction}
}

func (f *Fault) active(elapsed time.Duration) bool { return f.From <= elapsed && elapsed < f.To }

func (f Fault) String() string {
	span := fmt.Sprintf("%.1f-%.1f s", f.From.Seconds(), f.To.Seconds())
	if f.From == f.To {
		span = fmt.Sprintf("%.1f s", f.From.Seconds())
	}
	if f.Kind == Partition || f.Kind == HeavyLoss {
		return span + ": " + f.what()
	}
	return fmt.Sprintf("%s: vehicle %d %s", span, f.Vehicle, f.what())
}

func (f *Fault) what() string {
	also := func(present bool, text string) string {
		if present {
			return text
		}
		return ""
	}
	switch f.Kind {
	case Death:
		return "dies"
	case Reboot:
		return "reboots" + also(f.LosesJournal, ", and loses its journal")
	case Partition:
		return fmt.Sprintf("vehicles %v are cut off", f.Group) +
			also(f.Direction == radio.Deaf, ", but are heard") + also(f.Direction == radio.Mute, ", but hear the rest")
	case HeavyLoss:
		return fmt.Sprintf("%.0f%% of frames are lost", 100*f.Loss)
	case Jump:
		return fmt.Sprintf("is placed %.0f m from where it is", f.Offset.Len()) + also(f.Flagged, ", and its estimator says so")
	case SonarOutage:
		return "has a silent sonar"
	case Takeover:
		return "is taken over" + also(f.Adrift, " and left to drift")
	default:
		return fmt.Sprintf("has its wall clock stepped by %.0f h", f.Step.Hours())
	}
}
