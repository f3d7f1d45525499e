package waterfall

import (
	"fmt"
	"image"
	"sort"
	"time"
)

const (
	mostColumns   = 4000
	profileHeight = 480
	seabedShade   = 110
)

// column is some consecutive soundings.
type column struct {
	at          time.Duration // of the last
	least, most float64
	count       int
}

func (c column) with(d column) column {
	return column{d.at, min(c.least, d.least), max(c.most, d.most), c.count + d.count}
}

// profile is a sounder's depths.
type profile struct {
	columns []column
	halved  int
}

// AddSounding takes in a range to the bottom; 0 is none.
func (p *Picture) AddSounding(at time.Duration, depth float64) {
	if !(depth > 0) {
		return
	}
	f, next := &p.profile, column{at, depth, depth, 1}
	if n := len(f.columns); n > 0 && f.columns[n-1].count < 1<<f.halved {
		f.columns[n-1] = f.columns[n-1].with(next)
		return
	}
	if len(f.columns) == mostColumns {
		for i := range mostColumns / 2 {
			f.columns[i] = f.columns[2*i].with(f.columns[2*i+1])
		}
		f.columns = f.columns[:mostColumns/2]
		f.halved++
	}
	f.columns = append(f.columns, next)
}

// drawProfile has time running to the right, as on a sounder's display.
func (p *Picture) drawProfile() *image.Paletted {
	const pixelsPerTick, pixelsPerTime = 50, 200
	columns, deepest := p.profile.columns, 0.0
	for _, c := range columns {
		deepest = max(deepest, c.most)
	}
	zoom, pixel := max(leastWidth/len(columns), 1), 1.1*deepest/profileHeight
	canvas := newCanvas(zoom*len(columns), margin+profileHeight)
	y := func(depth float64) int { return margin + int(depth/pixel) }
	for x := range canvas.Rect.Dx() {
		c := columns[x/zoom]
		for row := y(c.least); row < canvas.Rect.Dy(); row++ {
			if canvas.SetColorIndex(x, row, seabedShade); row <= y(c.most)+1 {
				canvas.SetColorIndex(x, row, shades-1)
			}
		}
	}
	for x := 0; x < canvas.Rect.Dx(); x += pixelsPerTime {
		fill(canvas, image.Rect(x, 0, x+1, margin), scaleInk)
		write(canvas, image.Pt(x+2, 3), columns[x/zoom].at.Round(time.Second).String(), textInk)
	}
	for step, depth := roundStep(pixelsPerTick*pixel), 0.0; depth < deepest; depth += step {
		fill(canvas, image.Rect(0, y(depth), canvas.Rect.Dx(), y(depth)+1), scaleInk)
		write(canvas, image.Pt(0, y(depth)+1), fmt.Sprintf("%.3g m", depth), textInk)
	}
	for _, box := range p.boxes {
		x := zoom * sort.Search(len(columns), func(i int) bool { return columns[i].at >= box.At })
		outline(canvas, image.Rect(x-2*zoom, y(box.Bottom-box.Rise), x+3*zoom, y(box.Bottom)), box.label)
	}
	return canvas
}
