package harness

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

// A vehicle has this long to get ready: on the firmware's clock, and on the wall's, by which its chart is computed.
const readyLimit, readyWallLimit = 3 * time.Minute, time.Minute

// operator does what a person at the ground station would. Times are on the firmware's clock.
type operator struct {
	launchedAt time.Time
	readyAt    time.Duration // when every vehicle was first ready; 0 until then
	fleetReady bool          // they have also had time to hear each other
	pausedAt   time.Duration // when a vehicle was last seen paused
	failsafes  int           // that have interrupted PX4
	resuming   map[int]bool  // by vehicle
}

// awaitFleet sets fleetReady once every vehicle is ready and has heard the others, or has had startDelay to do so.
func (o *operator) awaitFleet(fleet []*vehicle, now, startDelay time.Duration, untasked bool) error {
	for _, v := range fleet {
		switch why := v.whyNotReady(untasked); {
		case v.upload != nil && v.upload.Err != nil:
			return fmt.Errorf("vehicle %d: %w", v.id, v.upload.Err)
		case why != "" && now > readyLimit && (why == noRadioControl || time.Since(o.launchedAt) > readyWallLimit):
			return fmt.Errorf("vehicle %d is not fit to start after %s: %s", v.id, now.Truncate(time.Second), why)
		case why != "":
			return nil
		}
	}
	o.readyAt = cmp.Or(o.readyAt, now)
	unheard := slices.ContainsFunc(fleet, func(v *vehicle) bool { return v.daemon.health.Heard < len(fleet)-1 })
	o.fleetReady = !unheard || now-o.readyAt >= startDelay
	return nil
}

// resume brings PX4 back after a failsafe. It chooses Hold, which ends the failsafe, and then orders a resume.
func (o *operator) resume(v *vehicle) {
	const auto, hold = 4, 3
	switch {
	case !o.resuming[v.id]:
	case v.autopilot.offboard:
		delete(o.resuming, v.id)
	case v.autopilot.failsafe:
		v.firmware.Command(common.MAV_CMD_DO_SET_MODE, float32(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), auto, hold)
	case v.daemon.health.Action == safety.HandsOff.String():
		v.order(groundstation.Resume)
	}
}
