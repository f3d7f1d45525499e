package shore

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
)

// Batteries is what the crew has ahead of it.
type Batteries struct {
	Calls  []Call `json:"calls"`  // the most pressing first
	Needed *int   `json:"needed"` // fresh batteries until the survey ends; nil where there is no telling
}

// Call is a vehicle's next or present call at home for a battery.
type Call struct {
	Vehicle int       `json:"vehicle"`
	Stage   CallStage `json:"stage"`
	In      float64   `json:"in"` // seconds until it is home or, once it is, until it is due out; negative if that has passed
}

// CallStage is how far a call has got.
type CallStage string

// The stages of a call.
const (
	CallDue      CallStage = "due" // the vehicle is still searching
	CallOnItsWay CallStage = "returning"
	CallAtHome   CallStage = "home"
	CallReady    CallStage = "ready" // it has its battery, and waits for a resume
)

// crewBook follows the vehicles' sorties, for the crew that changes their batteries.
type crewBook struct {
	state  *fleetstate.State
	roster *roster
}

func (b *crewBook) sorties(p *peer) *fleetstate.Sorties { return &b.state.Vehicles[p.id].Sorties }

// away tells whether a vehicle has gone for a battery, and is not overdue.
func (b *crewBook) away(p *peer) bool {
	return b.state.Vehicles[p.id].Abilities.Away(int(b.roster.clock.fleetTime()))
}

// laidUp tells whether a vehicle was at home when it was last heard, and with no more to do there.
func (b *crewBook) laidUp(p *peer) bool {
	return p.heartbeat != nil && !p.heartbeat.Action.Moves() && (p.heartbeat.Cause == safety.Recalled || p.heartbeat.Cause == safety.LowBattery)
}

// explain adds a vehicle's home and endurance, and the planned reason, if there is one, why it is silent or waiting.
func (b *crewBook) explain(p *peer, v *Vehicle) {
	sorties := b.sorties(p)
	v.Endurance = b.state.Vehicles[p.id].Abilities.Endurance
	if order := b.state.HomeOrder(p.id); sorties.Base.Clock > 0 {
		v.Home = new(sorties.Base.Home)
	} else if order.Clock > 0 {
		v.Home = new(order.Place)
	}
	switch away := b.away(p); {
	case v.Condition == Lost:
	case v.Condition == Stale && away && sorties.Last.Stage.Over():
		v.Condition, v.State = Resting, "off for a battery"
	case v.Condition == Stale && b.laidUp(p):
		v.Condition, v.State = Resting, "switched off at home"
	case v.Condition != Stale && away && sorties.Last.Stage == record.Changed:
		v.Condition, v.State = Resting, "ready to resume"
	}
}

// phase refines that of a fleet in which no vehicle is searching.
func (b *crewBook) phase(phase Phase) Phase {
	afloat := slices.DeleteFunc(slices.Clone(b.roster.peers), b.roster.lost)
	switch {
	case phase != Unheard && phase != Incomplete || len(afloat) == 0:
	case slices.ContainsFunc(afloat, b.away):
		return Changing
	case slices.ContainsFunc(afloat, func(p *peer) bool { return b.roster.inContact(p) && p.heartbeat.Cause == safety.Disturbed }):
		return Paused
	case phase == Unheard && !slices.ContainsFunc(afloat, func(p *peer) bool { return !b.laidUp(p) }):
		return Ashore
	}
	return phase
}

// outlook returns the calls, or nil if no vehicle changes batteries. It is given the seconds of searching that
// each vehicle has left, unless those are unknown, and adds the time that the calls will take.
func (b *crewBook) outlook(view *View, searching *float64) (_ *Batteries, timeLeft *float64) {
	var batteries Batteries
	var needed, vehicles, delay float64
	now := b.roster.clock.fleetTime()
	for _, p := range b.roster.peers {
		sorties := b.sorties(p)
		if sorties.Base.Swap == 0 || b.roster.lost(p) {
			continue
		}
		call := Call{Vehicle: int(p.id), In: float64(sorties.Last.To) - now}
		usage := usageOf(b.state.Vehicles[p.id], shareOf(view.Shares, p.id))
		lasts := usage.sortie
		switch sorties.Last.Stage {
		case record.Out:
			call.Stage, lasts = CallDue, call.In-usage.trip/2
		case record.Returning:
			call.Stage, lasts = CallOnItsWay, 0
		case record.Changing:
			call.Stage, call.In, lasts = CallAtHome, call.In+usage.swap, 0
		case record.Changed:
			call.Stage, call.In = CallReady, call.In+usage.swap
		}
		changes := 1.0
		if vehicles++; searching != nil {
			changes = usage.changes(*searching, lasts)
			needed, delay = needed+changes, delay+changes*(usage.swap+usage.trip)
		}
		if call.Stage != "" && (call.Stage != CallDue || changes > 0) {
			batteries.Calls = append(batteries.Calls, call)
		}
	}
	if vehicles == 0 {
		return nil, searching
	}
	urgency := []CallStage{CallReady, CallAtHome}
	slices.SortStableFunc(batteries.Calls, func(a, b Call) int {
		return cmp.Or(cmp.Compare(uint(slices.Index(urgency, a.Stage)), uint(slices.Index(urgency, b.Stage))), cmp.Compare(a.In, b.In))
	})
	if searching == nil {
		return &batteries, nil
	}
	batteries.Needed = new(int(needed))
	return &batteries, new(*searching + delay/vehicles)
}

func shareOf(shares []Share, vehicle uint8) orb.MultiPolygon {
	if at := slices.IndexFunc(shares, func(s Share) bool { return s.Vehicle == int(vehicle) }); at >= 0 {
		return shares[at].Outline
	}
	return nil
}

// usage is how a vehicle spends its batteries, in seconds.
type usage struct {
	sortie float64 // searching, on each; 0 if it is not known
	trip   float64 // going home and out again without searching
	swap   float64
}

// usageOf supposes that half of the way to the middle of a share and back is spent searching.
func usageOf(vehicle fleetstate.Vehicle, share orb.MultiPolygon) usage {
	u := usage{swap: float64(vehicle.Sorties.Base.Swap)}
	if len(share) > 0 && vehicle.Abilities.Speed > 0 {
		u.trip = orbgeo.Distance(share.Bound().Center(), vehicle.Sorties.Base.Home) / vehicle.Abilities.Speed
	}
	afloat := (1 - companion.DefaultReserve) * float64(vehicle.Abilities.Endurance)
	u.sortie = max(afloat-u.trip, afloat/4)
	return u
}

// changes returns how many fresh batteries some seconds of searching need, when the present one lasts for so many.
func (u usage) changes(searching, lasts float64) float64 {
	if u.sortie == 0 {
		return 0
	}
	return max(0, math.Ceil((searching-max(lasts, 0))/u.sortie))
}

// moveHome returns the order that moves one vehicle's home, or with 0 the fleet's, or the reason why it cannot be given.
func (b *crewBook) moveHome(selection record.Selection, place orb.Point, vehicle int) (record.Home, error) {
	addressed := slices.DeleteFunc(b.roster.addressed(vehicle), b.roster.lost)
	switch {
	case b.state.Layout == nil:
		return record.Home{}, errNoTasking
	case vehicle != 0 && len(addressed) == 0:
		return record.Home{}, fmt.Errorf("there is no vehicle %d", vehicle)
	}
	chart := b.state.Chart()
	if inside := slices.ContainsFunc(chart.Area.Fence, func(part orb.Polygon) bool { return fleetstate.Contains(part, place) }); !inside {
		return record.Home{}, errors.New("that place is on land, in a keep-out or outside the fence: choose one on the water")
	}
	berths := b.state.Router.Berths(chart.Frame.ToLocal(place), max(1, len(addressed)))
	if berths == nil {
		return record.Home{}, errors.New("there is no room there for the vehicles to lie clear of the stand-off")
	}
	for _, p := range addressed {
		if err := b.checkWay(p, berths[0]); err != nil {
			return record.Home{}, err
		}
	}
	return record.Home{Vehicle: uint8(vehicle), Clock: b.state.NextHomeClock(selection), Place: place}, nil
}

// checkWay refuses a home that a vehicle on the water could not get to, as far as is known.
func (b *crewBook) checkWay(p *peer, home geo.Vec) error {
	if !b.roster.inContact(p) || !p.heartbeat.Located {
		return nil
	}
	from, found := b.state.Map.NearestWater(p.heartbeat.Position)
	if !found {
		return nil
	}
	route, abilities := b.state.Router.Route(from, home), b.state.Vehicles[p.id].Abilities
	if route == nil {
		return fmt.Errorf("vehicle %d has no way there by water", p.id)
	}
	if reach := p.heartbeat.Charge * float64(abilities.Endurance) * abilities.Speed; reach > 0 && reach < geo.PathLength(route) {
		return fmt.Errorf("vehicle %d has too little battery left to get there: wait until it has a fresh one", p.id)
	}
	return nil
}

// addCalls returns the seconds that a proposal would take with its calls at home, and how many there would be.
func addCalls(seconds float64, shares []Share, fleet map[int]fleetstate.Vehicle) (total float64, calls int) {
	total = seconds
	for _, share := range shares {
		if vehicle := fleet[share.Vehicle]; vehicle.Sorties.Base.Swap > 0 {
			u := usageOf(vehicle, share.Outline)
			changes := u.changes(seconds, u.sortie)
			total, calls = total+changes*(u.swap+u.trip)/float64(len(shares)), calls+int(changes)
		}
	}
	return total, calls
}
