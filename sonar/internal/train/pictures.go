package main

import (
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// The pictures state no scale, so these are assumed, with square pixels.
const (
	pictureRange = 30.0 // metres to each side
	pictureSpeed = 1.5  // m/s
)

// picture is a labelled waterfall in slant range, with the track down the middle and port on the left.
type picture struct {
	year   string
	grey   *image.Gray
	labels []label
	twin   bool // it is a shrunken copy of another
}

// label is a box round an object and its shadow, in metres from the start of the pass and to starboard.
type label struct {
	mineLike                    bool // MILCO, as against NOMBO
	along, slant, length, width float64
}

// readPictures reads each YEAR/NAME.jpg in a folder, and its labels in YOLO's form from YEAR/NAME.txt.
func readPictures(folder string) ([]*picture, error) {
	paths, _ := filepath.Glob(filepath.Join(folder, "*", "*.jpg"))
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no pictures named YEAR/NAME.jpg", folder)
	}
	pictures := make([]*picture, len(paths))
	for i, path := range paths {
		var err error
		if pictures[i], err = readPicture(path); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	markTwins(pictures)
	return pictures, nil
}

func readPicture(path string) (*picture, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	decoded, err := jpeg.Decode(file)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(strings.TrimSuffix(path, "jpg") + "txt")
	if err != nil {
		return nil, err
	}
	p := &picture{year: filepath.Base(filepath.Dir(path)), grey: luma(decoded)}
	p.labels, err = parseLabels(string(text), p.length())
	return p, err
}

func luma(decoded image.Image) *image.Gray {
	if planes, is := decoded.(*image.YCbCr); is {
		return &image.Gray{Pix: planes.Y, Stride: planes.YStride, Rect: planes.Rect}
	}
	grey := image.NewGray(decoded.Bounds())
	for y := range grey.Rect.Dy() {
		for x := range grey.Rect.Dx() {
			grey.Set(x, y, color.GrayModel.Convert(decoded.At(x, y)))
		}
	}
	return grey
}

func parseLabels(text string, length float64) (labels []label, err error) {
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		var class, x, y, width, height float64
		if _, err := fmt.Sscan(line, &class, &x, &y, &width, &height); err != nil {
			return nil, fmt.Errorf("the label %q is not a class and four numbers", strings.TrimSpace(line))
		}
		labels = append(labels, label{class == 0, y * length, (2*x - 1) * pictureRange, height * length, 2 * width * pictureRange})
	}
	return labels, nil
}

func (p *picture) pixel() float64 { return 2 * pictureRange / float64(p.grey.Rect.Dx()) }

func (p *picture) length() float64 { return p.pixel() * float64(p.grey.Rect.Dy()) }

// pings yields the picture's rows as a sonar would give them.
func (p *picture) pings(yield func(sonar.Ping) bool) {
	half := p.grey.Rect.Dx() / 2
	port, starboard := make([]float32, half), make([]float32, half)
	for y := range p.grey.Rect.Dy() {
		row := p.grey.Pix[y*p.grey.Stride:]
		for i := range half {
			port[i], starboard[i] = float32(row[half-1-i]), float32(row[half+i])
		}
		scan := sonar.SideScan{Port: sonar.Trace{End: pictureRange, Samples: port}, Starboard: sonar.Trace{End: pictureRange, Samples: starboard}}
		if !yield(sonar.Ping{At: time.Duration((float64(y) + 0.5) * p.pixel() / pictureSpeed * float64(time.Second)), SideScan: &scan}) {
			return
		}
	}
}

// markTwins finds the pictures that are shrunken copies of others, so that no object is scored twice.
func markTwins(pictures []*picture) {
	const alike = 0.95
	sketches := make([][]float64, len(pictures))
	for i, p := range pictures {
		sketches[i] = p.sketch()
	}
	for i, p := range pictures {
		for j, larger := range pictures {
			if larger.pixel() < p.pixel() && dot(sketches[i], sketches[j]) >= alike {
				p.twin, p.year = true, larger.year // It must be left out whenever its original is.
			}
		}
	}
}

// sketch returns a small copy of a picture as a unit vector. Each column's mean is taken out, because the beam pattern
// is alike in all pictures.
func (p *picture) sketch() []float64 {
	const side = 32
	width, height := p.grey.Rect.Dx(), p.grey.Rect.Dy()
	sums := make([]float64, side*side)
	for y := range height {
		for x, v := range p.grey.Pix[y*p.grey.Stride:][:width] {
			sums[x*side/width*side+y*side/height] += float64(v)
		}
	}
	for column := range slices.Chunk(sums, side) {
		mean := 0.0
		for _, v := range column {
			mean += v / side
		}
		for i := range column {
			column[i] -= mean
		}
	}
	norm := math.Sqrt(dot(sums, sums))
	for i := range sums {
		sums[i] /= norm
	}
	return sums
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}
