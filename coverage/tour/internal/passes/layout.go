package passes

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// layout lays lanes in one direction over a part of the water. It turns the water so that the lanes run along X, sums
// it into thin rows, and then finds by dynamic programming which strip to begin at which row. So a strip is as wide as
// the depth along it allows, and the last one is no bigger than it need be. Its slices are reused from call to call.
type layout struct {
	*Maker
	kinds    func(coverage.Footprint) []strip // the strips that it may use
	along    geo.Vec
	slow     float64 // the slowness of lanes along it
	origin   geo.Vec // of the rows and bins, in turned coordinates
	row, bin float64 // the height of a row, and the length of a bin along it
	rows     int
	bins     int

	turned []weight
	below  []float32 // by row and bin: the area in that bin of all the rows before
	totals []float64 // by row: the area of all the rows before
	plans  []plan    // by row
}

// weight is a sample in coordinates along and across the lanes.
type weight struct {
	centre geo.Vec
	half   float64 // of its width across the lanes
	area   float64
}

// plan is the best that can be done for the rows from one on.
type plan struct {
	saving float64 // metres: what the water searched is worth, less the track
	strip  strip   // that begins at the row; it has no lanes if the row is better left
	rows   int
}

// lay returns the best lanes along a direction, and their cost in metres.
func (l *layout) lay(m *Maker, samples []sample, along geo.Vec) (lanes []geo.Segment, cost float64) {
	l.Maker, l.along, l.slow = m, along, m.slowness(along)
	widest := l.kinds(m.Sonar.Widest(along))
	if widest[0].width < m.WideGap/16 {
		return nil, math.Inf(1)
	}
	total := l.sum(samples, widest[0].width)
	l.plans = append(l.plans[:0], make([]plan, l.rows+1)...)
	for row := l.rows - 1; row >= 0; row-- {
		best, strips := plan{saving: l.plans[row+1].saving, rows: 1}, widest
		if m.Sonar.Varies() {
			strips = l.kinds(l.footprintAlong(row))
		}
		for i, s := range strips {
			// In the midst of untouched water nothing beats the first kind of strip.
			if rows := int(s.width/l.row + 1e-6); rows > 0 && (i == 0 || !l.amidWater(row, int(strips[0].width/l.row))) {
				if saving := l.runs(row, rows, s, nil) + l.plans[min(row+rows, l.rows)].saving; saving > best.saving+1e-3 {
					best = plan{saving, s, rows}
				}
			}
		}
		l.plans[row] = best
	}
	for row := 0; row < l.rows; row += l.plans[row].rows {
		if p := l.plans[row]; p.strip.offsets != nil {
			middle := l.origin.Y + (float64(row)+float64(p.rows)/2)*l.row
			l.runs(row, p.rows, p.strip, func(from, to float64) {
				for _, offset := range p.strip.offsets {
					lanes = append(lanes, geo.Segment{A: geo.Vec{X: from, Y: middle + offset}.Turned(along), B: geo.Vec{X: to, Y: middle + offset}.Turned(along)})
				}
			})
		}
	}
	return lanes, l.worth(total) - l.plans[0].saving
}

// worth returns the metres that it is likely to take to search some scattered water later.
func (l *layout) worth(area float64) float64 { return area / (1.5 * l.Price) }

// sum fills in the rows, a whole number of which make the widest strip, and returns the water's area.
func (l *layout) sum(samples []sample, width float64) (total float64) {
	box := geo.BoxOf()
	l.turned = l.turned[:0]
	for _, s := range samples {
		centre := geo.Vec{X: s.centre.Dot(l.along), Y: l.along.Cross(s.centre)}
		reach := geo.Vec{Y: s.half.X*math.Abs(l.along.Y) + s.half.Y*math.Abs(l.along.X)}
		l.turned, box, total = append(l.turned, weight{centre, reach.Y, s.area}), box.With(centre.Add(reach)).With(centre.Sub(reach)), total+s.area
	}
	l.row, l.bin = width/math.Ceil(6*width/l.widest.Radius), max(l.chart.Size/2, l.WideGap/3)
	l.origin = box.Min.Sub(geo.Vec{Y: l.allowance / 2})
	l.rows, l.bins = int((box.Max.Y-l.origin.Y)/l.row)+1, int((box.Max.X-l.origin.X)/l.bin)+1
	l.below = append(l.below[:0], make([]float32, (l.rows+1)*l.bins)...)
	top := (box.Max.Y - l.origin.Y) / l.row
	for _, s := range l.turned {
		// It is spread over all the rows that it spans, since an empty row would look like a place to leave a gap.
		half := (s.half + l.chart.SquareSize()/2) / l.row
		middle, bin := (s.centre.Y-l.origin.Y)/l.row, int((s.centre.X-l.origin.X)/l.bin)
		from, to := max(0, middle-half), min(middle+half, top)
		for row := float64(int(from)); row < to; row++ {
			l.below[(int(row)+1)*l.bins+bin] += float32(s.area * (min(to, row+1) - max(from, row)) / (2 * half))
		}
	}
	l.totals = append(l.totals[:0], 0)
	for row := 1; row <= l.rows; row++ {
		before, here, sum := l.areasBelow(row-1), l.areasBelow(row), float32(0)
		for bin := range here {
			here[bin], sum = here[bin]+before[bin], sum+here[bin]
		}
		l.totals = append(l.totals, l.totals[row-1]+float64(sum))
	}
	return total
}

// amidWater tells whether the strips before and after one hold about as much water as it does, and that is much.
func (l *layout) amidWater(row, rows int) bool {
	in := func(row int) float64 {
		return l.totals[max(0, min(row+rows, l.rows))] - l.totals[max(0, min(row, l.rows))]
	}
	here := in(row)
	return !l.Sonar.Varies() && here > 3*float64(rows)*l.row*l.WideGap && min(in(row-rows), in(row+rows)) > 0.7*here
}

// areasBelow returns the area in each bin of the rows before one.
func (l *layout) areasBelow(row int) []float32 {
	row = max(0, min(row, l.rows))
	return l.below[row*l.bins : (row+1)*l.bins]
}

// footprintAlong returns what the sonar will see along the deeper part of a strip that begins at a row. Where it
// sees less, the gaps are filled afterwards.
func (l *layout) footprintAlong(row int) coverage.Footprint {
	const places = 12
	reach := int(l.widest.Radius/l.row) + 1
	low, high := l.areasBelow(row), l.areasBelow(row+reach)
	var room [2 * places]coverage.Footprint
	seen := room[:0]
	for bin := 0; bin < l.bins; bin += l.bins/places + 1 {
		if high[bin] > low[bin] {
			place := l.origin.Add(geo.Vec{X: (float64(bin) + 0.5) * l.bin, Y: float64(row+reach) * l.row})
			seen = append(seen, l.Sonar.At(place.Turned(l.along), l.along))
		}
	}
	if len(seen) == 0 {
		return l.Sonar.Widest(l.along)
	}
	slices.SortFunc(seen, func(a, b coverage.Footprint) int { return cmp.Compare(a.Radius-a.Blind, b.Radius-b.Blind) })
	return seen[len(seen)*3/4]
}

// runs finds the stretches of a strip that are worth running, and returns the metres that they save. It gives each
// to found, unless that is nil.
func (l *layout) runs(row, rows int, s strip, found func(from, to float64)) (saving float64) {
	const (
		leastYield = 0.06 // of what a lane through untouched water searches
		longestGap = 3    // bins that a lane crosses for nothing rather than end
	)
	lanes := float64(len(s.offsets))
	blindRows := int(math.Ceil(s.blind / l.row))
	low, high := l.areasBelow(row), l.areasBelow(row+rows)
	blindLow, blindHigh := low, low
	if blindRows > 0 {
		blindLow, blindHigh = l.areasBelow(row+rows/2-blindRows), l.areasBelow(row+(rows+1)/2+blindRows)
	}
	area := func(bin int) float32 { return high[bin] - low[bin] - (blindHigh[bin] - blindLow[bin]) }
	least, turn := float32(leastYield*l.bin*s.width), 0.6*s.width/lanes+2*l.TurnRadius
	for first := 0; first < l.bins; first++ {
		if area(first) < least {
			continue
		}
		last, gain := first, float32(0)
		for next := first; next < l.bins && next <= last+longestGap; next++ {
			here := area(next)
			if gain += here; here >= least {
				last = next
			}
		}
		length := lanes * (float64(last-first+1)*l.bin*l.slow + turn)
		if worth := l.worth(float64(gain)); worth > length {
			if saving += worth - length; found != nil {
				found(l.origin.X+float64(first)*l.bin, l.origin.X+float64(last+1)*l.bin)
			}
		}
		first = last
	}
	return saving
}
