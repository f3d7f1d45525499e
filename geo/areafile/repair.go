package areafile

import (
	"errors"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// A loop in an outline is a slip of the hand if it is small both in itself and beside the whole, or if it is a sliver.
// Anything larger may be corners in the wrong order, which only the user can put right.
const (
	smallLoopM2     = 1000
	smallLoopShare  = 0.001
	sliverWidth     = 1 // metres, on average
	sliverShare     = 0.01
	nearlyClosedGap = 0.03 // of a line's length
)

// regionOf returns what a shape encloses. A sound shape is never changed; a tiny defect is repaired, with a note.
func regionOf(d *drawing.Drawing, s drawing.Shape) (orb.MultiPolygon, error) {
	if s.Width > 0 {
		return Corridor(s.Rings[0], s.Width)
	}
	enclose := polygon.WithHoles
	if s.Unordered {
		enclose = func(rings orb.Polygon) (orb.MultiPolygon, error) { return polygon.FromLoose(rings) }
	}
	region, err := enclose(s.Rings)
	crossing, crosses := errors.AsType[polygon.CrossingError](err)
	if !crosses && !errors.Is(err, polygon.ErrNoArea) {
		return region, err
	}
	whole := 0.0
	for _, ring := range s.Rings {
		whole = max(whole, ringM2(ring))
	}
	var rings orb.Polygon
	loops := 0
	for i, ring := range s.Rings {
		if _, err := polygon.Inside(ring); errors.Is(err, polygon.ErrNoArea) && (i > 0 || s.Unordered) {
			loops++
			continue
		} else if err != nil {
			var dropped int
			ring, dropped = polygon.WithoutLoops(ring, func(loop orb.Ring, crossed bool) bool {
				area := ringM2(loop)
				return 2*area <= sliverWidth*lengthOf(loop) && area <= sliverShare*whole ||
					crossed && area <= min(smallLoopM2, smallLoopShare*whole)
			})
			loops += dropped
		}
		rings = append(rings, ring)
	}
	if len(rings) == 0 {
		return nil, err
	}
	if region, err = enclose(rings); err != nil {
		return nil, err
	}
	if crosses {
		d.Note("%s: the outline crosses itself at %s, round a loop of almost no area; such loops (%d) are left out",
			s, polygon.Place(crossing.At), loops)
	} else {
		d.Note("%s: rings that enclose nothing (%d) are left out", s, loops)
	}
	return region, nil
}

// ringM2 measures a ring in degrees. Loops that wind the other way count against it.
func ringM2(ring orb.Ring) float64 {
	if len(ring) == 0 {
		return 0
	}
	return geo.SquareMetres(orb.MultiPolygon{{ring}})
}

// lengthOf returns the metres along a line in degrees.
func lengthOf(line orb.Ring) float64 {
	frame, length := geo.NewFrame(line[0]), 0.0
	for i := 1; i < len(line); i++ {
		length += frame.ToLocal(line[i]).Dist(frame.ToLocal(line[i-1]))
	}
	return length
}

// gapOf returns the metres between a line's ends.
func gapOf(line orb.Ring) float64 { return lengthOf(orb.Ring{line[0], line[len(line)-1]}) }

// closes tells whether a line comes back to its start, or nearly.
func closes(line orb.Ring) bool {
	return len(line) >= 4 && gapOf(line) <= nearlyClosedGap*lengthOf(line) && planar.Length(line) > 0
}

// joinLines makes one line of those that meet end to end, as a shore that was drawn in stretches does.
func joinLines(lines []drawing.Shape) []drawing.Shape {
	const mostLines, meeting = 500, 2 // metres
	for i := 0; i < len(lines) && len(lines) <= mostLines; i++ {
		line := lines[i].Rings[0].Clone()
		for j, turned := i+1, false; len(line) < 4 || gapOf(line) > meeting; j++ {
			if j >= len(lines) {
				if line.Reverse(); turned {
					break
				}
				j, turned = i, true
				continue
			}
			next, end := lines[j].Rings[0], line[len(line)-1]
			if gapOf(orb.Ring{end, next[len(next)-1]}) <= meeting {
				next = next.Clone()
				next.Reverse()
			}
			if gapOf(orb.Ring{end, next[0]}) <= meeting && !closes(next) {
				line, lines, j = append(line, next[1:]...), slices.Delete(lines, j, j+1), i
			}
		}
		lines[i].Rings = orb.Polygon{line}
	}
	return lines
}
