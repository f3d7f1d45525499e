package plan

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
)

// WithArea returns the plan with an area, as from a file, in place of its fence and region, and notes for the
// operator. Its keep-outs stay, since a file knows nothing of today's divers, unless they are nowhere near.
//
// The vehicles may be anywhere in the fence of the plan in force. So water that the area cuts out of that fence
// becomes a keep-out, which a vehicle knows that it can cross to leave. For a new survey, inForce may be empty.
func (p Plan) WithArea(area geo.Area, inForce Plan) (_ Plan, notes []string, err error) {
	var before tasking.Tasking
	for _, shape := range inForce.WithRole(Fence) {
		water, err := shape.Water()
		if err != nil {
			return p, nil, err
		}
		before.Fence = append(before.Fence, water...)
	}
	after, err := before.WithArea(area)
	if err != nil {
		return p, nil, err
	}
	if len(after.KeepOuts) > 0 {
		notes = append(notes, fmt.Sprintf("water that the new area cuts out of the present fence becomes keep-outs (%d), so that a vehicle there can leave", len(after.KeepOuts)))
	}
	drawn := p.WithRole(KeepOut)
	kept := slices.DeleteFunc(slices.Clone(drawn), func(shape Shape) bool { return !shape.near(after.Fence.Bound()) })
	if len(kept) > 0 {
		notes = append(notes, fmt.Sprintf("the keep-outs that were already drawn (%d) stay", len(kept)))
	}
	if len(kept) < len(drawn) {
		notes = append(notes, fmt.Sprintf("keep-outs that lie outside the new area (%d) are removed", len(drawn)-len(kept)))
	}
	p.Shapes = slices.Concat(ShapesOf(Fence, after.Fence), ShapesOf(Region, after.Region), p.WithRole(Afresh), kept)
	for _, cut := range ShapesOf(KeepOut, after.KeepOuts) {
		if !slices.ContainsFunc(kept, func(shape Shape) bool { return shape.Points.Equal(cut.Points) }) {
			p.Shapes = append(p.Shapes, cut)
		}
	}
	if len(area.Standards)+len(p.Zones) > 0 {
		p.Zones = append([]Zone{}, zonesOfStandards(area.Standards)...)
		notes = append(notes, fmt.Sprintf("the zones with their own chance of detection are now the new area's (%d)", len(p.Zones)))
	}
	if area.Name != "" {
		p.Name = area.Name
	}
	return p, notes, nil
}

// near is true of a shape that is not valid too, since the operator may be about to mend it.
func (s Shape) near(bound orb.Bound) bool {
	water, err := s.water(bound.Center().Lon(), nil)
	return err != nil || water.Bound().Intersects(bound)
}
