package companion

import (
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/internal/orders"
	"github.com/shoal-fleet/shoal/companion/internal/sortie"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
)

// sorties joins the sortie keeper to the battery, the fleet's logs and the way home.
type sorties struct {
	id     uint8
	swap   time.Duration
	after  int // the clock that a base or an order must exceed, if the fleet has come back to an old survey
	state  *fleetstate.State
	clock  *orders.Clock
	keeper *sortie.Keeper

	order  record.Home // the operator's, as last carried out
	berth  geo.Vec     // this vehicle's place under that order
	booked []int
	plan   *care.Sortie // for the strategy; nil unless batteries are changed
	dueAt  time.Duration
}

func newSorties(id uint8, swap time.Duration, after int, state *fleetstate.State, clock *orders.Clock, log sortie.Log) *sorties {
	seconds := int((swap + time.Second - 1) / time.Second)
	return &sorties{id: id, swap: swap, after: after, state: state, clock: clock, keeper: sortie.NewKeeper(seconds, log)}
}

func (s *sorties) own() *fleetstate.Sorties { return &s.state.Vehicles[s.id].Sorties }

func (s *sorties) base() record.Base {
	if base := s.own().Base; base.Clock > s.after {
		return base
	}
	return record.Base{Clock: s.after}
}

// step brings home, the range and the sortie up to date, once a second. It needs a trusted position.
func (s *sorties) step(v vehicle, g *guidance, position geo.Vec) {
	if v.now < s.dueAt {
		return
	}
	s.dueAt = v.now + time.Second
	s.followHome(g)
	home, known := g.home.Place()
	if !known {
		home = position
	}
	battery, roundTrip := v.power.battery, v.power.model.RoundTrip()
	battery.Expect(time.Duration(s.state.Vehicles[s.id].Abilities.Endurance) * time.Second)
	base := sortie.BaseInput{
		Running: v.now, Last: s.base(), Home: g.chart.Frame.ToLonLat(home), Started: s.clock.Started(), Settled: v.power.current.Known(),
	}
	left, measured := battery.Left()
	if measured {
		base.Range = sortie.Range(battery.Usable(), roundTrip.Effort)
	}
	s.keeper.DeclareBase(base)
	s.state.Router.LimitTo(fleetstate.Ranges(g.chart, s.base())...)
	if !measured || !s.clock.Started() {
		return
	}

	status := g.work.Status()
	in := sortie.Input{
		Now: s.clock.Seconds(v.now), Last: s.own().Last, Verdict: v.verdict, AtHome: g.home.Reached(position),
		Left: left, Usable: battery.Usable(), Load: roundTrip.Effort / roundTrip.Seconds, Trip: g.tripHome.Cost, Unhurried: g.tripHome.Unhurried,
		WorkLeft: status.WorkLeft, Spent: status.Spent, Booked: s.bookings(),
	}
	in.Charge, _ = battery.Charge()
	if s.keeper.Step(in); s.swap > 0 {
		s.plan = &care.Sortie{Home: home, Left: s.keeper.Budget(in), Full: in.Usable, Swap: s.swap.Seconds()}
	}
}

// followHome takes up the operator's order to move home, or else the home that the vehicle has told the fleet. When
// the whole fleet is moved, each vehicle takes the berth that its place among the ids gives it.
func (s *sorties) followHome(g *guidance) {
	order, base := s.state.HomeOrder(s.id), s.base()
	if order != s.order && order.Clock > s.after {
		s.order, s.berth = order, g.chart.Frame.ToLocal(order.Place)
		rank := 0
		for id := uint8(1); order.Vehicle == 0 && id < s.id; id++ {
			if s.state.Vehicles[id].Abilities.Clock > 0 {
				rank++
			}
		}
		if berths := s.state.Router.Berths(s.berth, rank+1); berths != nil {
			s.berth = berths[rank]
		}
	}
	if order.Clock > s.after {
		g.home.Move(s.berth)
	} else if base.Fixed {
		g.home.Move(g.chart.Frame.ToLocal(base.Home))
	}
}

// bookings returns when the vehicles with lower ids will be home, or came home for a change that is still going on.
func (s *sorties) bookings() []int {
	s.booked = s.booked[:0]
	for id := range s.id {
		if theirs := &s.state.Vehicles[id].Sorties; theirs.Base.Swap > 0 && theirs.Last.Stage != record.Ended {
			s.booked = append(s.booked, theirs.Last.To)
		}
	}
	return s.booked
}

func (s *sorties) awayUntil() int { return s.keeper.AwayUntil(s.own().Last) }

// mustStop tells whether the battery ends the vehicle's part in the survey, or bars its start.
func (s *sorties) mustStop(v vehicle, g *guidance) bool {
	const margin = 1.3 // for a head wind or a detour
	return (s.swap == 0 || !s.clock.Started()) && v.power.battery.Lacks(margin*g.tripHome.Effort)
}

// parked tells whether the vehicle lies at home for a battery, and so is an obstacle to the others.
func (s *sorties) parked(v vehicle) bool { return s.awayUntil() > 0 && !v.verdict.Action.Moves() }

// absence tells the safety rules how the sortie stands.
func (s *sorties) absence(now time.Duration) safety.Absence {
	declared := record.Abilities{AwayUntil: s.awayUntil()}
	switch stage, away := s.own().Last.Stage, declared.Away(s.clock.Seconds(now)); {
	case declared.AwayUntil == 0, stage == record.Changed && !away:
		return safety.Present
	case !away:
		return safety.Overdue
	case stage == record.Returning:
		return safety.Returning
	case stage == record.Changing:
		return safety.Waiting
	}
	return safety.Ready
}

// backIn returns the seconds until a vehicle is due back from a planned absence, or 0 if it has none or is overdue.
func (s *sorties) backIn(id uint8, now time.Duration) float64 {
	if declared, seconds := s.state.Vehicles[id].Abilities, s.clock.Seconds(now); declared.Away(seconds) {
		return float64(max(1, declared.AwayUntil-seconds))
	}
	return 0
}
