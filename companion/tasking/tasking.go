// Package tasking holds what the operator wants searched now, and carries it across the mesh.
//
// A tasking is kept apart from the evidence, which is what the sonars did. The operator can change the first at any
// time and never the second. The chart, the map and the shares are derived from the two, and derived again after
// each edit, so that no edit loses work.
package tasking

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// Tasking is one version of what a survey is to search. Positions are longitude and latitude.
type Tasking struct {
	Name      string           // the user's own text
	Fence     orb.MultiPolygon // where vehicles may go; islands are holes
	Region    orb.MultiPolygon // what must be searched; nil for all of Fence
	KeepOuts  []orb.Polygon    // water that vehicles must stay out of, and may cross only to leave
	Afresh    []Afresh
	Standards []geo.Standard // water with a chance of detection of its own, in place of the Spec's
	Prior     prior.Map      // optional; otherwise each vehicle uses its own

	Spec    geo.Spec
	Overlap float64 // the part of a swath that neighbouring lanes share; OwnOverlap if each vehicle has its own

	// Reference is the survey's frame. It is nil in revision 0, whose chart sets the frame.
	Reference *geo.Reference
}

// OwnOverlap is the Overlap of a tasking that no station has edited.
const OwnOverlap = -1

// Afresh is water in which only the passes made under a revision, or a later one, count.
type Afresh struct {
	Outline orb.Polygon
	From    record.Revision
}

// FromArea returns the tasking that a node takes from its own fence or area file. It has no name and no prior,
// so that all nodes with the same water make the same bytes.
func FromArea(area geo.Area, spec geo.Spec) Tasking {
	t := Tasking{Fence: area.Fence, Standards: area.Standards, Spec: spec, Overlap: OwnOverlap}
	if !area.Survey.Equal(area.Fence) {
		t.Region = area.Survey
	}
	return t
}

// Own is the survey that a node begins from its own fence or area file, unless a station has chosen another.
type Own struct {
	Survey  uint64 // the same for all nodes with the same chart
	Name    string
	Extent  orb.Bound
	Entries []mesh.Entry // those of its revision 0
}

// OwnSurvey returns the survey that begins with a chart.
func OwnSurvey(chart *geo.Chart) Own {
	fingerprint := chart.Fingerprint()
	return Own{
		Survey: binary.LittleEndian.Uint64(fingerprint[:]), Name: chart.Area.Name, Extent: chart.Area.Fence.Bound(),
		Entries: FirstEntries(FromArea(chart.Area, chart.Spec)),
	}
}

// For returns the name and the first entries if a survey is this one, and otherwise nothing.
func (o Own) For(survey uint64) (name string, first []mesh.Entry) {
	if survey != o.Survey {
		return "", nil
	}
	return o.Name, o.Entries
}

// Bounds returns the area before the keep-outs are taken out of it. The tiling is fitted to this, so that it
// covers a vehicle that is inside a keep-out.
func (t *Tasking) Bounds() geo.Area {
	if t.Region == nil {
		return geo.Area{Name: t.Name, Fence: t.Fence, Survey: t.Fence, Standards: t.Standards}
	}
	return geo.Area{Name: t.Name, Fence: t.Fence, Survey: t.Region, Standards: t.Standards}
}

// HighestDetection returns the highest chance of detection that any water must be given.
func (t *Tasking) HighestDetection() float64 {
	highest := t.Spec.Detection
	for _, zone := range t.Standards {
		highest = max(highest, zone.Detection)
	}
	return highest
}

// AsksDetection tells whether any water must be searched to a chance of detection.
func (t *Tasking) AsksDetection() bool { return t.HighestDetection() > 0 }

// Area returns the water that is left for vehicles, and the part of it that is to be searched.
func (t *Tasking) Area() (geo.Area, error) { return Without(t.Bounds(), t.KeepOuts) }

// errNoWater is the error for an area of which nothing is left to search.
var errNoWater = errors.New("no water is left to search")

// Without returns an area with some polygons, which may overlap, cut out of it.
func Without(area geo.Area, polygons []orb.Polygon) (geo.Area, error) {
	if len(polygons) == 0 {
		return area, nil
	}
	var cuts []orb.MultiPolygon
	for _, cut := range polygons {
		cuts = append(cuts, orb.MultiPolygon{cut})
	}
	return mapArea(area, func(water orb.MultiPolygon) (orb.MultiPolygon, error) {
		return polygon.Subtract([]orb.MultiPolygon{water}, cuts)
	})
}

// Within returns the part of an area that an autopilot's fence allows, and whether that is all of it.
func Within(area geo.Area, fence geo.Fence) (allowed geo.Area, whole bool, err error) {
	if len(fence.Zones) == 0 {
		return area, true, nil
	}
	if !slices.ContainsFunc(fence.Zones, func(zone geo.Zone) bool { return !zone.Exclusion }) {
		fence.Zones = append([]geo.Zone{{Ring: area.Fence.Bound().Pad(0.001).ToRing()}}, fence.Zones...)
	}
	fenced, err := fence.Area()
	if err != nil {
		return area, false, err
	}
	allowed, err = mapArea(area, func(water orb.MultiPolygon) (orb.MultiPolygon, error) {
		return polygon.Intersection(water, fenced.Fence)
	})
	if err == nil && geo.SquareMetres(area.Fence)-geo.SquareMetres(allowed.Fence) < 1 {
		return area, true, nil // the difference is only rounding, which must not change the chart
	}
	return allowed, false, err
}

// mapArea applies one operation to an area's fence and to its survey region.
func mapArea(area geo.Area, change func(orb.MultiPolygon) (orb.MultiPolygon, error)) (geo.Area, error) {
	fence, err := change(area.Fence)
	survey := fence
	if err == nil && !area.Survey.Equal(area.Fence) {
		survey, err = change(area.Survey)
	}
	if err == nil && len(survey) == 0 {
		err = errNoWater
	}
	if err != nil {
		return geo.Area{}, err
	}
	return geo.Area{Name: area.Name, Fence: polygon.Canonical(fence), Survey: polygon.Canonical(survey), Standards: area.Standards}, nil
}

// WithArea returns the tasking with another area in place of its own, as from a file. A file cannot tell an island
// from a keep-out. So whatever was water before, and now lies excluded within the area's convex hull, becomes a
// keep-out, which a vehicle that is in it knows that it can cross.
func (t Tasking) WithArea(area geo.Area) (Tasking, error) {
	before := t.Fence
	t.Name, t.Fence, t.Region, t.KeepOuts = area.Name, area.Fence, FromArea(area, t.Spec).Region, nil
	if t.Standards = area.Standards; len(before) == 0 {
		return t, nil
	}
	removed, err := polygon.Difference(before, area.Fence)
	if err == nil {
		removed, err = polygon.Intersection(removed, polygon.ConvexHull(area.Fence))
	}
	for _, part := range removed {
		const sliver = 4 // m²
		if geo.SquareMetres(orb.MultiPolygon{part}) > sliver {
			t.KeepOuts = append(t.KeepOuts, part)
		}
	}
	if err != nil || len(t.KeepOuts) == 0 {
		return t, err
	}
	t.Fence, err = polygon.Union(area.Fence, orb.MultiPolygon(t.KeepOuts))
	return t, err
}
