package sitl

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// FleetKey returns the key of a simulated mesh.
func FleetKey() mesh.Key { return mesh.Key{1} }

// Simulation is a fleet at work in a world.
type Simulation struct {
	*World
	Fleet   []*Vehicle
	Network *radio.Network
	Closest Approach

	timeline   Timeline
	retasker   *retasker
	swappingAt time.Duration // when a vehicle was last switched off for a battery
	hulls      []geo.Vec     // where each vehicle is, for the range sensors
}

// New returns a simulation whose fleet has just been switched on.
func New(scenario Scenario) (*Simulation, error) {
	world, err := NewWorld(scenario)
	if err != nil {
		return nil, err
	}
	s := &Simulation{
		World: world, timeline: Timeline{StartAt: world.StartDelay()}, hulls: slices.Clone(world.LaunchPoints),
		Closest: Approach{math.Inf(1), math.Inf(1)},
	}
	if s.Network, err = world.NewNetwork(FleetKey(), world.Seed); err != nil {
		return nil, err
	}
	if s.retasker, err = newRetasker(world, s.Network); err != nil {
		return nil, err
	}
	for id := 1; id <= world.Vehicles; id++ {
		v := newVehicle(id, world, s.Network)
		if err := v.powerUp(0); err != nil {
			return nil, err
		}
		s.Fleet = append(s.Fleet, v)
	}
	if world.RecordIn != "" {
		if err := s.fitRenderedSonars(); err != nil {
			return nil, fmt.Errorf("--render-pings: %w", err)
		}
	}
	return s, nil
}

// Simulate runs a scenario from start to end.
func Simulate(ctx context.Context, scenario Scenario) (*Simulation, error) {
	s, err := New(scenario)
	if err != nil {
		return nil, err
	}
	return s, s.Run(ctx, nil)
}

// Now returns the time since the fleet was switched on.
func (s *Simulation) Now() time.Duration { return s.timeline.Now }

// Elapsed returns the time since the start. Before the start it is negative, or 0 if the fleet awaits an operator.
func (s *Simulation) Elapsed() time.Duration {
	if s.AwaitStart && !s.Started() {
		return 0
	}
	return s.Now() - s.timeline.StartAt
}

// Started tells whether the survey has begun.
func (s *Simulation) Started() bool { return s.timeline.Started }

// Step moves everything on by companion.StepPeriod.
func (s *Simulation) Step() error {
	if s.watchStart(); s.Started() {
		s.recordTracks()
		s.Shipping.Step(s.Elapsed())
		s.Closest.observe(s.Fleet, s.Shipping.Afloat)
		s.injectFaults(s.Elapsed())
		s.retasker.step(s.Elapsed(), s.Fleet)
	}
	s.timeline.Now += companion.StepPeriod
	s.Network.Step(s.Now(), func(delivery radio.Delivery[*common.MessageTunnel]) {
		s.Fleet[delivery.To-1].receive(delivery.Frame)
	})
	for _, v := range s.Fleet {
		if v.Lost != "" {
			continue
		}
		if s.Swap > 0 {
			v.changeBattery(s.Now(), s.Elapsed())
		}
		if err := v.step(s.Now(), s.hulls); err != nil {
			return err
		}
		if v.Pilot.Dead() {
			v.lose(s.Now(), s.Elapsed(), RanFlat)
		} else if v.working() {
			s.timeline.WorkedAt, v.Reliability = s.Now(), v.Status().Heartbeat.Battery.Reliability(0)
		}
	}
	s.recordSorties()
	return nil
}

// watchStart notices the start. Unless the scenario awaits a real operator, it presses start on each vehicle itself.
func (s *Simulation) watchStart() {
	due := !s.AwaitStart && s.Now() >= s.timeline.StartAt
	for _, v := range s.Fleet {
		if due && v.Core != nil && !v.Status().Started {
			_ = v.Core.Order(safety.Start, false) // if it is refused, it is pressed again at the next step
		}
		if !s.Started() && (due || v.Status().Started) {
			s.timeline.Start()
			s.Network.Start(s.Now())
			for _, each := range s.Fleet {
				each.BeginSortie(0, each.Pilot.Battery.Charge())
			}
		}
	}
}

func (s *Simulation) recordTracks() {
	for _, v := range s.Fleet {
		if v.Lost == "" && s.Elapsed()%time.Second == 0 {
			truth := v.Pilot.Truth()
			v.Track, v.Bows = append(v.Track, truth.Position), append(v.Bows, truth.Bow)
		}
	}
}

// recordSorties extends the sorties for as long as any vehicle works, so that the last ones end with the survey.
func (s *Simulation) recordSorties() {
	for _, v := range s.Fleet {
		if v.SwitchedOff() {
			s.swappingAt = s.Now()
		} else if s.timeline.WorkedAt == s.Now() && v.Lost == "" {
			v.ExtendSortie(s.Elapsed(), v.Pilot.Battery.Charge())
		}
	}
}

func (s *Simulation) injectFaults(elapsed time.Duration) {
	for _, f := range s.Faults.Beginning(elapsed-companion.StepPeriod, elapsed) {
		s.Inject(f)
	}
	s.Network.SetLoss(max(s.Radio.Loss, s.Faults.Loss(elapsed)))
	current := s.Ways.Chart.Frame.FromEastNorth(s.Current.Add(s.Faults.Tide(elapsed)))
	for _, v := range s.Fleet {
		v.Pilot.SetCurrent(current)
		v.applyEffects(s.Faults.On(v.ID, elapsed), elapsed)
	}
}

// Inject begins a death, a reboot, a takeover or a battery's fault now, whatever its From.
// Other faults act only through the scenario.
func (s *Simulation) Inject(f fault.Fault) {
	switch f.Kind {
	case fault.Death:
		s.Fleet[f.Vehicle-1].lose(s.Now(), s.Elapsed(), "it stopped dead")
	case fault.Reboot:
		s.Fleet[f.Vehicle-1].reboot(s.Now(), f.To-f.From, f.LosesJournal)
	case fault.ChargeLoss:
		s.Fleet[f.Vehicle-1].Pilot.Battery.Lose(f.Share)
	case fault.WeakBattery:
		s.Fleet[f.Vehicle-1].Pilot.Battery.Weaken(f.Share)
	case fault.GaugeError:
		s.Fleet[f.Vehicle-1].Pilot.Battery.Overread(f.Share)
	case fault.LateSwap:
		s.Fleet[f.Vehicle-1].crew.delay = f.Delay
	case fault.Takeover:
		if pilot := s.Fleet[f.Vehicle-1].Pilot; f.Adrift {
			pilot.OperatorManual()
		} else {
			pilot.OperatorHold()
		}
	}
}

// Done tells whether the survey is over: every vehicle that can work has stopped, or none has moved for so
// long that none will.
func (s *Simulation) Done() bool {
	if !s.Started() {
		return false
	}
	if !s.Retasked() && slices.ContainsFunc(s.Fleet, func(v *Vehicle) bool { return v.Lost == "" }) {
		return len(s.retasker.pending) == 0 && s.stalled()
	}
	stopped, unable := 0, 0
	for _, v := range s.Fleet {
		switch status := v.Status(); {
		case v.Lost != "":
		case v.Core != nil && status.Heartbeat.State == care.Stopped:
			stopped++
		case v.Core == nil || status.Heartbeat.Able || !status.Started:
			return s.stalled()
		default:
			unable++
		}
	}
	return stopped > 0 || unable == 0 || s.stalled()
}

// Retasked tells whether every Retask has been sent, and every vehicle that is switched on holds the last.
func (s *Simulation) Retasked() bool { return s.retasker.settled(s.Elapsed()) }

func (s *Simulation) stalled() bool {
	lastRetask := time.Duration(0)
	if n := len(s.Retasks); n > 0 {
		lastRetask = s.Retasks[n-1].At
	}
	// This is enough for the slowest vehicle to search everything thirty times over.
	slowest := slices.MinFunc(s.Equipment, func(a, b Equipment) int { return cmp.Compare(a.Settings.Speed, b.Settings.Speed) })
	limit := 30*s.Truth.Size*float64(s.Truth.Len())/slowest.Settings.Speed + 4*time.Hour.Seconds()
	if slowest.Endurance > 0 {
		limit *= 1 + s.Swap.Seconds()/slowest.Endurance.Seconds()
	}
	idle := min(s.Now()-max(s.timeline.WorkedAt, s.swappingAt), s.Elapsed()-lastRetask)
	return idle > time.Hour+20*s.StartDelay() || (s.Elapsed()-lastRetask).Seconds() > limit
}

// Run steps until the survey is over. It calls progress, unless that is nil, every few simulated seconds.
func (s *Simulation) Run(ctx context.Context, progress func()) error {
	defer s.CloseRecordings()
	for step := 0; !s.Done(); step++ {
		if step%25 == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if progress != nil {
				progress()
			}
		}
		if err := s.Step(); err != nil {
			return err
		}
	}
	return nil
}

// Searched returns the share of the searching that the first living vehicle knows to be done.
func (s *Simulation) Searched() float64 {
	for _, v := range s.Fleet {
		if v.Core != nil && v.Core.FleetState() != nil {
			return v.Core.FleetState().Map.Progress()
		}
	}
	return 0
}

// Logs returns what the world has recorded of each vehicle so far.
func (s *Simulation) Logs() []Log {
	logs := make([]Log, len(s.Fleet))
	for i, v := range s.Fleet {
		logs[i] = v.Log
		logs[i].Last, logs[i].RadioBytes = v.Pilot.Truth().Position, s.Network.BytesSent(uint8(v.ID))
	}
	return logs
}

// Results returns the survey as it stands.
func (s *Simulation) Results() *results.Survey {
	survey := s.Score(s.Logs(), s.timeline)
	survey.Summary.Notes = slices.Concat(survey.Summary.Notes, s.retasker.refusals, s.recordingNotes())
	s.addTraffic(survey)
	return survey
}
