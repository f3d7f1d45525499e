package mosaic

import (
	"fmt"
	"image"
	"io"
	"math"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/geotiff"
)

// mostPixels bounds the grid's rectangle, empty pixels included, since each takes time to write and to open.
const mostPixels = 4e9

// Canvas is a grid of longitudes and latitudes that grows to hold what is painted. Its pixels are square at the first
// footprint.
type Canvas struct {
	pixel   float64 // metres
	origin  orb.Point
	degrees geo.Vec         // the size of a pixel; zero until the first footprint
	bounds  image.Rectangle // of the painted pixels
	count   int64
	tiles   *tileStore
}

// NewCanvas returns an empty canvas, which may make a temporary file in a folder. Close removes that.
func NewCanvas(pixel float64, folder string) *Canvas {
	return &Canvas{pixel: pixel, tiles: newTileStore(folder, tilesInMemory)}
}

// Close frees the disk.
func (c *Canvas) Close() error { return c.tiles.close() }

// Painted returns the square metres that hold imagery.
func (c *Canvas) Painted() float64 { return float64(c.count) * c.pixel * c.pixel }

// beam returns where a look begins and the step for each metre along it, in columns and rows.
func (c *Canvas) beam(look *Look) (from, perMetre geo.Vec) {
	if c.degrees == (geo.Vec{}) {
		c.origin = look.Frame.ToLonLat(look.From)
		frame := geo.NewFrame(c.origin)
		corner := frame.ToLonLat(geo.Vec{X: c.pixel, Y: c.pixel})
		c.degrees = geo.Vec{X: math.Remainder(corner.Lon()-c.origin.Lon(), 360), Y: corner.Lat() - c.origin.Lat()}
	}
	place := func(v geo.Vec) geo.Vec {
		p := look.Frame.ToLonLat(v)
		return geo.Vec{X: math.Remainder(p.Lon()-c.origin.Lon(), 360) / c.degrees.X, Y: (c.origin.Lat() - p.Lat()) / c.degrees.Y}
	}
	from = place(look.From)
	return from, place(look.From.Add(look.Abeam)).Sub(from)
}

// paint fills the ground between a footprint's two looks. Where footprints overlap, the better view is kept.
func (c *Canvas) paint(f *footprint) error {
	const spacing = 0.7 // points this many pixels apart miss no pixel, at any angle
	first, end := f.cells()
	near, far := float64(first)*f.cell, float64(end)*f.cell
	fromA, stepA := c.beam(&f.first)
	fromB, stepB := c.beam(&f.last)
	nearA, farA := fromA.Add(stepA.Scale(near)), fromA.Add(stepA.Scale(far))
	nearB, farB := fromB.Add(stepB.Scale(near)), fromB.Add(stepB.Scale(far))
	if err := c.grow(geo.BoxOf(nearA, farA, nearB, farB)); err != nil {
		return err
	}
	across := int(max(nearA.Dist(farA), nearB.Dist(farB))/spacing) + 1
	for i := range across {
		share := (float64(i) + 0.5) / float64(across)
		ground := near + share*(far-near)
		shade, view := shadeOf(f.levels[int(ground/f.cell)]), viewOf(ground, f.last.Altitude, far)
		a, b := nearA.Lerp(farA, share), nearB.Lerp(farB, share)
		along := int(a.Dist(b)/spacing) + 1
		for j := range along {
			at := a.Lerp(b, (float64(j)+0.5)/float64(along))
			pixel, err := c.tiles.pixel(int(math.Floor(at.X)), int(math.Floor(at.Y)))
			if err != nil {
				return err
			}
			if pixel[shadeByte] == noEcho {
				c.count++
			}
			if view > pixel[viewByte] {
				pixel[shadeByte], pixel[viewByte] = shade, view
			}
		}
	}
	return nil
}

func (c *Canvas) grow(box geo.Box) error {
	low, high := box.Min, box.Max
	if !c.bounds.Empty() {
		all := box.With(geo.Vec{X: float64(c.bounds.Min.X), Y: float64(c.bounds.Min.Y)}).With(geo.Vec{X: float64(c.bounds.Max.X - 1), Y: float64(c.bounds.Max.Y - 1)})
		low, high = all.Min, all.Max
	}
	if size := high.Sub(low); !(max(size.X, tileSize)*max(size.Y, tileSize) <= mostPixels) {
		return fmt.Errorf("the pings span %.1f by %.1f km, which is too much for pixels of %g m: give a larger --pixel, or make a mosaic of each site", size.X*c.pixel/1000, size.Y*c.pixel/1000, c.pixel)
	}
	c.bounds = image.Rect(int(math.Floor(low.X)), int(math.Floor(low.Y)), int(math.Floor(high.X))+1, int(math.Floor(high.Y))+1)
	return nil
}

// noEcho is the shade of a pixel that no ping has painted.
const noEcho = 0

// shadeOf returns the grey of a ratio to the usual level. The usual level is 102, and the brightest echoes approach
// 255 without being clipped.
func shadeOf(ratio float32) uint8 {
	power := float64(ratio) * math.Sqrt(float64(ratio))
	return uint8(1.5 + 254*power/(power+1.52))
}

// viewOf ranks, from 1 to 255, how well a sonar sees the ground at some distance from its track. The view is best at
// one and a half times the altitude: nearer than that the ground is foreshortened and objects cast little shadow, and
// further out the echoes fade.
func viewOf(ground, altitude, reach float64) uint8 {
	best := min(max(1.5*altitude, 0.1*reach), 0.5*reach)
	return uint8(1 + 254*min(ground/best, 1-0.7*(ground-best)/(reach-best)))
}

// WriteGeoTIFF writes the painted part of the canvas.
func (c *Canvas) WriteGeoTIFF(w io.Writer) error {
	corner := c.bounds.Min
	layout := geotiff.Layout{
		Cols: c.bounds.Dx(), Rows: c.bounds.Dy(), EPSG: geotiff.LonLat, PixelWidth: c.degrees.X, PixelHeight: c.degrees.Y,
		West: c.origin.Lon() + float64(corner.X)*c.degrees.X, North: c.origin.Lat() - float64(corner.Y)*c.degrees.Y,
	}
	return geotiff.Write(w, layout, noEcho, func(col, row int, shades []uint8) error {
		return c.tiles.copyShades(shades, corner.Add(image.Pt(col, row)))
	})
}
