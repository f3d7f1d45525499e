package baseline

import (
	"image"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// pond returns a vehicle's view of a square of cells of 10 m, whose middle is an island if that has a size.
func pond(t *testing.T, cells, island float64) *care.Situation {
	t.Helper()
	frame := geo.NewFrame(orb.Point{19, 57})
	square := func(cells float64) (ring orb.Ring) {
		for _, corner := range []geo.Vec{{X: -1, Y: -1}, {X: 1, Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: -1, Y: -1}} {
			ring = append(ring, frame.ToLonLat(corner.Scale(5*cells)))
		}
		return ring
	}
	outline := orb.Polygon{square(cells)}
	if island > 0 {
		outline = append(outline, square(island))
	}
	area, err := geo.NewArea("pond", orb.MultiPolygon{outline}, nil)
	require.NoError(t, err)
	chart, err := geo.NewChart(area, geo.Spec{CellSize: 10})
	require.NoError(t, err)
	share := 10 * cells * cells / 2
	return &care.Situation{
		Self:    care.Peer{Member: care.Member{ID: 1, Position: geo.Vec{X: 5, Y: 5}, Battery: care.BatteryForShare(share)}, Able: true},
		Heading: geo.Vec{X: 1}, Speed: 1, TransitSpeed: 1, ShareTime: share, Rules: care.RulesForShare(share),
		Router: coverage.NewRouter(coverage.NewWaterways(chart), coverage.NewMap(chart, 0.1), 7), Footprint: coverage.Footprint{Radius: 8},
	}
}

// log is a Crew that only keeps what it is told.
type log struct {
	strategy care.Strategy
	route    []geo.Vec
	games    []care.GameRecord
}

func (l *log) Follow(points []geo.Vec, _ float64) { l.route = slices.Clone(points) }
func (l *log) Extend(points []geo.Vec, _ float64) { l.route = append(l.route, points...) }
func (l *log) Publish(note []byte)                { l.strategy.Note(1, note) }
func (l *log) Report(game care.GameRecord)        { l.games = append(l.games, game) }

// sail runs each route at once, until the strategy says stop or for the given number of steps.
func (l *log) sail(scene *care.Situation, steps int) (standing care.Status) {
	for ; steps > 0 && standing.State != care.Stopped; steps-- {
		standing = l.strategy.Step(scene, l)
		path := append([]geo.Vec{scene.Self.Position}, l.route...)
		scene.Router.Map().Sweep(coverage.Pass{Path: path, Footprint: scene.Footprint})
		scene.Now += max(1, geo.PathLength(path))
		scene.Self.Position, l.route = path[len(path)-1], nil
	}
	return standing
}

func newLog(name string) *log {
	strategy, _ := New(name, Options{Seed: 1})
	return &log{strategy: strategy}
}

func addPeer(scene *care.Situation, crew *log, id uint8, at geo.Vec, j job, tasks int) {
	member := care.Member{ID: id, Position: at, Task: j.task, Battery: scene.Self.Battery}
	scene.Peers = append(scene.Peers, care.Peer{Member: member, Able: true, State: care.Working})
	crew.strategy.Note(id, post{job: j, tasks: tasks, vehicle: id, version: 1}.note())
}

func complete(scene *care.Situation) bool {
	tally := scene.Router.Tally(scene.Router.Basin(scene.Self.Position))
	return tally.Complete()
}

func TestOneSurvivorCompletesCoverageUnlessItDoesNotCooperate(t *testing.T) {
	for _, name := range Names() {
		scene, crew := pond(t, 12, 4), newLog(name)
		addPeer(scene, crew, 2, geo.Vec{X: 5, Y: 65}, job{1, wholeTask}, 2)
		crew.sail(scene, 10)
		scene.Peers[0].Able = false
		assert.Equal(t, care.Stopped, crew.sail(scene, 2000).State, name)
		assert.Equal(t, name != NonCooperative, complete(scene), name)
		assert.Equal(t, name == CARE, len(crew.games) > 0 && crew.games[0].Kind == care.Resilience, name)
	}
}

func TestHelperTakesOnlySubRegionsThatTheOwnerIsNotIn(t *testing.T) {
	scene, crew := pond(t, 12, 0), newLog(CARE)
	addPeer(scene, crew, 2, geo.Vec{X: 5, Y: 65}, job{1, wholeTask}, 2)
	assert.Equal(t, care.Idle, crew.sail(scene, 400).State)
	require.NotEmpty(t, crew.games)
	assert.Equal(t, []care.Move{{Player: 1, Task: 1}}, crew.games[0].Moves)
	m := scene.Router.Map()
	assert.Positive(t, m.Left(m.Chart.At(1, 7)), "the owner's quarter")
	for _, c := range []geo.Cell{m.Chart.At(10, 7), m.Chart.At(1, 10), m.Chart.At(10, 10)} {
		assert.Zero(t, m.Left(c))
	}
}

func TestOwnerKeepsToItsSubRegionWhenHelpComes(t *testing.T) {
	scene, crew := pond(t, 12, 0), newLog(CARE)
	addPeer(scene, crew, 2, geo.Vec{X: 115, Y: 55}, job{0, 3}, 2)
	crew.sail(scene, 3)
	assert.Equal(t, job{0, 0}, crew.strategy.(*tasker).job)
}

func TestPapersFieldIsCutIntoItsTenTasks(t *testing.T) {
	tasks := layOut(pond(t, 50, 0).Router.Map().Chart, 10)
	assert.Equal(t, image.Rect(0, 10, 25, 20), tasks[1].region)
	assert.Equal(t, image.Rect(25, 40, 50, 50), tasks[9].region)
	assert.Equal(t, image.Rect(37, 45, 50, 50), tasks[9].parts[3].region)
}

func TestRosterIsTheSameInAnyOrderAndIgnoresNonsense(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	notes := [][]byte{nil, {postNote}, post{job: job{7, 0}, tasks: 7}.note(), post{job: job{0, 9}, tasks: 9}.note()}
	for range 60 {
		j := job{random.IntN(3) - 1, random.IntN(5)}
		notes = append(notes, post{job: j, tasks: 2 + random.IntN(2), vehicle: uint8(random.IntN(4)), version: random.Uint32N(3)}.note())
	}
	var first roster
	for round := range 10 {
		var next roster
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
	scene := pond(t, 5, 3)
	f := floor{water: newWater(scene.Router), closed: map[geo.Cell]bool{}}
	f.look(scene)
	assert.True(t, f.blocksAWay(f.chart.At(2, 0)), "the ring round the island")

	scene = pond(t, 5, 0)
	f.water = newWater(scene.Router)
	f.look(scene)
	assert.False(t, f.blocksAWay(f.chart.At(2, 0)))
	assert.Equal(t, 2, f.walls(f.chart.At(0, 0)))
}

func TestLoopIsCutOnlyAfterASecondLapAndOnlyOnce(t *testing.T) {
	scene := pond(t, 3, 1)
	f := floor{water: newWater(scene.Router), closed: map[geo.Cell]bool{}}
	f.look(scene)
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
	scene, crew := pond(t, 12, 0), newLog(CARE)
	for _, lane := range []geo.Segment{{A: geo.Vec{X: 90}, B: geo.Vec{X: 90, Y: 60}}, {A: geo.Vec{Y: 60}, B: geo.Vec{X: 60, Y: 60}}} {
		scene.Router.Map().Sweep(coverage.Pass{Path: []geo.Vec{lane.A, lane.B}, Footprint: coverage.Footprint{Radius: 31}})
	}
	addPeer(scene, crew, 2, geo.Vec{X: 15, Y: 15}, job{0, wholeTask}, 2)
	crew.sail(scene, 2)
	assert.Equal(t, job{0, 0}, crew.strategy.(*tasker).job)
}
