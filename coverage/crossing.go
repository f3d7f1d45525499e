package coverage

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// look is one chance that a target had of being seen.
type look struct {
	chance float64
	axis   float64 // of the vehicle's heading, in radians from 0 to π; freshChance if the angle does not matter
}

const freshChance = -1

// axisOf returns a direction's angle, which is the same for its opposite.
func axisOf(direction geo.Vec) float64 { return math.Mod(direction.Angle()+2*math.Pi, math.Pi) }

// combined returns the chance that any of some looks showed a target.
//
// Paull et al. (2013) count the second of two looks in full if it is at right angles to the first, not at all if it
// is parallel, and in proportion between. That is just what follows if an object has two aspects, each of which is
// seen from a right angle of headings, and only the best look at each counts. So the chance is found that way for any
// number of looks, as the mean over all the ways in which the object may lie. A further look then never lowers it.
func combined(looks []look) float64 {
	const quarter = math.Pi / 2
	if len(looks) == 1 {
		return looks[0].chance
	}
	var room [mostKept + 2]float64
	fresh, borders := 1.0, room[:0] // the borders between the aspects at which some look changes sides
	for _, each := range looks {
		switch {
		case each.axis == freshChance:
			fresh *= 1 - each.chance
		case each.axis >= quarter:
			borders = append(borders, each.axis-quarter)
		default:
			borders = append(borders, each.axis)
		}
	}
	if len(borders) == 0 {
		return 1 - fresh
	}
	slices.Sort(borders)
	borders = append(borders, borders[0]+quarter)
	miss := 0.0
	for i, to := range borders[1:] {
		border := (borders[i] + to) / 2
		var inside, outside float64
		for _, each := range looks {
			switch {
			case each.axis == freshChance:
			case each.axis >= border && each.axis < border+quarter || each.axis < border-quarter:
				inside = max(inside, each.chance)
			default:
				outside = max(outside, each.chance)
			}
		}
		miss += (to - borders[i]) / quarter * (1 - inside) * (1 - outside)
	}
	return 1 - fresh*miss
}

// Crossings holds, for each of some sectors of headings, the squares of a cell that a look on such a heading would help.
type Crossings [crossingSectors]geo.Bitmap

const crossingSectors = 18

// Along returns the squares that a look on a heading would help.
func (c *Crossings) Along(heading geo.Vec) *geo.Bitmap {
	return &c[min(int(axisOf(heading)/math.Pi*crossingSectors), crossingSectors-1)]
}

// Any returns the squares that a look on some heading would help.
func (c *Crossings) Any() (squares geo.Bitmap) {
	for sector := range c {
		squares.Add(&c[sector])
	}
	return squares
}

// NeedsCrossing tells whether the standard takes two looks that cross.
func (m *Map) NeedsCrossing() bool {
	return m.shortfall != nil && !m.shortfall.own.Independent && m.shortfall.pattern.looks > 1
}

// Crossings returns the headings on which one more look would bring each square of a cell to the standard. Any heading
// helps a square that wants two more. The map must need crossing. The result is never changed afterwards.
func (m *Map) Crossings(c geo.Cell) *Crossings {
	s := m.shortfall
	if known := s.crossings[c]; known != nil {
		return known
	}
	crossings, last := new(Crossings), *s.wanting[0].Bitmap(c)
	for sector := range crossings {
		crossings[sector] = *s.wanting[1].Bitmap(c)
	}
	last.Remove(s.wanting[1].Bitmap(c))
	m.looks.gather(c, &last)
	s.standard.fill(c, &last, &s.asked)
	var looks []look // of the square before, which are usually the same
	var asked float64
	var finishing [crossingSectors]bool // at the first edge of each sector
	for i := range eachSquare(&last) {
		if own := m.looks.at(i); looks == nil || asked != s.asked[i] || !slices.Equal(own, looks[1:]) {
			looks, asked = append(append(looks[:0], look{chance: s.pattern.chance}), own...), s.asked[i]
			// Where the conditions put the standard out of reach, it is not worth going on beyond the pattern.
			aim := min(asked, s.pattern.reached) - rounding
			spent := combined(own) >= aim
			for edge := range finishing {
				looks[0].axis = math.Pi * float64(edge) / crossingSectors
				finishing[edge] = !spent && combined(looks) >= aim
			}
		}
		for sector := range crossings {
			if finishing[sector] && finishing[(sector+1)%crossingSectors] {
				crossings[sector][i/geo.Squares] |= 1 << (i % geo.Squares)
			}
		}
	}
	s.crossings[c] = crossings
	return crossings
}
