// Package fault describes what goes wrong in a simulated survey, and when. The simulator and the firmware harness
// both take their faults from a Schedule.
package fault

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
	Death       Kind = iota // the vehicle stops, silent, for good
	Reboot                  // its companion computer and radio are off; its autopilot stays on
	Partition               // a group of radios is cut off from the rest
	HeavyLoss               // every radio misses a share of the frames
	Jump                    // the autopilot reports a wrong position
	SonarOutage             // the sonar sends nothing
	Takeover                // a person switches the autopilot to another mode
	ClockStep               // the date that the autopilot reports changes
	ChargeLoss              // its battery loses some charge at once, as when a cell fails, or it was launched part used
	WeakBattery             // its present battery drains faster than it is rated to
	GaugeError              // its gauge misses some of the drain of its present battery
	LateSwap                // the crew takes longer over its next battery
	Tide                    // a current rises and falls again, on top of the steady one
)

// RebootTime is how long a companion computer usually takes to come back.
const RebootTime = 30 * time.Second

// Fault is one thing that goes wrong. Times are from the start of the survey.
type Fault struct {
	Kind     Kind
	Vehicle  int // from 1
	From, To time.Duration

	LosesJournal bool            // Reboot
	Group        []uint8         // Partition
	Direction    radio.Direction // Partition
	Loss         float64         // HeavyLoss
	Offset       geo.Vec         // Jump; Tide, in m/s east and north at its strongest
	Flagged      bool            // Jump: the estimator reports a glitch meanwhile
	Adrift       bool            // Takeover: in manual mode with the sticks centred, instead of the holding mode
	Step         time.Duration   // ClockStep
	Share        float64         // ChargeLoss, of a full battery; WeakBattery and GaugeError, of the drain
	Delay        time.Duration   // LateSwap
}

// Dies returns a vehicle's death.
func Dies(vehicle int, at time.Duration) Fault {
	return Fault{Kind: Death, Vehicle: vehicle, From: at, To: at}
}

// Reboots returns a reboot that takes RebootTime.
func Reboots(vehicle int, at time.Duration) Fault {
	return Fault{Kind: Reboot, Vehicle: vehicle, From: at, To: at + RebootTime}
}

func (f Fault) String() string {
	span := fmt.Sprintf("%.1f-%.1f s", f.From.Seconds(), f.To.Seconds())
	if f.From == f.To {
		span = fmt.Sprintf("%.1f s", f.From.Seconds())
	}
	if f.Kind == Partition || f.Kind == HeavyLoss || f.Kind == Tide {
		return span + ": " + f.what()
	}
	return fmt.Sprintf("%s: vehicle %d %s", span, f.Vehicle, f.what())
}

func (f Fault) what() string {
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
	case ChargeLoss:
		return fmt.Sprintf("loses %.0f%% of a battery", 100*f.Share)
	case WeakBattery:
		return fmt.Sprintf("drains %.0f%% faster", 100*f.Share)
	case GaugeError:
		return fmt.Sprintf("has a gauge that misses %.0f%% of the drain", 100*f.Share)
	case LateSwap:
		return fmt.Sprintf("will get its next battery %.0f s late", f.Delay.Seconds())
	case Tide:
		return fmt.Sprintf("a tide rises to %.1f m/s, and falls", f.Offset.Len())
	default:
		return fmt.Sprintf("has its wall clock stepped by %.0f h", f.Step.Hours())
	}
}
