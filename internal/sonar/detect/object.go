package detect

import (
	"image"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/internal/geo"
	"github.com/shoal-fleet/shoal/internal/sonar"
)

const (
	surround       = 2.0  // metres of bottom around a shadow that it is compared with
	deepestBody    = 3.0  // metres before a shadow in which its highlight is sought
	leastShadow    = 6    // pixels
	leastRelief    = 0.12 // metres; a lower thing is a ripple or a pebble
	leastHighlight = 1.2  // times the surroundings
	lookSide       = 3    // pixels; smoothing leaves one independent value in a square of this side
	evenEvidence   = 5.0  // standard deviations, at which the confidence is a half
	leastEvidence  = 1.5  // of the highlight, and of the shadow
	partEvidence   = 3.0  // the least that may still be part of something larger
)

// object is a highlight and its shadow, or several that touch.
type object struct {
	rows, body, shade span
	height, evidence  float64
}

func (o *object) whole() span { return o.body.union(o.shade) }

// judge measures a shadow, and the highlight before it, against the bottom around them.
func (f *finder) judge(s *shadow) (object, bool) {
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
	if height < leastRelief && f.row(s.firstRow).altitude > 0 {
		return object{}, false
	}
	// The shadow is compared with pieces of bottom as wide as itself, across which ripples average out and
	// patches of mud do not.
	width := clamp(area/len(s.rows), lookSide, int(surround/f.cell)+lookSide)
	level, patchiness := f.surroundings(s, width)
	_, clutter := f.surroundings(s, lookSide)
	// A long shadow may have bright gaps, which say nothing against it.
	darkness := max(1-sum/float64(area)/level, 0) / patchiness * math.Sqrt(float64(area)/float64(lookSide*width))
	depth, brightness := f.highlight(s, level, clutter)
	// Either alone is common: a patch of mud, or of gravel.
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
// of it some columns wide differ. Among ripples or rocks they differ much, and only what outdoes them counts.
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
	const brightest = 4.0 // one glint is not worth more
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

// joiningGap is how far apart the parts of one object may lie: a wreck is in many pieces, a mine in one.
func (f *finder) joiningGap(rows span) float64 { return clamp(f.length(rows)/4, 0.3, 5) }

func (f *finder) adjoin(rows, columns, otherRows, otherColumns span) bool {
	gap := max(f.joiningGap(rows), f.joiningGap(otherRows))
	between := span{min(rows.to, otherRows.to), max(rows.from, otherRows.from)}
	return float64(columns.gap(otherColumns))*f.cell <= gap && (between.from >= between.to || f.length(between) <= gap)
}

// gather adds an object, joining it with those that it touches.
func (f *finder) gather(o object) {
	for {
		i := slices.IndexFunc(f.objects, func(p object) bool { return f.adjoin(o.rows, o.whole(), p.rows, p.whole()) })
		if i < 0 {
			f.objects = append(f.objects, o)
			return
		}
		p := f.objects[i]
		f.objects = slices.Delete(f.objects, i, i+1)
		o = object{
			o.rows.union(p.rows), o.body.union(p.body), o.shade.union(p.shade),
			max(o.height, p.height), math.Hypot(o.evidence, p.evidence),
		}
	}
}

// rangeError is the share of the range that an uneven bottom and the speed of sound may add to an error.
const rangeError = 0.03

func (f *finder) describe(o *object) find {
	o.rows.from = clamp(f.oldest(), o.rows.from, o.rows.to-1)
	first, last := f.row(o.rows.from), f.row(o.rows.to-1)
	along, across := f.length(o.rows), float64(o.body.to-o.body.from)*f.cell
	whole := o.whole()
	d := sonar.Detection{
		Offset:     geo.Vec{Y: float64(o.body.from+o.body.to) / 2 * f.cell},
		Range:      f.row((o.rows.from + o.rows.to) / 2).altitude,
		Size:       sonar.Size{Length: max(along, across), Width: min(along, across), Height: o.height},
		Extent:     geo.Vec{X: along, Y: float64(whole.to-whole.from) * f.cell},
		Shadow:     float64(whole.to-o.body.to) * f.cell,
		Confidence: confidence(o.evidence, evenEvidence),
	}
	d.Error = math.Hypot(rangeError*d.Offset.Y+2*f.cell, d.Length/3)
	if !f.port {
		d.Offset.Y = -d.Offset.Y
	}
	d.Thumbnail, d.PixelSize = f.thumbnail(o)
	return find{(first.at + last.at) / 2, d}
}

const thumbnailSide = 96 // pixels, at most

// thumbnail draws an object and its surroundings with square pixels.
func (f *finder) thumbnail(o *object) (*image.Gray, float64) {
	whole := o.whole()
	left, right := max(float64(whole.from)*f.cell-surround, 0), min(float64(whole.to)*f.cell+surround, float64(f.columns)*f.cell)
	top := max(f.row(o.rows.from).along-surround, f.row(f.oldest()).along)
	bottom := min(f.row(o.rows.to-1).along+surround, f.row(f.count-1).along)
	pixel := max(f.cell, (right-left)/thumbnailSide, (bottom-top)/thumbnailSide)
	picture := image.NewGray(image.Rect(0, 0, max(int((right-left)/pixel), 1), max(int((bottom-top)/pixel), 1)))
	number, width := f.oldest(), max(int(pixel/f.cell), 1)
	for y := range picture.Rect.Dy() {
		for number < f.count-1 && f.row(number).along < top+(float64(y)+0.5)*pixel {
			number++
		}
		for x := range picture.Rect.Dx() {
			from := min(int((left+float64(x)*pixel)/f.cell), f.columns-width)
			var sum float32
			for _, ratio := range f.row(number).pixels[from : from+width] {
				sum += ratio
			}
			picture.Pix[y*picture.Stride+x] = Shade(sum / float32(width))
		}
	}
	return picture, pixel
}

// Shade is the grey in which a ratio to the background is drawn.
func Shade(ratio float32) uint8 {
	const background = 105
	return uint8(min(background*math.Pow(float64(ratio), 0.8), math.MaxUint8))
}
