package sitl

import (
	"context"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

// RebootTime is how long a companion computer is off for in a planned reboot.
const RebootTime = 30 * time.Second

// Simulation is a fleet at work in a world.
type Simulation struct {
	*World
	Fleet   []*Vehicle
	Channel *radio.Channel[*common.MessageTunnel]

	// Overhear, if set, is given the frames that reach radios other than the fleet's.
	Overhear func(radio.Delivery[*common.MessageTunnel])

	now      time.Duration
	startAt  time.Duration // the fleet is switched on before this, to find each other
	started  bool
	workedAt time.Duration // when a vehicle last was working
	hulls    []geo.Vec
	sentThen []int64 // by vehicle: radio bytes before the start
}

// New returns a simulation whose fleet has just been switched on.
func New(scenario Scenario) (*Simulation, error) {
	world, err := NewWorld(scenario)
	if err != nil {
		return nil, err
	}
	s := &Simulation{World: world, hulls: slices.Clone(world.Berths), startAt: world.MusterTime()}
	model := world.Radio
	model.Partitions = slices.Clone(model.Partitions)
	for i := range model.Partitions {
		model.Partitions[i].From += s.startAt
		model.Partitions[i].To += s.startAt
	}
	s.Channel = radio.New[*common.MessageTunnel](model, world.Seed)
	for id := 1; id <= world.Vehicles; id++ {
		v := world.newVehicle(id)
		v.Pilot.SetPositionNoise(world.PositionNoise)
		s.Channel.Place(uint8(id), world.Berths[id-1])
		if err := v.powerUp(0); err != nil {
			return nil, err
		}
		s.Fleet = append(s.Fleet, v)
	}
	return s, nil
}

// MusterTime is how long an operator would wait for every vehicle to show up before pressing start.
func (w *World) MusterTime() time.Duration {
	const greetingBytes = 3000
	seconds := 12 + float64(w.Vehicles)*max(0.6, greetingBytes/w.Radio.BytesPerSecond)
	return time.Duration(seconds) * time.Second
}

// Now returns the time since the fleet was switched on.
func (s *Simulation) Now() time.Duration { return s.now }

// Elapsed returns the time since the start. It is negative before it, unless that awaits an operator.
func (s *Simulation) Elapsed() time.Duration {
	if s.AwaitStart && !s.started {
		return 0
	}
	return s.now - s.startAt
}

// Started tells whether the survey has begun.
func (s *Simulation) Started() bool { return s.started }

// Step moves everything on by companion.StepPeriod.
func (s *Simulation) Step() error {
	if s.watchStart(); s.started {
		s.record()
		s.befall()
	}
	s.now += companion.StepPeriod
	for _, delivery := range s.Channel.Deliver(s.now) {
		if id := int(delivery.To); id <= len(s.Fleet) {
			s.Fleet[id-1].inbox = append(s.Fleet[id-1].inbox, companion.Packet{Message: delivery.Frame})
		} else if s.Overhear != nil {
			s.Overhear(delivery)
		}
	}
	for _, v := range s.Fleet {
		if err := s.stepVehicle(v); err != nil {
			return err
		}
	}
	return nil
}

func (s *Simulation) stepVehicle(v *Vehicle) error {
	if v.Lost != "" {
		return nil
	}
	id := uint8(v.ID)
	if v.Core == nil && s.now >= v.backAt {
		s.Channel.Power(s.now, id, true)
		if err := v.powerUp(s.now); err != nil {
			return err
		}
	}
	messages := v.Pilot.Step(s.now, companion.StepPeriod)
	if v.Pilot.Dead() {
		s.lose(v, "its battery ran flat")
		return nil
	}
	truth := v.Pilot.Truth()
	s.hulls[v.ID-1] = truth.Position
	switch beat := int(s.now/companion.StepPeriod) + v.ID; {
	case beat%2 == 0:
		s.Scan(&v.scan, truth.Position, truth.Bow, s.hulls)
		messages = v.Pilot.Scan(&v.scan, s.Range)
	case beat%10 == 1:
		s.Channel.Place(id, truth.Position)
		if v.Core != nil {
			v.Core.RadioStatus(0, s.Channel.TxBuf(s.now, id))
		}
	case s.Hull == hull.Sub:
		messages = v.Pilot.Sound(waterDepth)
	}
	for _, packet := range v.step(s.now, messages) {
		s.Channel.Send(s.now, id, mesh.FrameSize(packet.Message), packet.Message)
	}
	if v.working() {
		s.workedAt = s.now
		v.Reliability = v.status.Heartbeat.Battery.Reliability(0)
	}
	return nil
}

// watchStart plays the operator, who presses start on each vehicle once the fleet has mustered.
func (s *Simulation) watchStart() {
	for _, v := range s.Fleet {
		if !s.AwaitStart && s.now >= s.startAt && v.Core != nil && !v.status.Started {
			_ = v.Core.Order(safety.Start, false) // if it is refused, the operator tries again
		}
		if !s.started && (v.status.Started || (!s.AwaitStart && s.now >= s.startAt)) {
			s.started, s.startAt, s.workedAt = true, s.now, s.now
			for _, each := range s.Fleet {
				s.sentThen = append(s.sentThen, s.Channel.BytesSent(uint8(each.ID)))
			}
		}
	}
}

func (s *Simulation) record() {
	if s.Elapsed()%time.Second != 0 {
		return
	}
	for _, v := range s.Fleet {
		if v.Lost == "" {
			v.Track = append(v.Track, v.Pilot.Truth().Position)
		}
	}
}

func (s *Simulation) befall() {
	due := func(m Mishap) bool { return m.At <= s.Elapsed() && m.At > s.Elapsed()-companion.StepPeriod }
	for _, failure := range s.Failures {
		if due(failure) {
			s.Fail(failure.Vehicle)
		}
	}
	for _, reboot := range s.Reboots {
		if due(reboot) {
			s.Reboot(reboot.Vehicle, RebootTime)
		}
	}
}

// Fail stops a vehicle dead and silent.
func (s *Simulation) Fail(id int) {
	s.Fleet[id-1].Pilot.Kill()
	s.lose(s.Fleet[id-1], "it stopped dead")
}

func (s *Simulation) lose(v *Vehicle, cause string) {
	if v.Lost == "" {
		v.Lost, v.LostAt, v.Last, v.Core = cause, max(0, s.Elapsed()), v.Pilot.Truth().Position, nil
		s.Channel.Power(s.now, uint8(v.ID), false)
	}
}

// Reboot switches a vehicle's companion computer and radio off for a while. Its autopilot stays on.
func (s *Simulation) Reboot(id int, downtime time.Duration) {
	v := s.Fleet[id-1]
	v.Core, v.backAt = nil, s.now+downtime
	s.Channel.Power(s.now, uint8(id), false)
}

// Done tells whether the survey is over: every vehicle that can work has stopped, or none has moved for so
// long that none will.
func (s *Simulation) Done() bool {
	if !s.started {
		return false
	}
	stopped, awaited := 0, 0
	for _, v := range s.Fleet {
		switch {
		case v.Lost != "":
		case v.Core != nil && v.status.Heartbeat.State == care.Stopped:
			stopped++
		case v.Core == nil || v.status.Heartbeat.Able || !v.status.Started:
			return s.stalled()
		default:
			awaited++
		}
	}
	return stopped > 0 || awaited == 0 || s.stalled()
}

func (s *Simulation) stalled() bool {
	// Enough for one vehicle to search everything thirty times over.
	limit := 30*s.Truth.Size*float64(s.Truth.Len())/s.Settings.Speed + 4*time.Hour.Seconds()
	return s.now-s.workedAt > time.Hour+20*s.MusterTime() || s.Elapsed().Seconds() > limit
}

// Run steps until the survey is over. It calls progress, unless that is nil, every few simulated seconds.
func (s *Simulation) Run(ctx context.Context, progress func()) error {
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

// Searched returns the share of the water that the first living vehicle knows to be searched.
func (s *Simulation) Searched() float64 {
	for _, v := range s.Fleet {
		if v.Core != nil {
			return 1 - v.Core.FleetState().Map.Unswept().Area()/s.Ways.Chart.Water.Area()
		}
	}
	return 0
}

// Logs returns what the world has recorded of each vehicle so far.
func (s *Simulation) Logs() []Log {
	logs := make([]Log, len(s.Fleet))
	for i, v := range s.Fleet {
		logs[i] = v.Log
		if v.Lost == "" {
			logs[i].Last = v.Pilot.Truth().Position
		}
		if s.started {
			logs[i].RadioBytes = s.Channel.BytesSent(uint8(v.ID)) - s.sentThen[i]
		}
	}
	return logs
}

// Results returns the survey as it stands.
func (s *Simulation) Results() *results.Survey {
	return s.Score(s.Logs(), Times{Start: s.startAt, End: s.workedAt - s.startAt, Ran: s.Elapsed()})
}

// Simulate runs a scenario from start to end.
func Simulate(ctx context.Context, scenario Scenario) (*results.Survey, error) {
	s, err := New(scenario)
	if err != nil {
		return nil, err
	}
	if err := s.Run(ctx, nil); err != nil {
		return nil, err
	}
	return s.Results(), nil
}
