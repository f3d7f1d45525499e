// Package harness runs a scenario on real firmware: for each vehicle, one firmware process and one real daemon.
//
// It stands where the world would: it carries messages between each autopilot and its daemon, adds the range
// sensor and the sonar, carries the mesh through the radio model, and records the true tracks.
package harness

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// Config describes a trial.
type Config struct {
	Scenario sitl.Scenario
	Firmware firmware.Binary
	Skid     bool
	Params   []firmware.Param
	Speedup  float64

	Shoal      string   // the program that has the run command
	DaemonArgs []string // added to each daemon's
	Dir        string   // an empty folder for logs, journals and the firmware's files

	Post *station.Shared // optional; it joins the mesh as a shore station at the launch point
	Say  func(string)    // tells the user what is happening
}

// Trial is a fleet of real autopilots and daemons in a simulated world.
type Trial struct {
	Config
	world    *sitl.World
	fence    []geo.Zone // what is uploaded
	file     *geo.Area  // what the daemons are given as --area; nil if the fence says it all
	fileText []byte
	key      mesh.Key
	fleet    []*member

	channel *radio.Channel[*common.MessageTunnel]
	events  chan func() // run by the loop, which alone touches the trial's state
	closed  chan struct{}
	helpers sync.WaitGroup
	err     error

	now        time.Duration // the slowest living firmware's clock
	tickedAt   time.Duration
	launchedAt time.Time
	course
}

// New lays a trial out, and starts nothing. Any error is the configuration's fault, and names the flag to change.
func New(config Config) (*Trial, error) {
	t := &Trial{Config: config, events: make(chan func(), 256), closed: make(chan struct{})}
	if err := t.suitScenarioToFirmware(); err != nil {
		return nil, err
	}
	if err := t.divideArea(); err != nil {
		return nil, err
	}
	var err error
	t.world, err = sitl.NewWorld(t.Scenario)
	return t, err
}

func (t *Trial) suitScenarioToFirmware() error {
	s, family := &t.Scenario, t.Firmware.Family
	switch {
	case s.Hull == hull.Ideal:
		return errors.New("--vehicle ideal exists only in shoal sim")
	case s.Hull == hull.Sub && family != autopilot.ArduSub:
		return fmt.Errorf("--vehicle sub needs ArduSub, and --firmware is %s", t.Firmware.Name)
	case t.Skid && family != autopilot.ArduRover:
		return fmt.Errorf("--vehicle skid needs ArduPilot Rover, and --firmware is %s", t.Firmware.Name)
	case s.Current != geo.Vec{} && family != autopilot.ArduRover:
		return fmt.Errorf("--current needs ArduPilot Rover: the simulator in %s has none", t.Firmware.Name)
	case !(t.Speedup >= 0.1 && t.Speedup <= 100):
		return fmt.Errorf("--speedup is %g, and must be from 0.1 to 100", t.Speedup)
	}
	if family == autopilot.ArduSub {
		s.Hull = hull.Sub
	}
	return nil
}

// Run launches the fleet, and returns when the survey is over or ctx ends, with every child process gone.
// It calls progress, with the share that is searched and the time from the start, once the survey has begun.
func (t *Trial) Run(ctx context.Context, progress func(searched float64, elapsed time.Duration)) error {
	defer t.shutDown()
	if err := t.launch(); err != nil {
		return err
	}
	watch := time.NewTicker(50 * time.Millisecond)
	defer watch.Stop()
	for t.err == nil && !t.over {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case event := <-t.events:
			event()
		case <-watch.C:
			t.watchProcesses()
			t.pace()
			if t.started {
				progress(t.searched(), t.elapsed())
			}
		}
	}
	return t.err
}

func (t *Trial) launch() (err error) {
	t.launchedAt = time.Now()
	if t.key, err = mesh.CreateKey(t.keyPath()); err != nil {
		return err
	}
	if err := t.writeArea(); err != nil {
		return err
	}
	for id := 1; id <= t.world.Vehicles; id++ {
		m := &member{id: id}
		t.fleet = append(t.fleet, m)
		if err := t.launchMember(m); err != nil {
			return fmt.Errorf("vehicle %d: %w", id, err)
		}
	}
	t.openChannel()
	return t.joinShore()
}

func (t *Trial) keyPath() string { return filepath.Join(t.Dir, "fleet.key") }

// shutDown stops the daemons first, while their autopilots still answer, so that they hold and close their journals.
func (t *Trial) shutDown() {
	t.over = true
	for _, m := range t.fleet {
		if m.daemon != nil {
			m.daemon.Interrupt()
		}
	}
	const patience = 10 * time.Second
	running := func(m *member) bool { return m.daemon != nil && !m.daemon.Exited() }
	for deadline := time.Now().Add(patience); time.Now().Before(deadline) && slices.ContainsFunc(t.fleet, running); {
		select {
		case event := <-t.events:
			event()
		case <-time.After(20 * time.Millisecond):
			t.pace()
		}
	}
	close(t.closed)
	for _, m := range t.fleet {
		m.close()
	}
	t.helpers.Wait()
}

// post has the loop run event, and tells whether there still is a loop.
func (t *Trial) post(event func()) bool {
	select {
	case t.events <- event:
		return true
	case <-t.closed:
		return false
	}
}

// listen hands the loop each message of a link.
func (t *Trial) listen(from *link.Link, take func(mavlink.Message)) {
	t.helpers.Go(func() {
		for m := range from.Messages() {
			t.post(func() { take(m) })
		}
	})
}

func (t *Trial) sayf(format string, args ...any) { t.Say(fmt.Sprintf(format, args...)) }

// Fail really kills a vehicle's firmware and daemon. It may be called from any goroutine.
func (t *Trial) Fail(id int) error {
	if id < 1 || id > t.Scenario.Vehicles {
		return fmt.Errorf("there is no vehicle %d", id)
	}
	if !t.post(func() { t.lose(t.fleet[id-1], stoppedDead) }) {
		return errors.New("the trial is over")
	}
	return nil
}
