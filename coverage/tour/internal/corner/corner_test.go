package corner_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/tour/internal/corner"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func TestACornerIsCutUnlessItsWaterIsNeededOrAMarkIsInTheWay(t *testing.T) {
	chart, err := geo.NewChart(lakes.Area("", lakes.Region(lakes.Rectangle(0, 0, 400, 400)), nil), geo.Spec{CellSize: 27, Standoff: 8, Channel: 2})
	require.NoError(t, err)
	m, cell := coverage.NewMap(chart, 1), chart.CellAt(geo.Vec{X: 200, Y: 200})
	at := chart.Centre(cell)
	c := corner.Corner{Before: at.Sub(geo.Vec{X: 30}), At: at, After: at.Add(geo.Vec{Y: 30}), Radius: 15, Price: 1}
	require.InDelta(t, c.Before.Dist(c.After), c.Length(c.Best(m)), 0.01)

	needed := c
	needed.Needs = []corner.Need{{Cell: cell, Squares: m.LeftBitmap(cell)}}
	require.GreaterOrEqual(t, needed.Length(needed.Best(m)), 59.0)

	rock := c.Before.Lerp(c.After, 0.5)
	m.SetMark(m.Toggled(rock))
	require.Greater(t, geo.Segment{A: c.Before, B: c.Best(m)}.Dist(rock), 8.0)
}
