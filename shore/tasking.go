package shore

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

var errNoTasking = errors.New("there is no area to survey yet")

const (
	// longestDelivery is the most that a tasking may take to cross the quickest link.
	longestDelivery = 20 * time.Minute
	// launchMargin is how far outside a fence a vehicle can steer back in by itself, in metres.
	launchMargin = 25
	// furthestEdit is how far from a survey's first area its frame stays true, in metres.
	furthestEdit = 50_000
	longestName  = 200 // bytes
)

// Draft is a tasking as the operator edits it. Every polygon must be valid.
type Draft struct {
	// Of the Spec, only the stand-off counts. A zone to search afresh whose From is 0 is new.
	tasking.Tasking
	// Base is the revision that the draft was made from. A draft of an older one is refused, so that it cannot undo
	// an edit that its operator never saw.
	Base record.Revision
}

// Proposal is a draft that has been found fit to send.
type Proposal struct {
	Tasking  tasking.Tasking
	Layout   *fleetstate.Layout // with the evidence that would count
	Bytes    int                // that would cross the radio
	Delivery time.Duration      // roughly, on the quickest link with nothing lost
}

// Draft returns the tasking in force, to be edited. Without one it returns an empty draft with the station's settings.
func (s *survey) Draft() Draft {
	current := s.state.Taskings.Current()
	if current == nil {
		return Draft{Tasking: tasking.Tasking{Spec: geo.Spec{Standoff: s.settings.Standoff}, Overlap: s.settings.Overlap}}
	}
	draft := Draft{Tasking: current.Tasking, Base: current.Revision}
	if draft.Name = cmp.Or(draft.Name, s.settings.Name); draft.Overlap == tasking.OwnOverlap {
		swath := cmp.Or(s.narrowestSwath(), s.settings.Swath)
		draft.Overlap = max(0, min(math.Round(1e4*(1-draft.Spec.CellSize/swath))/1e4, 0.9))
	}
	return draft
}

// Abilities returns what each vehicle that has not been lost has said that it can do, by id.
func (s *survey) Abilities() map[int]record.Abilities {
	all := map[int]record.Abilities{}
	for id, vehicle := range s.state.Vehicles {
		lost := slices.ContainsFunc(s.peers, func(p *peer) bool { return int(p.id) == id && s.lost(p) })
		if vehicle.Abilities.Clock > 0 && !lost {
			all[id] = vehicle.Abilities
		}
	}
	return all
}

// narrowestSwath is 0 if no vehicle has told its own.
func (s *survey) narrowestSwath() (swath float64) {
	for _, abilities := range s.Abilities() {
		swath = min(cmp.Or(swath, abilities.Swath), abilities.Swath)
	}
	return swath
}

// Check completes a draft for the fleet that the station hears, and says why it cannot be sent, if it cannot.
// For a new survey no evidence counts.
func (s *survey) Check(draft Draft, newSurvey bool) (*Proposal, error) {
	history, reference, entries := &s.state.Taskings, (*geo.Reference)(nil), []mesh.Entry(nil)
	switch current := history.Current(); {
	case newSurvey || s.selection.Survey == 0:
		history, draft.Afresh = &tasking.History{}, nil
	case history.Arriving() && current == nil:
		return nil, errors.New("the fleet's task is still on its way to this station")
	case current != nil && draft.Base != current.Revision:
		return nil, fmt.Errorf("station %d has changed the task meanwhile: edit its version %d", current.Revision.Station(), current.Revision.Edits())
	case s.state.Layout != nil:
		reference, entries = new(s.state.Chart().Reference()), s.mesh.Entries()
	}
	revision := history.NextRevision(s.config.ID)
	if revision.Next(s.config.ID) > record.MaxRevision {
		return nil, errors.New("this survey has been edited too many times: begin a new one")
	}
	t, viewer, err := s.complete(draft.Tasking, reference, revision)
	if err != nil {
		return nil, err
	}
	proposal := &Proposal{Tasking: t, Bytes: len(history.Edit(&t, s.config.ID).Data)}
	proposal.Delivery = deliveryTime(proposal.Bytes, s.config.Links)
	if len(t.Encode()) > tasking.MaxSize || proposal.Delivery > longestDelivery {
		return nil, fmt.Errorf("the task takes %d bytes, which this radio would need %.0f minutes to carry: draw it with fewer corners",
			proposal.Bytes, proposal.Delivery.Minutes())
	}
	if err := s.checkVehiclesInside(t.Fence); err != nil {
		return nil, err
	}
	if proposal.Layout, err = fleetstate.NewLayout(&tasking.Version{Tasking: t, Revision: revision}, viewer, entries, s.config.Charts); err != nil {
		return nil, err
	}
	if _, err := t.Prior.On(proposal.Layout.Map.Chart); errors.Is(err, prior.ErrElsewhere) {
		return nil, err
	}
	return proposal, nil
}

// complete gives a tasking cells that suit the narrowest sonar, and the survey's frame.
func (s *survey) complete(t tasking.Tasking, reference *geo.Reference, revision record.Revision) (_ tasking.Tasking, _ fleetstate.Viewer, err error) {
	settings := s.settings.Settings
	settings.Swath, settings.Overlap, settings.Standoff = cmp.Or(s.narrowestSwath(), settings.Swath), t.Overlap, t.Spec.Standoff
	if abilities := s.Abilities(); len(abilities) > 0 { // the results must call water reachable if any vehicle can reach it
		settings.TurnRadius = math.Inf(1)
		for _, each := range abilities {
			settings.TurnRadius = min(settings.TurnRadius, each.TurnRadius)
		}
	}
	settings.Strategy = companion.Strategies()[0]
	if err := settings.Validate(); err != nil {
		return t, fleetstate.Viewer{}, errors.New(strings.TrimPrefix(err.Error(), "--"))
	}
	if len(t.Name) > longestName {
		return t, fleetstate.Viewer{}, fmt.Errorf("the name takes %d bytes, and the most is %d", len(t.Name), longestName)
	}
	area, err := geo.NewArea(t.Name, t.Fence, t.Region)
	if err != nil {
		return t, fleetstate.Viewer{}, err
	}
	t.Fence, t.Region, t.Spec = area.Fence, tasking.FromArea(area, t.Spec).Region, settings.Spec()
	t.KeepOuts, t.Afresh = slices.Clone(t.KeepOuts), slices.Clone(t.Afresh)
	for i, keepOut := range t.KeepOuts {
		t.KeepOuts[i] = polygon.Canonical(orb.MultiPolygon{keepOut})[0]
	}
	for i, zone := range t.Afresh {
		t.Afresh[i] = tasking.Afresh{Outline: polygon.Canonical(orb.MultiPolygon{zone.Outline})[0], From: cmp.Or(zone.From, revision)}
	}
	if reference == nil {
		chart, err := geo.NewChart(area, t.Spec)
		if err != nil {
			return t, fleetstate.Viewer{}, err
		}
		reference = new(chart.Reference())
	} else if err := checkNear(*reference, area.Fence.Bound(), s.state.Chart().Area.Fence.Bound()); err != nil {
		return t, fleetstate.Viewer{}, err
	}
	t.Reference = reference
	return t, settings.Viewer(), nil
}

// checkNear refuses an edit that reaches further beyond the survey's present area than its positions can be sent.
func checkNear(reference geo.Reference, edit, present orb.Bound) error {
	limit := min(furthestEdit, reference.Grain*(1<<20))
	width, height := geo.Extent(edit.Union(present))
	presentWidth, presentHeight := geo.Extent(present)
	if beyond := max(width-presentWidth, height-presentHeight); beyond > limit {
		return fmt.Errorf("the area reaches %.0f km beyond this survey's, and the limit is %.0f km: begin a new survey", beyond/1000, limit/1000)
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
func (s *survey) checkVehiclesInside(fence orb.MultiPolygon) error {
	inside := func(region orb.MultiPolygon, place orb.Point) bool {
		return slices.ContainsFunc(region, func(part orb.Polygon) bool { return fleetstate.Contains(part, place) })
	}
	for _, p := range s.peers {
		places := s.places(p)
		if len(places) == 0 || s.lost(p) || p.heartbeat == nil || inside(fence, places[len(places)-1]) {
			continue
		}
		place := places[len(places)-1]
		wasInside := s.state.Layout != nil && inside(s.state.Tasking.Fence, place)
		if outside := distanceTo(fence, place); wasInside || outside > launchMargin {
			return fmt.Errorf("vehicle %d would be %.0f m outside the fence: take it in, or close the water with a keep-out instead", p.id, math.Ceil(outside))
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
func (s *survey) publish(t tasking.Tasking) {
	history, id := &s.state.Taskings, s.config.ID
	unsent := history.NextRevision(id)
	if current := history.Current(); current != nil && record.StreamOf(history.Edit(&t, id)) != mesh.Claims {
		urgent := current.Tasking
		urgent.Reference, urgent.KeepOuts = t.Reference, slices.Concat(current.KeepOuts, missingKeepOuts(&t, &current.Tasking))
		if _, err := urgent.Area(); err == nil && len(urgent.KeepOuts) > len(current.KeepOuts) {
			s.replica.Log(history.Edit(&urgent, id))
		}
	}
	for i := range t.Afresh {
		if t.Afresh[i].From >= unsent {
			t.Afresh[i].From = history.NextRevision(id)
		}
	}
	s.replica.Log(history.Edit(&t, id))
	s.sent = history.Current()
	s.layOut()
}

// missingKeepOuts returns the keep-outs of one tasking that another lacks.
func missingKeepOuts(of, in *tasking.Tasking) []orb.Polygon {
	return slices.DeleteFunc(slices.Clone(of.KeepOuts), func(keepOut orb.Polygon) bool { return slices.ContainsFunc(in.KeepOuts, keepOut.Equal) })
}

// overrides tells whether another station's tasking may have been made without sight of one that was sent.
func overrides(current, sent *tasking.Version) bool {
	return current.Revision.Station() != sent.Revision.Station() &&
		(current.Revision.Edits() == sent.Revision.Edits() || len(missingKeepOuts(&sent.Tasking, &current.Tasking)) > 0)
}

// delivery tells which vehicles hold the tasking in force.
func (s *survey) delivery() *Delivery {
	current := s.state.Taskings.Current()
	if current == nil {
		return nil
	}
	d := &Delivery{Version: current.Revision.Edits(), Arriving: s.state.Taskings.Arriving()}
	for _, p := range s.peers {
		id, holding := int(p.id), s.state.Vehicles[p.id].Holding
		switch charted := p.heartbeat == nil || p.heartbeat.Place == nil; {
		case holding.Revision == current.Revision && holding.Fit == record.FitsNone:
			d.Refused = append(d.Refused, id)
		case holding.Revision == current.Revision && charted:
			if d.Held = append(d.Held, id); holding.Fit == record.FitsPart {
				d.Limited = append(d.Limited, id)
			}
		case !s.lost(p):
			d.Awaited = append(d.Awaited, id)
		}
	}
	return d
}

// RequestFence asks a vehicle for its autopilot's fence, which Fence returns once it has come.
func (s *survey) RequestFence(vehicle int) error {
	if addressed := s.addressed(vehicle); vehicle == 0 || !slices.ContainsFunc(addressed, s.inContact) {
		return fmt.Errorf("vehicle %d is not in radio contact", vehicle)
	}
	s.replica.Log(record.FenceRequest{Vehicle: uint8(vehicle), Number: s.state.Vehicles[vehicle].FenceRequest + 1})
	return nil
}

// Fence returns the water that a vehicle's autopilot allows, which is nil if it has no inclusion fence, and whether
// the vehicle has answered the latest request.
func (s *survey) Fence(vehicle uint8) (water orb.MultiPolygon, answered bool) {
	fence := s.state.Taskings.FenceOf(vehicle)
	return fence.Water, fence.Request > 0 && fence.Request >= s.state.Vehicles[vehicle].FenceRequest
}
