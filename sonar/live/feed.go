package live

import (
	"cmp"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
)

// flushAfter is how long a sonar may be silent before the objects that its detector holds are reported.
const flushAfter = 5 * time.Second

// Feed runs the detector on one sonar's pings, and emits the readings to a host. It is for a source that Run does not
// read, such as a plugin or the autopilot's rangefinder. It is not safe for concurrent use.
type Feed struct {
	detector *detect.Detector
	host     Host
	heard    time.Duration
}

// NewFeed returns a feed with the spec's threshold and minimum range.
func NewFeed(spec Spec, host Host) *Feed {
	options := detect.Options{Threshold: spec.Threshold, MinRange: spec.MinRange, Speed: host.Speed, Live: true}
	return &Feed{detector: detect.New(options), host: host}
}

// Take emits the reading of a ping, whose At is on the host's clock. It returns false for a bare position, which has none.
func (f *Feed) Take(ping sonar.Ping) bool {
	reading, echoed := f.detector.Take(ping)
	if echoed {
		f.heard = ping.At
		f.host.Emit(reading)
	}
	if ping.SideScan != nil && f.host.Record != nil {
		scan := *ping.SideScan
		scan.Altitude = cmp.Or(scan.Altitude, reading.Altitude)
		f.host.Record(ping.At, scan)
	}
	return echoed
}

// Flush emits a last reading for the pings so far, which reports all that the detector holds and sees no bottom.
func (f *Feed) Flush() {
	if reading, due := f.detector.Flush(); due {
		f.host.Emit(reading)
	}
}

// FlushIfSilent flushes if no ping has come for some seconds.
func (f *Feed) FlushIfSilent() {
	if f.host.Now()-f.heard >= flushAfter {
		f.Flush()
	}
}
