package shore_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func pondWithSpares(t *testing.T, side float64, endurance time.Duration) *stationedFleet {
	scenario := pond(side)
	scenario.Vehicles, scenario.Targets, scenario.Endurance, scenario.Swap = 1, 0, endurance, time.Minute
	o := newStationedFleet(t, scenario)
	o.awaitFleet()
	return o
}

func TestTheCrewSeesWhoComesInNext(t *testing.T) {
	o := pondWithSpares(t, 160, 400*time.Second)
	require.NoError(t, o.station.Order(safety.Start, 0))
	o.run(time.Minute)
	status := o.station.View().Status
	require.Len(t, status.Batteries.Calls, 1)
	assert.Equal(t, shore.CallDue, status.Batteries.Calls[0].Stage)
	assert.Equal(t, 1, *status.Batteries.Needed)
	due := o.Now().Seconds() + status.Batteries.Calls[0].In

	view := o.await(10*time.Minute, "battery change", func(view shore.View) bool { return view.Vehicles[0].State == "off for a battery" })
	assert.InDelta(t, due, o.Now().Seconds(), 90)
	assert.Equal(t, shore.Changing, view.Status.Phase)
	assert.Equal(t, shore.CallAtHome, view.Status.Batteries.Calls[0].Stage)

	o.awaitPhase(15*time.Minute, shore.Complete)
	survey, err := o.station.Survey()
	require.NoError(t, err)
	assert.Empty(t, survey.Failures)
	require.Len(t, survey.Summary.Sorties, 2)
	assert.InDelta(t, o.Fleet[0].Sorties[0].Charge, survey.Summary.Sorties[0].ChargeLeft, 0.02)
}

func TestMovingHomeBringsFarWaterIntoRange(t *testing.T) {
	o := pondWithSpares(t, 200, 200*time.Second)
	warned := func(view shore.View) bool {
		return slices.ContainsFunc(view.Status.Alerts, func(alert string) bool { return strings.Contains(alert, "too far from home") })
	}
	o.await(time.Minute, "warning before the start", warned)

	place := func(x, y float64) orb.Point { return lakes.Ring(geo.Vec{X: x, Y: y})[0] }
	require.ErrorContains(t, o.station.MoveHome(place(-50, 100), 0), "on land")
	require.ErrorContains(t, o.station.MoveHome(place(100, 100), 7), "no vehicle 7")
	require.NoError(t, o.station.MoveHome(place(100, 100), 0))
	o.await(time.Minute, "end of the warning", func(view shore.View) bool { return !warned(view) })

	require.NoError(t, o.station.Order(safety.Start, 0))
	o.await(10*time.Minute, "battery change", func(shore.View) bool { return o.Fleet[0].SwitchedOff() })
	assert.Less(t, o.Fleet[0].Pilot.Truth().Position.Dist(o.Truth.Frame.ToLocal(place(100, 100))), 5.0)
}

func TestAFleetThatIsSwitchedOffForTheNightGoesOnInTheMorning(t *testing.T) {
	o := pondWithSpares(t, 120, time.Hour)
	require.NoError(t, o.station.Order(safety.Start, 0))
	o.run(time.Minute)
	require.NoError(t, o.station.Order(safety.Return, 0))
	o.run(2 * time.Minute)
	o.Fleet[0].SwitchOff(o.Now(), o.Elapsed(), 20*time.Minute)
	view := o.awaitPhase(2*time.Minute, shore.Ashore)
	assert.Equal(t, "switched off at home", view.Vehicles[0].State)

	o.awaitPhase(30*time.Minute, shore.Complete)
	survey, err := o.station.Survey()
	require.NoError(t, err)
	assert.Empty(t, survey.Failures)
	assert.Len(t, survey.Summary.Sorties, 2)
}
