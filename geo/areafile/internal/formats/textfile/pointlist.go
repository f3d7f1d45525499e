package textfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/internal/decimal"
)

// columns says where a list has its coordinates.
type columns struct {
	lat, lon int
	count    int // of the header; 0 without one
}

// headerOf looks for the names of the columns in the last title.
func headerOf(titles []row) columns {
	if len(titles) == 0 {
		return columns{lat: 0, lon: 1}
	}
	fields := slices.DeleteFunc(titles[len(titles)-1].fields(), func(field string) bool { return strings.HasPrefix(field, "(") })
	find := func(names ...string) int {
		return slices.IndexFunc(fields, func(field string) bool {
			word, _, _ := strings.Cut(strings.NewReplacer("_", " ", "(", " ", "[", " ").Replace(strings.ToLower(field)), " ")
			return slices.Contains(names, word)
		})
	}
	found := columns{find("lat", "latitude", "y"), find("lon", "long", "lng", "longitude", "x"), len(fields)}
	if found.lat < 0 || found.lon < 0 {
		return headerOf(nil)
	}
	return found
}

func (c columns) point(r row) (orb.Point, error) {
	fields := r.fields()
	if len(fields) == 4 && c.count <= 2 && strings.Count(r.text, ",") == 3 && !strings.ContainsAny(r.text, ".;\t") {
		fields = []string{fields[0] + "." + fields[1], fields[2] + "." + fields[3]} // commas serve as both marks
	}
	switch {
	case len(fields) <= max(c.lat, c.lon):
		return orb.Point{}, r.fault("%s lacks a latitude or a longitude: is it cut off?", cite.Quote(r.text))
	case len(fields) > max(c.count, 3), c.count > 0 && len(fields) > c.count,
		c.count == 0 && len(fields) == 3 && !strings.ContainsAny(fields[0], ".,") && strings.ContainsAny(fields[2], ".,"):
		return orb.Point{}, r.fault("which fields of %s are the coordinates? Name the columns (lat, lon) in a first line",
			cite.Quote(r.text))
	}
	lat, err := decimal.Parse(fields[c.lat])
	if err != nil {
		return orb.Point{}, r.fault("the latitude %w", err)
	}
	lon, err := decimal.Parse(fields[c.lon])
	if err != nil {
		return orb.Point{}, r.fault("the longitude %w", err)
	}
	if err := crs.CheckLonLat(orb.Point{lon, lat}); err != nil {
		return orb.Point{}, r.fault("%w", err)
	}
	return orb.Point{lon, lat}, nil
}

// readPointList reads Mission Planner's .poly and .fen files, and any other list with a point a line.
func readPointList(d *drawing.Drawing, layout columns, rows []row, extension string, endsWithNewline bool) error {
	d.Format = "list of points"
	for !strings.ContainsAny(rows[len(rows)-1].text, "-0123456789") && len(rows) > 1 {
		rows = rows[:len(rows)-1] // a closing remark
	}
	var points orb.Ring
	for _, r := range rows {
		p, err := layout.point(r)
		if err != nil {
			return err
		}
		points = append(points, p)
	}
	where := cite.Lines(rows[0].line, rows[len(rows)-1].line)
	rings, returnPoint, open := closedRings(slices.Compact(points))
	switch {
	case len(open) > 0 && !endsWithNewline && endsShort(rows):
		return rows[len(rows)-1].fault("%w: the last number is short, and the outline is not closed", drawing.ErrCutOff)
	case len(open) > 0 && len(rings) == 0:
		var err error
		if layout.count == 0 { // a legacy fence has no header
			if returnPoint, err = startsWithReturnPoint(open, extension); err != nil {
				return rows[0].fault("%w", err)
			}
		}
		if rings = (orb.Polygon{open}); returnPoint {
			rings[0] = open[1:]
		}
		d.Note("the outline is not closed, so its last point is joined to its first")
	case len(open) > 0:
		return rows[len(rows)-1].fault("%d points follow a closed outline and do not close another: is the file cut off?", len(open))
	}
	if returnPoint {
		d.Format = "legacy fence"
		d.Note("the return point is left out of the outline")
	}
	return d.Add(drawing.Shape{Where: where, Role: drawing.RoleFence, Rings: rings, Unordered: true})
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
