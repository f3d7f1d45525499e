package plan_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/plan"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func box(role plan.Role, west, south, east, north float64) plan.Shape {
	return plan.ShapesOf(role, water(west, south, east, north))[0]
}

func water(west, south, east, north float64) orb.MultiPolygon {
	return polygon.Canonical(lakes.Region(lakes.Rectangle(west, south, east, north)))
}

func Example() {
	var drawn plan.Plan
	_ = json.Unmarshal([]byte(`{"name": "Channel", "standoff": 5, "overlap": 0.1, "shapes": [
		{"role": "fence", "points": [[19, 57], [19.01, 57]], "width": 100},
		{"role": "keep-out", "points": [[19.005, 57]], "radius": 20}]}`), &drawn)
	draft, err := drawn.Draft(shore.Draft{}, true)
	fmt.Printf("%.1f ha, less %.2f ha; %v\n", geo.SquareMetres(draft.Fence)/1e4, geo.SquareMetres(draft.KeepOuts)/1e4, err)
	// Output: 6.1 ha, less 0.13 ha; <nil>
}

func TestAnUneditedPlanGivesBackTheVeryTasking(t *testing.T) {
	inForce := shore.Draft{Base: 13, Survey: 7, Tasking: tasking.Tasking{
		Name: "Pond", Overlap: 0.1, Spec: geo.Spec{Standoff: 5},
		Fence: water(0, 0, 400, 400), Region: water(10, 10, 300, 300), KeepOuts: water(50, 50, 80, 80),
		Afresh: []tasking.Afresh{{Outline: water(100, 100, 200, 200)[0], From: 5}},
	}}
	text, err := json.Marshal(plan.Of(inForce))
	require.NoError(t, err)
	var p plan.Plan
	require.NoError(t, json.Unmarshal(text, &p))
	draft, err := p.Draft(inForce, false)
	require.NoError(t, err)
	assert.Equal(t, inForce.Encode(), draft.Encode())

	p.Shapes = append(p.Shapes, p.WithRole(plan.Afresh)...)
	p.Shapes[0].Points[0] = orb.Point{p.Shapes[0].Points[0][0] - 1.23456e-5, p.Shapes[0].Points[0][1]}
	draft, err = p.Draft(inForce, false)
	require.NoError(t, err)
	assert.EqualValues(t, []int{5, 0}, []int{int(draft.Afresh[0].From), int(draft.Afresh[1].From)}, "the same water can be asked for twice")
	west := draft.Fence.Bound().Left() * 1e7
	assert.InDelta(t, math.Round(west), west, 1e-6, "a moved corner is rounded")

	inForce.Survey++
	_, err = p.Draft(inForce, false)
	assert.ErrorContains(t, err, "has changed")
}

func TestABadShapeIsNamed(t *testing.T) {
	fence := box(plan.Fence, 0, 0, 400, 400)
	a, b, c, d := fence.Points[0], fence.Points[1], fence.Points[2], fence.Points[3]
	for want, shape := range map[string]plan.Shape{
		"keep-out 1: the outline crosses": {Role: plan.KeepOut, Points: orb.Ring{a, c, b, d}},
		"fence 2: the outline encloses":   {Role: plan.Fence, Points: orb.Ring{a, b}},
		"no points":                       {Role: plan.Region},
		"hole with no points":             {Role: plan.Region, Points: fence.Points, Holes: []orb.Ring{{}}},
		"not a longitude":                 {Role: plan.Afresh, Points: orb.Ring{a, b, {19, 95}}},
		"past the limit":                  {Role: plan.KeepOut, Points: orb.Ring{a, b, {30, 57}}},
		"radius must be above 0":          {Role: plan.KeepOut, Points: orb.Ring{a}, Radius: -5},
		"a circle has one point":          {Role: plan.KeepOut, Points: orb.Ring{a, b}, Radius: 5},
		"two different points":            {Role: plan.Region, Points: orb.Ring{a, a}, Width: 5},
		"width must be above 0":           {Role: plan.Region, Points: orb.Ring{a, b}, Width: -5},
		`not "keepout"`:                   {Role: "keepout", Points: fence.Points},
	} {
		_, err := plan.Plan{Shapes: []plan.Shape{fence, shape}}.Draft(shore.Draft{}, false)
		assert.ErrorContains(t, err, want)
	}
	_, err := plan.Plan{Shapes: []plan.Shape{box(plan.KeepOut, 0, 0, 9, 9)}}.Draft(shore.Draft{}, false)
	assert.ErrorContains(t, err, "no fence")
	_, err = plan.Plan{Shapes: []plan.Shape{fence}, Prior: new("{")}.Draft(shore.Draft{}, false)
	assert.ErrorContains(t, err, "the prior")
}

func TestShapesAcrossLongitude180LieTogether(t *testing.T) {
	draft, err := plan.Plan{Shapes: []plan.Shape{
		{Role: plan.KeepOut, Points: orb.Ring{{179.9999, -17.005}}, Radius: 50},
		{Role: plan.Fence, Points: orb.Ring{{179.995, -17}, {-179.99, -17}, {-179.99, -17.01}, {179.995, -17.01}}},
	}}.Draft(shore.Draft{}, false)
	require.NoError(t, err)
	area, err := geo.NewArea("", draft.Fence, nil)
	require.NoError(t, err)
	area, err = tasking.Without(area, draft.KeepOuts)
	require.NoError(t, err)
	assert.Equal(t, 1, area.Holes())
}

func TestANewAreaKeepsTheKeepOutsNearItAndClosesWaterThatItCutsOut(t *testing.T) {
	diver := box(plan.KeepOut, 20, 20, 40, 40)
	inForce := plan.Plan{Name: "Old", Shapes: []plan.Shape{box(plan.Fence, 0, 0, 900, 400), diver, box(plan.KeepOut, 800, 20, 850, 40)}}
	holed, err := polygon.Difference(water(0, 0, 400, 400), water(200, 200, 300, 300))
	require.NoError(t, err)
	area, err := geo.NewArea("New", holed, nil)
	require.NoError(t, err)

	p, notes, err := inForce.WithArea(area, inForce)
	require.NoError(t, err)
	assert.Equal(t, "New", p.Name)
	assert.Empty(t, p.WithRole(plan.Fence)[0].Holes)
	require.Len(t, p.WithRole(plan.KeepOut), 2)
	assert.Equal(t, diver, p.WithRole(plan.KeepOut)[0])
	assert.Len(t, notes, 3)

	again, _, err := p.WithArea(area, p)
	require.NoError(t, err)
	assert.Len(t, again.WithRole(plan.KeepOut), 2)
}
