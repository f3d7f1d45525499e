// Package plot draws the benchmarks' line and bar charts as SVG.
package plot

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strings"
)

// Point is one value. Margin, if not zero, draws an interval of that size on either side of Y.
// A point whose Y is NaN is left out.
type Point struct{ X, Y, Margin float64 }

// Series is one line, or one colour of bar.
type Series struct {
	Name   string
	Points []Point
}

// Chart is what both kinds of chart are drawn from.
type Chart struct {
	Title, XLabel, YLabel string
	Series                []Series
}

// The layout, in pixels.
const (
	width, height = 720.0, 400.0
	left, right   = 70.0, 560.0
	top, bottom   = 44.0, 340.0
)

// colour follows Okabe and Ito's palette, which colour-blind readers can tell apart.
func colour(series int) string {
	palette := [...]string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555"}
	return palette[series%len(palette)]
}

// Lines draws each series as a line through its points.
func (c Chart) Lines() []byte {
	x := newAxis(c.extent(func(p Point) (float64, float64) { return p.X, p.X })).onto(left+12, right-12)
	y := newAxis(c.extent(Point.interval)).onto(bottom, top)
	svg := c.begin(y)
	for _, tick := range x.ticks() {
		svg.text(x.pixel(tick), bottom+18, "middle", "", x.label(tick))
	}
	for i, series := range c.Series {
		var line strings.Builder
		for _, p := range series.Points {
			if p.drawn() {
				fmt.Fprintf(&line, "%.1f,%.1f ", x.pixel(p.X), y.pixel(p.Y))
				svg.add(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`, x.pixel(p.X), y.pixel(p.Y), colour(i))
				svg.whisker(x.pixel(p.X), y, p, colour(i))
			}
		}
		svg.add(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, line.String(), colour(i))
	}
	return svg.end()
}

// Bars draws a group of bars from zero for each category. Each series has its points in the order
// of the categories; their X is not used.
func (c Chart) Bars(categories ...string) []byte {
	low, high := c.extent(Point.interval)
	y := newAxis(min(low, 0), max(high, 0)).onto(bottom, top)
	svg := c.begin(y)
	group := (right - left) / float64(len(categories))
	bar := 0.8 * group / float64(len(c.Series))
	for k, category := range categories {
		start := left + group*float64(k)
		if middle := start + group/2; 7*float64(len(category)) < group {
			svg.text(middle, bottom+18, "middle", "", category)
		} else {
			svg.text(middle, bottom+12, "end", fmt.Sprintf(` font-size="10" transform="rotate(-25 %.1f %.1f)"`, middle, bottom+12), category)
		}
		for i, series := range c.Series {
			if k >= len(series.Points) || !series.Points[k].drawn() {
				continue
			}
			p, x := series.Points[k], start+0.1*group+bar*float64(i)
			svg.add(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`,
				x, y.pixel(max(p.Y, 0)), 0.92*bar, math.Abs(y.pixel(p.Y)-y.pixel(0)), colour(i))
			svg.whisker(x+0.46*bar, y, p, "#222")
		}
	}
	return svg.end()
}

func (p Point) drawn() bool { return !math.IsNaN(p.Y) && !math.IsInf(p.Y, 0) }

func (p Point) interval() (low, high float64) { return p.Y - p.Margin, p.Y + p.Margin }

func (c Chart) extent(of func(Point) (low, high float64)) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, series := range c.Series {
		for _, p := range series.Points {
			if p.drawn() {
				from, to := of(p)
				low, high = min(low, from), max(high, to)
			}
		}
	}
	if low > high {
		return 0, 1
	}
	return low, high
}

// begin draws all that lies behind the data.
func (c Chart) begin(y axis) *canvas {
	svg := &canvas{}
	svg.add(`<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%g" viewBox="0 0 %[1]g %[2]g" font-family="sans-serif" font-size="12" role="img">`, width, height)
	svg.add(`<title>%s</title><rect width="100%%" height="100%%" fill="#fff"/>`, html.EscapeString(c.Title))
	svg.text(left, 24, "start", ` font-size="15" font-weight="bold"`, c.Title)
	svg.text((left+right)/2, height-16, "middle", "", c.XLabel)
	svg.text(-(top+bottom)/2, 18, "middle", ` transform="rotate(-90)"`, c.YLabel)
	for _, tick := range y.ticks() {
		svg.add(`<path d="M%g %.1fH%g" stroke="#ddd"/>`, left, y.pixel(tick), right)
		svg.text(left-8, y.pixel(tick)+4, "end", "", y.label(tick))
	}
	for i, series := range c.Series {
		row := top + 20*float64(i)
		svg.add(`<rect x="%g" y="%g" width="12" height="12" fill="%s"/>`, right+16, row, colour(i))
		svg.text(right+34, row+10, "start", "", series.Name)
	}
	return svg
}

type canvas struct{ bytes.Buffer }

func (c *canvas) add(format string, values ...any) { fmt.Fprintf(c, format+"\n", values...) }

func (c *canvas) text(x, y float64, anchor, attributes, text string) {
	c.add(`<text x="%.1f" y="%.1f" text-anchor="%s"%s>%s</text>`, x, y, anchor, attributes, html.EscapeString(text))
}

func (c *canvas) whisker(x float64, y axis, p Point, colour string) {
	if low, high := p.interval(); low < high {
		c.add(`<path d="M%.1f %.1fh6m-3 0V%.1fm-3 0h6" fill="none" stroke="%s"/>`, x-3, y.pixel(low), y.pixel(high), colour)
	}
}

func (c *canvas) end() []byte {
	c.add("</svg>")
	return c.Bytes()
}
