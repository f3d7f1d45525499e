package shore_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

func TestTheStationShowsTheVesselsThatTheFleetHearsUntilTheyAreStale(t *testing.T) {
	scenario := pond(200)
	route := lakes.Ring(geo.Vec{X: -400}, geo.Vec{X: -400, Y: 200})[:2]
	scenario.AwaitStart, scenario.Traffic = false, []shipping.Vessel{{Name: "<b>TERN", Length: 40, Points: route, Times: []float64{0, 40}}}
	fleet := newStationedFleet(t, scenario)
	fleet.run(fleet.StartDelay() + 35*time.Second)

	vessels := fleet.station.View().Vessels
	require.Len(t, vessels, 1)
	require.Equal(t, "<b>TERN", vessels[0].Name)
	require.Equal(t, 40.0, vessels[0].Length)
	require.Less(t, fleet.Truth.Frame.ToLocal(vessels[0].Position).Dist(fleet.Shipping.Afloat[0].Position), 10.0)

	fleet.run(2 * time.Minute)
	require.Empty(t, fleet.station.View().Vessels)

	survey, err := fleet.station.Survey()
	require.NoError(t, err)
	require.Len(t, survey.Vessels, 1, "the report still replays it")
	tern := survey.Vessels[0]
	require.Equal(t, "<b>TERN", tern.Name)
	require.GreaterOrEqual(t, tern.Times[len(tern.Times)-1]-tern.Times[0], 20.0)
}
