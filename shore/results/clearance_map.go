package results

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo/geotiff"
)

// clearanceSection is what the report says of the chance of detection.
type clearanceSection struct {
	*Clearance
	Mean    float64
	Left    *objectsLeft
	Picture []byte // PNG
	Classes []chanceClass
}

// chanceClass is the water whose chance of detection is at least some value, and below the class before.
type chanceClass struct {
	Label  string
	Share  float64
	least  float32
	colour color.NRGBA
}

// Colour is as CSS writes it.
func (c chanceClass) Colour() string {
	return fmt.Sprintf("#%02x%02x%02x", c.colour.R, c.colour.G, c.colour.B)
}

// chanceClasses has no green, which a reader would take to mean safe.
func chanceClasses() []chanceClass {
	return []chanceClass{
		{Label: "99% or more", least: 0.99, colour: color.NRGBA{8, 48, 107, 255}},
		{Label: "95 to 99%", least: 0.95, colour: color.NRGBA{49, 118, 181, 255}},
		{Label: "90 to 95%", least: 0.9, colour: color.NRGBA{140, 190, 222, 255}},
		{Label: "75 to 90%", least: 0.75, colour: color.NRGBA{250, 226, 150, 255}},
		{Label: "50 to 75%", least: 0.5, colour: color.NRGBA{240, 150, 60, 255}},
		{Label: "25 to 50%", least: 0.25, colour: color.NRGBA{214, 72, 47, 255}},
		{Label: "Under 25%", colour: color.NRGBA{128, 8, 24, 255}},
	}
}

func (s *Survey) clearanceSection() *clearanceSection {
	if s.Detection == nil {
		return nil
	}
	section := &clearanceSection{Clearance: s.Detection, Mean: s.Summary.Detection, Left: s.likelyLeft(), Classes: chanceClasses()}
	section.Picture = drawClasses(s.Detection.Grid, section.Classes)
	return section
}

// drawClasses returns a grid as a PNG, and fills in the share of each class. Where one pixel of the picture stands for
// several of the grid, it shows the worst.
func drawClasses(grid *geotiff.Grid, classes []chanceClass) []byte {
	const mostPixels, rounding = 1000, 1e-5
	step := (max(grid.Cols, grid.Rows)-1)/mostPixels + 1
	palette := color.Palette{color.Transparent}
	for _, class := range classes {
		palette = append(palette, class.colour)
	}
	picture := image.NewPaletted(image.Rect(0, 0, (grid.Cols-1)/step+1, (grid.Rows-1)/step+1), palette)
	wet := 0.0
	for i, chance := range grid.Values {
		if math.IsNaN(float64(chance)) {
			continue
		}
		class := slices.IndexFunc(classes, func(c chanceClass) bool { return chance+rounding >= c.least })
		x, y := i%grid.Cols/step, i/grid.Cols/step
		picture.SetColorIndex(x, y, max(picture.ColorIndexAt(x, y), uint8(class+1)))
		classes[class].Share++
		wet++
	}
	for i := range classes {
		classes[i].Share /= max(wet, 1)
	}
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, picture) // a buffer takes everything, and the picture is not empty
	return encoded.Bytes()
}
