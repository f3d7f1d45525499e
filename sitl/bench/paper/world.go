// Package paper reruns the experiments of the CARE paper through Shoal's simulator.
package paper

import (
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// The published set-up, in metres and seconds.
const (
	side         = 50.0
	taskColumns  = 2
	taskRows     = 5
	taskCount    = taskColumns * taskRows
	taskWidth    = side / taskColumns
	taskHeight   = side / taskRows
	cellSize     = 1.0
	travelSpeed  = 0.4
	taskingRate  = 0.32 // cells a second
	sensorRange  = 5.0
	mostExpected = 32 // targets in a task
)

// standoff stands for the paper's forbidden cells, which reach from nothing to a cell beyond an obstacle's own.
const standoff = 0.5

// world is one generated field. Its origin is the south-west corner. Shoal's lanes run east and west,
// so it is the paper's field on its side: tasks are numbered up the western half, then up the eastern.
type world struct {
	obstacles []outline
	expected  [taskCount]float64 // λ_r
	targets   []geo.Vec
	batteries [taskCount]care.Battery
}

// newWorld generates a field. The same seed gives the same obstacles, whatever is later done to
// the targets.
func newWorld(terrain terrainKind, seed uint64) world {
	random := rand.New(rand.NewPCG(seed, uint64(terrain)))
	var starts []geo.Vec
	for task := range taskCount {
		starts = append(starts, start(task))
	}
	var w world
	if terrain == uneven {
		w.obstacles = unevenBlocks(random)
	} else {
		w.obstacles = scatterObstacles(terrain, starts, random)
	}
	for task := range taskCount {
		w.batteries[task] = care.Battery{Steepness: 3e-3 + 7.5e-5*random.NormFloat64(), HalfLife: 1400 + 35*random.NormFloat64()}
		w.expected[task] = float64(1 + random.IntN(mostExpected))
	}
	w.layTargets(seed)
	return w
}

// layTargets puts a Poisson number of targets in the free space of each task.
func (w *world) layTargets(seed uint64) {
	w.targets = nil
	for task, mean := range w.expected {
		random := rand.New(rand.NewPCG(seed, uint64(100+task)))
		for arrival := random.ExpFloat64(); arrival < mean; arrival += random.ExpFloat64() {
			w.targets = append(w.targets, w.freePoint(task, random))
		}
	}
}

func (w *world) freePoint(task int, random *rand.Rand) geo.Vec {
	for {
		p := corner(task).Add(geo.Vec{X: taskWidth * random.Float64(), Y: taskHeight * random.Float64()})
		if w.free(p) {
			return p
		}
	}
}

// free tells whether a point is beyond the stand-off from every obstacle.
func (w *world) free(p geo.Vec) bool {
	return !slices.ContainsFunc(w.obstacles, func(o outline) bool { return o.distance(p) <= standoff })
}

// corner returns a task's south-west corner.
func corner(task int) geo.Vec {
	return geo.Vec{X: taskWidth * float64(task/taskRows), Y: taskHeight * float64(task%taskRows)}
}

// start returns where a task's robot begins: in its corner cell.
func start(task int) geo.Vec { return corner(task).Add(geo.Vec{X: cellSize / 2, Y: cellSize / 2}) }
