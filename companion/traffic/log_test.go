package traffic_test

import (
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/geo"
)

func TestALogKeepsAFixEveryTenSecondsOfNearbyVesselsWithAIS(t *testing.T) {
	const ferry, distant, began = 230000001, 230000002, 100 * time.Second
	frame := geo.NewFrame(orb.Point{19, 57})
	var table traffic.Table
	var log traffic.Log
	table.SetCentre(&frame, geo.Vec{})
	var times []time.Duration
	for elapsed := time.Duration(0); elapsed <= time.Minute; elapsed += 2 * time.Second {
		for id, north := range map[traffic.ID]float64{ferry: 0, distant: 5000, traffic.SightedID(1, 0): 50} {
			if elapsed < 25*time.Second {
				table.Add(began+elapsed, traffic.Report{ID: id, Located: true, Position: frame.ToLonLat(geo.Vec{X: elapsed.Seconds(), Y: north}), Name: "TERN", Bow: 30, Stern: 10})
			}
		}
		for _, fix := range log.Take(&table, began+elapsed, elapsed, 2000) {
			assert.Equal(t, traffic.Fix{ID: ferry, Time: elapsed, Position: frame.ToLonLat(geo.Vec{X: elapsed.Seconds()}), Name: "TERN", Length: 40}, fix)
			times = append(times, fix.Time)
		}
	}
	assert.Equal(t, []time.Duration{0, 10 * time.Second, 20 * time.Second}, times, "nothing is made up once it falls silent")
}
