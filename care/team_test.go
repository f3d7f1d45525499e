package care

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
)

// rowTeam has a task every 10 m along a line, each with its own vehicle in the middle.
func rowTeam(work ...float64) Team {
	team := Team{Rules: Rules{IdleNeighbours: 3, FailureNeighbours: 3, NearlyDone: 30, WorthHelping: 200}, Speed: 0.4}
	for i, seconds := range work {
		centre := geo.Vec{X: 10 * float64(i)}
		team.Tasks = append(team.Tasks, Task{Centre: centre, Work: seconds, Worth: 10})
		team.Members = append(team.Members, Member{ID: uint8(i + 1), Position: centre, Task: i, Battery: BatteryForShare(780), Worked: 400})
	}
	return team
}

func (t *Team) remove(index int) Member {
	member := t.Members[index]
	t.Members = slices.Delete(t.Members, index, index+1)
	return member
}

func playerIDs(game TaskGame) (ids []uint8) {
	for _, player := range game.Players {
		ids = append(ids, player.ID)
	}
	return ids
}

func TestSuccessCountsWorkTravelAndANearlyFinishedTask(t *testing.T) {
	team := rowTeam(20, 300, 100)
	battery := team.Members[0].Battery
	assert.Equal(t, battery.Reliability(400+25+300+20), team.Success(team.Members[0], 1))
	assert.Equal(t, battery.Reliability(400+25+300), team.Success(team.Members[2], 1))
}

func TestNoIdlingGameCallsNearlyDoneNeighboursToLongTasks(t *testing.T) {
	team := rowTeam(0, 30, 199, 200, 10, 500)
	game := team.NoIdling(team.Members[0])
	assert.Equal(t, []uint8{1, 2}, playerIDs(game), "5 is nearly done, but not among the κ1 nearest")
	assert.Equal(t, []int{3, 5}, game.Tasks)
	assert.Equal(t, []int{None, None}, game.Start)
	assert.InDelta(t, 10*(1-team.Success(team.Members[3], 3)), game.Worth[0], 1e-12, "net of the non-player")

	team.Members[4].Task = 3
	assert.Equal(t, []int{4, 5}, team.NoIdling(team.Members[0]).Tasks, "help shortens 3, and nobody has 4")
}

func TestResilienceGameIsPlayedByTheNearestNeighbours(t *testing.T) {
	team := rowTeam(300, 20, 300, 300, 300, 300)
	failed := team.remove(2)
	game, played := team.Resilience(failed)
	require.True(t, played)
	assert.Equal(t, []uint8{2, 4, 1}, playerIDs(game))
	assert.Equal(t, []int{2, 3, 0}, game.Tasks, "task 1 is nearly done")
	assert.Equal(t, []int{None, 1, 2}, game.Start)
	assert.Equal(t, 2, game.TaskOf(game.Solve(seeded(1)), 0))

	team.Members[4].Task = failed.Task
	_, played = team.Resilience(failed)
	assert.False(t, played, "a vehicle in the same task takes it over")
}

// teamPotential is the paper's Φ, computed from its definition.
func teamPotential(team Team, game TaskGame, joint []int) float64 {
	total := 0.0
	for task := range team.Tasks {
		missed := 1.0
		for _, member := range team.Members {
			player := slices.IndexFunc(game.Players, func(p Member) bool { return p.ID == member.ID })
			stays := player < 0 || !slices.Contains(game.Tasks, member.Task)
			if stays && member.Task == task || player >= 0 && game.TaskOf(joint, player) == task {
				missed *= 1 - team.Success(member, task)
			}
		}
		total += team.Tasks[task].Worth * (1 - missed)
	}
	return total
}

func TestGameNeverLowersTheTeamsPotential(t *testing.T) {
	random := seeded(5)
	for trial := range 400 {
		team, total := rowTeam(make([]float64, 8)...), 0.0
		for i := range team.Tasks {
			team.Tasks[i].Work = 780 * random.Float64() * random.Float64()
			team.Tasks[i].Worth = Worth(float64(1+random.IntN(32)), random.IntN(10))
			team.Members[i].Task = random.IntN(len(team.Tasks))
			total += team.Tasks[i].Worth
		}
		team.Members[0].Task = None
		game := team.NoIdling(team.Members[0])
		if trial%2 == 0 {
			game, _ = team.Resilience(team.remove(3))
		}
		outcome := game.Solve(random)
		rise := teamPotential(team, game, outcome) - teamPotential(team, game, game.Start)
		record := game.Record(NoIdling, 1, outcome)
		players, whole := record.PlayerGain, record.TeamGain
		require.GreaterOrEqual(t, rise, -1e-9)
		require.InDelta(t, rise/total, whole, 1e-9)
		require.True(t, whole <= players+1e-12 && players <= 1, "G_T %v, G_P %v", whole, players)
	}
}
