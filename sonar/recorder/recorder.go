// Package recorder keeps a vehicle's side-scan pings, with its poses, in XTF files.
//
// Each ping goes to its file in one write, and nothing in a file's header depends on what follows. So the file is
// readable at every moment, and a crash loses only the pings that were waiting for a pose.
package recorder

import (
	"cmp"
	"fmt"
	"time"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/xtf"
)

// Config says where to record, and how much. Sizes are bytes.
type Config struct {
	Folder   string
	Prefix   string // of the files' names, which go on with the vehicle's id and the time
	FileSize int64  // at which a new file is begun; 0 means 250 MB
	Limit    int64  // on all the XTF files in the folder, whoever made them; 0 means none
	Reserve  int64  // to leave free on the disk

	Epoch time.Time // the date at time 0 on the vehicle's clock, until SetDate gives a better one
}

// Pose is where the vehicle was.
type Pose struct {
	At       time.Duration
	Position orb.Point
	Heading  float64 // clockwise from true north
	Depth    float64
}

// Ping is one ping of one of the vehicle's sonars.
type Ping struct {
	At     time.Duration // when it arrived
	Source int
	Mount  sonar.Mount
	Scan   sonar.SideScan
}

const (
	poseWait = time.Second            // after which a ping is written without the pose that follows it
	pairWait = 500 * time.Millisecond // for the other side, where each has its own device
	mostHeld = 512                    // pings

	// frameReach is how far, in metres, the vehicle may go before the track gets a new frame.
	frameReach = 20e3
)

// Recorder records one port and one starboard side, each from the first source that is heard on that side. It is not
// safe for concurrent use, and its methods wait for the disk.
type Recorder struct {
	files   files
	prefix  string
	vehicle int
	epoch   time.Time

	frame   *geo.Frame // nil until the first pose
	track   sonar.Track
	posedAt time.Duration

	sides     [2]side // port, starboard
	held      []pair
	writtenAt time.Duration
}

type side struct {
	known  bool
	source int
	offset geo.Vec
}

// pair is a ping of both sides, or of as many as have come.
type pair struct {
	at      time.Duration // of its echo
	arrived time.Duration
	scan    sonar.SideScan
}

func traces(scan *sonar.SideScan) [2]*sonar.Trace {
	return [2]*sonar.Trace{&scan.Port, &scan.Starboard}
}

func (p *pair) whole() bool { return len(p.scan.Port.Samples) > 0 && len(p.scan.Starboard.Samples) > 0 }

// New returns a recorder, having made its folder and shown that it can be written. No file is made before a ping.
func New(config Config) (*Recorder, error) {
	r := &Recorder{files: newFiles(config), prefix: config.Prefix, epoch: config.Epoch}
	return r, r.files.prepare()
}

// SetVehicle gives the id that names the files from now on.
func (r *Recorder) SetVehicle(id int) { r.vehicle = id }

// SetDate says what the date was at a time on the vehicle's clock. A small correction is ignored and a large one begins
// a new file, so that time runs evenly within each.
func (r *Recorder) SetDate(at time.Duration, date time.Time) {
	const tolerance = 2 * time.Second
	if epoch := date.Add(-at); epoch.Sub(r.epoch).Abs() > tolerance {
		r.epoch = epoch
		r.files.end()
	}
}

// AddPose takes a pose that can be trusted.
func (r *Recorder) AddPose(pose Pose) {
	if r.frame == nil || r.frame.ToLocal(pose.Position).Len() > frameReach {
		r.frame, r.track = new(geo.NewFrame(pose.Position)), sonar.Track{}
	}
	r.track.Add(sonar.Pose{At: pose.At, Position: r.frame.ToLocal(pose.Position), Heading: r.frame.Direction(pose.Heading), Depth: pose.Depth})
	r.posedAt = pose.At
	r.writeDue(pose.At)
}

// AddPing takes a ping, whose samples must not change afterwards.
func (r *Recorder) AddPing(ping Ping) {
	sides := 0
	for i, trace := range traces(&ping.Scan) {
		if s := &r.sides[i]; len(trace.Samples) == 0 || s.known && s.source != ping.Source {
			*trace = sonar.Trace{}
		} else {
			*s = side{known: true, source: ping.Source, offset: ping.Mount.Offset.Add(geo.Vec{Y: (0.5 - float64(i)) * ping.Scan.Separation})}
			sides++
		}
	}
	if sides > 0 && !r.complete(&ping) {
		r.held = append(r.held, pair{at: ping.At - ping.Mount.Latency, arrived: ping.At, scan: ping.Scan})
	}
	r.writeDue(ping.At)
}

// complete adds a ping of one side to the latest one, if that lacks it.
func (r *Recorder) complete(ping *Ping) bool {
	if len(r.held) == 0 {
		return false
	}
	last := &r.held[len(r.held)-1]
	have, given := traces(&last.scan), traces(&ping.Scan)
	for i := range have {
		if len(have[i].Samples) == 0 && len(given[1-i].Samples) == 0 && ping.At-last.arrived <= pairWait {
			*have[i], last.scan.Altitude = *given[i], cmp.Or(last.scan.Altitude, ping.Scan.Altitude)
			return true
		}
	}
	return false
}

func (r *Recorder) writeDue(now time.Duration) {
	for len(r.held) > 0 {
		next := &r.held[0]
		waited := now - next.arrived
		paired := next.whole() || len(r.held) > 1 || waited > pairWait
		if posed := next.at <= r.posedAt || waited > poseWait; (!paired || !posed) && len(r.held) <= mostHeld {
			return
		}
		r.writeNext()
	}
}

func (r *Recorder) writeNext() {
	next := r.held[0]
	r.held = r.held[1:]
	record := xtf.Record{UTC: r.epoch.Add(next.at), Scan: next.scan}
	if period := next.at - r.writtenAt; period > 0 && period < time.Second {
		record.Period = period
	}
	r.writtenAt = next.at
	if pose, known := r.track.At(next.at); known {
		record.Fix = &sonar.Fix{Position: r.frame.ToLonLat(pose.Position), Heading: r.frame.Bearing(pose.Heading), HasHeading: true, Depth: pose.Depth}
		if before, known := r.track.At(next.at - time.Second); known {
			record.Speed = pose.Position.Dist(before.Position)
		}
	}
	header := xtf.Header{Note: fmt.Sprintf("%s %d", r.prefix, r.vehicle), GroundRange: next.scan.GroundRange}
	for i, s := range r.sides {
		if header.Offsets[i] = s.offset; !s.known {
			header.Offsets[i] = r.sides[1-i].offset
		}
	}
	r.files.write(next.at, header, &record)
}

// Problem returns, for people, why the recording has stopped or soon will. It is empty if all is well.
func (r *Recorder) Problem() string { return r.files.problem }

// Stopped tells whether the problem keeps anything from being recorded.
func (r *Recorder) Stopped() bool { return r.files.stopped }

// Sync makes what has been written safe from a power cut.
func (r *Recorder) Sync() { r.files.sync() }

// Close writes the pings that are waiting, and ends the file. A later ping would begin another.
func (r *Recorder) Close() {
	for len(r.held) > 0 {
		r.writeNext()
	}
	r.files.end()
}
