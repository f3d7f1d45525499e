package areafile

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// The picture's layout, in pixels.
const (
	pictureWidth = 900
	mapHeight    = 700
	mapMargin    = 40
	titleHeight  = 40
	keyHeight    = 50
)

// The styles of the layers, which the key repeats.
const (
	fenceStyle     = `fill="#dcebf5" stroke="#2b5d82"`
	surveyStyle    = `fill="#8ec4e6" stroke="#2b5d82"`
	exclusionStyle = `fill="#e3a49a" fill-opacity="0.7" stroke="#a5402f"`
	fittedStyle    = `fill="none" stroke="#d35400" stroke-width="2" stroke-dasharray="6 3"`
)

type picture struct {
	bytes.Buffer
	frame  geo.Frame
	scale  float64 // pixels a metre
	height float64
	keyX   int
}

// MarshalSVG draws what was understood of a file, north up. Any fitted fence is drawn over it.
func MarshalSVG(file File, fitted orb.MultiPolygon) []byte {
	area := file.Area
	width, height := geo.Extent(area.Fence.Bound())
	p := &picture{frame: geo.NewFrame(area.Fence.Bound().Center()), keyX: mapMargin}
	p.scale = min((pictureWidth-2*mapMargin)/width, mapHeight/height)
	p.height = math.Ceil(height*p.scale) + 2*mapMargin

	fmt.Fprintf(p, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]g" viewBox="0 %[3]d %[1]d %[2]g" `+
		`font-family="sans-serif" font-size="14" fill-rule="evenodd" stroke-linejoin="round">`+"\n",
		pictureWidth, titleHeight+p.height+keyHeight, -titleHeight)
	fmt.Fprintf(p, `<rect y="%d" width="100%%" height="100%%" fill="#fff"/>`+"\n", -titleHeight)
	fmt.Fprintf(p, `<svg y="0" width="%d" height="%g"><rect width="100%%" height="100%%" fill="#f3efe2"/>`+"\n", pictureWidth, p.height)
	var exclusions orb.MultiPolygon
	for _, shape := range file.polygons {
		if shape.Role == RoleExclusion {
			exclusions = append(exclusions, shape.region...)
		}
	}
	layers := []layer{{"Fence", fenceStyle, area.Fence}, {"To be searched", surveyStyle, area.Survey},
		{"Exclusion", exclusionStyle, exclusions}, {"Fitted fence", fittedStyle, fitted}}
	if area.Fence.Equal(area.Survey) {
		layers = layers[1:]
	}
	layers = slices.DeleteFunc(layers, func(l layer) bool { return len(l.region) == 0 })
	for _, l := range layers {
		p.draw(l)
	}
	p.label(file.polygons)
	p.WriteString("</svg>\n")
	fmt.Fprintf(p, `<text x="%d" y="-14" font-size="18">%s</text>`+"\n", mapMargin, escaped(area.Name))
	for _, l := range layers {
		p.key(l)
	}
	p.scaleBar()
	p.WriteString("</svg>\n")
	return p.Bytes()
}

type layer struct {
	name, style string
	region      orb.MultiPolygon
}

func (p *picture) pixel(at orb.Point) (x, y float64) {
	v := p.frame.ToLocal(at).Scale(p.scale)
	return pictureWidth/2 + v.X, p.height/2 - v.Y
}

func (p *picture) draw(l layer) {
	for _, part := range l.region {
		fmt.Fprintf(p, `<path %s d="`, l.style)
		for _, ring := range part {
			p.WriteString("M")
			for _, at := range ring[1:] {
				x, y := p.pixel(at)
				fmt.Fprintf(p, "%.2f %.2f ", x, y)
			}
			p.WriteString("Z")
		}
		p.WriteString("\"/>\n")
	}
}

// label numbers the polygons, where there are several and few enough to read.
func (p *picture) label(polygons []Polygon) {
	const most = 100
	used := slices.DeleteFunc(slices.Clone(polygons), func(shape Polygon) bool { return len(shape.region) == 0 })
	if len(polygons) == 1 || len(used) > most {
		return
	}
	for _, shape := range used {
		x, y := p.pixel(polygon.PointWithin(polygon.Largest(shape.region)))
		fmt.Fprintf(p, `<text x="%.0f" y="%.0f" text-anchor="middle" stroke="#fff" stroke-width="3" paint-order="stroke">%d %s</text>`+"\n",
			x, y+5, shape.Number, escaped(shape.Name))
	}
}

func (p *picture) key(l layer) {
	fmt.Fprintf(p, `<rect x="%d" y="%g" width="22" height="14" %s/><text x="%d" y="%g">%s</text>`+"\n",
		p.keyX, p.height+18, l.style, p.keyX+28, p.height+30, l.name)
	p.keyX += 56 + 7*len(l.name)
}

func (p *picture) scaleBar() {
	const longest = 150
	metres := math.Pow(10, math.Floor(math.Log10(longest/p.scale)))
	for _, times := range []float64{5, 2} {
		if times*metres*p.scale <= longest {
			metres *= times
			break
		}
	}
	left := pictureWidth - mapMargin - metres*p.scale
	fmt.Fprintf(p, `<path d="M%.1f %gv8H%dv-8" fill="none" stroke="#000"/><text x="%.1f" y="%g" text-anchor="end">%.6g m</text>`+"\n",
		left, p.height+22, pictureWidth-mapMargin, left-8, p.height+30, metres)
}

// escaped makes a user's text safe in XML, which also forbids the last two code points of the basic plane.
func escaped(text string) string {
	return html.EscapeString(strings.NewReplacer("\uFFFE", "", "\uFFFF", "").Replace(fmt.Sprintf("%.60s", cite.OneLine(text))))
}
