package shore

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/position"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

var errNoTasking = errors.New("there is no area to survey yet")

const (
	// longestDelivery is the most that a tasking may take to cross the quickest link.
	longestDelivery = 20 * time.Minute
	// launchMargin is how far outside a fence a vehicle can steer back in by itself, in metres.
	launchMargin = 25
)

// Draft is a tasking as the operator edits it. Every polygon must be valid.
type Draft struct {
	// Of the Spec, only the stand-off and the detection count. A zone to search afresh whose From is 0 is new.
	tasking.Tasking
	// Base is the revision that the draft was made from. A draft of an older one is refused, so that it cannot undo
	// an edit that its operator never saw.
	Base record.Revision
	// Survey is the survey that Base belongs to, or 0 if the station was on none.
	Survey uint64
}

// editor makes the station's edits to one survey's tasking, and tells how far the latest has got.
type editor struct {
	config   *Config
	survey   uint64
	settings *companion.Setup
	state    *fleetstate.State
	roster   *roster
	log      func(record.Record)
	sent     *tasking.Version // the last that this station sent
	// dismissed are the lost keep-outs that were on show when this station last sent an edit.
	dismissed []tasking.LostKeepOut
}

func (e *editor) draft() Draft {
	current := e.state.Taskings.Current()
	if current == nil {
		return Draft{Tasking: tasking.Tasking{Spec: geo.Spec{Standoff: e.settings.Standoff, Detection: e.settings.Detection}, Overlap: e.settings.Overlap}}
	}
	draft := Draft{Tasking: current.Tasking, Base: current.Revision, Survey: e.survey}
	if draft.Name = cmp.Or(draft.Name, e.settings.Name); draft.Overlap == tasking.OwnOverlap {
		swath := cmp.Or(narrowestSwath(e.abilities()), e.settings.Swath)
		draft.Overlap = max(0, min(math.Round(1e4*(1-draft.Spec.CellSize/swath))/1e4, 0.9))
	}
	return draft
}

func (e *editor) abilities() map[int]record.Abilities {
	all := map[int]record.Abilities{}
	for id, vehicle := range e.state.Vehicles {
		if vehicle.Abilities.Clock > 0 && !slices.ContainsFunc(e.roster.addressed(id), e.roster.lost) {
			all[id] = vehicle.Abilities
		}
	}
	return all
}

// narrowestSwath is 0 if no vehicle has told its own.
func narrowestSwath(fleet map[int]record.Abilities) (swath float64) {
	for _, abilities := range fleet {
		swath = min(cmp.Or(swath, abilities.Swath), abilities.Swath)
	}
	return swath
}

// history returns the taskings that a draft would follow, which for a new survey are none.
func (e *editor) history(newSurvey bool) *tasking.History {
	if newSurvey {
		return &tasking.History{}
	}
	return &e.state.Taskings
}

// checkBase refuses an edit that was not made from the tasking in force.
func (e *editor) checkBase(draft *Draft) error {
	switch current := e.state.Taskings.Current(); {
	case current == nil: // an edit made now would get a frame of its own, and misplace the evidence so far
		return errors.New("the fleet's task is still on its way to this station")
	case draft.Survey != e.survey:
		return errors.New("the fleet is on another survey than this draft was made from: edit that survey's task, or begin a new one")
	case draft.Base != current.Revision:
		return fmt.Errorf("station %d has changed the task meanwhile: edit its version %d", current.Revision.Station(), current.Revision.Edits())
	}
	return nil
}

// review copies all that is needed to lay a draft out.
func (e *editor) review(draft Draft, newSurvey bool, entries func() []mesh.Entry) (*Review, error) {
	r := &Review{
		draft: draft, newSurvey: newSurvey || e.survey == 0, settings: e.settings.Settings, charts: e.config.Charts,
		abilities: e.abilities(), vehicles: e.roster.afloat(),
	}
	r.declared = map[int]fleetstate.Vehicle{}
	for _, vehicle := range r.vehicles {
		declared := &e.state.Vehicles[vehicle.id]
		r.declared[int(vehicle.id)] = fleetstate.Vehicle{Abilities: declared.Abilities, Sorties: fleetstate.Sorties{Base: declared.Sorties.Base}}
	}
	if r.newSurvey {
		r.draft.Afresh = nil
	} else if err := e.checkBase(&draft); err != nil {
		return nil, err
	} else if e.state.Layout != nil {
		r.chart, r.entries = e.state.Chart(), entries()
	}
	if r.revision = e.history(r.newSurvey).NextRevision(e.config.ID); r.revision.Next(e.config.ID) > record.MaxRevision {
		return nil, errors.New("this survey has been edited too many times: begin a new one")
	}
	return r, nil
}

// approve makes the checks that depend on the present moment, and fills in what the radio would have to carry.
func (e *editor) approve(p *Proposal) error {
	history := e.history(p.review.newSurvey)
	if !p.review.newSurvey {
		if err := e.checkBase(&p.review.draft); err != nil {
			return err
		}
		if history.NextRevision(e.config.ID) != p.review.revision {
			return errors.New("another station's edit is on its way: wait for it, and send again")
		}
	}
	p.Bytes = len(history.Edit(&p.Tasking, e.config.ID).Data)
	if p.Delivery = deliveryTime(p.Bytes, e.config.Links); p.Delivery > longestDelivery {
		return fmt.Errorf("the task takes %d bytes, which this radio would need %.0f minutes to carry: draw it with fewer corners",
			p.Bytes, p.Delivery.Minutes())
	}
	return cmp.Or(e.checkAttainable(&p.Tasking), e.checkVehiclesInside(p.Tasking.Fence))
}

// checkAttainable refuses a chance of detection that some vehicle's sonar could not sensibly reach.
func (e *editor) checkAttainable(t *tasking.Tasking) error {
	if e.state.Layout == nil {
		return nil
	}
	for _, id := range slices.Sorted(maps.Keys(e.abilities())) {
		if sonar := e.state.Sensitivities()[uint8(id)]; sonar != nil {
			if err := sonar.CheckAttainable(t.HighestDetection()); err != nil {
				return fmt.Errorf("for vehicle %d, %w", id, err)
			}
		}
	}
	return nil
}

// deliveryTime allows for the packets' own bytes, and for the airtime that the fleet's other traffic takes.
func deliveryTime(bytes int, links []mesh.Profile) time.Duration {
	const usefulShare = 0.35
	rate := 0.0
	for _, link := range links {
		rate = max(rate, link.SustainedRate())
	}
	return time.Duration(float64(bytes) / (usefulShare * max(rate, 1)) * float64(time.Second))
}

// checkVehiclesInside refuses a fence that would leave a vehicle outside. One that is not inside the present fence
// either, as at a launch from the bank, may be as far out as it can steer back from.
func (e *editor) checkVehiclesInside(fence orb.MultiPolygon) error {
	inside := func(region orb.MultiPolygon, place orb.Point) bool {
		return slices.ContainsFunc(region, func(part orb.Polygon) bool { return fleetstate.Contains(part, place) })
	}
	for _, vehicle := range e.roster.afloat() {
		if !vehicle.heard || inside(fence, vehicle.at) {
			continue
		}
		wasInside := e.state.Layout != nil && inside(e.state.Tasking.Fence, vehicle.at)
		if outside := distanceTo(fence, vehicle.at); wasInside || outside > launchMargin {
			return fmt.Errorf("vehicle %d would be %.0f m outside the fence: take it in, or close the water with a keep-out instead", vehicle.id, math.Ceil(outside))
		}
	}
	return nil
}

func distanceTo(region orb.MultiPolygon, place orb.Point) float64 {
	frame, least := geo.NewFrame(place), math.Inf(1)
	for _, ring := range slices.Concat(region...) {
		for i := 1; i < len(ring); i++ {
			least = min(least, geo.Segment{A: frame.ToLocal(ring[i-1]), B: frame.ToLocal(ring[i])}.Dist(geo.Vec{}))
		}
	}
	return least
}

// publish sends a tasking. New keep-outs go first, in a short edit of their own, so that they do not wait for a
// long one. A new zone to search afresh counts from the later of the two.
func (e *editor) publish(t tasking.Tasking) {
	history, id := &e.state.Taskings, e.config.ID
	unsent := history.NextRevision(id)
	e.dismissed = history.LostKeepOuts()
	if current := history.Current(); current != nil && record.StreamOf(history.Edit(&t, id)) != mesh.Claims {
		urgent := current.Tasking
		urgent.Reference, urgent.KeepOuts = t.Reference, slices.Concat(current.KeepOuts, missingKeepOuts(&t, &current.Tasking))
		if _, err := urgent.Area(); err == nil && len(urgent.KeepOuts) > len(current.KeepOuts) {
			e.log(history.Edit(&urgent, id))
		}
	}
	for i := range t.Afresh {
		if t.Afresh[i].From >= unsent {
			t.Afresh[i].From = history.NextRevision(id)
		}
	}
	e.log(history.Edit(&t, id))
	e.sent = history.Current()
}

// missingKeepOuts returns the keep-outs of one tasking that another lacks.
func missingKeepOuts(of, in *tasking.Tasking) []orb.Polygon {
	return slices.DeleteFunc(slices.Clone(of.KeepOuts), func(keepOut orb.Polygon) bool { return slices.ContainsFunc(in.KeepOuts, keepOut.Equal) })
}

// alerts warns of what another station's edit has undone.
func (e *editor) alerts() (alerts []string) {
	if current := e.state.Taskings.Current(); e.sent != nil && overrides(current, e.sent) {
		alerts = append(alerts, fmt.Sprintf("Station %d has replaced the task sent from here. Check that it has your changes and keep-outs.", current.Revision.Station()))
	}
	for _, lost := range e.state.Taskings.LostKeepOuts() {
		if !slices.ContainsFunc(e.dismissed, func(d tasking.LostKeepOut) bool { return d.Revision == lost.Revision }) {
			alerts = append(alerts, fmt.Sprintf("Station %d's keep-out around %s is NOT in force, because two stations edited the task at once. Draw it again.",
				lost.Revision.Station(), position.DegreesMinutes(lost.Outline.Bound().Center())))
		}
	}
	return alerts
}

// overrides tells whether another station's tasking may have been made without sight of one that was sent.
func overrides(current, sent *tasking.Version) bool {
	return current.Revision.Station() != sent.Revision.Station() &&
		(current.Revision.Edits() == sent.Revision.Edits() || len(missingKeepOuts(&sent.Tasking, &current.Tasking)) > 0)
}

// delivery tells which vehicles hold the tasking in force.
func (e *editor) delivery() *Delivery {
	current := e.state.Taskings.Current()
	if current == nil {
		return nil
	}
	d := &Delivery{Version: current.Revision.Edits(), Arriving: e.state.Taskings.Arriving()}
	for _, p := range e.roster.peers {
		id, holding := int(p.id), e.state.Vehicles[p.id].Holding
		switch charted := p.heartbeat == nil || p.heartbeat.Place == nil; {
		case p.expected:
			d.Awaited = append(d.Awaited, id)
		case holding.Revision == current.Revision && holding.Fit == record.FitsNone:
			d.Refused = append(d.Refused, id)
		case holding.Revision == current.Revision && charted:
			if d.Held = append(d.Held, id); holding.Fit == record.FitsPart {
				d.Limited = append(d.Limited, id)
			}
		case !e.roster.lost(p):
			d.Awaited = append(d.Awaited, id)
		}
	}
	return d
}
