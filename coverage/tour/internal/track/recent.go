package track

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// recent is the ground that was seen so shortly before a piece that seeing it again is not a second look. Only a track
// that must give some water two looks keeps it.
type recent struct{ grounds []ground }

// noteRecent works out what was seen shortly before one of some points. If they do not go back far enough, the track's
// own points from before offset come before them.
func (t *Track) noteRecent(points []point, i, offset int) {
	p, grounds, turned := &points[i], t.grounds[:0], points[i].turn.angle != 0
	// Ground that a long leg shares with those before it is mostly seen some way along it.
	left := t.SameLook - min(p.length, t.SameLook/3)
	for j := i - 1; j+offset >= 0 && left > 0; j-- {
		earlier := &points[max(j, 0)]
		if j < 0 {
			earlier = &t.points[j+offset]
		}
		if leg := earlier.leg.ground; turned && leg != (ground{}) { // legs in one straight line do not overlap
			if length := leg.start.Dist(leg.end); length > left {
				leg.start = leg.end.Lerp(leg.start, left/length)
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
	for g := range p.recent.grounds {
		t.mask = p.recent.grounds[g].appendFills(t.mask[:0], t.Map.Chart.Tiling, &t.Hull)
		for m := range t.mask {
			removeFrom(p.fills, &t.mask[m])
		}
	}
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
