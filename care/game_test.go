package care

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func randomGame(random *rand.Rand, players, actions int) Game {
	var game Game
	for range actions {
		game.Worth = append(game.Worth, 1+31*random.Float64())
	}
	for range players {
		success := make([]float64, actions)
		for action := range success {
			success[action] = 0.4 + 0.55*random.Float64()
		}
		game.Success = append(game.Success, success)
		game.Start = append(game.Start, random.IntN(actions+1)-1)
	}
	return game
}

func optimum(game Game) float64 {
	best := 0.0
	game.enumerate(func(joint []int) { best = max(best, game.Potential(joint)) })
	return best
}

func TestPotentialIsTheExpectedWorth(t *testing.T) {
	game := Game{Worth: []float64{10, 4}, Success: [][]float64{{0.5, 0.9}, {0.8, 0.1}, {0.3, 0.25}}}
	assert.InDelta(t, 10*(1-0.5*0.2)+4*0.25, game.Potential([]int{0, 0, 1}), 1e-12)
	assert.InDelta(t, 4*0.9, game.Potential([]int{1, None, None}), 1e-12)
}

func TestUnilateralChangeMovesUtilityAndPotentialEqually(t *testing.T) {
	random := seeded(1)
	for range 1000 {
		game := randomGame(random, 1+random.IntN(7), 1+random.IntN(6))
		player, changed := random.IntN(len(game.Start)), slices.Clone(game.Start)
		changed[player] = random.IntN(len(game.Worth)+1) - 1
		require.InDelta(t, game.Potential(changed)-game.Potential(game.Start),
			game.utility(changed, player)-game.utility(game.Start, player), 1e-9)
	}
}

func TestSmallGamesAreSolvedToANashOptimum(t *testing.T) {
	random := seeded(2)
	for range 200 {
		game := randomGame(random, 1+random.IntN(4), 1+random.IntN(5))
		outcome := game.Solve(random)
		require.InDelta(t, optimum(game), game.Potential(outcome), 1e-9)
		for player := range outcome {
			for action := range game.Worth {
				require.LessOrEqual(t, game.marginal(outcome, player, action), game.utility(outcome, player)+1e-9)
			}
		}
	}
}

func TestLargeGamesComeCloseToTheOptimum(t *testing.T) {
	random := seeded(3)
	for range 10 {
		game := randomGame(random, 6, 6)
		assert.Greater(t, game.Potential(game.Solve(random)), 0.93*optimum(game))
	}
}

func TestSolveMovesNobodyForNothing(t *testing.T) {
	game := Game{Worth: []float64{5, 5}, Success: [][]float64{{0.9, 0.9}, {0.9, 0.9}}, Start: []int{0, 1}}
	assert.Equal(t, game.Start, game.Solve(seeded(1)))
}

func TestMaxLogitEndsNearTheOptimumAndRepeats(t *testing.T) {
	random, ratio := seeded(4), 0.0
	const games = 300
	for seed := range uint64(games) {
		game := randomGame(random, 3, 4)
		outcome := game.MaxLogit(PaperLearning(), seeded(seed))
		require.NotContains(t, outcome, None)
		require.Equal(t, outcome, game.MaxLogit(PaperLearning(), seeded(seed)))
		ratio += game.Potential(outcome) / optimum(game) / games
	}
	assert.Greater(t, ratio, 0.9)
}

func TestMaxLogitSurvivesWorthsThatOverflowAnExponential(t *testing.T) {
	game := Game{Worth: []float64{1000, 2000}, Success: [][]float64{{0.9, 0.9}}, Start: []int{0}}
	assert.Equal(t, []int{1}, game.MaxLogit(PaperLearning(), seeded(1)))
}

func TestGameWithoutActionsAssignsNothing(t *testing.T) {
	game := Game{Success: [][]float64{{}}, Start: []int{None}}
	assert.Equal(t, []int{None}, game.MaxLogit(PaperLearning(), seeded(1)))
	assert.Equal(t, []int{None}, game.Solve(seeded(1)))
}

func BenchmarkSolve(b *testing.B) {
	random := seeded(1)
	game := randomGame(random, 7, 50)
	for b.Loop() {
		game.Solve(random)
	}
}
