package track

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// recent is the ground that was seen so shortly before a piece that seeing it again is not a second look. Only a track
// that gives some water its second look keeps it.
type recent struct{ grounds []ground }

// noteRecent works out what was seen shortly before one of some points. If they do not go back far enough, the track's
// own points from before offset come before them.
func (t *Track) noteRecent(points []point, i, offset int) {
	p, grounds, turned := &points[i], t.grounds[:0], points[i].turn.angle != 0
	// Ground that a long leg shares with those before it is mostly seen some way along it.
	left, step := t.SameLook-min(p.length, t.SameLook/3), t.SameLook/12
	for j := i - 1; j+offset >= 0 && left > 0; j-- {
		earlier := &points[max(j, 0)]
		if j < 0 {
			earlier = &t.points[j+offset]
		}
		if leg := earlier.leg.ground; turned && leg != (ground{}) { // legs in one straight line do not overlap
			// It is cut in steps, so that a small change to the track seldom changes it.
			if length, kept := leg.start.Dist(leg.end), step*math.Ceil(left/step); length > kept {
				leg.start = leg.end.Lerp(leg.start, kept/length)
			}
			grounds = append(grounds, leg)
		}
		if left -= earlier.length; left > 0 && earlier.fan.ground != (ground{}) && turned {
			grounds = append(grounds, earlier.fan.ground)
		}
		turned = turned || earlier.turn.angle != 0
	}
	switch t.grounds = grounds; {
	case len(grounds) == 0:
		p.leg.recent = nil
	case p.leg.recent == nil || !slices.Equal(grounds, p.leg.recent.grounds):
		p.leg.recent = &recent{slices.Clone(grounds)}
	}
	p.fan.recent = p.leg.recent
}

// dropRecent takes the squares that were seen shortly before a piece out of its fills.
func (t *Track) dropRecent(p *piece) {
	for g := 0; p.recent != nil && g < len(p.recent.grounds); g++ {
		mask := t.drawn.fillsOf(&p.recent.grounds[g], t.Map.Chart.Tiling, &t.Hull)
		for m := range mask {
			removeFrom(p.fills, &mask[m])
		}
	}
}

// drawnGrounds keeps the squares of the grounds that were drawn lately, since each is a mask for several pieces.
type drawnGrounds [1 << drawnBits]struct {
	ground
	fills []geo.Fill
}

const drawnBits = 10

// fillsOf returns a ground's squares, which are valid until the next call.
func (d *drawnGrounds) fillsOf(g *ground, tiling geo.Tiling, hull *Hull) []geo.Fill {
	const scatter = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	slot := &d[math.Float64bits(g.start.X+3*g.start.Y+7*g.end.X+13*g.end.Y+g.angle)*scatter>>(64-drawnBits)]
	if slot.ground != *g {
		slot.ground, slot.fills = *g, g.appendFills(slot.fills[:0], tiling, hull)
	}
	return slot.fills
}

func removeFrom(fills []geo.Fill, mask *geo.Fill) {
	for f := range fills {
		if fill := &fills[f]; fill.Cell == mask.Cell {
			for y := max(fill.First, mask.First); y < min(fill.End, mask.End); y++ {
				fill.Squares[y] &^= mask.Squares[y]
			}
		}
	}
}
