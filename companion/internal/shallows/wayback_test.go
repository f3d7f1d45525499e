package shallows

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/companion/internal/coretest"
	"github.com/shoal-fleet/shoal/geo"
)

func TestAMarkIsMovedOnlyIfItWouldCloseTheWayBack(t *testing.T) {
	m, end := coretest.NewPond(t).Map, geo.Vec{X: 150, Y: 100}
	var way wayBack
	for x := 100.0; x < end.X; x += 0.4 {
		way.add(geo.Vec{X: x, Y: end.Y})
	}
	for angle := 0.0; angle < 100; angle += 0.2 { // circling there must not push the way in out of its memory
		way.add(end.Add(geo.Polar(2, angle)))
	}
	ahead := m.SpotAt(geo.Vec{X: 160, Y: 102})
	assert.Equal(t, ahead, way.keepOpen(m, end, ahead))
	moved := m.Place(way.keepOpen(m, end, m.SpotAt(geo.Vec{X: 140, Y: 103})))
	assert.InDelta(t, 140, moved.X, 0.2)
	assert.Greater(t, moved.Y, end.Y+m.Keepout())
}
