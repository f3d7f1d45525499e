package detect

import (
	"image"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// joiningGap is how far apart the parts of one object may lie: a wreck is in many pieces, a mine in one.
func (f *finder) joiningGap(rows span) float64 { return clamp(f.length(rows)/4, 0.3, mostJoiningGap) }

const mostJoiningGap = 5.0

func (f *finder) adjoin(rows, columns, otherRows, otherColumns span) bool {
	return f.within(rows, columns, otherRows, otherColumns, max(f.joiningGap(rows), f.joiningGap(otherRows)))
}

// within tells whether two boxes are no more than some metres apart.
func (f *finder) within(rows, columns, otherRows, otherColumns span, gap float64) bool {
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

// brightPatch measures an object that has no clear shadow, by widening a spot for as long as that takes in bright pixels.
func (f *finder) brightPatch(o object) object {
	const bright, reach = 1.3, 1.5 // a ratio to the background, and metres from the spot
	mean := func(rows, columns span) float32 {
		var sum float32
		for number := rows.from; number < rows.to; number++ {
			for _, ratio := range f.row(number).pixels[columns.from:columns.to] {
				sum += ratio
			}
		}
		return sum / float32((rows.to-rows.from)*(columns.to-columns.from))
	}
	o.rows = span{max(o.rows.from-1, f.oldest()), min(o.rows.to+1, f.count)}
	o.body = span{max(o.body.from-1, 0), min(o.body.to+1, f.columns)}
	for range int(reach / f.cell) {
		if o.rows.from > f.oldest() && mean(span{o.rows.from - 1, o.rows.from}, o.body) > bright {
			o.rows.from--
		}
		if o.rows.to < f.count && mean(span{o.rows.to, o.rows.to + 1}, o.body) > bright {
			o.rows.to++
		}
		if o.body.from > 0 && mean(o.rows, span{o.body.from - 1, o.body.from}) > bright {
			o.body.from--
		}
		if o.body.to < f.columns && mean(o.rows, span{o.body.to, o.body.to + 1}) > bright {
			o.body.to++
		}
	}
	o.shade = o.body
	return o
}

// rangeError is the share of the range that an uneven bottom and the speed of sound may add to an error.
const rangeError = 0.03

func (f *finder) describe(o *object, confidence float64) find {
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
		Confidence: confidence,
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
