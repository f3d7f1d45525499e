package epsilonstar

import (
	"image"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

// grid is a world of whole cells of side 1.
type grid struct {
	geo.Tiling
	obstacle, explored map[geo.Cell]bool
}

func newGrid(cols, rows int) *grid {
	return &grid{geo.Tiling{Cols: cols, Rows: rows, Size: 1}, map[geo.Cell]bool{}, map[geo.Cell]bool{}}
}

func (g *grid) Unexplored(c geo.Cell) bool { return !g.obstacle[c] && !g.explored[c] }

func (g *grid) Point(c geo.Cell) geo.Vec { return g.Centre(c) }

func (g *grid) Way(from geo.Vec, to geo.Cell) []geo.Vec { return []geo.Vec{from, g.Centre(to)} }

func (g *grid) InSight(from, to geo.Vec) bool {
	for step := range 20 {
		if g.obstacle[g.CellAt(from.Lerp(to, float64(step)/20))] {
			return false
		}
	}
	return true
}

// sweep returns the cells in the order that they are tasked.
func (g *grid) sweep(t *testing.T, region image.Rectangle, at geo.Vec) (order []geo.Cell) {
	machine, heading := New(g, g.Tiling, rand.New(rand.NewPCG(1, 1))), geo.Vec{X: 1}
	machine.Begin(region, at)
	for c := machine.Next(at, heading); c != geo.NoCell; c = machine.Next(at, heading) {
		require.True(t, g.Unexplored(c))
		g.explored[c], order = true, append(order, c)
		at, heading = g.Centre(c), g.Centre(c).Sub(at).Unit()
	}
	return order
}

func TestOpenWaterIsSweptBackAndForthFromTheNearerEnd(t *testing.T) {
	whole := image.Rect(0, 0, 4, 3)
	assert.Equal(t, []geo.Cell{0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10, 11}, newGrid(4, 3).sweep(t, whole, geo.Vec{X: 0.5, Y: 0.5}))
	assert.Equal(t, []geo.Cell{11, 10, 9, 8, 4, 5, 6, 7, 3, 2, 1, 0}, newGrid(4, 3).sweep(t, whole, geo.Vec{X: 9, Y: 9}))
}

func TestLaneIsBegunAtItsEnd(t *testing.T) {
	assert.Equal(t, []geo.Cell{6, 5, 4, 3, 2, 1, 0}, newGrid(7, 1).sweep(t, image.Rect(0, 0, 7, 1), geo.Vec{X: 4.5, Y: 0.5}))
}

func TestEveryFreeCellOfTheRegionIsTaskedOnceAndNoOther(t *testing.T) {
	region := image.Rect(3, 2, 36, 27)
	for seed := range uint64(20) {
		g, random := newGrid(40, 30), rand.New(rand.NewPCG(seed, 0))
		for range 25 {
			for c := range g.Around(geo.Cell(random.IntN(g.Len())), random.IntN(3)) {
				g.obstacle[c] = true
			}
		}
		g.sweep(t, region, geo.Vec{X: 40 * random.Float64(), Y: 30 * random.Float64()})
		for c := range geo.Cell(g.Len()) {
			require.Equal(t, image.Pt(g.ColRow(c)).In(region) && !g.obstacle[c], g.explored[c])
		}
	}
}

func TestLevelsAreAsPublished(t *testing.T) {
	assert.Len(t, levelsOf(image.Rect(0, 0, 50, 50)), 5)
	assert.Equal(t, []level{{[]int{0, 2, 4, 6, 8}, []int{0, 2, 4, 6, 8}}, {[]int{0, 4, 8}, []int{0, 4, 8}}}, levelsOf(image.Rect(0, 0, 8, 8)))
}

func TestEscapeTakesTheLowestLevelWithWork(t *testing.T) {
	g := newGrid(32, 32)
	for c := range geo.Cell(g.Len()) {
		g.explored[c] = c != g.At(22, 22) && c != g.At(1, 1)
	}
	machine := New(g, g.Tiling, rand.New(rand.NewPCG(1, 1)))
	machine.Restrict(image.Rect(0, 0, 32, 32))
	assert.Equal(t, g.At(22, 22), machine.escape(image.Pt(31, 31)), "although the other has the higher field")
}
