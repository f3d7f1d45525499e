package areafile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// leaveOutPoints drops points in a file that has outlines, unless those are all named as land and the points go round them.
func leaveOutPoints(d *drawing.Drawing, points []drawing.Shape, chosen bool) error {
	isWater := func(s drawing.Shape) bool {
		return s.Role != RoleExclusion && !drawing.LandName.MatchString(s.Name) && !drawing.KeepOutName.MatchString(s.Name)
	}
	if len(points) >= 3 && !chosen && !slices.ContainsFunc(d.Shapes, isWater) && surroundsAll(joinPoints(points), d.Shapes) {
		return addCornerPoints(d, points)
	}
	if len(points) > 0 {
		d.Note("single points (%d) are left out", len(points))
	}
	return nil
}

func joinPoints(points []drawing.Shape) drawing.Shape {
	line := drawing.Shape{Kind: drawing.Outline, Where: "the points from " + points[0].Where, Role: RoleFence, Rings: orb.Polygon{nil}}
	for _, p := range points {
		if line.Rings[0] = append(line.Rings[0], p.Rings[0]...); p.Err != nil {
			line.Err = cmp.Or(line.Err, p.Fault(p.Err))
		}
	}
	return measured(line)
}

// addCornerPoints takes pins as corners, in their order. Each folder or layer, and each series of names (A1, A2, then B1),
// is an outline of its own if it has three pins or more.
func addCornerPoints(d *drawing.Drawing, points []drawing.Shape) error {
	points = slices.DeleteFunc(points, func(p drawing.Shape) bool {
		isLaunch := drawing.LaunchName.MatchString(p.Name)
		if isLaunch {
			d.Note("the point %s is left out of the outline", cite.Quote(p.Name))
		}
		return isLaunch
	})
	if len(points) < 3 {
		return fmt.Errorf("%w, no closed line, and fewer than three points", drawing.ErrNoPolygon)
	}
	d.Note("the file draws no outline of the water, so its %d points are taken as the corners, in their order", len(points))
	for _, layer := range splitIfAllEnclose(points, func(p drawing.Shape) string { return p.Layer }) {
		for _, corners := range splitIfAllEnclose(layer, func(p drawing.Shape) string { return drawing.Series(p.Name) }) {
			outline := joinPoints(corners)
			if len(corners) < len(points) {
				outline.Name = drawing.Series(corners[0].Name)
			}
			if outline.Err == nil {
				outline.Err = checkCorners(corners, outline.Rings[0])
			}
			d.Shapes = append(d.Shapes, outline)
		}
	}
	return nil
}

func splitIfAllEnclose(points []drawing.Shape, key func(drawing.Shape) string) [][]drawing.Shape {
	var runs [][]drawing.Shape
	for i, p := range points {
		if i == 0 || key(p) != key(points[i-1]) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], p)
	}
	if slices.ContainsFunc(runs, func(run []drawing.Shape) bool { return len(run) < 3 }) {
		return [][]drawing.Shape{points}
	}
	return runs
}

// checkCorners refuses a pin that may mark something else, such as a wreck: one that is named unlike the rest, if they
// are a series or it lies within them.
func checkCorners(corners []drawing.Shape, ring orb.Ring) error {
	const mostChecked = 200
	counts := map[string]int{}
	for _, p := range corners {
		counts[drawing.Series(p.Name)]++
	}
	for i, p := range corners {
		if own := counts[drawing.Series(p.Name)]; 2*own > len(corners) || len(corners) > mostChecked || len(ring) != len(corners) {
			continue
		}
		others := slices.Delete(ring.Clone(), i, i+1)
		if len(counts) <= len(corners)-2 || planar.RingContains(others, ring[i]) && !slices.Contains(others, ring[i]) {
			return fmt.Errorf("is %s a corner? If so, number it like the others; if not, remove it", p)
		}
	}
	return nil
}
