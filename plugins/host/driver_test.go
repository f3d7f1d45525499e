package host

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/live"
)

func startDriver(t *testing.T, plugin string) *witness {
	spec, err := live.Parse("plugin:" + plugin)
	require.NoError(t, err)
	w, began := &witness{}, time.Now()
	host := live.Host{Now: func() time.Duration { return time.Since(began) }, Emit: w.emit}
	inBackground(t, func(ctx context.Context) { RunDriver(ctx, spec, host, w.log()) })
	return w
}

// The faults run side by side, since most of their time is spent waiting.
func TestAFaultyDriverIsRestartedAndLosesItsCredit(t *testing.T) {
	t.Parallel()
	reasons := map[string]string{
		"crash":    "lost my marbles",
		"fail":     "the port has gone",
		"hang":     "sent no ping for 10s",
		"flood":    "more than 200 pings a second",
		"nonsense": "range is NaN",
		"oversize": "larger than max",
	}
	witnesses := map[string]*witness{}
	for does := range reasons {
		if does != "flood" { // it costs CPU for as long as it runs
			witnesses[does] = startDriver(t, os.Args[0]+",does="+does)
		}
	}
	for does, reason := range reasons {
		t.Run(does, func(t *testing.T) {
			w := witnesses[does]
			if w == nil {
				w = startDriver(t, os.Args[0]+",does="+does)
			}
			log, readings := w.awaitLog(t, "plugin started", 2)
			require.Contains(t, log, reason)
			require.True(t, readings[0].Bottom)
			require.True(t, slices.ContainsFunc(readings, func(r sonar.Reading) bool { return !r.Bottom }))
		})
	}
}

func TestPausesGrowUntilAPluginRunsWell(t *testing.T) {
	var pauses []float64
	var pause time.Duration
	for range 8 {
		pause = nextPause(pause, time.Second)
		pauses = append(pauses, pause.Seconds())
	}
	require.Equal(t, []float64{0.5, 1, 2, 4, 8, 16, 30, 30}, pauses)
	require.Equal(t, firstPause, nextPause(pause, time.Hour))
}

func TestTargetsArePlacedFromTheBow(t *testing.T) {
	_, readings := startDriver(t, os.Args[0]+",does=target").await(t, func(_ string, r []sonar.Reading) bool { return len(r) > 1 })
	require.Len(t, readings[1].Detections, 1)
	require.Equal(t, geo.Vec{X: 3, Y: -4}, readings[1].Detections[0].Offset)
	require.Equal(t, 2.0, readings[1].Detections[0].Length)
}

func TestAChatteringPluginCannotFillTheLog(t *testing.T) {
	log, _ := startDriver(t, os.Args[0]+",does=chatter").awaitLog(t, "prints too much", 1)
	require.Equal(t, linesPerMinute, strings.Count(log, "line=chatter"))
}

func TestAPluginDoesNotSeeShoalsSettings(t *testing.T) {
	log, _ := startDriver(t, os.Args[0]+",does=pry").awaitLog(t, "secret=", 1)
	require.Contains(t, log, `secret=\"\"`)
}

func TestAPluginThatCannotOpenSaysWhy(t *testing.T) {
	startDriver(t, os.Args[0]+",colour=red").awaitLog(t, `no option \"colour\"`, 1)
	startDriver(t, classifierProgram(t)).awaitLog(t, "it is a classifier plugin, not a driver", 1)
}

func TestSettings(t *testing.T) {
	plugin, err := Parse("./x,a=1,b=c=d")
	require.NoError(t, err)
	require.Equal(t, Plugin{"./x", map[string]string{"a": "1", "b": "c=d"}}, plugin)
	for text, want := range map[string]string{",a=1": "no path", "x,a=1,5": `"5" is not key=value`, "x,a=1,a=2": "twice"} {
		_, err := Parse(text)
		require.ErrorContains(t, err, want)
	}

	require.NoError(t, Plugin{Path: os.Args[0]}.Check())
	require.ErrorContains(t, Plugin{Path: filepath.Join(t.TempDir(), "gone")}.Check(), "no such file")
	require.ErrorContains(t, Plugin{Path: t.TempDir()}.Check(), "not an executable file")
}
