package autopilot_test

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

func TestScanKeepsClearAndUnknownApart(t *testing.T) {
	b := underWay(t, boat())
	b.hear(&common.MessageObstacleDistance{
		Frame: common.MAV_FRAME_BODY_FRD, Increment: 90, MaxDistance: 5000, Distances: [72]uint16{1250, 5001, math.MaxUint16, 300},
	})
	ranges := b.State().Ranges
	require.Len(t, ranges.Distances, 4)
	assert.Equal(t, []float64{12.5, math.Inf(1)}, ranges.Distances[:2])
	assert.True(t, math.IsNaN(ranges.Distances[2]))
	assert.InDelta(t, math.Pi/2, ranges.Width, 1e-9)
	assert.Equal(t, 50.0, ranges.Max)
}

func TestScanIsTurnedToTheBow(t *testing.T) {
	b := underWay(t, boat())
	b.want.Heading = math.Pi / 2
	b.run(20 * time.Second)
	// Aligned with north and running anticlockwise, so the second sector is due west: astern.
	b.hear(&common.MessageObstacleDistance{IncrementF: -90, MaxDistance: 5000, Distances: [72]uint16{6000, 700, 6000, 6000}})
	ranges := b.State().Ranges
	require.Equal(t, 7.0, ranges.Distances[2])
	assert.InDelta(t, -1, math.Cos(ranges.First+2*ranges.Width), 1e-3)
}

func TestSingleBeamsFillTheirSectorsAndGoStale(t *testing.T) {
	b := underWay(t, boat())
	b.hear(&common.MessageDistanceSensor{Orientation: common.MAV_SENSOR_ROTATION_YAW_90, MaxDistance: 4000, CurrentDistance: 900})
	assert.Equal(t, 9.0, b.State().Ranges.Distances[2])
	b.run(time.Second)
	b.hear(&common.MessageDistanceSensor{MaxDistance: 4000, CurrentDistance: 4000})
	assert.True(t, math.IsInf(b.State().Ranges.Distances[0], 1))
	assert.True(t, math.IsNaN(b.State().Ranges.Distances[2]))
}

func TestBottomReadingsOutOfRangeAreDiscarded(t *testing.T) {
	b := underWay(t, submersible())
	for _, centimetres := range []uint16{1200, 4505, 5} {
		b.hear(&common.MessageDistanceSensor{
			Orientation: common.MAV_SENSOR_ROTATION_PITCH_270, MinDistance: 20, MaxDistance: 3000, CurrentDistance: centimetres,
		})
	}
	assert.Equal(t, autopilot.Bottom{Count: 1, At: b.now, Distance: 12, TooClose: true}, b.State().Bottom)
	assert.Zero(t, b.State().Ranges.Scan)
}

func TestScanReadingsOfZeroOrUnderTheMinimumAreUnknown(t *testing.T) {
	for _, least := range []uint16{0, 50} {
		b := underWay(t, boat())
		b.hear(&common.MessageObstacleDistance{
			Frame: common.MAV_FRAME_BODY_FRD, Increment: 90, MinDistance: least, MaxDistance: 5000, Distances: [72]uint16{0, 49, 50, 5000},
		})
		distances := b.State().Ranges.Distances
		assert.True(t, math.IsNaN(distances[0]))
		assert.Equal(t, least == 50, math.IsNaN(distances[1]))
		assert.Equal(t, []float64{0.5, 50}, distances[2:])
	}
}

func TestOnlySureSoundingsCount(t *testing.T) {
	for _, c := range []struct {
		quality     uint8
		centimetres uint16
		problem     string
	}{
		{0, 400, ""}, {50, 400, ""}, {100, 400, ""},
		{1, 400, "its signal quality is under 50%"}, {49, 400, "its signal quality is under 50%"},
		{90, 900, "the bottom is beyond its greatest range, 7 m"}, {90, 10, "the bottom is nearer than its least range"},
	} {
		b := underWay(t, boat())
		b.hear(&common.MessageDistanceSensor{
			Id: 1, Orientation: common.MAV_SENSOR_ROTATION_PITCH_270, MinDistance: 20, MaxDistance: 700,
			CurrentDistance: c.centimetres, SignalQuality: c.quality,
		})
		assert.Equal(t, autopilot.Rangefinder{ID: 1, Max: 7, Problem: c.problem}, b.State().Rangefinder)
		assert.Equal(t, c.problem == "", b.State().Bottom.Count == 1, "%+v", c)
	}
}
