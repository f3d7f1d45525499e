package track

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// change replaces some of a track's points. It alters the turns at the points next to those, and so the legs beyond.
// It is proposed and weighed, which changes nothing, and then either kept or dropped.
type change struct {
	first, end int     // the track's points that it alters, and the one before them
	points     []point // their replacements
	added      int     // how many more of those there are
	length     float64 // that it adds
	gone, come []*piece
}

// propose works out what putting places in place of the points from first to before end would do. The first point of
// the track cannot be replaced. It returns false if a leg would have no length, or too much.
func (t *Track) propose(first, end int, places []geo.Vec) bool {
	c := &t.change
	c.first, c.end, c.added = max(0, first-2), min(len(t.points), end+2), len(places)-(end-first)
	c.points = append(c.points[:0], t.points[c.first:first]...)
	from := len(c.points)
	for _, at := range places {
		c.points = append(c.points, t.pointAt(at))
	}
	till := len(c.points)
	c.points = append(c.points, t.points[end:c.end]...)
	for i := from; i <= till && i < len(c.points); i++ {
		if length := c.points[i].at.Dist(c.points[i-1].at); length < t.Reach/100 || length > 2*longestLeg*t.Reach {
			return false
		}
	}
	for i := from - 1; i <= till && i < len(c.points); i++ {
		t.shapeTurn(c.points, i, c.first == 0, c.end == len(t.points))
	}
	for i := 0; i <= till && i < len(c.points); i++ {
		t.shapeLeg(c.points, i)
	}

	if t.drawn != nil {
		t.extendOverRecent(max(0, from-2))
	}
	c.length, c.gone, c.come = 0, c.gone[:0], c.come[:0]
	for i := range c.points {
		c.length += c.points[i].length
	}
	for i := c.first; i < c.end; i++ {
		old := &t.points[i]
		switch c.length -= old.length; {
		case i < first:
			c.compare(old, &c.points[i-c.first])
		case i >= end:
			c.compare(old, &c.points[i-c.first+c.added])
		default:
			c.gone = append(c.gone, &old.fan, &old.leg)
		}
	}
	for i := from; i < till; i++ {
		c.come = append(c.come, &c.points[i].fan, &c.points[i].leg)
	}
	return true
}

// extendOverRecent adds to the proposed change the points whose recent ground it alters, and works that out from one on.
func (t *Track) extendOverRecent(from int) {
	c := &t.change
	for run := 0.0; run < t.SameLook && c.end < len(t.points); c.end++ {
		run += t.points[c.end-1].length
		c.points = append(c.points, t.points[c.end])
	}
	for i := from; i < len(c.points); i++ {
		t.noteRecent(c.points, i, c.first)
	}
}

// compare notes the pieces that differ between a point and its altered copy.
func (c *change) compare(old, altered *point) {
	for _, pair := range [2][2]*piece{{&old.fan, &altered.fan}, {&old.leg, &altered.leg}} {
		if pair[0].ground != pair[1].ground || pair[0].recent != pair[1].recent {
			pair[1].fills = nil
			c.gone, c.come = append(c.gone, pair[0]), append(c.come, pair[1])
		}
	}
}

// penaltyRise returns the m² that the proposed change would add to the penalty for missed water.
func (t *Track) penaltyRise() float64 {
	for _, p := range t.change.gone {
		t.tally.tryWithout(t.fillsOf(p))
	}
	for _, p := range t.change.come {
		t.tally.tryWith(t.fillsOf(p))
	}
	return float64(t.tally.endTrial()) * t.Map.Chart.SquareArea()
}

func (t *Track) drop() {
	for _, p := range t.change.come {
		t.release(p)
	}
}

func (t *Track) keep() {
	c := &t.change
	for _, p := range c.come {
		t.tally.count(t.fillsOf(p), (*counts).add)
	}
	for _, p := range c.gone {
		t.tally.count(t.fillsOf(p), (*counts).subtract)
		t.release(p)
	}
	t.points, t.length = slices.Replace(t.points, c.first, c.end, c.points...), t.length+c.length
}
