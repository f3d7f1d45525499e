package jsonfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// planFile is what Shoal reads of a QGroundControl plan or a Cockpit fence. Positions have the latitude first.
// QGroundControl's older mission and fence files hold at the top what a plan holds in "mission" and "geoFence".
type planFile struct {
	planMission
	planFence
	Mission  planMission
	GeoFence planFence
	Plan     *planFence // Cockpit's fence file
}

type planMission struct {
	PlannedHomePosition json.RawMessage
	Items, ComplexItems []planItem
}

type planItem struct {
	ComplexItemType             string
	Polygon, Polyline           json.RawMessage
	CorridorWidth               json.RawMessage
	Command, Params, Coordinate json.RawMessage // of a plain waypoint
}

type planFence struct {
	Polygon           json.RawMessage // version 1 had a single inclusion
	Polygons, Circles []planZone
}

type planZone struct {
	Inclusion *bool
	Polygon   json.RawMessage
	Circle    *planCircle

	// Cockpit's names for the same.
	Vertices json.RawMessage
	planCircle
}

type planCircle struct{ Center, Radius json.RawMessage }

func readPlan(d *drawing.Drawing, text []byte) error {
	var plan planFile
	if err := json.Unmarshal(text, &plan); err != nil {
		return jsonFault(text, err)
	}
	d.Format, d.OverlapOnly = "QGroundControl plan", true
	if plan.Plan != nil {
		d.Format, plan.GeoFence = "Cockpit fence", *plan.Plan
	}
	var home position
	if json.Unmarshal(plan.Mission.PlannedHomePosition, &home) == nil {
		d.Home = &orb.Point{home[1], home[0]}
	}
	if err := cmp.Or(plan.GeoFence.addTo(d), plan.addTo(d)); err != nil {
		return err
	}
	structures := 0
	var route orb.Ring
	for i, item := range slices.Concat(plan.Mission.Items, plan.Items, plan.ComplexItems) {
		s := drawing.Shape{Where: fmt.Sprintf("mission item %d", i+1), Role: drawing.RoleSurvey}
		var err error
		switch kind := strings.ToLower(item.ComplexItemType); {
		case kind == "survey":
			err = addLatLons(d, s, item.Polygon)
		case kind == "corridorscan":
			if s.Width, err = corridorWidth(item.CorridorWidth); err == nil {
				err = addLatLons(d, s, item.Polyline)
			}
		case kind == "structurescan":
			structures++
		case d.Request.Routes && scalarText(item.Command) == "16":
			route, err = item.appendWaypoint(route)
		case item.Polygon != nil:
			d.Note("%s is left out: its type %s is unknown", s.Where, cite.Quote(item.ComplexItemType))
		}
		if err != nil {
			return s.Fault(err)
		}
	}
	if err := d.Add(drawing.Shape{Kind: drawing.Line, Where: "the mission's waypoints", Rings: orb.Polygon{route}}); err != nil {
		return err
	}
	for i := range d.Shapes {
		d.Shapes[i].RoleStated, d.Shapes[i].CRS = true, crs.WGS84
	}
	switch {
	case len(d.Shapes) == 0 && structures > 0:
		return errors.New("the plan holds no area: a structure scan's polygon is a thing to circle, not water to search")
	case len(d.Shapes) == 0:
		return errors.New("the plan holds no area: it has no fence polygon or circle, no survey and no corridor " +
			"(to search along its waypoints, give --corridor METRES)")
	case structures > 0:
		d.Note("structure scans (%d) are left out: draw an exclusion around any that is an obstacle", structures)
	}
	return nil
}

// appendWaypoint takes the position from the fifth and sixth parameters, or from the field that older plans had for it.
func (item planItem) appendWaypoint(route orb.Ring) (orb.Ring, error) {
	var values []json.RawMessage
	if json.Unmarshal(item.Params, &values) == nil && len(values) >= 6 {
		item.Coordinate = fmt.Appendf(nil, "[%s,%s]", values[4], values[5])
	}
	var at position
	if err := json.Unmarshal(item.Coordinate, &at); err != nil {
		return nil, errors.New("the waypoint has no position")
	}
	if at == (position{}) { // it means wherever the vehicle is
		return route, nil
	}
	return append(route, orb.Point{at[1], at[0]}), nil
}

func corridorWidth(raw json.RawMessage) (float64, error) {
	var width number
	if json.Unmarshal(raw, &width) != nil || width <= 0 || width > geo.MaxExtent {
		return 0, fmt.Errorf("CorridorWidth must be above 0 and within the limit of %d km", geo.MaxExtent/1000)
	}
	return float64(width), nil
}

func (f planFence) addTo(d *drawing.Drawing) error {
	var single []json.RawMessage
	if f.Polygon != nil && (json.Unmarshal(f.Polygon, &single) != nil || len(single) > 0) {
		s := drawing.Shape{Where: "the fence polygon", Role: drawing.RoleFence}
		if err := addLatLons(d, s, f.Polygon); err != nil {
			return s.Fault(err)
		}
	}
	for i, zone := range slices.Concat(f.Polygons, f.Circles) {
		s := drawing.Shape{Where: fmt.Sprintf("fence polygon %d", i+1)}
		if i >= len(f.Polygons) {
			s.Where = fmt.Sprintf("fence circle %d", i+1-len(f.Polygons))
		}
		if err := zone.addTo(d, s); err != nil {
			return s.Fault(err)
		}
	}
	return nil
}

func (z planZone) addTo(d *drawing.Drawing, s drawing.Shape) error {
	if z.Inclusion == nil {
		return errors.New(`it does not say whether it is an "inclusion"`)
	}
	if s.Role = drawing.RoleExclusion; *z.Inclusion {
		s.Role = drawing.RoleFence
	}
	if z.Center != nil || z.Radius != nil {
		z.Circle = &z.planCircle
	}
	if z.Vertices != nil {
		z.Polygon = z.Vertices
	}
	if z.Circle == nil {
		return addLatLons(d, s, z.Polygon)
	}
	var centre position
	var radius number
	if z.Circle.Center == nil || z.Circle.Radius == nil {
		return errors.New(`a circle needs a "center" and a "radius"`)
	}
	if err := cmp.Or(json.Unmarshal(z.Circle.Center, &centre), json.Unmarshal(z.Circle.Radius, &radius)); err != nil {
		return err
	}
	return d.AddCircle(s, orb.Point{drawing.Snapped(centre[1]), drawing.Snapped(centre[0])}, float64(radius))
}

func addLatLons(d *drawing.Drawing, s drawing.Shape, raw json.RawMessage) error {
	var positions []position
	if err := json.Unmarshal(raw, &positions); err != nil {
		if _, mismatch := errors.AsType[*json.UnmarshalTypeError](err); mismatch || raw == nil {
			return errors.New("it has no list of positions")
		}
		return err
	}
	s.Rings = orb.Polygon{ringOf(positions)}
	for i, p := range s.Rings[0] {
		s.Rings[0][i] = orb.Point{drawing.Snapped(p[1]), drawing.Snapped(p[0])}
	}
	return d.Add(s)
}
