package waterfall

import (
	"fmt"
	"image"
	"math"
	"sort"
	"time"

	"github.com/shoal-fleet/shoal/sonar/internal/detect"
)

const (
	mostLines  = 8000
	leastWidth = 900
)

// line is one line of one side's picture.
type line struct {
	at     time.Duration
	cell   float64
	shades []uint8
}

// strip is one side's lines, each for the same distance run.
type strip struct {
	lines   []line
	spacing float64
	owed    float64 // the distance run since the last line
}

// AddRow takes in a row of side-scan imagery.
func (p *Picture) AddRow(row detect.Row) {
	s := &p.sides[1]
	if row.Port {
		s = &p.sides[0]
	}
	if s.spacing == 0 {
		s.spacing = row.Cell
	}
	if s.owed += row.Length; s.owed < s.spacing {
		return
	}
	drawn := line{row.At, row.Cell, make([]uint8, len(row.Ratios))}
	for i, ratio := range row.Ratios {
		drawn.shades[i] = min(detect.Shade(ratio), shades-1)
	}
	for ; s.owed >= s.spacing; s.owed -= s.spacing {
		if s.lines = append(s.lines, drawn); len(s.lines) == mostLines {
			s.halve()
		}
	}
}

func (s *strip) halve() {
	for i := range len(s.lines) / 2 {
		s.lines[i] = s.lines[2*i]
	}
	clear(s.lines[len(s.lines)/2:])
	s.lines, s.spacing = s.lines[:len(s.lines)/2], 2*s.spacing
}

// index returns the first line that is no earlier than a time, or the last.
func (s *strip) index(at time.Duration) int {
	return min(sort.Search(len(s.lines), func(i int) bool { return s.lines[i].at >= at }), len(s.lines)-1)
}

// drawImagery has the track down the middle, port on the left, and time running down.
func (p *Picture) drawImagery() *image.Paletted {
	timeline, reach, cell := &p.sides[0], 0.0, 0.0
	for i := range p.sides {
		if len(p.sides[i].lines) > len(timeline.lines) {
			timeline = &p.sides[i]
		}
		for _, l := range p.sides[i].lines {
			reach, cell = max(reach, l.cell*float64(len(l.shades))), max(cell, l.cell)
		}
	}
	zoom := 1
	if len(timeline.lines) < mostLines/2 {
		zoom = min(int(math.Ceil(leastWidth*cell/(2*reach))), 4)
	}
	pixel := cell / float64(zoom)
	middle := int(reach/pixel) + 1
	canvas := newCanvas(2*middle, margin+zoom*len(timeline.lines))
	for y := range zoom * len(timeline.lines) {
		row := canvas.Pix[(margin+y)*canvas.Stride:]
		for i, way := range []int{-1, +1} {
			side := &p.sides[i]
			if len(side.lines) == 0 {
				continue
			}
			l := side.lines[side.index(timeline.lines[y/zoom].at)]
			for x := 0; x < middle && int(float64(x)*pixel/l.cell) < len(l.shades); x++ {
				row[middle+way*x] = l.shades[int(float64(x)*pixel/l.cell)]
			}
		}
	}
	drawScales(canvas, timeline, pixel, zoom)
	for _, box := range p.boxes {
		y, half := margin+zoom*timeline.index(box.At), int(float64(zoom)*box.Along/timeline.spacing/2)
		outline(canvas, image.Rect(middle+int(box.Left/pixel), y-half, middle+int(box.Right/pixel), y+half), box.label)
	}
	return canvas
}

// drawScales marks metres across the top, and the time down the track.
func drawScales(canvas *image.Paletted, timeline *strip, pixel float64, zoom int) {
	const pixelsPerTick, pixelsPerTime = 80, 200
	middle, step := canvas.Rect.Dx()/2, roundStep(pixelsPerTick*pixel)
	for metres := step; int(metres/pixel) < middle-pixelsPerTick; metres += step {
		for _, x := range []int{middle - int(metres/pixel), middle + int(metres/pixel)} {
			fill(canvas, image.Rect(x, 0, x+1, margin), scaleInk)
			write(canvas, image.Pt(x+2, 3), fmt.Sprintf("%.3g m", metres), textInk)
		}
	}
	write(canvas, image.Pt(0, 3), "port", textInk)
	write(canvas, image.Pt(2*middle, 3), "stbd", textInk)
	for y := 0; y < zoom*len(timeline.lines); y += pixelsPerTime {
		write(canvas, image.Pt(0, margin+y), timeline.lines[y/zoom].at.Round(time.Second).String(), textInk)
	}
}
