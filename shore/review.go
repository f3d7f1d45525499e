package shore

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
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

const (
	// furthestEdit is how far from a survey's first area its frame stays true, in metres.
	furthestEdit = 50_000
	longestName  = 200 // bytes
)

// Review is a draft together with a copy of all that is needed to lay it out.
//
// Laying out a large survey takes seconds, for which a station should not stop listening. So a draft is checked in
// three steps. Node.Review makes the copy. Review.Propose does the slow work, and may run beside the node's own.
// Node.Approve or Node.Accept then checks the result against whatever has happened meanwhile.
type Review struct {
	draft     Draft
	newSurvey bool
	revision  record.Revision // that the edit would have
	settings  companion.Settings
	abilities map[int]record.Abilities
	vehicles  []placed
	declared  map[int]fleetstate.Vehicle // of those vehicles
	chart     *geo.Chart                 // the survey's present one; nil if it has none
	entries   []mesh.Entry               // the evidence that would count
	charts    *fleetstate.ChartCache
}

// Proposal is a draft that has been completed for the fleet, and laid out.
type Proposal struct {
	Tasking  tasking.Tasking
	Layout   *fleetstate.Layout // with the evidence that would count
	Bytes    int                // that would cross the radio; Node.Approve fills this in, and Delivery
	Delivery time.Duration      // roughly, on the quickest link with nothing lost

	review *Review
}

// Propose completes the draft and lays it out, or says why that cannot be done.
func (r *Review) Propose() (*Proposal, error) {
	t, viewer, err := r.complete()
	if err != nil {
		return nil, err
	}
	layout, err := fleetstate.NewLayout(&tasking.Version{Tasking: t, Revision: r.revision}, viewer, r.entries, r.charts)
	if err != nil {
		return nil, err
	}
	if _, err := t.Prior.On(layout.Map.Chart); errors.Is(err, prior.ErrElsewhere) {
		return nil, err
	}
	return &Proposal{Tasking: t, Layout: layout, review: r}, nil
}

// fleetSettings returns the station's settings with the draft's, and with what the vehicles have told of themselves.
func (r *Review) fleetSettings() companion.Settings {
	settings := r.settings
	settings.Swath, settings.Overlap, settings.Standoff = cmp.Or(narrowestSwath(r.abilities), settings.Swath), r.draft.Overlap, r.draft.Spec.Standoff
	if len(r.abilities) > 0 {
		settings.TurnRadius, settings.Speed = math.Inf(1), 0
		for _, id := range slices.Sorted(maps.Keys(r.abilities)) {
			// The results must call water reachable if any vehicle can reach it.
			settings.TurnRadius = min(settings.TurnRadius, r.abilities[id].TurnRadius)
			settings.Speed += r.abilities[id].Speed / float64(len(r.abilities))
		}
	}
	return settings
}

// complete gives a tasking cells that suit the narrowest sonar, and the survey's frame.
func (r *Review) complete() (_ tasking.Tasking, _ fleetstate.Viewer, err error) {
	t, settings := r.draft.Tasking, r.fleetSettings()
	settings.Strategy, settings.Detection = companion.Strategies()[0], t.Spec.Detection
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
		t.Afresh[i] = tasking.Afresh{Outline: polygon.Canonical(orb.MultiPolygon{zone.Outline})[0], From: cmp.Or(zone.From, r.revision)}
	}
	if size := len(t.Encode()); size > tasking.MaxSize {
		return t, fleetstate.Viewer{}, fmt.Errorf("the task takes %d bytes, and the most is %d: draw it with fewer corners", size, tasking.MaxSize)
	}
	chart := r.chart
	if chart == nil {
		chart, err = geo.NewChart(area, t.Spec)
	} else {
		err = checkNear(chart.Reference(), area.Fence.Bound(), chart.Area.Fence.Bound())
	}
	if err != nil {
		return t, fleetstate.Viewer{}, err
	}
	t.Reference = new(chart.Reference())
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
