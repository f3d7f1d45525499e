package paper

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/plot"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/stats"
)

const (
	gamesTimed = 200
	gamesBatch = 20
)

// timeGames times Max-Logit on resilience games of each size, and sees how near to the best it ends.
func timeGames() (markdown.Table, plot.Chart) {
	cycles := []int{50, 100, 200}
	t := markdown.Table{{"Players"}}
	chart := plot.Chart{Title: "Computing time of Max-Logit", XLabel: "Players", YLabel: "Time (µs)"}
	for _, count := range cycles {
		t[0] = append(t[0], fmt.Sprintf("L = %d (µs)", count))
		chart.Series = append(chart.Series, plot.Series{Name: fmt.Sprintf("L = %d", count)})
	}
	t[0] = append(t[0], "Shoal's solver (µs)", "Potential at L = 50 (% of the solver's)")

	random := rand.New(rand.NewPCG(1, 1))
	for players := 2; players <= 7; players++ {
		games := make([]care.Game, gamesTimed)
		for i := range games {
			games[i] = resilienceGame(players, random)
		}
		line := []string{strconv.Itoa(players)}
		for i, count := range cycles {
			learning := care.PaperLearning()
			learning.Cycles = count
			each := microseconds(games, func(g care.Game) { g.MaxLogit(learning, random) })
			line = append(line, fmt.Sprintf("%.1f", each))
			chart.Series[i].Points = append(chart.Series[i].Points, plot.Point{X: float64(players), Y: each})
		}
		var reached []float64
		solving := microseconds(games, func(g care.Game) {
			reached = append(reached, g.Potential(g.Solve(random)))
		})
		for i, g := range games {
			reached[i] = 100 * g.Potential(g.MaxLogit(care.PaperLearning(), random)) / reached[i]
		}
		t = append(t, append(line, fmt.Sprintf("%.1f", solving), stats.Of(reached).Format(1)))
	}
	return t, chart
}

// resilienceGame draws a game in which each player is in a task of its own, and one more task has nobody.
func resilienceGame(players int, random *rand.Rand) care.Game {
	game := care.Game{Success: make([][]float64, players)}
	for range players + 1 {
		game.Worth = append(game.Worth, between(random, 1, mostExpected))
		for player := range players {
			game.Success[player] = append(game.Success[player], between(random, 0.4, 0.95))
		}
	}
	for player := range players {
		game.Start = append(game.Start, player)
	}
	return game
}

// microseconds returns the time for one game in the quickest batch, which other programs disturbed least.
func microseconds(games []care.Game, play func(care.Game)) float64 {
	quickest := time.Hour
	for ; len(games) >= gamesBatch; games = games[gamesBatch:] {
		began := time.Now()
		for _, game := range games[:gamesBatch] {
			play(game)
		}
		quickest = min(quickest, time.Since(began))
	}
	return quickest.Seconds() * 1e6 / gamesBatch
}
