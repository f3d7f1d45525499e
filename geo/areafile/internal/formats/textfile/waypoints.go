package textfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

const waypointFields = 12

// The MAVLink commands that draw an area.
const (
	commandWaypoint        = 16
	commandSplineWaypoint  = 82
	commandInclusionVertex = 5001
	commandExclusionVertex = 5002
	commandInclusionCircle = 5003
	commandExclusionCircle = 5004
)

// waypoint is one row of a "QGC WPL" file.
type waypoint struct {
	line                           int
	index, current, frame, command float64
	size                           float64 // a polygon's number of vertices, or a circle's radius
	at                             orb.Point
	altitude                       float64
}

func (w waypoint) inFence() bool {
	return w.command >= commandInclusionVertex && w.command <= commandExclusionCircle
}

func readWaypoints(d *drawing.Drawing, rows []row) error {
	var waypoints []waypoint
	for _, r := range rows {
		if fields := r.fields(); len(fields) > 0 && !strings.ContainsAny(fields[0], "0123456789") && !r.holdsData() {
			continue // a title, or the names of the columns
		}
		w, err := parseWaypoint(r)
		if err != nil {
			return err
		}
		waypoints = append(waypoints, w)
	}
	if slices.ContainsFunc(waypoints, waypoint.inFence) {
		d.Format, d.OverlapOnly = "waypoint file (fence)", true
		if err := addFence(d, slices.Clone(waypoints)); err != nil || !d.Request.Routes {
			return err
		}
	} else {
		d.Format = "waypoint file (outline)"
	}
	return addOutline(d, waypoints)
}

func parseWaypoint(r row) (waypoint, error) {
	fields := r.fields()
	switch {
	case len(fields) < waypointFields:
		return waypoint{}, r.fault("it has %d of a waypoint's %d fields: is the file cut off?", len(fields), waypointFields)
	case len(fields) > waypointFields:
		return waypoint{}, r.fault("it has %d fields, not %d: decimal commas need tabs or semicolons between the fields",
			len(fields), waypointFields)
	}
	w := waypoint{line: r.line}
	for column, into := range []*float64{
		0: &w.index, 1: &w.current, 2: &w.frame, 3: &w.command, 4: &w.size, 8: &w.at[1], 9: &w.at[0], 10: &w.altitude,
	} {
		if into == nil || strings.EqualFold(fields[column], "nan") && (column == 4 || column == 10) {
			continue
		}
		var err error
		if *into, err = decimal.Parse(fields[column]); err != nil {
			return waypoint{}, r.fault("field %d: %w", column+1, err)
		}
	}
	return w, nil
}

// addFence takes the fence rows. Home, the return point and any mission are no part of the area.
func addFence(d *drawing.Drawing, waypoints []waypoint) error {
	for rest := slices.DeleteFunc(waypoints, func(w waypoint) bool { return !w.inFence() }); len(rest) > 0; {
		first := rest[0]
		s := drawing.Shape{Where: cite.Lines(first.line, first.line), Role: drawing.RoleFence, RoleStated: true, CRS: crs.WGS84}
		if first.command == commandExclusionVertex || first.command == commandExclusionCircle {
			s.Role = drawing.RoleExclusion
		}
		if first.command >= commandInclusionCircle {
			if err := d.AddCircle(s, first.at, first.size); err != nil {
				return s.Fault(err)
			}
			rest = rest[1:]
			continue
		}
		end := slices.IndexFunc(rest, func(w waypoint) bool { return w.command != first.command || w.size != first.size })
		if end < 0 {
			end = len(rest)
		}
		if err := addPolygons(d, s, rest[:end]); err != nil {
			return err
		}
		rest = rest[end:]
	}
	return nil
}

// addPolygons takes a run of vertices that all give the same count, which says where one polygon ends.
func addPolygons(d *drawing.Drawing, s drawing.Shape, run []waypoint) error {
	where, count := cite.Lines(run[0].line, run[len(run)-1].line), int(max(0, min(run[0].size, drawing.MaxVertices)))
	if count < 3 {
		return fmt.Errorf("%s: a fence polygon needs at least 3 vertices, and the fifth field gives %g", where, run[0].size)
	}
	// An edited file may repeat vertices, or close its polygons, without counting those rows.
	polygons := withoutRepeats(run, count)
	if polygons == nil && len(run)%count == 0 {
		polygons = slices.Collect(slices.Chunk(run, count))
	}
	if polygons == nil {
		return fmt.Errorf("%s: a fence polygon of %d vertices has %d rows: is the file cut off?", where, count, len(run))
	}
	for _, vertices := range polygons {
		s.Where, s.Rings = cite.Lines(vertices[0].line, vertices[len(vertices)-1].line), outlineOf(vertices)
		if err := d.Add(s); err != nil {
			return err
		}
	}
	return nil
}

// withoutRepeats returns polygons of count different vertices, or nil if the run does not divide so.
func withoutRepeats(run []waypoint, count int) [][]waypoint {
	var polygons [][]waypoint
	rest := slices.CompactFunc(slices.Clone(run), func(a, b waypoint) bool { return a.at == b.at })
	for len(rest) >= count {
		polygons = append(polygons, rest[:count])
		start := rest[0].at
		if rest = rest[count:]; len(rest)%count != 0 && rest[0].at == start {
			rest = rest[1:]
		}
	}
	if len(rest) > 0 {
		return nil
	}
	return polygons
}

// addOutline takes a mission's waypoints, after its home, as the corners of one polygon, or as a route.
func addOutline(d *drawing.Drawing, waypoints []waypoint) error {
	var corners []waypoint
	var home *waypoint
	for i, w := range waypoints {
		switch {
		case w.index == 0, len(corners) == 0 && home != nil && w.repeatsHome(*home, waypoints[i+1:]):
			home = &waypoints[i]
		case (w.command == commandWaypoint || w.command == commandSplineWaypoint) && w.at != orb.Point{}:
			corners = append(corners, w)
		}
	}
	if d.Request.Routes {
		return d.Add(drawing.Shape{Kind: drawing.Line, Where: "the waypoints", CRS: crs.WGS84, Rings: outlineOf(corners)})
	}
	if len(corners) < 3 {
		return fmt.Errorf("%w: it has no fence, and %d waypoints besides home", drawing.ErrNoPolygon, len(corners))
	}
	where := cite.Lines(corners[0].line, corners[len(corners)-1].line)
	if home != nil {
		d.Home = &home.at
		d.Note("there is no fence, so the %d waypoints after home are taken as the outline", len(corners))
	} else {
		d.Note("there is no fence and no home row, so all %d waypoints are taken as the outline", len(corners))
	}
	return d.Add(drawing.Shape{Where: where, Role: drawing.RoleFence, CRS: crs.WGS84, Rings: outlineOf(corners)})
}

// repeatsHome tells a second home row from a first corner that merely lies at home.
func (w waypoint) repeatsHome(home waypoint, later []waypoint) bool {
	inHomeFrame := func(other waypoint) bool { return other.frame == home.frame && other.command == commandWaypoint }
	return inHomeFrame(w) && (w.at == home.at && w.altitude == home.altitude ||
		w.current == 1 && home.current == 1 || len(later) >= 3 && !slices.ContainsFunc(later, inHomeFrame))
}

func outlineOf(waypoints []waypoint) orb.Polygon {
	ring := make(orb.Ring, len(waypoints))
	for i, w := range waypoints {
		ring[i] = w.at
	}
	return orb.Polygon{ring}
}
