// Package waterfall draws a sonar pass, with its contacts boxed. A long pass is squeezed as it comes, so
// memory is bounded.
package waterfall

import (
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"time"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/shoal-fleet/shoal/sonar"
)

// Box is where a detection lies in a pass.
type Box struct {
	At           time.Duration
	Along        float64 // its length
	Left, Right  float64 // of the track, to starboard
	Bottom, Rise float64 // the range to the bottom, and its height over that
	drawable     bool
	label        string
}

// BoxOf returns the box of a detection in a reading made at a time.
func BoxOf(at time.Duration, d *sonar.Detection) Box {
	middle := -d.Offset.Y + d.Shadow/2
	if d.Offset.Y > 0 {
		middle = -d.Offset.Y - d.Shadow/2
	}
	return Box{
		At: at - d.Age, Along: d.Extent.X, Left: middle - d.Extent.Y/2, Right: middle + d.Extent.Y/2,
		Bottom: d.Range, Rise: d.Height, drawable: !d.Reported,
	}
}

// Picture gathers a pass. The zero value is empty and ready.
type Picture struct {
	sides   [2]strip // port, starboard
	profile profile
	boxes   []Box
}

// AddBox marks a contact.
func (p *Picture) AddBox(box Box, label string) {
	if box.label = label; box.drawable {
		p.boxes = append(p.boxes, box)
	}
}

// ErrNothingToDraw is the error of a picture that was given no imagery and no depths.
var ErrNothingToDraw = errors.New("the recording has no side-scan imagery or depths to draw")

// WritePNG draws the side-scan imagery if there is any, and otherwise the depth profile.
func (p *Picture) WritePNG(w io.Writer) error {
	switch {
	case len(p.sides[0].lines)+len(p.sides[1].lines) > 0:
		return png.Encode(w, p.drawImagery())
	case len(p.profile.columns) > 0:
		return png.Encode(w, p.drawProfile())
	}
	return ErrNothingToDraw
}

// The palette is a ramp of amber, as on a sonar's own display, and then the inks.
const (
	shades   = 253
	boxInk   = shades
	textInk  = shades + 1
	scaleInk = shades + 2
	margin   = 20 // pixels above the pass, for its scale
)

func newCanvas(width, height int) *image.Paletted {
	palette := make(color.Palette, 0, shades+3)
	for i := range shades {
		level := float64(i) / (shades - 1)
		palette = append(palette, color.RGBA{uint8(255 * min(1.35*level, 1)), uint8(255 * level * (0.8 + 0.2*level)), uint8(230 * level * level), 255})
	}
	palette = append(palette, color.RGBA{0, 255, 255, 255}, color.White, color.Gray{90})
	return image.NewPaletted(image.Rect(0, 0, width, height), palette)
}

func fill(canvas *image.Paletted, r image.Rectangle, ink uint8) {
	draw.Draw(canvas, r, image.NewUniform(canvas.Palette[ink]), image.Point{}, draw.Src)
}

// write puts text on a black ground with its top left corner at a point, or as near as fits.
func write(canvas *image.Paletted, at image.Point, text string, ink uint8) {
	face := basicfont.Face7x13
	width := face.Advance*len(text) + 2
	at = image.Pt(max(min(at.X, canvas.Rect.Dx()-width), 0), max(min(at.Y, canvas.Rect.Dy()-face.Height), 0))
	fill(canvas, image.Rect(at.X, at.Y, at.X+width, at.Y+face.Height), 0)
	pen := font.Drawer{Dst: canvas, Src: image.NewUniform(canvas.Palette[ink]), Face: face, Dot: fixed.P(at.X+1, at.Y+face.Ascent)}
	pen.DrawString(text)
}

func outline(canvas *image.Paletted, r image.Rectangle, label string) {
	r = r.Inset(-4)
	fill(canvas, image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+1), boxInk)
	fill(canvas, image.Rect(r.Min.X, r.Max.Y-1, r.Max.X, r.Max.Y), boxInk)
	fill(canvas, image.Rect(r.Min.X, r.Min.Y, r.Min.X+1, r.Max.Y), boxInk)
	fill(canvas, image.Rect(r.Max.X-1, r.Min.Y, r.Max.X, r.Max.Y), boxInk)
	write(canvas, image.Pt(r.Max.X+1, r.Min.Y), label, boxInk)
}

// roundStep returns 1, 2 or 5 times a power of ten that is no less than least.
func roundStep(least float64) float64 {
	for decade := 0.01; ; decade *= 10 {
		for _, step := range []float64{decade, 2 * decade, 5 * decade} {
			if step >= least {
				return step
			}
		}
	}
}
