package shore_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sonar"
)

func firstContact(o *stationedFleet) sonar.ID {
	o.t.Helper()
	view := o.await(10*time.Minute, "contact", func(view shore.View) bool { return len(view.Contacts) > 0 })
	id, err := sonar.ParseID(view.Contacts[0].ID)
	require.NoError(o.t, err)
	return id
}

func sheetOf(o *stationedFleet, id sonar.ID) shore.Sheet {
	o.t.Helper()
	sheet, err := o.station.Sheet(id)
	require.NoError(o.t, err)
	return sheet
}

func TestAPictureCrossesALossyRadioWithNoVehicleSuspected(t *testing.T) {
	testkit.Long(t)
	scenario := pond(200)
	scenario.Targets, scenario.RecordIn, scenario.Radio.Loss = 60, t.TempDir(), 0.3
	o := newStationedFleet(t, scenario)
	o.awaitFleet()
	require.NoError(t, o.station.Order(safety.Start, 0))
	id := firstContact(o)

	asked := o.Now()
	o.await(20*time.Second, "picture", func(view shore.View) bool {
		for i, vehicle := range view.Vehicles {
			require.NotContains(t, []shore.Condition{shore.Stale, shore.Lost}, vehicle.Condition)
			require.Zero(t, o.Fleet[i].Core.Status().Heartbeat.Suspicions)
		}
		return sheetOf(o, id).Panels[0].Picture != nil
	})
	t.Logf("the picture took %v", o.Now()-asked)
	require.Positive(t, sheetOf(o, id).Panels[0].Bar, "it has a scale")

	survey, err := o.station.Survey()
	require.NoError(t, err)
	pictured := func(c results.Contact) bool { return c.Looks[0].Picture != nil }
	require.True(t, slices.ContainsFunc(survey.Contacts, pictured), "the station's report has it too")
	require.NotNil(t, o.Fleet[id.Vehicle-1].Thumbnails[id.String()], "its vehicle's journal keeps the original")
}

func TestAFleetThatHasFinishedLooksAgainEachTimeThatItIsAsked(t *testing.T) {
	testkit.Long(t)
	scenario := pond(150)
	scenario.Vehicles = 2
	o := newStationedFleet(t, scenario)
	o.awaitFleet()
	require.NoError(t, o.station.Order(safety.Start, 0))
	o.awaitPhase(20*time.Minute, shore.Complete)
	o.run(3 * time.Minute)
	id := firstContact(o)
	require.ErrorContains(t, o.station.LookAgain(sonar.ID{}), "no contact")

	for range 3 {
		before := len(sheetOf(o, id).Panels)
		require.NoError(t, o.station.LookAgain(id))
		require.Equal(t, "asked", sheetOf(o, id).Revisit)
		o.await(10*time.Minute, "look", func(shore.View) bool { return sheetOf(o, id).Revisit == "done" })
		require.Greater(t, len(sheetOf(o, id).Panels), before)
	}
}
