package sensor

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/live"
	"github.com/shoal-fleet/shoal/sonar/recorder"
	"github.com/shoal-fleet/shoal/sonar/render"
)

const (
	pingSpacing = 0.12                  // metres, at survey speed
	pingTick    = 10 * time.Millisecond // the resolution of time in a recording
	matchRadius = 2.5                   // metres from a target within which a detection finds it
)

// RenderedConfig describes a Rendered sonar and its world.
type RenderedConfig struct {
	Swath, Speed float64
	Frame        *geo.Frame
	Seabed       *render.Seabed // with a mine at each of Truth's targets
	Truth        *Truth
	Random       *rand.Rand
	Recorder     *recorder.Recorder
}

// Rendered is a side-scan whose every ping is drawn, searched by the real detector and recorded, as on a vehicle.
type Rendered struct {
	config RenderedConfig
	period time.Duration

	feed     *live.Feed // nil on standby
	track    sonar.Track
	at       time.Duration // of the last step
	nextPing time.Duration
	slant    float64 // the range setting
	readings []sonar.Reading
}

// NewRendered returns a sonar that is on standby.
func NewRendered(config RenderedConfig) *Rendered {
	period := time.Duration(pingSpacing / config.Speed * float64(time.Second)).Round(pingTick)
	return &Rendered{config: config, period: min(max(period, 2*pingTick), 20*pingTick)}
}

// Step takes the vehicle's true pose, and returns the readings since the last step, which are valid until the next.
// Like a real one, the sonar pings only while a survey needs it. To simulate a silent sonar, do not call Step.
func (r *Rendered) Step(pose sonar.Pose, altitude float64, needed bool) []sonar.Reading {
	frame := r.config.Frame
	r.readings = r.readings[:0]
	r.track.Add(pose)
	r.config.Recorder.AddPose(recorder.Pose{At: pose.At, Position: frame.ToLonLat(pose.Position), Heading: frame.Bearing(pose.Heading), Depth: pose.Depth})
	if interrupted := pose.At-r.at > time.Second; r.feed != nil && (interrupted || !needed) {
		r.feed.Flush()
		r.feed = nil
	}
	if r.at = pose.At; !needed {
		return append(r.readings, sonar.Reading{At: pose.At, Kind: sonar.SideScanner, State: sonar.Stopped})
	}
	if r.feed == nil {
		record := func(at time.Duration, scan sonar.SideScan) {
			r.config.Recorder.AddPing(recorder.Ping{At: at, Scan: scan})
		}
		r.feed, r.nextPing = live.NewFeed(live.Spec{}, live.Host{Emit: r.emit, Record: record}), pose.At
	}
	// The range is set a little beyond the swath's edge. It only grows, since each change restarts the detector.
	altitude = max(altitude, 0.1)
	if edge := math.Hypot(r.config.Swath/2, altitude); r.slant < 1.02*edge {
		r.slant = math.Ceil(1.1 * edge)
	}
	for ; r.nextPing <= pose.At; r.nextPing += r.period {
		from, _ := r.track.At(r.nextPing) // it lies between this step and the last
		scan := r.config.Seabed.Ping(render.View{Position: from.Position, Heading: from.Heading, Altitude: altitude, Range: r.slant}, r.config.Random)
		r.feed.Take(sonar.Ping{At: r.nextPing, SideScan: scan, Fix: &sonar.Fix{Position: frame.ToLonLat(from.Position)}})
	}
	return r.readings
}

// emit keeps a reading for the vehicle, and scores its detections against the truth.
func (r *Rendered) emit(reading sonar.Reading) {
	r.readings = append(r.readings, reading)
	truth := r.config.Truth
	for i := range reading.Detections {
		sighting, _ := r.track.Place(r.config.Frame, sonar.Mount{}, &reading, &reading.Detections[i])
		nearest, least := -1, matchRadius
		for target, place := range truth.Targets {
			if apart := place.Dist(sighting.Position); apart <= least {
				nearest, least = target, apart
			}
		}
		if nearest < 0 {
			truth.FalseAlarms++
		} else {
			truth.note(nearest, r.at)
		}
	}
}
