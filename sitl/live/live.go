// Package live runs a simulation in real time, for a ground station and the station page.
package live

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/live/internal/telemetry"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
)

const (
	tick = 20 * time.Millisecond
	// longestCatchUp is how much of the wall's time is made up after a stall. Beyond it the simulation just runs slow.
	longestCatchUp = time.Second
	// pageTimeout is the time after its last request at which the page is taken to be closed.
	// A browser lets a page in the background ask less often.
	pageTimeout = 10 * time.Second
	// finalTextsTime is the simulated time that the fleet is given, after the end, to tell the operator.
	finalTextsTime = 8 * time.Second
)

// Options say how a simulation meets its operator.
type Options struct {
	Speedup float64    // see CheckSpeedup
	Ground  *link.Link // to the ground station
	// Notify, if set, is told of what the operator changed.
	Notify func(text string)
}

// CheckSpeedup refuses a speed-up that is out of range.
func CheckSpeedup(speedup float64) error {
	const least, most = 0.1, 10000
	if !(speedup >= least && speedup <= most) {
		return fmt.Errorf("--speedup is %g, and must be from %g to %d", speedup, least, most)
	}
	return nil
}

// Session is a simulation with an operator. Until the start, a new fence or parameter replaces the simulation
// with a new one. It is the station page's fleet; only Run and Linger must be called from one goroutine.
type Session struct {
	station.Shared
	options  Options
	opened   time.Time
	viewedAt atomic.Int64 // by wall; 0 if the page has never asked

	mutex    sync.Mutex
	scenario sitl.Scenario
	sim      *sitl.Simulation
	ports    []*telemetry.Port
	ground   groundLink
	change   *change       // made by the operator during this step
	behind   time.Duration // simulated time that is due
	pacedAt  time.Duration
}

// New lays a scenario out, and switches its fleet on. An error is the scenario's fault.
func New(scenario sitl.Scenario, options Options) (*Session, error) {
	s := &Session{options: options, opened: time.Now(), ground: newGroundLink(options.Ground)}
	for id := 1; id <= scenario.Vehicles && id <= care.LastVehicle; id++ {
		s.ports = append(s.ports, telemetry.New(uint8(id), s.fenceAcceptor(id)))
	}
	scenario.Attended, scenario.KeepJournals = true, true
	if err := s.launch(scenario); err != nil {
		return nil, err
	}
	s.showArea()
	return s, nil
}

func (s *Session) wall() time.Duration { return time.Since(s.opened) }

// Run goes on until the survey is over, or ctx ends. It calls progress, unless that is nil, once the survey has begun.
func (s *Session) Run(ctx context.Context, progress func(*sitl.Simulation)) error {
	defer func() {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.sim.CloseRecordings()
	}()
	return s.runUntil(ctx, func() bool {
		if progress != nil && s.sim.Started() {
			progress(s.sim)
		}
		return s.sim.Done() && !s.heldByOperator()
	})
}

// Linger runs on after the end, for the fleet's last texts, and for as long as the page is open.
func (s *Session) Linger(ctx context.Context) error {
	until := s.sim.Now() + finalTextsTime
	err := s.runUntil(ctx, func() bool { return s.sim.Now() >= until && !s.Watched() })
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func (s *Session) runUntil(ctx context.Context, done func() bool) error {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	s.pacedAt = s.wall()
	for {
		var arrived []mavlink.Message
		select {
		case <-ctx.Done():
			return ctx.Err()
		case m := <-s.options.Ground.Messages():
			arrived = s.options.Ground.Drain([]mavlink.Message{m})
		case <-ticker.C:
		}
		if over, err := s.advance(arrived, done); over || err != nil {
			return err
		}
	}
}

// advance answers what has arrived, and takes the steps that are due, for no longer than a tick.
func (s *Session) advance(arrived []mavlink.Message, done func() bool) (over bool, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.receive(arrived)
	began := s.wall()
	scaled := func(wall time.Duration) time.Duration { return time.Duration(float64(wall) * s.options.Speedup) }
	s.behind, s.pacedAt = min(s.behind+scaled(began-s.pacedAt), scaled(longestCatchUp)+companion.StepPeriod), began
	for ; s.behind >= companion.StepPeriod && s.wall()-began < tick && !over; s.behind -= companion.StepPeriod {
		s.deliverRequests()
		if err := s.sim.Step(); err != nil {
			return false, err
		}
		s.takeParameters()
		over = done()
	}
	for _, port := range s.ports {
		s.ground.send(port.Flush(s.wall())...)
	}
	return over, nil
}

// heldByOperator tells whether an unfinished fleet has stopped only because it was told to, and so may yet resume.
func (s *Session) heldByOperator() bool {
	held := false
	for _, v := range s.sim.Fleet {
		switch cause := v.Status().Verdict.Cause; {
		case v.Lost != "":
		case cause == safety.Finished:
			return false
		case cause == safety.Paused, cause == safety.Recalled, cause == safety.TakenOver, cause == safety.NotStarted:
			held = true
		}
	}
	return held
}

// Results returns the survey as it stands, or nil before the start.
func (s *Session) Results() *results.Survey {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.sim.Started() {
		return nil
	}
	return s.sim.Results()
}

// Fail stops a vehicle dead and silent.
func (s *Session) Fail(id int) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if id < 1 || id > len(s.sim.Fleet) {
		return fmt.Errorf("there is no vehicle %d", id)
	}
	s.sim.Inject(fault.Dies(id, 0))
	return nil
}

// View implements station.Fleet.
func (s *Session) View() shore.View {
	s.viewedAt.Store(int64(s.wall()))
	return s.Shared.View()
}

// Watched tells whether the page is open.
func (s *Session) Watched() bool {
	at := time.Duration(s.viewedAt.Load())
	return at > 0 && s.wall()-at < pageTimeout
}
