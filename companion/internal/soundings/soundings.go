// Package soundings turns the depths that a vehicle measures into records for the fleet: one sounding for each bin
// that it crosses, unless the map already says as much.
package soundings

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	perEntry    = 10               // soundings that usually fill one entry of the mesh
	longestWait = time.Minute      // for an entry to fill, unless the radio is slower still
	slowRadio   = 10 * time.Second // a radio with a longer heartbeat carries only every third bin
	worthNews   = 0.3              // metres by which a sounding must be shallower than its bin to be sent
)

// Map is the part of the vehicle's own map that holds soundings.
type Map interface {
	Sounded(coverage.Bin) (metres float64, sounded bool)
	AddSounding(coverage.Sounding)
}

// Log shares a record with the fleet.
type Log interface{ Log(record.Record) }

// Input is what the recorder needs at each step.
type Input struct {
	Now       time.Duration
	Position  geo.Vec
	Depth     float64       // of the water; 0 if it or the position is not to be trusted
	Heartbeat time.Duration // the radio's interval
	Map       Map
}

// Recorder averages the depths within each bin, and logs them some bins at a time.
type Recorder struct {
	log Log

	bin   coverage.Bin
	sum   float64
	count int

	last     coverage.Bin // the last that was kept
	unsent   record.Soundings
	oldestAt time.Duration
}

// New returns a recorder that has no soundings.
func New(log Log) *Recorder { return &Recorder{log: log} }

// Step takes in the present depth.
func (r *Recorder) Step(in Input) {
	if bin := coverage.BinAt(in.Position); bin != r.bin || in.Depth == 0 {
		r.endBin(in)
		r.bin = bin
	}
	if in.Depth > 0 {
		r.sum, r.count = r.sum+in.Depth, r.count+1
	}
	if len(r.unsent) >= perEntry || in.Now-r.oldestAt >= max(longestWait, 6*in.Heartbeat) {
		r.Flush()
	}
}

// endBin puts the bin's sounding on the vehicle's own map at once, so that its next lane can be spaced from it.
func (r *Recorder) endBin(in Input) {
	if r.count == 0 {
		return
	}
	sounding := coverage.Sounding{Bin: r.bin, Depth: record.RoundDepth(r.sum / float64(r.count))}
	r.sum, r.count = 0, 0
	held, sounded := in.Map.Sounded(r.bin)
	crowded := in.Heartbeat > slowRadio && r.bin.Centre().Dist(r.last.Centre()) < 3*coverage.BinSize
	if crowded || sounded && sounding.Depth > held-worthNews {
		return
	}
	if len(r.unsent) == 0 {
		r.oldestAt = in.Now
	}
	r.unsent, r.last = append(r.unsent, sounding), r.bin
	in.Map.AddSounding(sounding)
}

// Flush logs the soundings that are waiting.
func (r *Recorder) Flush() {
	if len(r.unsent) > 0 {
		r.log.Log(r.unsent)
		r.unsent = nil
	}
}
