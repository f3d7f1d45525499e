package host

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/plugins"
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
	"github.com/shoal-fleet/shoal/sonar"
)

// TestMain lets the test binary serve as a plugin: a classifier if it is run by that name, otherwise a driver.
func TestMain(m *testing.M) {
	switch {
	case os.Getenv("SHOAL_PLUGIN") == "":
		os.Setenv("SHOAL_SECRET", "not for plugins")
		m.Run()
	case strings.Contains(os.Args[0], "classifier"):
		plugins.ServeClassifier("fake", func(o plugins.Options) (plugins.Classifier, error) { return fake(o["does"]), nil })
	default:
		plugins.ServeDriver("fake", func(o plugins.Options) (plugins.Driver, error) { return fake(o["does"]), o.Only("does") })
	}
}

// fake is a plugin that misbehaves in the way that it names.
type fake string

func (f fake) Stream(ctx context.Context, send func(*pluginv1.Ping) error) error {
	ping := &pluginv1.Ping{Sounding: &pluginv1.Sounding{Range: 5}}
	if err := send(ping); err != nil {
		return err
	}
	switch f {
	case "crash":
		time.Sleep(100 * time.Millisecond)
		panic("lost my marbles")
	case "fail":
		return errors.New("the port has gone")
	case "hang":
		time.Sleep(time.Hour)
	case "nonsense":
		ping.Sounding.Range = math.NaN()
	case "oversize":
		ping = &pluginv1.Ping{Sector: &pluginv1.Sector{Trace: &pluginv1.Trace{End: 1, Samples: make([]float32, 1<<19)}}}
	case "chatter":
		fmt.Print(strings.Repeat("chatter\n", 10000))
	case "pry":
		fmt.Printf("pid=%d secret=%q\n", os.Getpid(), os.Getenv("SHOAL_SECRET"))
	case "target":
		ping = &pluginv1.Ping{Target: &pluginv1.Target{
			Place:     &pluginv1.Target_Offset{Offset: &pluginv1.Offset{Ahead: 3, Starboard: 4}},
			Detection: &pluginv1.Detection{Length: 2, Confidence: 0.9},
		}}
	}
	for ctx.Err() == nil {
		if err := send(ping); err != nil {
			return err
		}
		if f != "flood" {
			time.Sleep(50 * time.Millisecond)
		}
	}
	return nil
}

func (f fake) Classify(_ context.Context, d *pluginv1.Detection) (*pluginv1.Verdict, error) {
	switch f {
	case "crash":
		os.Exit(3)
	case "hang":
		time.Sleep(time.Hour)
	case "nonsense":
		return &pluginv1.Verdict{Class: 9}, nil
	}
	confidence := float64(d.GetImage().GetPixels()[0]) / 100
	return &pluginv1.Verdict{Class: pluginv1.Class_CLASS_MILCO, Confidence: &confidence}, nil
}

// witness collects a host's log and readings.
type witness struct {
	mu       sync.Mutex
	text     strings.Builder
	readings []sonar.Reading
}

func (w *witness) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.text.Write(p)
}

func (w *witness) emit(reading sonar.Reading) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.readings = append(w.readings, reading)
}

func (w *witness) log() *slog.Logger { return slog.New(slog.NewTextHandler(w, nil)) }

func (w *witness) seen() (string, []sonar.Reading) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.text.String(), w.readings
}

func (w *witness) await(t *testing.T, ready func(log string, readings []sonar.Reading) bool) (string, []sonar.Reading) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		log, readings := w.seen()
		if ready(log, readings) {
			return log, readings
		}
		require.True(t, time.Now().Before(deadline), "gave up waiting; the log is:\n%s", log)
	}
}

func (w *witness) awaitLog(t *testing.T, text string, times int) (string, []sonar.Reading) {
	t.Helper()
	return w.await(t, func(log string, _ []sonar.Reading) bool { return strings.Count(log, text) >= times })
}

// inBackground calls run, and stops it when the test ends.
func inBackground(t *testing.T, run func(context.Context)) {
	var running sync.WaitGroup
	running.Go(func() { run(t.Context()) })
	t.Cleanup(running.Wait)
}
