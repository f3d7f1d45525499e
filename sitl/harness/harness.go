// Package harness runs a scenario on real firmware, with one firmware process and one real daemon for each vehicle.
//
// It stands where the world would. It carries messages between each autopilot and its daemon, adds the range
// sensor and the sonar, carries the mesh through the radio model, and records the true tracks. It also acts as the
// operator, who starts the fleet when it is ready.
package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// Config describes a run.
type Config struct {
	Scenario sitl.Scenario // of its Faults, only deaths, reboots and partitions are carried out
	Firmware firmware.Binary
	Skid     bool
	Params   []firmware.Param
	Speedup  float64

	Shoal      string   // the program that has the run command
	DaemonArgs []string // added to each daemon's
	Dir        string   // an empty folder for logs, journals and the firmware's files

	Station *station.Shared // optional; it joins the mesh as a shore station at the launch point
	Say     func(string)    // tells the user what is happening
}

func (c *Config) sayf(format string, args ...any) { c.Say(fmt.Sprintf(format, args...)) }

func (c *Config) suitScenarioToFirmware() error {
	s, family := &c.Scenario, c.Firmware.Family
	switch {
	case s.Hull == hull.Ideal:
		return errors.New("--vehicle ideal exists only in shoal sim")
	case s.Hull == hull.Sub && family != autopilot.ArduSub:
		return fmt.Errorf("--vehicle sub needs ArduSub, and --firmware is %s", c.Firmware.Name)
	case slices.ContainsFunc(s.Fits, func(fit sitl.Fit) bool { return fit.Hull != nil }):
		return errors.New("--fit can change the kind of vehicle only in shoal sim: here they all run the one --firmware")
	case (s.Seabed != nil || s.Height > 0) && family == autopilot.ArduSub:
		return errors.New("--seabed and --height need shoal sim for a submersible: the simulator in ArduSub has a bed of its own")
	case c.Skid && family != autopilot.ArduRover:
		return fmt.Errorf("--vehicle skid needs ArduPilot Rover, and --firmware is %s", c.Firmware.Name)
	case s.Current != geo.Vec{} && family != autopilot.ArduRover:
		return fmt.Errorf("--current needs ArduPilot Rover: the simulator in %s has none", c.Firmware.Name)
	case !(c.Speedup >= 0.1 && c.Speedup <= 100):
		return fmt.Errorf("--speedup is %g, and must be from 0.1 to 100", c.Speedup)
	}
	if family == autopilot.ArduSub {
		s.Hull = hull.Sub
	}
	return nil
}

// Harness is a fleet of real autopilots and daemons in a simulated world.
type Harness struct {
	Config
	area     areaDelivery
	key      mesh.Key
	world    *sitl.World
	network  *radio.Network
	fleet    []*vehicle
	operator operator
	loop     *eventLoop

	timeline sitl.Timeline // Now is the clock of the slowest living firmware
	tickedAt time.Duration
	over     bool
	err      error
}

// New lays a run out, and starts nothing. Any error is the configuration's fault, and names the flag to change.
func New(config Config) (h *Harness, err error) {
	h = &Harness{Config: config, loop: newEventLoop()}
	if err := h.suitScenarioToFirmware(); err != nil {
		return nil, err
	}
	if h.area, err = deliverArea(h.Scenario.Area, h.Firmware.FenceLimit(), h.sayf); err != nil {
		return nil, err
	}
	if h.Scenario.Area = h.area.combined; h.Scenario.Untasked {
		h.area, h.Scenario.AwaitStart = areaDelivery{}, true
	}
	h.world, err = sitl.NewWorld(h.Scenario)
	return h, err
}

// Run launches the fleet, and returns when the survey is over or ctx ends, with every child process gone.
// It calls progress, with the share that is searched and the time from the start, once the survey has begun.
func (h *Harness) Run(ctx context.Context, progress func(searched float64, elapsed time.Duration)) error {
	defer h.shutDown()
	if err := h.launch(); err != nil {
		return err
	}
	err := h.loop.run(ctx, func() bool { return h.err != nil || h.over }, func() {
		h.watchProcesses()
		h.pace()
		h.skipToSwitchOn()
		if h.timeline.Started {
			most := slices.MaxFunc(h.fleet, func(a, b *vehicle) int { return cmp.Compare(a.daemon.health.Coverage, b.daemon.health.Coverage) })
			progress(most.daemon.health.Coverage, h.elapsed())
		}
	})
	return cmp.Or(err, h.err)
}

func (h *Harness) launch() (err error) {
	h.sayf("Starting %d × %s.", h.world.Vehicles, h.Firmware.Name)
	h.operator = operator{launchedAt: time.Now(), resuming: map[int]bool{}}
	if h.key, err = mesh.CreateKey(filepath.Join(h.Dir, keyFile)); err != nil {
		return err
	}
	if h.area.file != nil {
		if err := os.WriteFile(filepath.Join(h.Dir, areaFile), h.area.file, 0o644); err != nil {
			return err
		}
	}
	if told := h.world.Sensor.Curve(); told != nil {
		if err := os.WriteFile(filepath.Join(h.Dir, curveFile), []byte(told.Text()), 0o644); err != nil {
			return err
		}
	}
	for id := 1; id <= h.world.Vehicles; id++ {
		v := &vehicle{id: id}
		h.fleet = append(h.fleet, v)
		if err := v.launch(&h.Config, h.world, h.area.fence); err != nil {
			return fmt.Errorf("vehicle %d: %w", id, err)
		}
		h.relay(v)
	}
	return h.openNetwork()
}

// openNetwork begins a fresh radio network, with the shore station on it if there is one.
func (h *Harness) openNetwork() (err error) {
	if h.network, err = h.world.NewNetwork(h.key, rand.Uint64()); err != nil || h.Station == nil {
		return err
	}
	h.network.AddStation(shore.DefaultID, h.world.LaunchPoints[0], h.Station)
	return h.Station.Join(h.world.StationConfig(shore.DefaultID, h.key, rand.Uint64()))
}

// shutDown stops the daemons first, while their autopilots still answer, so that they hold and close their journals.
func (h *Harness) shutDown() {
	h.over = true
	for _, v := range h.fleet {
		if v.daemon.process != nil {
			v.daemon.process.Interrupt()
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	running := func(v *vehicle) bool { return v.daemon.process != nil && !v.daemon.process.Exited() }
	_ = h.loop.run(ctx, func() bool { return !slices.ContainsFunc(h.fleet, running) }, h.pace) // a daemon that is late is killed
	close(h.loop.closed)
	for _, v := range h.fleet {
		v.close()
	}
	h.loop.senders.Wait()
}

func (h *Harness) elapsed() time.Duration { return max(0, h.timeline.Now-h.timeline.StartAt) }

func (h *Harness) living() []*vehicle {
	return slices.DeleteFunc(slices.Clone(h.fleet), (*vehicle).lost)
}

// Fail really kills a vehicle's firmware and daemon. It may be called from any goroutine.
func (h *Harness) Fail(id int) error {
	if id < 1 || id > h.Scenario.Vehicles {
		return fmt.Errorf("there is no vehicle %d", id)
	}
	if !h.loop.post(func() { h.inject(fault.Dies(id, 0)) }) {
		return errors.New("the survey is over")
	}
	return nil
}

// Started tells whether the survey has begun, and so whether there can be results.
func (h *Harness) Started() bool { return h.timeline.Started }

// Results scores the true tracks and the daemons' journals. Call it after Run.
func (h *Harness) Results() (*results.Survey, error) {
	logs := make([]sitl.Log, len(h.fleet))
	for i, v := range h.fleet {
		logs[i] = v.log
		logs[i].Track, logs[i].Bows = v.motion.track, v.motion.bows
		logs[i].Last, logs[i].RadioBytes = v.motion.position, h.network.BytesSent(uint8(v.id))
		if v.survey.Survey == 0 {
			continue // it was lost before it took up any survey
		}
		contents, err := journal.Read(v.daemon.health.Journal)
		if err != nil {
			return nil, fmt.Errorf("vehicle %d: %w", v.id, err)
		}
		logs[i].Selection, logs[i].Entries, logs[i].Checkpoint = v.survey, contents.Entries, contents.Checkpoint
	}
	survey := h.world.Score(logs, h.timeline)
	survey.Summary.Notes = append(survey.Summary.Notes, fmt.Sprintf("The vehicles ran %s, in its own simulator.", h.Firmware.Name))
	if count := h.operator.failsafes; count > 0 {
		survey.Summary.Notes = append(survey.Summary.Notes, fmt.Sprintf("Failsafes in PX4, each followed by an order to resume: %d.", count))
	}
	return survey, nil
}
