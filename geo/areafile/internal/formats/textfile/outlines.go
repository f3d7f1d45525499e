package textfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// addOutlines adds the rings that one group of positions makes, or its route. A list that may be a legacy fence may
// start with a return point, which is no corner.
func (l list) addOutlines(d *drawing.Drawing, s drawing.Shape, records []record, mayBeFence bool) error {
	last := records[len(records)-1]
	s.Where = cite.Lines(min(records[0].line, last.line), max(records[0].line, last.line))
	points := slices.Compact(pointsOf(records))
	rings, returnPoint, open := closedRings(points)
	switch {
	case len(open) > 0 && !l.endsWithNewline && last.line == l.rows[len(l.rows)-1].line && endsShort(l.rows):
		return last.fault("%w: the last number is short, and the outline is not closed", drawing.ErrCutOff)
	case d.Request.Routes:
		s.Kind, s.Rings = drawing.Line, orb.Polygon{points}
		return d.Add(s)
	case len(open) > 0 && len(rings) == 0:
		var err error
		if mayBeFence && isBare(records) {
			if returnPoint, err = startsWithReturnPoint(open, l.extension); err != nil {
				return records[0].fault("%w", err)
			}
		}
		if rings = (orb.Polygon{open}); returnPoint {
			rings[0] = open[1:]
		}
		d.Note("the outline is not closed, so its last point is joined to its first")
	case len(open) > 0:
		return last.fault("%d points follow a closed outline and do not close another: is the file cut off?", len(open))
	}
	if returnPoint {
		d.Format = "legacy fence"
		d.Note("the return point is left out of the outline")
	}
	return d.AddParts(s, rings)
}

// isBare tells whether rows are plain degrees with no labels, as a ground station writes them.
func isBare(records []record) bool {
	return !slices.ContainsFunc(records, func(r record) bool { return !r.OrderAssumed || r.others[0] != "" })
}

// closedRings splits a list wherever it comes back to a ring's first point, and returns what is left open.
// One or two points before the rings, or one after them, are a return point or a home.
func closedRings(points orb.Ring) (rings orb.Polygon, returnPoint bool, open orb.Ring) {
	for skipped := range min(3, len(points)) {
		rest := points[skipped:]
		for len(rest) > 3 {
			end := slices.Index(rest[3:], rest[0])
			if end < 0 {
				break
			}
			rings, rest = append(rings, rest[:end+4]), rest[end+4:]
		}
		if len(rest) == 1 && skipped == 0 && rings != nil && planar.RingContains(rings[0], rest[0]) {
			return rings, true, nil
		}
		if rings != nil {
			return rings, skipped > 0, rest
		}
	}
	return nil, false, points
}

// endsShort tells whether the last number has fewer digits than the rows before it all end with.
func endsShort(rows []row) bool {
	decimals := func(r row) int { return len(r.text) - 1 - strings.LastIndexAny(r.text, ".,; \t") }
	last := rows[len(rows)-1]
	return len(rows) > 2 && !slices.ContainsFunc(rows[:len(rows)-1], func(r row) bool {
		return decimals(r) != decimals(rows[0]) || decimals(r) <= decimals(last)
	})
}

// startsWithReturnPoint decides what the first point of an open list is. A return point lies inside its fence,
// but so does a concave corner: where the outline is sound either way, the file's name must tell.
func startsWithReturnPoint(points orb.Ring, extension string) (bool, error) {
	points = points.Clone()
	for i, p := range points {
		points[i][0] = geo.LongitudeNear(points[0].Lon(), p.Lon())
	}
	others, err := polygon.Inside(points[1:])
	within := err == nil && planar.MultiPolygonContains(others, points[0])
	_, err = polygon.Inside(points)
	switch corner := err == nil; {
	case within && (extension == ".fen" || !corner && extension != ".poly"):
		return true, nil
	case !within && extension != ".fen", extension == ".poly", !within && !corner:
		return false, nil
	}
	return false, errors.New("is this point a corner or a fence's return point? " +
		"Close the outline by repeating its first corner last")
}
