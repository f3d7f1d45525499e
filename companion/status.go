package companion

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Status is a view of the core for its host. Only the verdict is set until a mission is loaded.
type Status struct {
	Verdict   safety.Verdict
	Selection record.Selection
	Loaded    bool // there is a chart
	Started   bool
	Elapsed   time.Duration // since the survey began
	Underway  bool          // it has a route of the strategy's to follow
	Heartbeat record.Heartbeat
	Peers     int // that have been heard
	AblePeers int
}

// Status returns how things stood at the last step.
func (c *Core) Status() Status {
	status := Status{Verdict: c.verdict}
	if m := c.mission; m != nil {
		peers := m.peers.fleet.Count()
		status.Loaded, status.Started, status.Elapsed = m.sensors != nil, m.clock.Started(), m.clock.Elapsed(c.now)
		status.Heartbeat, status.Underway = m.beacon.heartbeat, m.guidance != nil && m.guidance.navigator.Underway()
		status.Selection = m.choice.current()
		status.Peers, status.AblePeers = peers.Heard, peers.Able
	}
	return status
}

// FleetState returns what the vehicle knows of the survey, or nil until it has a chart. The caller must not change it.
func (c *Core) FleetState() *fleetstate.State {
	if c.mission == nil || c.mission.state.Layout == nil {
		return nil
	}
	return c.mission.state
}

// Mesh returns the vehicle's node, for its counters and timing, or nil. The caller must not change it.
func (c *Core) Mesh() *mesh.Node {
	if c.mission == nil {
		return nil
	}
	return c.mission.node
}

// BatteryLeft returns the time at survey speed in still water until the reserve, once there is a way to tell.
func (c *Core) BatteryLeft() (left time.Duration, known bool) {
	effort, known := c.power.battery.Left()
	return time.Duration(effort * float64(time.Second)), known
}

// Current returns the estimate of the current, in m/s east and north, if it has lately been measured.
func (c *Core) Current() (velocity geo.Vec, known bool) {
	return c.power.current.Velocity(), c.power.current.Known()
}
