// Package companion is the core: every decision of one vehicle, as a deterministic state machine.
//
// Its host calls Step with an Input, and carries out the Output. Clocks, sockets, goroutines and the random seed
// are all the host's, and nothing is kept in globals. So the simulator and the daemon run just the same code.
package companion

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
)

// StepPeriod is how often a host is to call Step.
const StepPeriod = 200 * time.Millisecond

// Config is what does not change while a core runs.
type Config struct {
	Autopilot autopilot.Config
	Arm       bool    // it may arm the vehicle
	Autostart bool    // it starts each mission without waiting for the operator
	Reserve   float64 // the fraction of a full charge to arrive home with
	Depth     float64 // that a submersible holds
	Height    float64 // over the bottom, in place of Depth if positive
	Sonar     sonar.Fit
	Links     []mesh.Profile
	Key       mesh.Key
	Seed      uint64 // must differ between runs

	Settings   Settings // for the host's missions, until a ground station changes them
	Unattended bool     // no ground station will ever listen, so nothing is composed for one
}

// Input is all that has arrived since the last step.
type Input struct {
	Now       time.Duration // on a clock that never goes back
	Autopilot []mavlink.Message
	Ground    []mavlink.Message // from a ground station's own link
	Packets   []Packet
	Sonar     []sonar.Reading
}

// Packet is a mesh packet, and the index in Config.Links of the link that it came on.
type Packet struct {
	Link    int
	Message *common.MessageTunnel
}

// Output is what the host is to do. It is valid until the next step.
type Output struct {
	Autopilot []message.Message // to send as component 191 of the autopilot's system
	Ground    []message.Message // likewise, on a ground station's own link
	Packets   []mesh.Outbound
	Events    []Event

	// Reconfigured says that the operator has changed CurrentSettings, and that the mission has been unloaded.
	// The host is to make a chart with the new settings, and load it.
	Reconfigured bool

	// For the journal.
	Entries    []mesh.Entry
	Thumbnails []sonar.Find
	Checkpoint []byte // replaces the last; nil if that still stands
}

// Core is one vehicle's mind.
type Core struct {
	config  Config
	driver  *autopilot.Driver
	monitor *safety.Monitor
	mission *mission // nil until Load
	ground  *ground  // nil if unattended

	now     time.Duration
	verdict safety.Verdict
	speed   float64 // of the last set-point
	stopped bool
	out     Output
	events  []Event // not yet handed out
}

// New returns a core that has heard nothing and has no mission.
func New(config Config) *Core {
	c := &Core{
		config:  config,
		driver:  autopilot.New(config.Autopilot),
		monitor: safety.NewMonitor(safety.Config{Spacing: 1, Reserve: config.Reserve, Unattended: config.Autostart}),
	}
	if !config.Unattended {
		c.ground = newGround(c)
	}
	return c
}

// Step takes in what has arrived, and decides.
func (c *Core) Step(in Input) *Output {
	c.now = in.Now
	for _, m := range in.Autopilot {
		c.driver.Handle(in.Now, m)
	}
	if m := c.mission; m != nil {
		m.locate(in)
		m.listen(in.Packets)
		m.sense(in.Sonar)
		m.keepRoster()
		m.takeOrders()
	}
	if c.ground != nil {
		c.ground.listen(&in)
	}
	c.conduct()

	c.out = Output{Autopilot: append(c.out.Autopilot[:0], c.driver.Flush(in.Now)...), Ground: c.out.Ground[:0]}
	if m := c.mission; m != nil {
		m.speak(&c.out)
	}
	c.out.Events, c.events = c.events, nil
	if c.ground != nil {
		c.ground.speak(&c.out)
	}
	return &c.out
}

// Stop brings the vehicle to rest and lets go of it, for a host that is about to exit. The host should go on
// stepping, and storing the output, while Driver().Stopping().
func (c *Core) Stop() {
	c.stopped = true
	c.driver.Hold()
	if m := c.mission; m != nil {
		m.lift()
		m.tailAt = 0
	}
}

// CurrentSettings returns Config.Settings, with any changes that the operator has made.
func (c *Core) CurrentSettings() Settings { return c.config.Settings }

// Driver returns the autopilot's driver, for its state, fence and parameters. The host must not steer with it.
func (c *Core) Driver() *autopilot.Driver { return c.driver }

// RadioStatus takes in how much of the buffer of a link's radio is free, in percent.
func (c *Core) RadioStatus(link int, txbuf uint8) {
	if c.mission != nil {
		c.mission.node.RadioStatus(link, txbuf)
	}
}
