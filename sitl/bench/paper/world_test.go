package paper

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shoal-fleet/shoal/geo"
)

func TestWorldsAreRichInObstaclesAndLeaveStartsAndTargetsFree(t *testing.T) {
	for terrain := islands; terrain <= mixed; terrain++ {
		for seed := range uint64(5) {
			w, filled := newWorld(terrain, seed), 0.0
			for _, obstacle := range w.obstacles {
				filled += math.Abs(geo.SignedArea(obstacle))
			}
			assert.InDelta(t, obstacleShare, filled/(side*side), 0.05)
			assert.GreaterOrEqual(t, len(w.obstacles), 5)
			for task := range taskCount {
				assert.True(t, w.free(start(task)))
			}
			for _, target := range w.targets {
				assert.True(t, w.free(target))
			}
			assert.Equal(t, w, newWorld(terrain, seed))
		}
	}
}

func TestAnUnevenWorldHasTwoOpenTasksAndPassagesBetweenItsBlocks(t *testing.T) {
	for seed := range uint64(5) {
		w := newWorld(uneven, seed)
		assert.Len(t, w.obstacles, taskCount-2)
		for i, block := range w.obstacles {
			assert.True(t, block.fits(w.obstacles[:i], nil))
		}
	}
}

func TestOutlineKnowsItsInside(t *testing.T) {
	ell := outline{{}, {X: 4}, {X: 4, Y: 1}, {X: 1, Y: 1}, {X: 1, Y: 4}, {Y: 4}}
	assert.Zero(t, ell.distance(start(0)))
	assert.Equal(t, 6.5, ell.distance(start(1)))
}
