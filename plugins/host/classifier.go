package host

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/shoal-fleet/shoal/plugins/pluginv1"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	maxHeld = 64
	// longestHold is well within the time for which a vehicle remembers where it was.
	longestHold = 15 * time.Second
)

// Classifier is a stage between the sonars and the vehicle. Readings pass through at once, and their detections
// follow when classified; until then the readings count them as pending. If the plugin is down or behind, detections
// follow unclassified, so none is lost.
type Classifier struct {
	plugin Plugin
	log    *slog.Logger
	held   chan heldDetection

	mu     sync.Mutex // also keeps the readings that are emitted in order
	emit   func(sonar.Reading)
	up     bool
	echoes map[int][]time.Duration // by source: when each held detection's echo came
	latest map[int]sonar.Reading   // by source, without its detections and returns
}

type heldDetection struct {
	sonar.Detection
	source int
	at     time.Duration // of the reading that it came in
	since  time.Time
}

// NewClassifier returns a stage that feeds emit. Nothing is classified until Run is called.
func NewClassifier(plugin Plugin, emit func(sonar.Reading), log *slog.Logger) *Classifier {
	return &Classifier{
		plugin: plugin, log: log, emit: emit,
		held: make(chan heldDetection, maxHeld), latest: map[int]sonar.Reading{}, echoes: map[int][]time.Duration{},
	}
}

// Take is called in place of emit, from any goroutine, once the reading's Source is set.
func (c *Classifier) Take(reading sonar.Reading) {
	c.mu.Lock()
	defer c.mu.Unlock()
	detections := reading.Detections
	reading.Detections = nil
	for _, detection := range detections {
		if c.up && len(c.held) < maxHeld {
			c.held <- heldDetection{detection, reading.Source, reading.At, time.Now()}
			c.echoes[reading.Source] = append(c.echoes[reading.Source], reading.At-detection.Age)
		} else {
			reading.Detections = append(reading.Detections, detection)
		}
	}
	c.emitPending(reading)
	reading.Detections, reading.Returns = nil, nil
	c.latest[reading.Source] = reading
}

// Run keeps the plugin running until ctx ends.
func (c *Classifier) Run(ctx context.Context) {
	c.plugin.supervise(ctx, pluginv1.Role_ROLE_CLASSIFIER, c.log, func(process *pluginv1.Process) error {
		c.setUp(true)
		defer c.releaseAll()
		for {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-process.Exited():
				return pluginv1.ErrExited
			case held := <-c.held:
				err := classify(process, &held)
				c.release(held)
				if err != nil {
					return err
				}
			}
		}
	})
}

func classify(process *pluginv1.Process, held *heldDetection) error {
	if time.Since(held.since) > longestHold {
		return nil
	}
	verdict, err := process.Classify(detectionToWire(&held.Detection))
	if err != nil {
		return err
	}
	held.Class = sonar.Class(verdict.GetClass())
	if verdict.Confidence != nil {
		held.Confidence = verdict.GetConfidence()
	}
	return nil
}

// release sends a detection in a copy of its source's latest reading, which says nothing new of the sonar's health.
func (c *Classifier) release(held heldDetection) {
	c.mu.Lock()
	defer c.mu.Unlock()
	reading := c.latest[held.source]
	held.Age += reading.At - held.at
	reading.Detections, c.echoes[held.source] = []sonar.Detection{held.Detection}, c.echoes[held.source][1:]
	c.emitPending(reading)
}

// emitPending keeps the water round a held detection from being credited before it is reported.
func (c *Classifier) emitPending(reading sonar.Reading) {
	const margin = time.Second // an object is seen for a while before it is abeam
	if echoes := c.echoes[reading.Source]; len(echoes) > 0 {
		reading.Pending = max(reading.Pending, reading.At-slices.Min(echoes)+margin)
	}
	c.emit(reading)
}

func (c *Classifier) releaseAll() {
	c.setUp(false)
	for len(c.held) > 0 {
		c.release(<-c.held)
	}
}

func (c *Classifier) setUp(up bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.up = up
}
