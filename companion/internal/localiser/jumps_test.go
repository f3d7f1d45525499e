package localiser

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

// cruise shows the detector a boat running east at 2 m/s for a while, with its position off by offset.
func cruise(w *jumpDetector, span time.Duration, offset geo.Vec) {
	for at, end := w.last.at, w.last.at+span; at < end; {
		at += messageDelay
		w.observe(fix{at: at, position: geo.Vec{X: 2 * at.Seconds()}.Add(offset), velocity: geo.Vec{X: 2}}, 0.3)
	}
}

func TestJumpIsDistrustedUntilItIsUndone(t *testing.T) {
	var w jumpDetector
	cruise(&w, time.Minute, geo.Vec{})
	require.False(t, w.jumped())
	for _, offset := range []geo.Vec{{Y: 10}, {X: 30, Y: 10}, {X: 30}} {
		cruise(&w, time.Minute, offset)
		require.True(t, w.jumped())
	}
	cruise(&w, messageDelay, geo.Vec{Y: 0.2})
	require.False(t, w.jumped())
}

func TestJumpThatStaysIsAcceptedInTheEnd(t *testing.T) {
	var w jumpDetector
	cruise(&w, distrustJump, geo.Vec{Y: 10})
	require.True(t, w.jumped())
	cruise(&w, time.Second, geo.Vec{Y: 10})
	require.False(t, w.jumped())
}

func TestMotionDuringAGapInFixesIsNoJump(t *testing.T) {
	var w jumpDetector
	w.observe(fix{at: 10 * time.Second, position: geo.Vec{Y: 15}}, 0.3)
	require.False(t, w.jumped())
}
