package detect

import (
	"iter"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

// Row is one line of one side's imagery, on the ground and with the gain taken out.
type Row struct {
	At     time.Duration
	Port   bool
	Cell   float64   // the width of a pixel
	Length float64   // the distance run in making the row
	Ratios []float32 // echo strength over the background, from the track outwards

	Near      int     // the first column that holds an echo
	Altitude  float64 // 0 if unknown
	Roughness float64 // of this side, as in sonar.Reading
}

// InPixels returns the row as the network takes it.
func (r Row) InPixels() recognise.Row {
	return recognise.Row{Length: r.Length / r.Cell, Altitude: r.Altitude / r.Cell, Near: r.Near, Ratios: r.Ratios}
}

func (r *row) shown(cell float64, port bool) Row {
	return Row{At: r.at, Port: port, Cell: cell, Length: r.length, Ratios: r.pixels[:r.far], Near: r.near, Altitude: r.altitude, Roughness: r.roughness}
}

// Imagery shows the rows that a Detector would make of side-scan pings at a steady speed, without searching them. The
// network is trained on these.
func Imagery(pings iter.Seq[sonar.Ping], speed float64, show func(Row)) {
	scan := newSideScan(show, func(int, float64, bool) searcher { return noSearch{} })
	for ping := range pings {
		scan.take(ping.At, speed, ping.SideScan, &sonar.Reading{})
	}
	scan.flush()
}

type noSearch struct{}

func (noSearch) take(row) []find                               { return nil }
func (noSearch) reportUpTo(time.Duration) []find               { return nil }
func (noSearch) oldestPending(now time.Duration) time.Duration { return now }
