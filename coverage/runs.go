package coverage

import (
	"math/bits"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// runs joins the pieces of side-scans' passes end to end, to decide which squares a beam has wholly crossed.
//
// A square is seen only if all of it was certainly ahead of the beams at one moment, and certainly astern at another,
// with the sonar working in between. Most of the squares that lie between a piece's ends pass that test at those two
// ends. A square that is too near an end to tell waits for the pieces that join there. If the beam went on, one of
// them settles it. If the run ended there, or the beam stopped and swept back, as on the inside of a turn, none does,
// and the square is never credited.
//
// Pieces join where one vehicle's position and heading are exactly the same. A further piece can only settle more
// squares, so the outcome does not depend on the order in which they come.
type runs struct {
	tiling geo.Tiling
	joints map[joint][]*link
	walk   []*link // room for follow to work in
}

type joint struct {
	vehicle uint8
	beams
}

// link is a piece within a run.
type link struct {
	piece
	joined  [2][]*link // at each end
	waiting []cellView // the squares that are not yet settled
}

// cellView is a view, and the cell that it is of.
type cellView struct {
	cell geo.Cell
	view
}

const (
	// longestWalk is how many pieces away a square may be settled. It is enough for a square at the centre of a half turn.
	longestWalk = 12
	// mostWalked bounds the work on a track that keeps coming back to exactly the same pose, which no Recorder's should.
	mostWalked = 8 * longestWalk
)

// add takes in a piece, and the squares between its ends. It calls credit with all the squares that this settles,
// which may be those of other pieces.
func (r *runs) add(vehicle uint8, p piece, views []cellView, credit func(*cellView)) {
	if r.joints == nil {
		r.joints = map[joint][]*link{}
	}
	for _, known := range r.joints[joint{vehicle, p.ends[0]}] {
		if known.piece == p { // as when several journals are merged; its source may differ after a restart
			known.waiting = append(known.waiting, views...)
			r.settle(known, credit)
			return
		}
	}
	added := &link{piece: p, waiting: views}
	for end, at := range p.ends {
		key := joint{vehicle, at}
		added.joined[end] = slices.Clone(r.joints[key])
		for _, other := range added.joined[end] {
			other.joined[other.endAt(at)] = append(other.joined[other.endAt(at)], added)
		}
		r.joints[key] = append(r.joints[key], added)
	}
	for _, near := range slices.Clone(r.follow(added, func(*link, int) bool { return true }, nil)) {
		r.settle(near, credit)
	}
}

func (l *link) endAt(at beams) int { return slices.Index(l.ends[:], at) }

// settle credits those of a piece's waiting squares that a beam is now known to have crossed.
func (r *runs) settle(l *link, credit func(*cellView)) {
	var left []cellView
	for _, v := range l.waiting {
		crossed := v
		for y, row := range v.squares {
			for ; row != 0; row &= row - 1 {
				if x := bits.TrailingZeros32(row); !r.crossed(l, r.tiling.SquareCentre(v.cell, x, y)) {
					crossed.squares[y] &^= 1 << x
				}
			}
		}
		if crossed.squares != (geo.Bitmap{}) {
			credit(&crossed)
		}
		if v.squares.Remove(&crossed.squares); v.squares != (geo.Bitmap{}) && !slices.Contains(left, v) {
			left = append(left, v)
		}
	}
	l.waiting = left
}

// crossed follows a run both ways from a piece, for as long as a square is abeam and in range. It tells whether that
// finds the square both ahead and astern.
func (r *runs) crossed(from *link, centre geo.Vec) bool {
	size := r.tiling.SquareSize()
	found := from.bearingOf(centre, size, 0) | from.bearingOf(centre, size, 1)
	if found != ahead|astern {
		r.follow(from, func(l *link, end int) bool {
			bearing := l.bearingOf(centre, size, end)
			found |= bearing
			return bearing == abeam && found != ahead|astern
		}, func(l *link, end int) bool { return l.inRange(centre, end) })
	}
	return found == ahead|astern
}

// follow returns the pieces within longestWalk of one, nearest first. It goes from piece to piece only if it may leave
// the first by that end, and may enter the second, which is always so if enter is nil. The result lasts until the next call.
func (r *runs) follow(from *link, leave, enter func(l *link, end int) bool) []*link {
	r.walk = append(r.walk[:0], from)
	for first, steps := 0, 0; steps <= longestWalk && first < len(r.walk); steps++ {
		front := r.walk[first:]
		first = len(r.walk)
		for _, l := range front {
			for end, at := range l.ends {
				if !leave(l, end) || steps == longestWalk {
					continue
				}
				for _, next := range l.joined[end] {
					if len(r.walk) < mostWalked && !slices.Contains(r.walk, next) && (enter == nil || enter(next, next.endAt(at))) {
						r.walk = append(r.walk, next)
					}
				}
			}
		}
	}
	return r.walk
}
