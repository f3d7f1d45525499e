// Package companion is the core: it makes every decision of one vehicle, as a deterministic state machine.
//
// A host calls Core.Step five times a second with what has arrived from the autopilot, the radio and the sonars,
// and carries out the Output. Clocks, sockets, goroutines and the random seed all belong to the host, so the
// simulator and the daemon (package daemon) run the same code.
//
// The core is made of components, each in a package of its own under internal, which owns its state and knows
// nothing of the others' state. This package only passes values from one to the next.
package companion

import (
	"errors"
	"time"

	"github.com/shoal-fleet/shoal/companion/internal/contacts"
	"github.com/shoal-fleet/shoal/companion/internal/navigator"
	"github.com/shoal-fleet/shoal/companion/internal/operator"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Core decides for one vehicle. It must not be used from two goroutines at once.
type Core struct {
	config  Config
	driver  *autopilot.Driver
	monitor *safety.Monitor
	power   *power
	mission *mission    // nil until Load
	ground  *groundLink // nil if unattended
	early   contacts.Early

	now     time.Duration
	disk    record.Troubles
	verdict safety.Verdict
	command navigator.Command // of the last step
	stopped bool
	events  events
	out     Output
}

// New returns a core that has heard nothing and has no mission.
func New(config Config) *Core {
	c := &Core{
		config:  config,
		driver:  autopilot.New(config.Autopilot),
		monitor: safety.NewMonitor(safety.Config{Spacing: 1, Unattended: config.Autostart}),
		power:   newPower(config.Settings, config.Reserve, config.Endurance),
	}
	if !config.Unattended {
		c.ground = newGroundLink(c)
	}
	return c
}

// Step takes in what has arrived, and decides.
func (c *Core) Step(in Input) *Output {
	c.now, c.disk = in.Now, in.Disk
	for _, message := range in.Autopilot {
		c.driver.Handle(in.Now, message)
	}
	c.power.observe(c.driver.State(), c.command.Setpoint)
	m, v := c.mission, c.vehicle()
	if m != nil {
		m.localise(v, in.Autopilot)
		m.receive(v, in.Packets)
	}
	if m != nil && m.sensors != nil { // there is a chart
		m.watchShips(v, &in)
		m.sense(v, c.early.Prepend(in.Sonar))
		m.reviewFleet(v)
		m.followOrders(v)
		m.keepSorties(v)
	} else {
		c.early.Keep(in.Now, in.Sonar)
	}
	if c.ground != nil {
		c.ground.receive(&in, c.driver.State())
	}
	if !c.stopped {
		c.applySafetyRules()
		c.steer()
	}

	c.out = Output{Autopilot: append(c.out.Autopilot[:0], c.driver.Flush(in.Now)...), Ground: c.out.Ground[:0]}
	if c.mission != nil {
		c.mission.send(c.vehicle(), &c.out)
	}
	c.out.Events, c.events = c.events, nil
	if c.ground != nil {
		c.ground.send(in.Now, c.Status().Started, &c.out)
	}
	return &c.out
}

// vehicle is the part of the core that outlasts a mission, as a mission may read it.
type vehicle struct {
	now       time.Duration
	autopilot *autopilot.State
	power     *power
	verdict   safety.Verdict
	disk      record.Troubles
	stopped   bool
}

func (c *Core) vehicle() vehicle {
	return vehicle{now: c.now, autopilot: c.driver.State(), power: c.power, verdict: c.verdict, disk: c.disk, stopped: c.stopped}
}

// applySafetyRules decides what the vehicle may do, and takes or gives up control of it accordingly.
func (c *Core) applySafetyRules() {
	state, before := c.driver.State(), c.verdict
	var facts safety.Facts
	if c.mission != nil {
		_, fenceRevision, fenceKnown := c.driver.Fence()
		facts = c.mission.facts(c.vehicle(), fenceRevision, fenceKnown)
	}
	if facts.Blocked = c.command.Blocked; c.command.Setpoint != nil {
		facts.Speed = c.command.Setpoint.Speed
	}
	c.verdict = c.monitor.Step(c.now, state, facts)
	if c.mission == nil || !c.mission.layouts.resuming() {
		c.events.addVerdict(before.Cause, c.verdict.Cause)
	}
	if c.mission != nil && c.verdict.Release && !before.Release {
		c.mission.logDropout(c.vehicle())
	}

	switch action := c.verdict.Action; {
	case action.Moves() && state.Control != autopilot.Engaged:
		c.driver.Engage(c.config.Arm)
	case action == safety.Surface && state.Control == autopilot.Engaged:
		c.driver.Surface()
	case action == safety.Surface && state.Control == autopilot.Released && state.Mode == "GUIDED" && !c.driver.Stopping():
		c.driver.Engage(false) // an earlier run left it at depth, and only the one who steers may ask it to come up
	case action == safety.Wait && state.Control == autopilot.Engaging:
		c.driver.Release()
	}
}

// steer sends this step's set-point, if there is one.
func (c *Core) steer() {
	c.command = navigator.Command{}
	layer := 0.0
	if m := c.mission; m != nil {
		c.command, layer = m.navigate(c.vehicle()), depthLayer(m.ID, m.node.Timing().Heartbeat)
	}
	if c.verdict.Action == safety.Hold && c.command.Setpoint == nil {
		c.command.Setpoint = &autopilot.Setpoint{Heading: c.driver.State().Pose.Heading}
	}
	if setpoint := c.command.Setpoint; setpoint != nil {
		if setpoint.Depth, setpoint.Height = c.config.Depth+layer, c.config.Height; setpoint.Height > 0 {
			setpoint.Height += layer
		}
		c.driver.Steer(*setpoint)
	}
}

// depthLayer returns how far a submersible keeps from the fleet's common depth. An acoustic link's heartbeat is too
// slow for a right of way, so on one each vehicle takes a depth of its own.
func depthLayer(id uint8, heartbeat time.Duration) float64 {
	const layers, spacing = 6, 1.5
	if heartbeat <= 10*time.Second {
		return 0
	}
	return spacing * float64((id-1)%layers)
}

// Load gives the core a mission, in place of any that it had. Unless the journal says that the survey was under
// way, the vehicle waits for a start.
func (c *Core) Load(given Mission) error {
	c.config.Seed += 1 << 16 // each load is a new run of the mesh, which must never reuse a key
	m, err := newMission(given, &c.config, c.monitor, &c.events)
	if err != nil {
		return err
	}
	c.power.useSettings(m.Settings)
	m.restore(c.now)
	c.events = nil // the journal's events are old news
	c.Unload()
	c.mission = m
	return nil
}

// LayoutJob returns slow work that the host is to do, or nil. The host should call it after Load and after each
// step. It may run the job on another goroutine while it goes on stepping, and then gives the job to Adopt.
func (c *Core) LayoutJob() *LayoutJob {
	m := c.mission
	if m == nil {
		return nil
	}
	return m.layouts.next(&c.driver.State().Pose, &m.estimate, m.guidance != nil && m.guidance.navigator.HasLeft())
}

// Adopt moves the vehicle to the chart that a job has made. It ignores a job of an earlier mission.
func (c *Core) Adopt(job *LayoutJob) {
	m := c.mission
	if m == nil || job != m.layouts.running {
		return
	}
	first := m.sensors == nil
	if m.adopt(c.now, job); first && m.sensors != nil && c.ground != nil {
		c.ground.show(operator.NewDisplay(m.ID, m.state))
	}
}

// Unload stops the mission, for a host that is about to replace it.
func (c *Core) Unload() {
	if c.mission = nil; c.ground != nil {
		c.ground.show(nil)
	}
}

// Order gives an operator's command to this vehicle or, through it, to the whole fleet. The error says why
// this vehicle cannot obey; an order for the fleet goes to the others all the same.
func (c *Core) Order(order safety.Order, fleet bool) error {
	if c.mission == nil || c.mission.sensors == nil {
		return errNoMission
	}
	return c.mission.order(c.vehicle(), order, fleet)
}

var errNoMission = errors.New("no fence or area")

// Stop brings the vehicle to rest and gives up control, for a host that is about to exit. The host should go on
// stepping, and storing the output, while Driver().Stopping().
func (c *Core) Stop() {
	c.stopped = true
	c.driver.Hold()
	if c.mission != nil {
		c.mission.stop()
	}
}

// Warn passes a fault that only the host can see, such as a full disk, to the operator.
func (c *Core) Warn(text string) { c.events.add(Fault, "%s", text) }

// CurrentSettings returns Config.Settings, with any changes that the operator has made.
func (c *Core) CurrentSettings() Settings { return c.config.Settings }

// reconfigure drops the mission, so that no start can begin a survey on the old chart.
func (c *Core) reconfigure(settings Settings) error {
	if m := c.mission; m != nil && m.begunByAny() && c.verdict.Cause != safety.Finished {
		return errors.New("the survey has started")
	}
	if err := settings.Validate(); err != nil {
		return err
	}
	c.Unload()
	c.config.Settings = settings
	return nil
}

// Driver returns the autopilot's driver, for its state, fence and parameters. The host must not steer with it.
func (c *Core) Driver() *autopilot.Driver { return c.driver }

// RadioStatus takes in how much of the buffer of a link's radio is free, in percent.
func (c *Core) RadioStatus(link int, txbuf uint8) {
	if c.mission != nil {
		c.mission.node.RadioStatus(link, txbuf)
	}
}
