package sensor_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
)

func TestScanShowsTheShoreAndOtherHullsClockwiseFromTheBow(t *testing.T) {
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 300, 200)), nil), geo.Spec{CellSize: 20})
	require.NoError(t, err)
	at := func(x, y float64) geo.Vec { return chart.Frame.ToLocal(lakes.Ring(geo.Vec{X: x, Y: y})[0]) }
	ranges, own := sensor.RangeSensor{Shore: chart.Shore, Range: 60, HullRadius: 1}, at(100, 12.5)
	scan := ranges.Scan(0, own, at(101, 12.5).Sub(own), []geo.Vec{own, at(121, 12.5)})
	require.InDelta(t, 2000, scan.Distances[0], 3, "the near side of the hull ahead")
	require.InDelta(t, 1250, scan.Distances[18], 3, "the shore to starboard")
	require.Equal(t, scan.MaxDistance+1, scan.Distances[54], "clear water to port")
}
