package recording

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/mosaic"
)

// DefaultPixel is the usual size of a mosaic's pixels, in metres. It gives a few across the smallest mine.
const DefaultPixel = 0.2

// ErrNoImagery is wrapped by the error for a recording that adds nothing to a mosaic. The mosaic is still usable.
var ErrNoImagery = errors.New("no imagery")

// Mosaic is a north-up picture of the seabed, painted from the side-scan pings of any number of recordings. Its memory
// does not grow with their length.
type Mosaic struct{ canvas *mosaic.Canvas }

// NewMosaic returns an empty mosaic whose pixels are so many metres wide. Until Close, it may keep a temporary file
// in the folder.
func NewMosaic(pixel float64, folder string) *Mosaic { return &Mosaic{mosaic.NewCanvas(pixel, folder)} }

// Add paints a recording, and returns notes for people on what was read and what was left out. The mount says where
// the sonar was, beyond what the recording says.
func (m *Mosaic) Add(ctx context.Context, r *Recording, mount sonar.Mount) (notes []string, err error) {
	p := newPainter(m.canvas, mount)
	for err == nil {
		var ping sonar.Ping
		if ping, err = r.Next(); err == nil {
			err = errors.Join(p.take(ping), ctx.Err())
		}
	}
	if errors.Is(err, io.EOF) {
		err = p.finish()
	}
	if err != nil {
		return nil, err
	}
	if cause := r.whyUnpainted(p); cause != "" {
		return nil, fmt.Errorf("%w: %s", ErrNoImagery, cause)
	}
	summary := fmt.Sprintf("%s: %s", r.Format, counted(p.pings, "side-scan ping"))
	if p.turning > 0 {
		summary += fmt.Sprintf(", less %d made in turns", p.turning)
	}
	notes = append(append([]string{summary}, r.reader.Notes()...), r.damageNotes()...)
	if p.bottomless > 0 {
		notes = append(notes, "warning: left out "+counted(p.bottomless, "ping")+" in which the bottom was not found")
	}
	if p.unplaced > 0 {
		notes = append(notes, "warning: left out "+counted(p.unplaced, "ping")+" made while the position or heading was unknown")
	}
	return notes, nil
}

func (r *Recording) whyUnpainted(p *painter) string {
	switch {
	case p.sides[0].Length()+p.sides[1].Length() > 0:
		return ""
	case p.pings == 0 && r.reader.Damage().Truncated:
		return "the recording is truncated before its first side-scan ping"
	case p.pings == 0:
		return "the " + r.Format + " recording holds no side-scan pings"
	case p.navigator == nil && r.needsZone():
		return askForZone
	case 2*p.bottomless > p.pings:
		return fmt.Sprintf("the bottom was not found in %d of %s", p.bottomless, counted(p.pings, "ping"))
	case p.navigator == nil:
		return "the recording has no position to place its pings by"
	case 2*p.turning > p.pings:
		return "the vessel was turning throughout"
	}
	return "the pings are too few or too far apart, or the vessel hardly moved"
}

// Area returns the square metres that have been painted.
func (m *Mosaic) Area() float64 { return m.canvas.Painted() }

// WriteGeoTIFF writes one band of 8-bit greys in WGS 84 degrees, with 0 where there is no echo. If w is a file, it
// must be empty; any other writer makes the compressed picture wait in memory.
func (m *Mosaic) WriteGeoTIFF(w io.Writer) error { return m.canvas.WriteGeoTIFF(w) }

// Close removes the temporary file.
func (m *Mosaic) Close() error { return m.canvas.Close() }
