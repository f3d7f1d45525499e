package reacquire

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/caretest"
	"github.com/shoal-fleet/shoal/geo"
)

// rig is a Strategy with one contact in the middle of a pond. It is also the search strategy and the contacts.
type rig struct {
	strategy  *Strategy
	situation *care.Situation
	vehicle   caretest.Vehicle

	water    []geo.Vec // the search strategy's route; it is stopped if it has none
	shown    care.Situation
	notes    [][]byte
	contacts []Contact
	settled  int
}

func newRig() *rig {
	r := &rig{situation: caretest.Pond(12, 0), contacts: []Contact{{ID: 7, Position: geo.Vec{X: 60, Y: 60}, Heading: geo.Vec{X: 1}}}}
	r.strategy = New(r, r, 1)
	r.vehicle.Published = func(note []byte) { r.strategy.Note(r.situation.Self.ID, note) }
	return r
}

func (r *rig) Unconfirmed() []Contact    { return r.contacts }
func (r *rig) Watch(Contact)             {}
func (r *rig) Settle()                   { r.settled++ }
func (r *rig) Note(_ uint8, note []byte) { r.notes = append(r.notes, note) }

func (r *rig) Step(situation *care.Situation, vehicle care.Vehicle) care.Status {
	r.shown = *situation
	vehicle.Follow(r.water, 1)
	if r.water != nil {
		return care.Status{State: care.Working, WorkLeft: 100}
	}
	return care.Status{State: care.Stopped, Task: care.None}
}

func (r *rig) step(progress care.Progress) care.Status {
	r.situation.Now, r.situation.Progress = r.situation.Now+gamePeriod, progress
	return r.strategy.Step(r.situation, &r.vehicle)
}

func (r *rig) addPeer(id uint8, position geo.Vec, state care.State, task int) {
	member := care.Member{ID: id, Position: position, Task: task}
	r.situation.Peers = append(r.situation.Peers, care.Peer{Member: member, Health: care.Alive, Able: true, State: state})
}

var lookingStatus = care.Status{State: care.Working, Task: Task}

func TestAnIdleVehiclePassesAContactAcrossTheFirstLookAndThenStops(t *testing.T) {
	r := newRig()
	require.Equal(t, lookingStatus, r.step(care.Arrived))
	require.Equal(t, lookingStatus, r.step(care.Underway))
	route := r.vehicle.Route
	require.NotEmpty(t, route, "the idle search strategy must not stop the look")
	from := route[len(route)-2]
	along := route[len(route)-1].Sub(from).Unit()
	require.LessOrEqual(t, math.Abs(along.X), 0.51, "at least 60° from the first look")
	require.InDelta(t, 4, math.Abs(r.contacts[0].Position.Sub(from).Dot(along.Left())), 1e-9, "in the middle of one side of the swath")
	require.Len(t, r.vehicle.Games, 1)

	r.contacts = nil
	require.Equal(t, care.Stopped, r.step(care.Arrived).State)
	require.Equal(t, 1, r.settled)
}

func TestWaterInterruptsALookWithoutUsingUpATry(t *testing.T) {
	r := newRig()
	for range 2 * mostTries {
		require.Equal(t, lookingStatus, r.step(care.Arrived))
		r.water = []geo.Vec{{X: 9, Y: 9}}
		require.Positive(t, r.step(care.Underway).WorkLeft)
		require.Equal(t, r.water, r.vehicle.Route)
		r.water = nil
	}
	require.Zero(t, r.settled)
}

func TestAContactThatStaysUnconfirmedIsGivenUp(t *testing.T) {
	r := newRig()
	for range mostTries {
		require.Equal(t, lookingStatus, r.step(care.Arrived))
	}
	require.Equal(t, care.Stopped, r.step(care.Arrived).State)
}

func TestTheLowerIDKeepsAContactThatTwoHaveClaimed(t *testing.T) {
	for rival, want := range map[uint8]care.State{1: care.Idle, 3: care.Working} {
		r := newRig()
		r.situation.Self.ID = 2
		r.step(care.Arrived)
		r.addPeer(rival, geo.Vec{X: 50, Y: 50}, care.Working, Task)
		r.strategy.Note(rival, new(claims).next(rival, 7))
		require.Equal(t, want, r.step(care.Underway).State)
		require.Equal(t, care.Idle, r.shown.Peers[0].State, "the search strategy sees the rival as idle")
		require.Equal(t, care.Working, r.situation.Peers[0].State)
	}
}

func TestANearerVehicleIsLeftTheContactOnlyForAWhile(t *testing.T) {
	r := newRig()
	r.addPeer(2, geo.Vec{X: 55, Y: 55}, care.Idle, care.None)
	for range mostDeferrals {
		require.Equal(t, care.Idle, r.step(care.Arrived).State)
	}
	require.Equal(t, lookingStatus, r.step(care.Arrived))
}

func TestOnlyOtherNotesReachTheSearchStrategy(t *testing.T) {
	r := newRig()
	for _, note := range [][]byte{new(claims).next(2, 7), {claimNote}, {1, 2, 3, 4, 5, 6}} {
		r.strategy.Note(2, note)
	}
	require.Equal(t, [][]byte{{claimNote}, {1, 2, 3, 4, 5, 6}}, r.notes)
}
