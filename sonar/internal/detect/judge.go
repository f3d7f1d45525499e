package detect

import (
	"math"
	"slices"
)

const (
	surround       = 2.0  // metres of bottom around a shadow that it is compared with
	deepestBody    = 3.0  // metres before a shadow in which its highlight is sought
	leastShadow    = 6    // pixels
	leastRelief    = 0.1  // metres; a lower thing is a pebble
	crestRelief    = 0.04 // more for each metre of its length: what is long and low is a crest of sand
	longestCrest   = 5.0
	leastHighlight = 1.2 // times the surroundings
	lookSide       = 3   // pixels; smoothing leaves one independent value in a square of this side
	leastEvidence  = 1.5 // standard deviations of the highlight, and of the shadow
	partEvidence   = 3.0 // the least that may still be part of something larger
)

// object is a highlight and its shadow, or several that touch.
type object struct {
	rows, body, shade span
	height, evidence  float64
}

func (o *object) whole() span { return o.body.union(o.shade) }

// judge measures a shadow, and the highlight before it, against the bottom around them.
func (f *finder) judge(s *shadow) (object, bool) {
	s.trim()
	area, sum := 0, 0.0
	for i, run := range s.rows {
		for _, ratio := range f.row(s.firstRow + i).pixels[run.from:run.to] {
			area, sum = area+1, sum+float64(ratio)
		}
	}
	if area < leastShadow {
		return object{}, false
	}
	height := f.height(s)
	if height < leastRelief+crestRelief*min(f.length(s.rowSpan()), longestCrest) && f.row(s.firstRow).altitude > 0 {
		return object{}, false
	}
	// The shadow is compared with pieces of bottom as wide as itself, across which ripples average out and
	// patches of mud do not.
	width := clamp(area/len(s.rows), lookSide, int(surround/f.cell)+lookSide)
	level, patchiness := f.surroundings(s, width)
	_, clutter := f.surroundings(s, lookSide)
	// The mean is used because a long shadow may have bright gaps in it.
	darkness := max(1-sum/float64(area)/level, 0) / patchiness * math.Sqrt(float64(area)/float64(lookSide*width))
	depth, brightness := f.highlight(s, level, clutter)
	// Both are needed: mud is dark without a highlight, and gravel is bright without a shadow.
	evidence := math.Sqrt(darkness * brightness)
	if !(evidence >= partEvidence) || min(darkness, brightness) < leastEvidence {
		return object{}, false
	}
	edge := span{s.rows[0].from, s.rows[0].from}
	for _, run := range s.rows {
		edge = edge.union(span{run.from, run.from})
	}
	// A rounded shadow starts later at its ends, so the body ends where a typical row's shadow starts.
	starts := make([]float64, len(s.rows))
	for i, run := range s.rows {
		starts[i] = float64(run.from)
	}
	body := span{max(edge.from-depth, 0), max(int(median(starts)), edge.from)}
	return object{s.rowSpan(), body, s.columns, height, evidence}, true
}

// trim drops the thin tails of a shadow, which belong to the ripples that it touches.
func (s *shadow) trim() {
	const tailShare = 0.3 // of the width at which half of the area is reached
	widths, area := make([]int, len(s.rows)), 0
	for i, run := range s.rows {
		widths[i] = run.to - run.from
		area += widths[i]
	}
	slices.Sort(widths)
	typical := len(widths) - 1
	for sum := widths[typical]; 2*sum < area; sum += widths[typical] {
		typical--
	}
	thin := func(run span) bool { return float64(run.to-run.from) < tailShare*float64(widths[typical]) }
	for thin(s.rows[0]) {
		s.firstRow, s.rows = s.firstRow+1, s.rows[1:]
	}
	for thin(s.rows[len(s.rows)-1]) {
		s.rows = s.rows[:len(s.rows)-1]
	}
	s.columns = s.rows[0]
	for _, run := range s.rows {
		s.columns = s.columns.union(run)
	}
}

// height comes from similar triangles, in nearly the longest row of the shadow; 0 without an altitude.
func (f *finder) height(s *shadow) float64 {
	heights := make([]float64, len(s.rows))
	for i, run := range s.rows {
		heights[i] = f.row(s.firstRow+i).altitude * float64(run.to-run.from) / float64(run.to)
	}
	slices.Sort(heights)
	return heights[len(heights)*3/4]
}

// surroundings returns the level of the bottom before and after a shadow, at its range, and how much pieces
// of it some columns wide differ. Among ripples or rocks they differ much, and only a shadow that stands out from them counts.
func (f *finder) surroundings(s *shadow, width int) (level, clutter float64) {
	margin := int(surround/f.cell) + width/2
	var looks []float64
	for _, way := range []int{-1, +1} {
		first := s.firstRow - 2
		if way > 0 {
			first = s.firstRow + len(s.rows) + 1
		}
		for n, run := first, 0.0; run < surround && n > f.oldest() && n < f.count-1; n += 2 * way {
			r := f.row(n)
			run += 2 * r.length
			for i := max(s.columns.from-2*margin, r.near); i+width <= min(s.columns.to+margin, r.far); i += (width + 2) / 3 {
				looks = append(looks, f.look(n, span{i, i + width}))
			}
		}
	}
	clutter = f.clutter[min(s.columns.from*clutterBands/f.columns, clutterBands-1)]
	if len(looks) < leastSamples {
		return 1, max(clutter, leastClutter)
	}
	level = median(looks)
	sum := 0.0
	for _, look := range looks {
		sum += min(math.Abs(look/level-1), 1)
	}
	return level, max(deviationsPerMean*sum/float64(len(looks)), leastClutter)
}

// look is the mean of some columns in a row and its two neighbours.
func (f *finder) look(number int, columns span) float64 {
	var sum float32
	for n := number - 1; n <= number+1; n++ {
		for _, ratio := range f.row(n).pixels[columns.from:columns.to] {
			sum += ratio
		}
	}
	return float64(sum) / float64(lookSide*(columns.to-columns.from))
}

// highlight lines the rows up on the shadow's near edge and finds the most significant bright band before
// it. It returns how many columns before the edge the band starts, and its standard deviations.
func (f *finder) highlight(s *shadow, level, clutter float64) (depth int, brightness float64) {
	const brightest = 4.0 // a limit, so that one very bright pixel cannot make a highlight
	means := make([]float64, max(int(deepestBody/f.cell), 4))
	for i, run := range s.rows {
		r := f.row(s.firstRow + i)
		for d := range means {
			if column := run.from - 1 - d; column >= r.near {
				means[d] += (min(float64(r.pixels[column])/level, brightest) - 1) / float64(len(s.rows))
			}
		}
	}
	// A band must end by the shadow; the longer the shadow, the more body may lie between.
	slack := min(2+max(s.columns.to-s.columns.from, len(s.rows))/3, len(means))
	for from := range slack {
		sum := 0.0
		for to := from; to < len(means); to++ {
			sum += means[to]
			width := float64(to - from + 1)
			score := sum / width / clutter * math.Sqrt(width*float64(len(s.rows))/(lookSide*lookSide))
			if sum/width >= leastHighlight-1 && score > brightness {
				depth, brightness = to+1, score
			}
		}
	}
	return depth, brightness
}
