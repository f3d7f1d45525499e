// Package plan holds a task as an operator draws it: a list of shapes, each with a role. This is the form in which
// the station's page and shoal task read and send a task. Nothing in a plan is trusted until Draft has checked it.
package plan

import (
	"errors"
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// Limits that bound the time which checking a plan can take. No radio could carry a plan near them.
const (
	mostShapes = 2000
	mostPoints = 200_000
)

// Plan is a task that can be edited.
type Plan struct {
	// Base names the version that the plan was made from. An edit of any but the version in force is refused.
	Base     string  `json:"base"`
	Name     string  `json:"name"`
	Standoff float64 `json:"standoff"` // metres
	Overlap  float64 `json:"overlap"`  // a fraction of a swath
	Shapes   []Shape `json:"shapes"`
	// Prior is the text of a prior file. Nil keeps the prior in force, and "" removes it.
	Prior *string `json:"prior,omitempty"`
	// Detection is the chance of detection to search to, or 0 for one look, and Zones have their own. Nil keeps what
	// is in force.
	Detection *float64 `json:"detection,omitempty"`
	Zones     []Zone   `json:"zones,omitzero"`
}

// Of returns the plan of a station's draft.
func Of(draft shore.Draft) Plan {
	p := Plan{Base: baseOf(draft), Name: draft.Name, Standoff: draft.Spec.Standoff, Overlap: draft.Overlap, Shapes: []Shape{}}
	if p.Zones = zonesOfStandards(draft.Standards); draft.Spec.Detection > 0 {
		p.Detection = new(draft.Spec.Detection)
	}
	p.Shapes = append(p.Shapes, slices.Concat(ShapesOf(Fence, draft.Fence), ShapesOf(Region, draft.Region), ShapesOf(KeepOut, draft.KeepOuts))...)
	for _, zone := range draft.Afresh {
		p.Shapes = append(p.Shapes, ShapesOf(Afresh, orb.MultiPolygon{zone.Outline})...)
	}
	return p
}

func baseOf(draft shore.Draft) string {
	if len(draft.Fence) == 0 {
		return ""
	}
	return fmt.Sprintf("%s-%d", shore.SurveyName(draft.Survey), draft.Base)
}

// Draft checks every shape, and returns the plan as a change to the station's present draft. The base of a plan for
// a new survey does not matter.
func (p Plan) Draft(inForce shore.Draft, newSurvey bool) (shore.Draft, error) {
	if !newSurvey && len(inForce.Fence) > 0 && p.Base != baseOf(inForce) {
		return shore.Draft{}, errors.New("the task has changed since this plan was made from it: edit the one in force")
	}
	water, err := p.water(inForce)
	if err != nil {
		return shore.Draft{}, err
	}
	draft := inForce
	draft.Name, draft.Spec.Standoff, draft.Overlap = p.Name, p.Standoff, p.Overlap
	if draft.Fence, err = union(water[Fence]); err != nil {
		return shore.Draft{}, fmt.Errorf("the fence: %w", err)
	}
	if draft.Region, err = union(water[Region]); err != nil {
		return shore.Draft{}, fmt.Errorf("the region: %w", err)
	}
	if draft.Fence == nil && draft.Region == nil {
		return shore.Draft{}, errors.New("there is no fence: draw one, or open an area file")
	}
	draft.KeepOuts, draft.Afresh = slices.Concat(water[KeepOut]...), zonesOf(slices.Concat(water[Afresh]...), inForce.Afresh)
	if err := p.setDetection(&draft); err != nil {
		return shore.Draft{}, err
	}
	switch {
	case p.Prior == nil && newSurvey && !nearby(draft, inForce), p.Prior != nil && *p.Prior == "":
		draft.Prior = nil
	case p.Prior != nil:
		if draft.Prior, err = prior.Parse([]byte(*p.Prior)); err != nil {
			return shore.Draft{}, fmt.Errorf("the prior: %w", err)
		}
	}
	return draft, nil
}

// nearby tells whether two drafts are of the same water. One survey's prior says nothing of another lake.
func nearby(a, b shore.Draft) bool {
	return len(b.Fence) > 0 && slices.Concat(a.Fence, a.Region).Bound().Intersects(b.Fence.Bound())
}

// water returns each shape's region, by role.
func (p Plan) water(inForce shore.Draft) (map[Role][]orb.MultiPolygon, error) {
	all := orb.MultiPoint(nil)
	for _, shape := range p.Shapes {
		all = append(append(all, shape.Points...), slices.Concat(shape.Holes...)...)
	}
	if len(p.Shapes) > mostShapes || len(all) > mostPoints {
		return nil, fmt.Errorf("the plan has %d shapes and %d points, and the limits are %d and %d", len(p.Shapes), len(all), mostShapes, mostPoints)
	}
	held := map[orb.Point]bool{}
	for _, shape := range Of(inForce).Shapes {
		for _, point := range slices.Concat(shape.Points, slices.Concat(shape.Holes...)) {
			held[point] = true
		}
	}
	water, reference := map[Role][]orb.MultiPolygon{}, p.middleLongitude()
	for _, shape := range p.Shapes {
		if !slices.Contains([]Role{Fence, Region, KeepOut, Afresh}, shape.Role) {
			return nil, fmt.Errorf("a shape's role must be fence, region, keep-out or afresh, not %.40q", shape.Role)
		}
		region, err := shape.water(reference, held)
		if err != nil {
			return nil, fmt.Errorf("%s %d: %w", shape.Role, len(water[shape.Role])+1, err)
		}
		water[shape.Role] = append(water[shape.Role], region)
	}
	return water, nil
}

// middleLongitude is that of the fence as geo.NewArea will place it.
func (p Plan) middleLongitude() float64 {
	var corners orb.MultiPoint
	for _, shape := range slices.Concat(p.WithRole(Fence), p.WithRole(Region)) {
		for _, point := range shape.Points {
			if len(corners) > 0 {
				point[0] = geo.LongitudeNear(corners[0].Lon(), point.Lon())
			}
			corners = append(corners, point)
		}
	}
	if len(corners) == 0 {
		return 0
	}
	return geo.LongitudeNear(0, corners.Bound().Center().Lon())
}

// WithRole returns the shapes that have a role. Errors number them in this order, from 1.
func (p Plan) WithRole(role Role) []Shape {
	return slices.DeleteFunc(slices.Clone(p.Shapes), func(shape Shape) bool { return shape.Role != role })
}

func union(regions []orb.MultiPolygon) (orb.MultiPolygon, error) {
	if len(regions) == 0 {
		return nil, nil
	}
	return polygon.Union(regions...)
}

// zonesOf lets an unchanged zone keep the version from which its passes count. Any other zone is new, even a
// second one with the same outline.
func zonesOf(outlines orb.MultiPolygon, inForce []tasking.Afresh) (zones []tasking.Afresh) {
	unmatched := slices.Clone(inForce)
	slices.Reverse(unmatched) // if one of two equal zones was removed, the later stays, since it trusts fewer passes
	for _, outline := range outlines {
		zone := tasking.Afresh{Outline: polygon.Canonical(orb.MultiPolygon{outline})[0]}
		if at := slices.IndexFunc(unmatched, func(held tasking.Afresh) bool { return held.Outline.Equal(zone.Outline) }); at >= 0 {
			zone = unmatched[at]
			unmatched = slices.Delete(unmatched, at, at+1)
		}
		zones = append(zones, zone)
	}
	return zones
}
