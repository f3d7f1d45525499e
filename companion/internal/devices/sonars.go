package devices

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/live"
	"github.com/shoal-fleet/shoal/sonar/recorder"
)

// maxReadings bounds what waits for a step. Readings with detections are kept beyond it, up to twice as many.
const maxReadings = 2000

// Sonars runs the vehicle's sonars and gathers their readings.
type Sonars struct {
	Fit       sonar.Fit
	Streams   []*link.Stream // by source; nil for one that reads no link
	Recording *Recording     // nil unless pings are kept

	rangefinders []*live.Feed
	needed       atomic.Bool
	soundings    uint32
	speed        atomic.Uint64 // the bits of a float64
	emit         func(sonar.Reading)
	stop         context.CancelFunc
	running      sync.WaitGroup

	mu       sync.Mutex
	readings []sonar.Reading
}

func openSonars(s *settings.Settings, now func() time.Duration, log *slog.Logger) (*Sonars, error) {
	ctx, stop := context.WithCancel(context.Background())
	all := &Sonars{
		Fit:     sonar.Fit{Blind: float64(s.BlindStrip)},
		Streams: make([]*link.Stream, len(s.Sonar)), stop: stop,
	}
	all.emit = all.gather
	err := all.startClassifier(ctx, string(s.Classifier), log)
	if s.Record != "" && err == nil {
		if all.Recording, err = startRecording(string(s.Record), int64(s.RecordBytes()), now()); err != nil {
			err = fmt.Errorf("--record: %w", err)
		}
	}
	for source := 0; source < len(s.Sonar) && err == nil; source++ {
		all.Fit.Sources = append(all.Fit.Sources, s.Sonar[source].Source)
		host := live.Host{Now: now, Speed: all.groundSpeed, Needed: all.needed.Load, Emit: func(reading sonar.Reading) {
			reading.Source = source
			all.emit(reading)
		}}
		if recording, mount := all.Recording, s.Sonar[source].Source.Mount; recording != nil {
			host.Record = func(at time.Duration, scan sonar.SideScan) {
				recording.addPing(recorder.Ping{At: at, Source: source, Mount: mount, Scan: scan})
			}
		}
		err = all.start(ctx, source, s.Sonar[source], host, log)
	}
	if err != nil {
		all.close()
		return nil, err
	}
	return all, nil
}

func (s *Sonars) start(ctx context.Context, source int, wanted settings.Sonar, host live.Host, log *slog.Logger) error {
	switch wanted.Driver {
	case live.Rangefinder:
		s.rangefinders = append(s.rangefinders, live.NewFeed(wanted.Spec, host))
		return nil
	case live.Plugin:
		return s.startPlugin(ctx, wanted.Spec, host, log)
	}
	stream, err := link.OpenStream(wanted.URL)
	if err != nil {
		return err
	}
	s.Streams[source] = stream
	s.running.Go(func() {
		defer stream.Close()
		for {
			err := live.Run(ctx, wanted.Spec, stream, host)
			select {
			case <-ctx.Done():
				return
			case <-time.After(time.Second):
				log.Warn("restarting a sonar", "link", wanted.Link, "error", err)
			}
		}
	})
	return nil
}

// SetNeeded says whether the sonars that can be stopped are to ping. At first they are not.
func (s *Sonars) SetNeeded(needed bool) { s.needed.Store(needed) }

func (s *Sonars) close() {
	s.stop()
	s.running.Wait()
	s.Recording.close()
}

func (s *Sonars) groundSpeed() float64 { return math.Float64frombits(s.speed.Load()) }

func (s *Sonars) gather(reading sonar.Reading) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.readings) < maxReadings || len(reading.Detections) > 0 && len(s.readings) < 2*maxReadings {
		s.readings = append(s.readings, reading)
	}
}

// Take returns the readings that have come since the last call, the autopilot's rangefinder's among them.
func (s *Sonars) Take(state *autopilot.State) []sonar.Reading {
	s.speed.Store(math.Float64bits(math.Hypot(state.Pose.North, state.Pose.East)))
	bottom := state.Bottom
	for _, feed := range s.rangefinders {
		if bottom.Count != s.soundings { // a repeated measurement would be smeared along the track
			feed.Take(sonar.Ping{At: bottom.At, Sounding: &sonar.Sounding{Range: bottom.Distance, Confidence: 1}})
		}
		feed.FlushIfSilent()
	}
	s.soundings = bottom.Count
	s.mu.Lock()
	defer s.mu.Unlock()
	readings := s.readings
	s.readings = nil
	return readings
}
