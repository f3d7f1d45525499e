package areafile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// interpret decides what a file's lines and points are for, once they are in degrees. It leaves only shapes that
// enclose something or are corridors. Each line and point becomes one of those, or is named in a note or a refusal.
func interpret(d *drawing.Drawing, options Options) error {
	byKind := func(kinds ...drawing.Kind) []drawing.Shape {
		return slices.DeleteFunc(slices.Clone(d.Shapes), func(s drawing.Shape) bool { return !slices.Contains(kinds, s.Kind) })
	}
	lines, points := byKind(drawing.Line), byKind(drawing.Point)
	d.Shapes = byKind(drawing.Polygon, drawing.Outline)
	if options.Corridor > 0 {
		return addCorridors(d, lines, points, options)
	}
	hasPolygons := len(d.Shapes) > 0
	var closed, open []drawing.Shape
	var broken error
	for _, line := range lines {
		switch {
		case line.Err != nil:
			broken = cmp.Or(broken, line.Fault(line.Err))
			d.Note("a line is left out: %v", line.Fault(line.Err))
		case closes(line.Rings[0]):
			closed = append(closed, line)
		default:
			open = append(open, line)
		}
	}
	for _, line := range joinLines(slices.Clone(open)) {
		if line = measured(line); closes(line.Rings[0]) {
			closed = append(closed, line)
		} else if err := leaveOutOpenLine(d, line, len(options.Polygons) > 0); err != nil {
			return err
		}
	}
	addClosedLines(d, closed)
	switch {
	case !hasPolygons && broken != nil:
		return broken
	case len(d.Shapes) > 0:
		return leaveOutPoints(d, points, len(options.Polygons) > 0)
	case len(open) > 0:
		return open[0].Fault(fmt.Errorf("%w, and this line's ends are %.0f m apart: close it, or give --corridor METRES to search along it",
			drawing.ErrNoPolygon, gapOf(open[0].Rings[0])))
	}
	return addCornerPoints(d, points)
}

// leaveOutOpenLine refuses a line that goes most of the way round every polygon, since those are then its islands.
func leaveOutOpenLine(d *drawing.Drawing, line drawing.Shape, chosen bool) error {
	gap := gapOf(line.Rings[0])
	if !chosen && gap < lengthOf(line.Rings[0])/2 && !drawing.RouteName.MatchString(line.Name) && surroundsAll(line, d.Shapes) {
		return line.Fault(fmt.Errorf("this line goes round the polygons, but its ends are %.0f m apart: "+
			"close it if it is the shore, or name the water with --polygon", gap))
	}
	d.Note("%s is an open line and is left out: to search along it, give --corridor", line)
	return nil
}

func surroundsAll(outline drawing.Shape, shapes []drawing.Shape) bool {
	return len(shapes) > 0 && !slices.ContainsFunc(shapes, func(s drawing.Shape) bool {
		return s.RoleStated || drawing.SearchName.MatchString(s.Name) || !encloses(outline, s)
	})
}

// addClosedLines takes closed lines as outlines. Beside polygons, a line is the shore if it goes round one, and an island
// if it lies within one. Any other is left out.
func addClosedLines(d *drawing.Drawing, lines []drawing.Shape) {
	polygons := largest(slices.DeleteFunc(slices.Clone(d.Shapes), func(s drawing.Shape) bool { return s.Role == RoleExclusion }))
	if len(polygons) == 0 && len(lines) > 0 {
		d.Note("the file holds no polygon of water, so its closed lines are taken as the shore")
	}
	var shores []drawing.Shape
	for _, line := range largest(lines) {
		if slices.ContainsFunc(polygons, func(p drawing.Shape) bool { return surroundsAll(line, []drawing.Shape{p}) }) {
			shores = append(shores, line)
		}
	}
	for _, line := range lines {
		line.Kind, line.Unordered = drawing.Outline, false
		related := func(other drawing.Shape) bool { return encloses(other, line) }
		isShore := slices.ContainsFunc(shores, func(shore drawing.Shape) bool { return &shore.Rings[0][0] == &line.Rings[0][0] })
		if len(polygons) > 0 && line.Role != RoleExclusion {
			wanted := isShore || slices.ContainsFunc(polygons, related) || slices.ContainsFunc(shores, related)
			if _, err := regionOf(new(drawing.Drawing), line); !wanted || err != nil && !isShore || drawing.RouteName.MatchString(line.Name) {
				d.Note("%s is a closed line and is left out, since the file has polygons", line)
				continue
			}
		}
		if gap := gapOf(line.Rings[0]); gap > 0 {
			d.Note("%s ends %.1f m from its start, and is closed there", line, gap)
		}
		d.Shapes = append(d.Shapes, line)
	}
}
