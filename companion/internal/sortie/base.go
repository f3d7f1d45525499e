package sortie

import (
	"math"
	"time"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
)

// Range returns how far from home a vehicle can work, in metres by water. It takes the effort above the reserve in
// a full battery, and the mean effort of a metre out and back. A little is kept for the work itself.
func Range(usable, perMetre float64) int {
	const forWork = 0.06
	return max(1, int(usable*(1-forWork)/((1+propulsion.HomeMargin)*perMetre)))
}

// BaseInput is what a vehicle's record.Base is made from.
type BaseInput struct {
	Running time.Duration // since the vehicle was switched on
	Last    record.Base   // its latest record
	Home    orb.Point     // or where it lies, until the start
	Started bool
	Range   int  // as estimated now; 0 if it is not known
	Settled bool // the estimate allows for the current
}

// DeclareBase logs the vehicle's home and range, if they have changed by enough to matter. A vehicle keeps to the
// range that it has declared, so that the fleet agrees on which water is too far.
func (k *Keeper) DeclareBase(in BaseInput) {
	const (
		listenFirst = time.Minute // a vehicle that has lost its journal may yet hear where its home was
		adrift      = 30.0        // metres that it may move before the start without saying so
		moved       = 0.5
		shorter     = 0.02 // shares of the range; it would waste sorties on water that is slightly too far
		longer      = 0.1
	)
	next := in.Last
	next.Swap, next.Fixed = k.swap, next.Fixed || in.Started && in.Running > listenFirst
	if away := orbgeo.Distance(in.Home, next.Home); next.Fixed && away > moved || away > adrift {
		next.Home = in.Home
	}
	change := float64(in.Range-next.Range) / math.Max(1, float64(next.Range))
	if next.Range == 0 || in.Settled && in.Range > 0 && (change < -shorter || change > longer) {
		next.Range = in.Range
	}
	if k.swap > 0 && next != in.Last && (in.Started || !in.Last.Fixed) {
		next.Clock++
		k.log.Log(next)
	}
}
