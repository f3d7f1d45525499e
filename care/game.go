package care

import (
	"math"
	"math/rand/v2"
	"slices"
)

// None is the null action of a player, and the task of a vehicle that has none.
const None = -1

// Game is a potential game in which each player picks one task. A joint action is a slice that
// gives each player's index into Worth, or None.
type Game struct {
	Worth   []float64   // by action: the expected targets that are left to the players
	Success [][]float64 // by player, then action: the probability of finishing that task
	Start   []int       // the joint action before the game
}

// Potential returns φ, the worth that the players expect to collect together.
func (g Game) Potential(joint []int) float64 {
	total := 0.0
	for player, action := range joint {
		// Each player adds what those before it would leave, which sums to w(1 - Π(1-p)).
		total += g.marginal(joint[:player], player, action)
	}
	return total
}

// utility returns a player's marginal contribution to the potential.
func (g Game) utility(joint []int, player int) float64 {
	return g.marginal(joint, player, joint[player])
}

// marginal returns what player adds by taking action, given the others in joint.
func (g Game) marginal(joint []int, player, action int) float64 {
	if action == None {
		return 0
	}
	value := g.Worth[action] * g.Success[player][action]
	for other, chosen := range joint {
		if chosen == action && other != player {
			value *= 1 - g.Success[other][action]
		}
	}
	return value
}

// Learning holds Max-Logit's parameters.
type Learning struct {
	Cycles      int     // L
	temperature float64 // τ
}

// PaperLearning returns the published L and τ.
func PaperLearning() Learning { return Learning{Cycles: 50, temperature: 0.05} }

// MaxLogit runs the paper's Algorithm 1 and returns where it ends, which need not be the optimum.
// A player that starts with no action draws one at random.
func (g Game) MaxLogit(learning Learning, random *rand.Rand) []int {
	return g.learn(learning, random, func([]int) {})
}

// learn runs Max-Logit, and calls visit with each joint action that it adopts.
func (g Game) learn(learning Learning, random *rand.Rand, visit func(joint []int)) []int {
	joint := slices.Clone(g.Start)
	if len(joint) == 0 || len(g.Worth) == 0 {
		return joint
	}
	for player, action := range joint {
		if action == None {
			joint[player] = random.IntN(len(g.Worth))
		}
	}
	visit(joint)
	for range learning.Cycles {
		player, action := random.IntN(len(joint)), random.IntN(len(g.Worth))
		// The paper's ratio of two exponentials overflows; the exponential of the difference cannot.
		gain := g.marginal(joint, player, action) - g.utility(joint, player)
		if gain >= 0 || random.Float64() < math.Exp(gain/learning.temperature) {
			joint[player] = action
			visit(joint)
		}
	}
	return joint
}

const (
	exactLimit = 20000 // joint actions that Solve is willing to list
	restarts   = 8
)

// Solve returns the best joint action that it can find: the optimum of a small game, and for a
// large one the best that several runs of Max-Logit pass through. It is never worse than Start, and
// no player is left with None while there is an action.
func (g Game) Solve(random *rand.Rand) []int {
	best := slices.Clone(g.Start)
	if len(best) == 0 || len(g.Worth) == 0 {
		return best
	}
	for player, action := range best {
		if action == None {
			best[player] = g.bestReply(best, player)
		}
	}
	highest := g.Potential(best)
	keepBest := func(joint []int) {
		// The margin stops rounding from moving vehicles between equal outcomes.
		if potential := g.Potential(joint); potential > highest*(1+1e-12) {
			highest = potential
			copy(best, joint)
		}
	}
	if math.Pow(float64(len(g.Worth)), float64(len(best))) <= exactLimit {
		g.enumerate(keepBest)
		return best
	}
	// The published τ suits worths of up to 32.
	learning := Learning{Cycles: 10 * len(best) * len(g.Worth), temperature: 0.05 * slices.Max(g.Worth) / 32}
	for range restarts {
		g.learn(learning, random, keepBest)
	}
	return best
}

func (g Game) bestReply(joint []int, player int) int {
	best := 0
	for action := range g.Worth {
		if g.marginal(joint, player, action) > g.marginal(joint, player, best) {
			best = action
		}
	}
	return best
}

// enumerate calls visit with every joint action.
func (g Game) enumerate(visit func(joint []int)) {
	joint := make([]int, len(g.Start))
	for {
		visit(joint)
		player := 0
		for ; player < len(joint) && joint[player] == len(g.Worth)-1; player++ {
			joint[player] = 0
		}
		if player == len(joint) {
			return
		}
		joint[player]++
	}
}
