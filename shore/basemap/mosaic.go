package basemap

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"
	"os"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/maptile"

	"github.com/shoal-fleet/shoal/geo/geotiff"
)

const (
	tilePixels = 256
	mostHeld   = 1 << 26 // pixels; a larger mosaic is thinned as it is read
	mostRead   = 1 << 33
	noData     = 0
)

// OpenMosaic reads a GeoTIFF of 8-bit greys in WGS 84 degrees, such as shoal mosaic writes, and serves it as tiles.
// An error is one line that names the file.
func OpenMosaic(path string) (*Map, error) {
	m, err := readMosaic(path)
	if err != nil {
		return nil, inFile(path, err)
	}
	l := m.layout
	bounds := [4]float64{l.West, l.North - float64(l.Rows)*l.PixelHeight, l.West + float64(l.Cols)*l.PixelWidth, l.North}
	finest := min(max(int(math.Ceil(math.Log2(360/l.PixelWidth/tilePixels))), 0), deepestZoom)
	return &Map{Info: Info{MinZoom: max(finest-len(m.levels), 0), MaxZoom: finest, Bounds: bounds}, tiles: m}, nil
}

// mosaic is a picture at several scales, each half the size of the one before.
type mosaic struct {
	layout geotiff.Layout // of the first
	levels []*image.Gray
}

func readMosaic(path string) (*mosaic, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	stat, err := file.Stat()
	if err != nil {
		return nil, err
	}
	reader, err := geotiff.NewReader(file, stat.Size(), mostHeld)
	if err != nil {
		return nil, err
	}
	l := reader.Layout
	switch {
	case !reader.Bytes():
		return nil, errors.New("it is not a picture of 8-bit greys, such as shoal mosaic makes")
	case l.EPSG != geotiff.LonLat:
		return nil, errors.New("it is not in WGS 84 degrees: convert it with gdalwarp -t_srs EPSG:4326")
	case !(math.Abs(l.North) <= 90 && math.Abs(l.West) <= 360 && float64(l.Rows)*l.PixelHeight <= l.North+90 && float64(l.Cols)*l.PixelWidth <= 360):
		return nil, errors.New("its corners are not on the earth")
	case float64(l.Cols)*float64(l.Rows) > mostRead:
		return nil, errors.New("it is too large: make it with a larger --pixel")
	}
	stride := int(math.Ceil(math.Sqrt(float64(l.Cols) * float64(l.Rows) / mostHeld)))
	l.Cols, l.Rows = (l.Cols-1)/stride+1, (l.Rows-1)/stride+1
	l.PixelWidth, l.PixelHeight = l.PixelWidth*float64(stride), l.PixelHeight*float64(stride)
	picture := image.NewGray(image.Rect(0, 0, l.Cols, l.Rows))
	err = reader.EachRun(func(col, row int, values []float32) {
		for i := (stride - col%stride) % stride; i < len(values) && row%stride == 0; i += stride {
			if values[i] >= 0 { // NaN is not
				picture.Pix[row/stride*l.Cols+(col+i)/stride] = uint8(min(max(values[i], noData+1), math.MaxUint8))
			}
		}
	})
	m := &mosaic{layout: l, levels: []*image.Gray{picture}}
	for err == nil && max(picture.Rect.Dx(), picture.Rect.Dy()) > tilePixels/8 {
		picture = halved(picture)
		m.levels = append(m.levels, picture)
	}
	return m, err
}

// halved averages each four pixels, leaving out those that have no data.
func halved(whole *image.Gray) *image.Gray {
	half := image.NewGray(image.Rect(0, 0, (whole.Rect.Dx()+1)/2, (whole.Rect.Dy()+1)/2))
	for y := range half.Rect.Dy() {
		for x := range half.Rect.Dx() {
			sum, count := 0, 0
			for i := range 4 {
				if grey := whole.GrayAt(2*x+i%2, 2*y+i/2).Y; grey != noData {
					sum, count = sum+int(grey), count+1
				}
			}
			half.Pix[y*half.Stride+x] = uint8(sum / max(count, 1))
		}
	}
	return half
}

func (m *mosaic) Close() error { return nil }

// tile draws from the coarsest level that loses no detail.
func (m *mosaic) tile(zoom, x, y int) ([]byte, error) {
	if x < 0 || y < 0 || x >= 1<<zoom || y >= 1<<zoom {
		return nil, nil
	}
	// A tile is so small that latitude is near enough even down it.
	l, bound := m.layout, maptile.New(uint32(x), uint32(y), maptile.Zoom(zoom)).Bound()
	step := orb.Point{(bound.Right() - bound.Left()) / tilePixels, (bound.Top() - bound.Bottom()) / tilePixels}
	level := min(max(int(math.Log2(step.Lon()/l.PixelWidth)), 0), len(m.levels)-1)
	west, scale := math.Remainder(bound.Left()-l.West, 360), float64(int(1)<<level)
	picture, painted := image.NewGray(image.Rect(0, 0, tilePixels, tilePixels)), 0
	for j := range tilePixels {
		row := int(math.Floor((l.North - bound.Top() + (float64(j)+0.5)*step.Lat()) / l.PixelHeight / scale))
		for i := range tilePixels {
			col := int(math.Floor((west + (float64(i)+0.5)*step.Lon()) / l.PixelWidth / scale))
			if grey := m.levels[level].GrayAt(col, row).Y; grey != noData {
				picture.Pix[j*tilePixels+i] = grey
				painted++
			}
		}
	}
	return encodeTile(picture, painted)
}

// encodeTile uses JPEG, which keeps speckle in a third of the bytes, unless part of the tile must be transparent.
func encodeTile(picture *image.Gray, painted int) (tile []byte, err error) {
	var file bytes.Buffer
	switch painted {
	case 0:
		return nil, nil
	case len(picture.Pix):
		err = jpeg.Encode(&file, picture, &jpeg.Options{Quality: 75})
	default:
		const greysPerInk = 8
		palette := color.Palette{color.Transparent}
		for grey := greysPerInk / 2; grey <= math.MaxUint8; grey += greysPerInk {
			palette = append(palette, color.Gray{uint8(grey)})
		}
		inked := image.NewPaletted(picture.Rect, palette)
		for i, grey := range picture.Pix {
			if grey != noData {
				inked.Pix[i] = 1 + grey/greysPerInk
			}
		}
		err = png.Encode(&file, inked)
	}
	return file.Bytes(), err
}
