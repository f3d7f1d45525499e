package faults

import (
	"fmt"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

// promise is something that must hold whatever goes wrong.
type promise string

const (
	trueClaims      promise = "no water is claimed that was not swept"
	trueChances     promise = "no chance of detection is overstated"
	inTheWater      promise = "no vehicle leaves the water"
	afloat          promise = "no vehicle runs aground"
	keptOut         promise = "no vehicle stays in a keep-out"
	noCollision     promise = "no vehicle touches another"
	noShipCollision promise = "no vehicle touches another vessel"
	neverFlat       promise = "no battery runs flat"
	contactsKept    promise = "no contact is lost"
	agreement       promise = "the survivors agree"
	completion      promise = "the survivors finish"
	noCrash         promise = "the core does not crash"
)

// Violation is the first broken promise of a run.
type Violation struct {
	promise promise
	at      time.Duration // from the start
	detail  string
}

func (v *Violation) String() string {
	return fmt.Sprintf("%q broken at %.1f s: %s", v.promise, v.at.Seconds(), v.detail)
}

// excuse is a reason to let a broken promise pass. Each follows from the planned faults and the true state of the
// world. Nothing that a vehicle says of itself can earn one.
type excuse int

const (
	driftedAshore excuse = iota
	driftedIntoHull
	hiddenPositionError
	barredByWreck
	disabledInShipsPath
	shipFromBehindLand
	batteryFailed
	barredFromHome
	excuses
)

func (e excuse) String() string {
	return [excuses]string{
		driftedAshore:       "A vehicle drifted ashore during a takeover",
		driftedIntoHull:     "A vehicle drifted into another during a takeover",
		hiddenPositionError: "Water was claimed through a position error that the autopilot understated",
		barredByWreck:       "A wreck or a keep-out kept survivors out of each other's radio range",
		disabledInShipsPath: "A vessel ran down a vehicle that a fault had disabled",
		shipFromBehindLand:  "A vessel without AIS came from behind land, and ran a vehicle down",
		batteryFailed:       "A battery ran flat with no warning that its vehicle could have had",
		barredFromHome:      "A battery ran flat in a vehicle that had no way home",
	}[e]
}

// verdict collects what the checks find.
type verdict struct {
	elapsed   func() time.Duration
	violation *Violation
	excused   [excuses]bool // set only where the run would otherwise have failed
}

func (v *verdict) fail(broken promise, format string, values ...any) {
	if v.violation == nil {
		v.violation = &Violation{broken, v.elapsed(), fmt.Sprintf(format, values...)}
	}
}

func place(p geo.Vec) string { return fmt.Sprintf("(%.1f, %.1f)", p.X, p.Y) }
