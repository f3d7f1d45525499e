package results_test

import (
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/shore/results"
)

func TestFixesFromSeveralVehiclesMakeOneTrackForEachVisitOfAVessel(t *testing.T) {
	here, there := orb.Point{19, 57}, orb.Point{19.001, 57}
	at := func(id traffic.ID, seconds time.Duration, place orb.Point) traffic.Fix {
		return traffic.Fix{ID: id, Time: seconds * time.Second, Position: place}
	}
	named := at(1, 10, there)
	named.Name, named.Length = "TERN", 40
	assert.Equal(t, []results.Vessel{
		{Name: "TERN", Length: 40, Points: []orb.Point{here, there}, Times: []float64{0, 10}},
		{Name: "MMSI 000000001", Points: []orb.Point{there, here}, Times: []float64{3000, 3010}},
	}, results.VesselsOf([]traffic.Fix{
		named, at(1, 0, here), at(1, 3000, there), at(1, 3010, here),
		at(1, 1, here), at(1, 11, there), at(2, 5, here), // another vehicle's, and a vessel that was heard only once
	}))
}
