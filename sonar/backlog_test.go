package sonar

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

func TestAnObjectSeenWithoutAPositionIsPlacedWhenThePositionReturns(t *testing.T) {
	payload, east := NewPayload(Fit{Sources: []Source{{}}}, &geo.Frame{}), geo.Vec{X: 1}
	for second := range 60 { // the boat drifts north at 0.5 m/s, and sees an object 10 m ahead after 20 s
		now := time.Duration(second) * time.Second
		payload.Reckon(Pose{At: now, Position: geo.Vec{Y: float64(second) / 2}, Heading: east})
		reading := Reading{At: now, Bottom: true}
		if second == 20 {
			reading.Detections = []Detection{{Offset: geo.Vec{X: 10}}}
		}
		require.Empty(t, payload.Step(now, nil, []Reading{reading}).Finds)
	}
	payload.Reckon(Pose{At: time.Minute, Position: geo.Vec{Y: 30}, Heading: east})
	finds := payload.Step(time.Minute, &Pose{At: time.Minute, Position: geo.Vec{X: 100, Y: 200}, Heading: east}, nil).Finds
	require.Len(t, finds, 1)
	require.InDelta(t, 0, finds[0].Position.Dist(geo.Vec{X: 110, Y: 180}), 1e-9)
	require.Greater(t, finds[0].Error, 2.0, "40 s of dead reckoning")
}

func TestAnObjectSeenBeforeTheFirstPoseIsPlacedFromIt(t *testing.T) {
	payload := NewPayload(Fit{Sources: []Source{{}}}, &geo.Frame{})
	require.Empty(t, payload.Step(0, nil, []Reading{{Detections: []Detection{{Offset: geo.Vec{X: 10}}}}}).Finds)
	pose := Pose{At: 30 * time.Second, Heading: geo.Vec{Y: 1}}
	payload.Reckon(pose)
	pose.Position.X = 100
	finds := payload.Step(pose.At, &pose, nil).Finds
	require.Len(t, finds, 1)
	require.InDelta(t, 0, finds[0].Position.Dist(geo.Vec{X: 100, Y: 10}), 1e-9)
}
