package coverage

import (
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// Near the shore or a mark, reach is decided for each of a cell's blocks of squares.
const (
	blocksAcross  = 4
	blocksPerCell = blocksAcross * blocksAcross
	blockSquares  = geo.Squares / blocksAcross
)

// notLookedUp stands for a block whose node has not been sought yet.
const notLookedUp node = -2

// access is how a block's water can be searched.
type access struct {
	from node
	// The rest is for side-scans, and holds for the middle of what was left, since the last of a block is the hardest to pass.
	middle   geo.Vec
	noRun    bool // there is no room to run past it
	oneAngle bool // looks would have to cross to add up, and there is no room for that
}

// blockAt returns the bits of a block's columns, and its first row.
func blockAt(block int) (columns uint32, top int) {
	return uint32(1<<blockSquares-1) << (block % blocksAcross * blockSquares), block / blocksAcross * blockSquares
}

// Viewpoint returns a place in a basin from which the sonar reaches target: target itself if a vehicle may
// be there, and otherwise as near to it as it may come.
func (r *Router) Viewpoint(target geo.Vec, basin Basin) (geo.Vec, bool) {
	r.update()
	place, n := r.view(target, func(n node) bool { return r.net.basinOf(n) == basin })
	return place, n != noNode
}

// view returns a place from which the sonar reaches target, and the node from which that place is reached.
func (r *Router) view(target geo.Vec, allowed func(node) bool) (geo.Vec, node) {
	const mostTried = 6
	nodes := slices.DeleteFunc(r.net.nearest(target, 1), func(n node) bool { return !allowed(n) })
	for _, n := range nodes[:min(len(nodes), mostTried)] {
		from := r.net.position(n)
		if !r.m.Clear(geo.Segment{A: from, B: target}, -r.m.keepout) {
			continue // there is land or an obstacle between
		}
		place := target
		if room := min(r.m.Chart.Size/32, r.m.Slack(from, r.m.Chart.Size)/2); !r.m.Clear(geo.Segment{A: from, B: target}, room) {
			low, high := 0.0, 1.0
			for range 4 {
				if middle := (low + high) / 2; r.m.Clear(geo.Segment{A: from, B: from.Lerp(target, middle)}, room) {
					low = middle
				} else {
					high = middle
				}
			}
			place = from.Lerp(target, low)
		}
		if place.Dist(target) <= r.sonarRange {
			return place, n
		}
	}
	return target, noNode
}

// Workable returns the squares left in a cell that a vehicle in one of the basins could search. The rest of
// what is left is out of their reach: behind a narrow mouth, a wreck, or the outline of an obstacle, beyond
// their range, or where a side-scan has no room to run past. Water that has had one look is also out of reach if a
// second would have to cross it, and cannot.
func (r *Router) Workable(c geo.Cell, basins ...Basin) geo.Bitmap {
	r.update()
	if r.m.Left(c) == 0 || r.outOfRange(c) {
		return geo.Bitmap{}
	}
	left := r.m.LeftBitmap(c)
	if r.openWater(c) {
		if !slices.Contains(basins, r.net.basinOf(node(c))) {
			return geo.Bitmap{}
		}
		return left
	}
	for block := range blocksPerCell {
		column, top := blockAt(block)
		rows := left[top : top+blockSquares]
		if !slices.ContainsFunc(rows, func(row uint32) bool { return row&column != 0 }) {
			continue
		}
		switch way := r.lookUp(c, block, &left); {
		case way.from == noNode || way.noRun || !slices.Contains(basins, r.net.basinOf(way.from)):
			for y := range rows {
				rows[y] &^= column
			}
		case way.oneAngle:
			for y := range rows {
				rows[y] &^= column &^ r.m.unswept.Bitmap(c)[top+y]
			}
		}
	}
	return left
}

// WorkableCount is the number of squares in Workable.
func (r *Router) WorkableCount(c geo.Cell, basins ...Basin) int {
	if r.m.Left(c) == 0 || r.outOfRange(c) {
		return 0
	}
	r.update()
	if r.openWater(c) && slices.Contains(basins, r.net.basinOf(node(c))) {
		return r.m.Left(c)
	}
	workable := r.Workable(c, basins...)
	return workable.Count()
}

// openWater tells whether a cell is all open water, which is then all in its centre's basin.
func (r *Router) openWater(c geo.Cell) bool {
	crowded := r.m.nearMark(c) && int(r.m.near[c]) <= r.m.markReach()+1
	return r.net.ways.navigable[c] && !crowded && r.m.Chart.Water.Full(c)
}

// lookUp returns how the water that is left in a block is searched.
func (r *Router) lookUp(c geo.Cell, block int, left *geo.Bitmap) access {
	blocks := r.lookups[c]
	if blocks == nil {
		blocks = (*[blocksPerCell]access)(slices.Repeat([]access{{from: notLookedUp}}, blocksPerCell))
		r.lookups[c] = blocks
	}
	way, sight := &blocks[block], r.m.sight
	if way.from == notLookedUp {
		water := *r.m.Chart.Water.Bitmap(c)
		if r.m.nearMark(c) {
			water.Remove(r.m.excluded.Bitmap(c))
		}
		_, way.from = r.view(r.middleOf(c, block, &water), func(node) bool { return true })
	}
	if way.from == noNode || !sight.abeam {
		return *way
	}
	if middle := r.middleOf(c, block, left); middle != way.middle {
		way.middle, way.noRun = middle, !r.canPassAbeam(middle)
		way.oneAngle = !way.noRun && r.m.shortfall != nil && sight.aspect && !r.canCross(middle)
	}
	return *way
}

// middleOf returns the middle of those of a cell's squares that are in a block.
func (r *Router) middleOf(c geo.Cell, block int, squares *geo.Bitmap) geo.Vec {
	var inBlock geo.Bitmap
	columns, top := blockAt(block)
	for y := top; y < top+blockSquares; y++ {
		inBlock[y] = squares[y] & columns
	}
	x, y := inBlock.Middle()
	return r.m.Chart.SquareCentre(c, x, y)
}
