package passes

import (
	"math"
	"math/bits"

	"github.com/shoal-fleet/shoal/geo"
)

// sample stands for some squares of water that lie together.
type sample struct {
	centre, half geo.Vec // of the box round their centres
	area         float64
}

// weight is a sample in coordinates along and across the lanes.
type weight struct {
	centre geo.Vec
	area   float64
}

// layout is one way of laying lanes over a part.
type layout struct {
	along geo.Vec // unit
	runs  []run
	cost  float64
}

// run is a stretch of one strip, in coordinates along and across the lanes.
type run struct{ across, from, to float64 }

// Lanes makes straight lanes over each connected part of the water, in the direction that suits that part.
func (m *Maker) Lanes(rest *Remaining) (passes []Line) {
	for _, part := range rest.parts() {
		squares := 0
		for _, cell := range part {
			squares += rest.Count(cell)
		}
		if squares < geo.SquaresPerCell/2 {
			continue // a stop will do
		}
		grid, outline := rest.grid(part)
		count := 0
		for _, size := range grid.sizes {
			count += geo.SquaresPerCell / (size * size)
		}
		turned := make([]weight, 0, count)
		best := layout{cost: math.Inf(1)}
		for _, along := range directions(outline) {
			if candidate := m.bestLayout(grid, turned, along); candidate.cost < best.cost {
				best = candidate
			}
		}
		for _, r := range best.runs {
			for _, offset := range m.offsets {
				at := func(distance float64) geo.Vec { return geo.Vec{X: distance, Y: r.across + offset}.Turned(best.along) }
				passes = m.appendLane(passes, rest, geo.Segment{A: at(r.from), B: at(r.to)})
			}
		}
	}
	return passes
}

// grid is how finely each cell of a part is sampled. The samples themselves are made afresh for each use,
// since a lake's would take tens of megabytes.
type grid struct {
	water *Remaining
	cells []geo.Cell
	sizes []int // beside cells: the side of a sample, in squares
}

// grid returns a part's grid, and its outline as short pieces.
func (rest *Remaining) grid(part []geo.Cell) (g grid, outline []geo.Segment) {
	g = grid{water: rest, cells: part, sizes: make([]int, len(part))}
	for i, cell := range part {
		col, row := rest.ColRow(cell)
		// A cell's water falls off across the outline, as fast as the outline is long.
		var slope geo.Vec
		inner := rest.Full(cell)
		for next := range rest.Around(cell, 1) {
			nextCol, nextRow := rest.ColRow(next)
			step := geo.Vec{X: float64(nextCol - col), Y: float64(nextRow - row)}
			if next != cell {
				slope = slope.Add(step.Scale(float64(rest.Count(next)) / step.Dot(step)))
			}
			inner = inner && rest.Full(next)
		}
		g.sizes[i] = 4
		if inner && col > 0 && row > 0 && col < rest.Cols-1 && row < rest.Rows-1 {
			g.sizes[i] = geo.Squares / 2
		} else {
			outline = append(outline, geo.Segment{B: slope.Left()})
		}
	}
	return g, outline
}

// samples yields the grid's samples that hold water.
func (g grid) samples(yield func(sample) bool) {
	square := g.water.SquareSize()
	for i, cell := range g.cells {
		size, bitmap, corner := g.sizes[i], g.water.Bitmap(cell), g.water.Corner(cell)
		full := g.water.Full(cell)
		for top := 0; top < geo.Squares; top += size {
			for left := 0; left < geo.Squares; left += size {
				count, first, last, low, high := size*size, left, left+size-1, top, top+size-1
				if !full {
					count, first, last, low, high = extentIn(bitmap, left, top, size)
				}
				if count > 0 && !yield(sample{
					centre: corner.Add(geo.Vec{X: float64(first + last + 1), Y: float64(low + high + 1)}.Scale(square / 2)),
					half:   geo.Vec{X: float64(last - first), Y: float64(high - low)}.Scale(square / 2),
					area:   float64(count) * square * square,
				}) {
					return
				}
			}
		}
	}
}

// extentIn counts the squares in a block of a bitmap, and returns their first and last column and row.
func extentIn(bitmap *geo.Bitmap, left, top, size int) (count, first, last, low, high int) {
	mask := uint32(1<<size-1) << left
	var columns uint32
	low = geo.Squares
	for y := top; y < top+size; y++ {
		if word := bitmap[y] & mask; word != 0 {
			columns, count, low, high = columns|word, count+bits.OnesCount32(word), min(low, y), y
		}
	}
	return count, bits.TrailingZeros32(columns), bits.Len32(columns) - 1, low, high
}

// directions returns the lane directions worth trying for an outline.
func directions(outline []geo.Segment) []geo.Vec {
	tried := []geo.Vec{{X: 1}, {Y: 1}}
	if best := geo.LaneDirection(outline); math.Abs(best.X*best.Y) > 0.02 {
		tried = append(tried, best)
	}
	return tried
}

// bestLayout tries lanes flush with either side of a part, and at several shifts between. Turned is room to work in.
func (m *Maker) bestLayout(g grid, turned []weight, along geo.Vec) layout {
	const shifts = 4
	box := geo.BoxOf()
	for s := range g.samples {
		centre := geo.Vec{X: s.centre.Dot(along), Y: along.Cross(s.centre)}
		reach := geo.Vec{Y: s.half.X*math.Abs(along.Y) + s.half.Y*math.Abs(along.X)}
		turned, box = append(turned, weight{centre, s.area}), box.With(centre.Add(reach)).With(centre.Sub(reach))
	}
	overhang := m.allowance / 4
	starts := []float64{box.Min.Y - overhang, box.Max.Y + overhang - m.strip*math.Ceil((box.Max.Y-box.Min.Y+2*overhang)/m.strip)}
	for shift := 1; shift < shifts; shift++ {
		starts = append(starts, box.Min.Y-m.strip*float64(shift)/shifts)
	}
	best := layout{along: along, cost: math.Inf(1)}
	for _, start := range starts {
		if runs, cost := m.layOut(turned, box, start); cost < best.cost {
			best.runs, best.cost = runs, cost
		}
	}
	return best
}

// layOut finds the stretches worth running when the first strip begins at start. The cost is in metres.
func (m *Maker) layOut(samples []weight, box geo.Box, start float64) (runs []run, cost float64) {
	const (
		leastYield = 0.06 // of what a lane through untouched water searches
		longestGap = 5    // bins that a lane crosses for nothing rather than end
	)
	bin := m.chart.Size / 4
	bins := int((box.Max.X-box.Min.X)/bin) + 1
	areas := make([]float32, bins*(int((box.Max.Y-start)/m.strip)+1))
	missed := 0.0
	for _, s := range samples {
		areas[int((s.centre.Y-start)/m.strip)*bins+int((s.centre.X-box.Min.X)/bin)] += float32(s.area)
		missed += s.area
	}
	least := float32(leastYield * bin * m.strip)
	for strip := range len(areas) / bins {
		row := areas[strip*bins : (strip+1)*bins]
		for first := 0; first < bins; first++ {
			if row[first] < least {
				continue
			}
			last, gain := first, 0.0
			for next := first; next < bins && next <= last+longestGap; next++ {
				if gain += float64(row[next]); row[next] >= least {
					last = next
				}
			}
			length := float64(len(m.offsets)) * (float64(last-first+1)*bin + 0.6*m.strip)
			if gain > m.Price*length {
				runs = append(runs, run{start + (float64(strip)+0.5)*m.strip, box.Min.X + float64(first)*bin, box.Min.X + float64(last+1)*bin})
				cost, missed = cost+length, missed-gain
			}
			first = last
		}
	}
	return runs, cost + missed/(2*m.Price)
}

// appendLane appends the stretches of a lane that a vehicle can run.
func (m *Maker) appendLane(passes []Line, rest *Remaining, lane geo.Segment) []Line {
	along := lane.B.Sub(lane.A).Unit()
	if m.Footprint.Abeam { // it sees nothing until it has straightened out
		runIn := along.Scale(m.chart.Size/8 + 4*m.TurnRadius)
		lane = geo.Segment{A: lane.A.Sub(runIn), B: lane.B.Add(runIn)}
	}
	steps := 1.0
	if !m.runnable(lane) {
		steps = math.Ceil(lane.Len() / (m.chart.Size / 8))
	}
	at := func(step float64) geo.Vec { return lane.A.Lerp(lane.B, step/steps) }
	for first := 0.0; first < steps; first++ {
		last := first
		for last < steps && m.runnable(geo.Segment{A: at(last), B: at(last + 1)}) {
			last++
		}
		stretch := geo.Segment{A: at(first), B: at(last)}
		first = last
		if stretch.A == stretch.B || (steps > 1 && rest.gain(stretch) <= m.Price*stretch.Len()) || m.Router.Basin(stretch.A) != m.Basin {
			continue
		}
		if !m.Footprint.Abeam { // the sonar sees ahead
			short := along.Scale(min(0.3*m.Footprint.Radius, stretch.Len()/2))
			stretch = geo.Segment{A: stretch.A.Add(short), B: stretch.B.Sub(short)}
		}
		rest.remove(stretch)
		passes = append(passes, Line{stretch.A, stretch.B})
	}
	return passes
}
