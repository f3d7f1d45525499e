package baseline

import (
	"image"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/caretest"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// recorder is a strategy and the vehicle that it steers.
type recorder struct {
	caretest.Vehicle
	strategy care.Strategy
}

// sail runs each route at once, until the strategy says stop or for the given number of steps.
func (r *recorder) sail(situation *care.Situation, steps int) (status care.Status) {
	for ; steps > 0 && status.State != care.Stopped; steps-- {
		status = r.strategy.Step(situation, r)
		r.RunRoute(situation)
	}
	return status
}

func newRecorder(name string) *recorder {
	strategy, _ := New(name, Options{Seed: 1})
	return &recorder{caretest.Vehicle{Published: func(note []byte) { strategy.Note(1, note) }}, strategy}
}

func addPeer(situation *care.Situation, vehicle *recorder, id uint8, at geo.Vec, j job, tasks int) {
	member := care.Member{ID: id, Position: at, Task: j.task, Battery: situation.Self.Battery}
	situation.Peers = append(situation.Peers, care.Peer{Member: member, Able: true, State: care.Working})
	vehicle.strategy.Note(id, assignment{job: j, tasks: tasks, vehicle: id, version: 1}.note())
}

func complete(situation *care.Situation) bool {
	tally := situation.Router.Tally(situation.Router.Basin(situation.Self.Position))
	return tally.Complete()
}

func TestOneSurvivorCompletesCoverageUnlessItDoesNotCooperate(t *testing.T) {
	for _, name := range Names() {
		situation, vehicle := caretest.Pond(12, 4), newRecorder(name)
		addPeer(situation, vehicle, 2, geo.Vec{X: 5, Y: 65}, job{1, wholeTask}, 2)
		vehicle.sail(situation, 10)
		situation.Peers[0].Able = false
		assert.Equal(t, care.Stopped, vehicle.sail(situation, 2000).State, name)
		assert.Equal(t, name != NonCooperative, complete(situation), name)
		assert.Equal(t, name == CARE, len(vehicle.Games) > 0 && vehicle.Games[0].Kind == care.Resilience, name)
	}
}

func TestShoalsLanesCanStandInForEpsilonStar(t *testing.T) {
	situation, vehicle := caretest.Pond(12, 4), newRecorder(CARE)
	vehicle.strategy.(*taskStrategy).options.Lanes = true
	addPeer(situation, vehicle, 2, geo.Vec{X: 5, Y: 65}, job{1, wholeTask}, 2)
	vehicle.sail(situation, 10)
	assert.Equal(t, situation.Chart().Water.Count(143), situation.Router.Map().Left(143), "it keeps to its own task")
	situation.Peers[0].Able = false
	assert.Equal(t, care.Stopped, vehicle.sail(situation, 2000).State)
	assert.True(t, complete(situation))
	assert.Equal(t, care.Resilience, vehicle.Games[0].Kind)
}

func TestHelperTakesOnlySubRegionsThatTheOwnerIsNotIn(t *testing.T) {
	situation, vehicle := caretest.Pond(12, 0), newRecorder(CARE)
	addPeer(situation, vehicle, 2, geo.Vec{X: 5, Y: 65}, job{1, wholeTask}, 2)
	assert.Equal(t, care.Idle, vehicle.sail(situation, 400).State)
	require.NotEmpty(t, vehicle.Games)
	assert.Equal(t, []care.Move{{Player: 1, Task: 1}}, vehicle.Games[0].Moves)
	m := situation.Router.Map()
	assert.Positive(t, m.Left(m.Chart.At(1, 7)), "the owner's quarter")
	for _, c := range []geo.Cell{m.Chart.At(10, 7), m.Chart.At(1, 10), m.Chart.At(10, 10)} {
		assert.Zero(t, m.Left(c))
	}
}

func TestOwnerKeepsToItsSubRegionWhenHelpComes(t *testing.T) {
	situation, vehicle := caretest.Pond(12, 0), newRecorder(CARE)
	addPeer(situation, vehicle, 2, geo.Vec{X: 115, Y: 55}, job{0, 3}, 2)
	vehicle.sail(situation, 3)
	assert.Equal(t, job{0, 0}, vehicle.strategy.(*taskStrategy).job)
}

func TestPapersFieldIsCutIntoItsTenTasks(t *testing.T) {
	tasks := layOut(caretest.Pond(50, 0).Router.Map().Chart, 10)
	assert.Equal(t, image.Rect(0, 10, 25, 20), tasks[1].region)
	assert.Equal(t, image.Rect(25, 40, 50, 50), tasks[9].region)
	assert.Equal(t, image.Rect(37, 45, 50, 50), tasks[9].parts[3].region)
}

func TestAssignmentsAreTheSameInAnyOrderAndIgnoreNonsense(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	notes := [][]byte{nil, {assignmentNote}, assignment{job: job{7, 0}, tasks: 7}.note(), assignment{job: job{0, 9}, tasks: 9}.note()}
	for range 60 {
		j := job{random.IntN(3) - 1, random.IntN(5)}
		notes = append(notes, assignment{job: j, tasks: 2 + random.IntN(2), vehicle: uint8(random.IntN(4)), version: random.Uint32N(3)}.note())
	}
	var first assignments
	for round := range 10 {
		var next assignments
		for _, i := range random.Perm(len(notes)) {
			next.take(uint8(i%3), notes[i])
		}
		if round == 0 {
			first = next
		}
		require.Equal(t, first, next)
	}
	assert.Equal(t, 3, first.tasks)
}

func TestBrickAndMortarClosesACellOnlyIfItBlocksNoWay(t *testing.T) {
	situation := caretest.Pond(5, 3)
	f := passages{cellMap: newCellMap(situation.Router), closed: map[geo.Cell]bool{}}
	f.look(situation)
	assert.True(t, f.splitsNeighbours(f.chart.At(2, 0)), "the ring round the island")

	situation = caretest.Pond(5, 0)
	f.cellMap = newCellMap(situation.Router)
	f.look(situation)
	assert.False(t, f.splitsNeighbours(f.chart.At(2, 0)))
	assert.Equal(t, 2, f.walls(f.chart.At(0, 0)))
}

func TestLoopIsCutOnlyAfterASecondLapAndOnlyOnce(t *testing.T) {
	situation := caretest.Pond(3, 1)
	f := passages{cellMap: newCellMap(situation.Router), closed: map[geo.Cell]bool{}}
	f.look(situation)
	var way trail
	for _, c := range []geo.Cell{0, 1, 0, 1, 2, 5, 8, 7, 6, 3} {
		way.enter(c)
		require.Equal(t, geo.NoCell, way.nextOfLoop(&f), "turning back is no loop")
	}
	way.enter(0)
	for range 8 {
		require.False(t, way.mayCut(&f))
		way.enter(way.nextOfLoop(&f))
	}
	assert.True(t, way.mayCut(&f))
	f.closed[8] = true // by another vehicle
	assert.False(t, way.mayCut(&f))
	assert.Equal(t, geo.NoCell, way.nextOfLoop(&f))
}

func TestLastSubRegionGoesToTheLowerIDOfTwoThatTookItsTask(t *testing.T) {
	situation, vehicle := caretest.Pond(12, 0), newRecorder(CARE)
	for _, lane := range []geo.Segment{{A: geo.Vec{X: 90}, B: geo.Vec{X: 90, Y: 60}}, {A: geo.Vec{Y: 60}, B: geo.Vec{X: 60, Y: 60}}} {
		situation.Router.Map().Sweep(coverage.Pass{Path: []geo.Vec{lane.A, lane.B}, Footprint: coverage.Footprint{Radius: 31}})
	}
	addPeer(situation, vehicle, 2, geo.Vec{X: 15, Y: 15}, job{0, wholeTask}, 2)
	vehicle.sail(situation, 2)
	assert.Equal(t, job{0, 0}, vehicle.strategy.(*taskStrategy).job)
}
