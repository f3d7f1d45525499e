package shore_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sonar"
)

// order gives an order, and waits until those vehicles have confirmed it.
func (o *stationedFleet) order(order safety.Order, vehicle int, confirming ...int) {
	o.t.Helper()
	require.NoError(o.t, o.station.Order(order, vehicle))
	o.await(time.Minute, "confirmation", func(view shore.View) bool { return slices.Equal(view.Status.Order.Confirmed, confirming) })
}

func (o *stationedFleet) speeds() (speeds []float64) {
	for _, v := range o.Fleet {
		speeds = append(speeds, v.Pilot.Truth().Velocity.Len())
	}
	return speeds
}

func TestOrdersAreObeyedAndConfirmed(t *testing.T) {
	o := newStationedFleet(t, pond(400))
	require.ErrorContains(t, o.station.Order(safety.Start, 0), "radio contact")
	o.awaitFleet()
	assert.Equal(t, shore.Waiting, o.station.View().Status.Phase)
	require.ErrorContains(t, o.station.Order(safety.Pause, 0), "not been started")
	require.ErrorContains(t, o.station.Order(safety.Start, 9), "no vehicle 9")

	o.order(safety.Start, 0, 1, 2, 3)
	o.run(time.Minute)
	view := o.awaitPhase(0, shore.Surveying)
	assert.Len(t, view.Shares, 3, "the station takes none")
	assert.InDelta(t, o.Elapsed().Seconds(), view.Status.Elapsed, 3)

	require.NoError(t, o.station.Order(safety.Pause, 0))
	assert.Equal(t, &shore.Order{Action: "pause", Awaited: []int{1, 2, 3}}, o.station.View().Status.Order)
	o.run(30 * time.Second)
	assert.Nil(t, o.awaitPhase(0, shore.Paused).Status.TimeLeft)
	assert.Less(t, slices.Max(o.speeds()), 0.1)

	o.order(safety.Resume, 2, 2)
	o.run(20 * time.Second)
	speeds := o.speeds()
	assert.True(t, speeds[0] < 0.1 && speeds[1] > 0.5 && speeds[2] < 0.1, speeds)

	o.order(safety.Return, 0, 1, 2, 3)
	o.run(10 * time.Second)
	view = o.awaitPhase(0, shore.Returning)
	assert.Equal(t, results.Unsearched, view.Gaps[0].Reason)
}

func TestStartsForOneVehicleAfterAnotherShowAsOne(t *testing.T) {
	o := newStationedFleet(t, pond(300))
	o.awaitFleet()
	o.order(safety.Start, 3, 3)
	assert.True(t, o.station.View().Vehicles[0].Waiting)
	o.order(safety.Start, 1, 1, 3)
	events := o.station.View().Events
	require.Len(t, events, 1)
	assert.Equal(t, "Order to vehicles 1 and 3: start.", events[0].Text)
}

func TestAStationThatLostItsJournalStillOutranksEarlierOrders(t *testing.T) {
	o := newStationedFleet(t, pond(400))
	o.awaitFleet()
	for _, order := range []safety.Order{safety.Start, safety.Pause, safety.Resume} {
		o.order(order, 0, 1, 2, 3)
	}
	o.journals = nil
	o.switchOn(nil)
	for len(o.station.View().Vehicles) == 0 {
		o.run(time.Millisecond)
	}
	require.Nil(t, o.station.View().Status.Order, "it has heard a heartbeat, but no order yet")
	require.NoError(t, o.station.Order(safety.Pause, 0))
	o.awaitPhase(time.Minute, shore.Paused)
}

func TestAFailureShowsAsSilenceThenLossThenTakeover(t *testing.T) {
	o := newStationedFleet(t, pond(400))
	o.awaitFleet()
	o.order(safety.Start, 0, 1, 2, 3)
	o.run(2 * time.Minute)
	o.Inject(fault.Dies(2, 0))
	o.await(2*time.Minute, "takeover", func(view shore.View) bool {
		return slices.ContainsFunc(view.Events, func(e results.Event) bool { return e.Kind == "resilience" })
	})
	o.run(10 * time.Second)
	view := o.station.View()
	assert.Equal(t, shore.Lost, view.Vehicles[1].Condition)
	assert.Greater(t, *view.Vehicles[1].Silence, 10.0)
	require.Len(t, view.Shares, 2)
	left := geo.SquareMetres(view.Shares[0].Outline) + geo.SquareMetres(view.Shares[1].Outline)
	assert.Greater(t, left, 0.95*view.Status.Water*(1-view.Status.Searched), "the survivors hold all that is left")

	o.order(safety.Resume, 0, 1, 3)
	assert.Empty(t, o.station.View().Status.Order.Awaited, "nobody waits for the lost")

	view = o.awaitPhase(time.Hour, shore.Complete)
	truth := o.Results()
	assert.InDelta(t, truth.Summary.CoverageRatio, view.Status.Searched, 0.002)
	assert.Len(t, view.Contacts, len(truth.Contacts))
	survey, err := o.station.Survey()
	require.NoError(t, err)
	assert.True(t, survey.Summary.Complete)
	require.NoError(t, results.WriteExports(t.TempDir(), survey))
}

func TestAVehicleThatComesBackIsWelcomed(t *testing.T) {
	scenario := pond(400)
	scenario.KeepJournals = true
	o := newStationedFleet(t, scenario)
	o.awaitFleet()
	o.order(safety.Start, 0, 1, 2, 3)
	o.run(time.Minute)
	o.Inject(fault.Fault{Kind: fault.Reboot, Vehicle: 3, To: 2 * time.Minute})
	o.await(110*time.Second, "loss", func(view shore.View) bool { return view.Vehicles[2].Condition == shore.Lost })
	o.await(3*time.Minute, "return", func(view shore.View) bool { return view.Vehicles[2].Condition == shore.Working })
	o.await(10*time.Second, "welcome", func(view shore.View) bool {
		return view.Events[len(view.Events)-1].Text == "Vehicle 3 is at work again."
	})
}

func TestAFleetOutOfEarshotIsStaleAndNotLost(t *testing.T) {
	o := newStationedFleet(t, pond(400))
	o.awaitFleet()
	o.order(safety.Start, 0, 1, 2, 3)
	o.Network.Power(o.Now(), shore.DefaultID, false)
	o.run(5 * time.Minute)
	view := o.awaitPhase(0, shore.Unheard)
	for _, vehicle := range view.Vehicles {
		assert.Equal(t, shore.Stale, vehicle.Condition)
		assert.InDelta(t, 300, *vehicle.Silence, 5)
	}
	require.ErrorContains(t, o.station.Order(safety.Resume, 0), "radio contact")
	require.NoError(t, o.station.Order(safety.Return, 0), "it waits for the radio")
	o.Network.Power(o.Now(), shore.DefaultID, true)
	o.awaitPhase(time.Minute, shore.Returning)
}

func TestTenMinutesAwayAtThirtyPercentLoss(t *testing.T) {
	scenario := pond(550)
	scenario.Radio.Loss = 0.3
	o := newStationedFleet(t, scenario)
	o.awaitFleet()
	o.order(safety.Start, 0, 1, 2, 3)
	o.run(3 * time.Minute)
	before, gained := o.station.View().Status.Searched, -o.Searched()

	o.station = nil
	o.run(10 * time.Minute)
	gained += o.Searched()
	most := (10 * time.Minute).Seconds() * 3 * o.Settings.Speed * o.Ways.Chart.Size / o.Ways.Chart.Water.Area()
	assert.Greater(t, gained, 0.75*most, "the fleet works on")

	o.switchOn(nil)
	assert.InDelta(t, before, o.station.View().Status.Searched, 1e-9, "from its journal")
	back, missed := o.Now(), o.Fleet[0].Core.FleetState().Fusion.Contacts()
	var written []mesh.Entry
	for _, v := range o.Fleet {
		written = append(written, v.Entries...)
	}
	view := o.await(2*time.Minute, "catching up", func(shore.View) bool {
		return !slices.ContainsFunc(written, func(want mesh.Entry) bool {
			return !slices.ContainsFunc(o.journals.(*shore.MemoryJournals).Entries(), func(e mesh.Entry) bool {
				return e.Origin == want.Origin && e.Stream == want.Stream && e.Seq == want.Seq
			})
		})
	})
	t.Logf("the station held all %d entries %v after it came back", len(written), o.Now()-back)
	assert.InDelta(t, o.Searched(), view.Status.Searched, 0.02)
	assert.GreaterOrEqual(t, len(view.Contacts), len(missed))
	assert.InDelta(t, o.Elapsed().Seconds(), view.Status.Elapsed, 15)
	assert.Empty(t, o.awaitPhase(time.Hour, shore.Complete).Status.Alerts)
	assert.Empty(t, o.Results().Failures)
}

func TestAClassReachesTheFleet(t *testing.T) {
	o := newStationedFleet(t, pond(300))
	o.awaitFleet()
	o.order(safety.Start, 0, 1, 2, 3)
	view := o.await(10*time.Minute, "contact", func(view shore.View) bool { return len(view.Contacts) > 0 })
	id, err := sonar.ParseID(view.Contacts[0].ID)
	require.NoError(t, err)
	require.NoError(t, o.station.Classify(id, sonar.MILCO, "drum"))
	require.ErrorContains(t, o.station.Classify(sonar.ID{}, sonar.MILCO, ""), "no contact")
	o.run(20 * time.Second)

	assert.Equal(t, results.MineLike, o.station.View().Contacts[0].Class)
	assert.Equal(t, results.Unclassified, view.Contacts[0].Class, "an earlier view is never altered")
	aboard, _ := o.Fleet[2].Core.FleetState().Fusion.Find(id)
	assert.Equal(t, "drum", aboard.Name)
}

func TestAStationThatCannotJoinSaysWhy(t *testing.T) {
	for want, adjust := range map[string]func(*shore.Config){
		"another key":  func(c *shore.Config) { c.Key = mesh.Key{2} },
		"another area": func(c *shore.Config) { c.Own.Survey++; c.Selection.Survey++ },
	} {
		o := newStationedFleet(t, pond(300))
		o.switchOn(adjust)
		o.run(20 * time.Second)
		view := o.awaitPhase(0, shore.Unheard)
		require.Len(t, view.Status.Alerts, 1)
		assert.Contains(t, view.Status.Alerts[0], want)
	}
}
