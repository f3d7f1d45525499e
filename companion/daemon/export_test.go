package daemon

import (
	"math/rand/v2"
	"time"

	"github.com/shoal-fleet/shoal/companion/settings"
)

// NewInLockstep returns a daemon whose behaviour does not depend on the wall clock or on how it is scheduled, if it
// follows the autopilot's clock. Each step waits for slow work, and for the autopilot, however long they take.
func NewInLockstep(loaded settings.Loaded, seed uint64) (*Daemon, error) {
	const forEver = time.Hour
	d, err := open(loaded, rand.New(rand.NewPCG(seed, 0)))
	if err != nil {
		return nil, err
	}
	d.stopTimeout = forEver
	d.devices.SetStallTimeout(forEver)
	d.surveys.background = func(work func()) { work() }
	return d, nil
}
