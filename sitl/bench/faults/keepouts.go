package faults

import (
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/companion/tasking"
)

// leavingTime is how long a vehicle may take to get out of a keep-out, once it knows of it and nothing is wrong.
const leavingTime = 150 * time.Second

// keepOutCheck requires each vehicle to stay out of the keep-outs that have reached it. That they do reach it is
// part of the finish.
type keepOutCheck struct {
	verdict   *verdict
	faultsEnd time.Duration
	vehicles  []heldTasking
}

type heldTasking struct {
	version *tasking.Version
	since   time.Duration
}

func (c *keepOutCheck) audit(id int, version *tasking.Version, position orb.Point, ashore bool) {
	held, now := &c.vehicles[id-1], c.verdict.elapsed()
	if held.version != version {
		*held = heldTasking{version, now}
	}
	if now > max(held.since, c.faultsEnd)+leavingTime && !ashore && planar.MultiPolygonContains(version.KeepOuts, position) {
		c.verdict.fail(keptOut, "vehicle %d is in a keep-out", id)
	}
}
