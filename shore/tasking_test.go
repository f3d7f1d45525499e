package shore_test

import (
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
)

func rectangle(west, south, east, north float64) orb.MultiPolygon {
	return lakes.Region(lakes.Rectangle(west, south, east, north))
}

// edit sends a change to the tasking in force, and waits until every vehicle has taken it up.
func (o *stationedFleet) edit(change func(*shore.Draft)) shore.View {
	o.t.Helper()
	draft := o.station.Draft()
	change(&draft)
	require.NoError(o.t, o.station.Send(draft))
	return o.awaitHeld()
}

func (o *stationedFleet) awaitHeld() shore.View {
	o.t.Helper()
	return o.await(30*time.Second, "delivery", func(view shore.View) bool {
		return view.Status.Task != nil && len(view.Status.Task.Held) == len(o.Fleet)
	})
}

func (o *stationedFleet) place(vehicle int) orb.Point {
	return o.Truth.Frame.ToLonLat(o.Fleet[vehicle-1].Pilot.Truth().Position)
}

func underWay(t *testing.T, side float64, span time.Duration) *stationedFleet {
	o := newStationedFleet(t, pond(side))
	o.awaitFleet()
	o.order(safety.Start, 0, 1, 2, 3)
	o.run(span)
	return o
}

func TestVehiclesThatKnowNothingAreTaskedAndKeepTheirWorkThroughAnEdit(t *testing.T) {
	scenario := pond(400)
	scenario.Untasked = true
	o := newStationedFleet(t, scenario)
	o.awaitFleet()
	require.ErrorContains(t, o.station.Order(safety.Start, 0), "no area")
	o.edit(func(d *shore.Draft) {
		d.Name, d.Fence, d.Region = "West", rectangle(0, 0, 400, 400), rectangle(0, 0, 200, 400)
	})
	o.order(safety.Start, 0, 1, 2, 3)
	half := o.awaitPhase(20*time.Minute, shore.Complete)

	whole := o.edit(func(d *shore.Draft) { d.Region = nil })
	assert.Greater(t, whole.Status.Searched*whole.Status.Water, half.Status.Searched*half.Status.Water)
	assert.Less(t, whole.Status.Searched, 0.7)
	assert.Greater(t, o.awaitPhase(20*time.Minute, shore.Complete).Status.Searched, 0.995)
	assert.Equal(t, "West", o.Results().Name)
}

func TestABoatInsideANewKeepOutLeavesItAndStaysOut(t *testing.T) {
	o := underWay(t, 500, 4*time.Minute)
	keepOut := orb.Bound{Min: o.place(2), Max: o.place(2)}.Pad(0.0007).ToPolygon()
	o.edit(func(d *shore.Draft) { d.KeepOuts = append(d.KeepOuts, keepOut) })
	o.run(time.Minute)
	view := o.await(40*time.Minute, "end", func(view shore.View) bool {
		for id := range o.Fleet {
			require.False(t, keepOut.Bound().Contains(o.place(id+1)), "vehicle %d at %v", id+1, o.Elapsed())
		}
		return view.Status.Phase == shore.Complete
	})
	assert.Greater(t, view.Status.Searched, 0.995)
	assert.Empty(t, o.Results().Failures)
}

func TestChosenWaterIsSearchedAfresh(t *testing.T) {
	o := underWay(t, 300, 0)
	o.awaitPhase(20*time.Minute, shore.Complete)
	view := o.edit(func(d *shore.Draft) { d.Afresh = []tasking.Afresh{{Outline: rectangle(100, 100, 200, 200)[0]}} })
	assert.InDelta(t, 100*100, (1-view.Status.Searched)*view.Status.Water, 1500)
	assert.Greater(t, o.awaitPhase(20*time.Minute, shore.Complete).Status.Searched, 0.995)
}

func TestTheFleetBeginsANewSurveyAndGoesBackToTheOld(t *testing.T) {
	o := underWay(t, 400, 5*time.Minute)
	old, before := o.station.Surveys()[0], o.station.View().Status.Searched
	require.NoError(t, o.station.Begin(o.station.Draft()))
	assert.Zero(t, o.awaitHeld().Status.Searched)
	o.order(safety.Start, 0, 1, 2, 3)
	o.run(time.Minute)

	require.NoError(t, o.station.Return(old.Survey))
	o.run(time.Minute)
	resting := o.place(1)
	o.run(time.Minute)
	assert.Equal(t, resting, o.place(1), "the old survey's start must not move it")
	assert.GreaterOrEqual(t, o.awaitPhase(0, shore.Waiting).Status.Searched, before)
	assert.Len(t, o.station.Surveys(), 2)
	o.order(safety.Start, 0, 1, 2, 3)
	o.awaitPhase(20*time.Minute, shore.Complete)
}

func TestAStationWithNoAreaLearnsTheFleetsAndCanAskForAFence(t *testing.T) {
	o := newStationedFleet(t, pond(300))
	o.journals = &shore.MemoryJournals{}
	o.switchOn(func(c *shore.Config) { c.Own, c.Selection = tasking.Own{}, record.Selection{} })
	assert.Equal(t, o.Area.Fence, o.awaitHeld().Area.Fence)
	require.NoError(t, o.station.RequestFence(2))
	o.run(10 * time.Second)
	water, answered := o.station.Fence(2)
	assert.True(t, answered)
	assert.Nil(t, water, "the simulated autopilots hold none")
}

func TestAStationCannotEditASurveyWhoseTaskItHasNotYetHeard(t *testing.T) {
	o := newStationedFleet(t, pond(300))
	draft := o.station.Draft()
	o.journals = &shore.MemoryJournals{}
	o.switchOn(func(c *shore.Config) { c.Own = tasking.Own{} })
	assert.ErrorContains(t, o.station.Send(draft), "still on its way")
}

func TestARefusedTaskingSaysWhyAndLeavesTheOldOne(t *testing.T) {
	o := underWay(t, 400, time.Minute)
	o.edit(func(d *shore.Draft) { d.Name = "Kept" })
	for reason, change := range map[string]func(*shore.Draft){
		"outside the fence":  func(d *shore.Draft) { d.Fence = rectangle(600, 0, 900, 300) },
		"no water":           func(d *shore.Draft) { d.KeepOuts = rectangle(-10, -10, 410, 410) },
		"stand-off of 300 m": func(d *shore.Draft) { d.Spec.Standoff = 300 },
		"overlap is 2":       func(d *shore.Draft) { d.Overlap = 2 },
		"begin a new survey": func(d *shore.Draft) { d.Fence = append(rectangle(70_000, 0, 70_100, 100), d.Fence...) },
		"changed the task":   func(d *shore.Draft) { d.Base = 0 },
	} {
		draft := o.station.Draft()
		change(&draft)
		assert.ErrorContains(t, o.station.Send(draft), reason)
	}
	assert.Equal(t, 1, o.station.View().Status.Task.Version)
}

func TestTheForecastIsCloseToWhatTheFleetThenDoes(t *testing.T) {
	o := newStationedFleet(t, pond(500))
	o.awaitFleet()
	proposal, err := o.station.Check(o.station.Draft(), false)
	require.NoError(t, err)
	forecast := proposal.Forecast()
	assert.Len(t, forecast.Shares, 3)
	assert.Less(t, forecast.Unreachable, 0.001*forecast.Water)

	o.order(safety.Start, 0, 1, 2, 3)
	taken := o.awaitPhase(time.Hour, shore.Complete).Status.Elapsed
	t.Logf("forecast %.0f s, taken %.0f s", forecast.Time.Seconds(), taken)
	assert.InEpsilon(t, taken, forecast.Time.Seconds(), 0.15)
}

func TestAForecastLeavesOutWaterThatAKeepOutCutsOff(t *testing.T) {
	o := newStationedFleet(t, pond(400))
	o.awaitFleet()
	draft := o.station.Draft()
	draft.Fence, draft.KeepOuts = rectangle(0, 0, 800, 400), rectangle(500, -10, 600, 410)
	draft.KeepOuts = append(draft.KeepOuts, orb.Bound{Min: o.place(2), Max: o.place(2)}.Pad(0.0002).ToPolygon())
	proposal, err := o.station.Check(draft, false)
	require.NoError(t, err)
	forecast := proposal.Forecast()
	assert.InEpsilon(t, 200*400, forecast.Unreachable, 0.15)
	assert.Len(t, forecast.Shares, 3, "a vehicle inside a keep-out gets a share too")
}

func TestAProposalThatWasOvertakenWhileItWasLaidOutIsRefused(t *testing.T) {
	o := underWay(t, 300, 0)
	review, err := o.station.Review(o.station.Draft(), false)
	require.NoError(t, err)
	o.edit(func(d *shore.Draft) { d.Name = "Sooner" })
	proposal, err := review.Propose()
	require.NoError(t, err)
	assert.ErrorContains(t, o.station.Accept(proposal), "changed the task meanwhile")

	old := o.station.Draft()
	require.NoError(t, o.station.Begin(old))
	assert.Equal(t, []int{1, 2, 3}, o.station.View().Status.Task.Awaited)
	assert.ErrorContains(t, o.station.Send(old), "another survey", "although both are at version 1")
}

func TestEveryStationNamesAKeepOutThatWasLostToAnEditMadeAtOnce(t *testing.T) {
	o := underWay(t, 300, 0)
	// A second station edits what it knew at that moment, and its edit is heard only afterwards.
	journals := o.journals.(*shore.MemoryJournals)
	var other tasking.History
	for _, entry := range journals.Entries() {
		decoded, _ := record.Decode(1, entry.Body)
		other.Add(entry, decoded)
	}
	renamed := o.station.Draft().Tasking
	renamed.Name = "Renamed"
	o.edit(func(d *shore.Draft) { d.KeepOuts = rectangle(200, 200, 240, 240) })
	for seq, body := range record.Encode(1, other.Edit(&renamed, 252)) {
		journals.Append([]mesh.Entry{{Origin: mesh.Origin{Node: 252, Boot: 1}, Seq: uint32(seq), Body: body}})
	}

	o.switchOn(func(config *shore.Config) { config.Selection = journals.Selection })
	require.Equal(t, "Renamed", o.station.Draft().Name)
	alerts := o.station.View().Status.Alerts
	require.Len(t, alerts, 1, "although the station has forgotten what it sent")
	assert.Regexp(t, `^Station 251's keep-out around \d+°.* is NOT in force`, alerts[0])

	o.edit(func(d *shore.Draft) { d.Name = "Seen" })
	assert.Empty(t, o.station.View().Status.Alerts)
}
