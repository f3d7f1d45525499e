package care_test

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/geo"
)

// Vehicle 3 fails in a task that holds many targets. Its neighbours play a game to decide who goes there.
func ExampleTeam_Resilience() {
	battery := care.BatteryForShare(800)
	team := care.Team{
		Rules: care.RulesForShare(800),
		Speed: 2,
		Tasks: []care.Task{
			{Centre: geo.Vec{X: 0}, Work: 600, Worth: care.Worth(20, 3)},
			{Centre: geo.Vec{X: 200}, Work: 600, Worth: care.Worth(2, 1)},
			{Centre: geo.Vec{X: 400}, Work: 600, Worth: care.Worth(25, 0)},
		},
		Members: []care.Member{
			{ID: 1, Position: geo.Vec{X: 0}, Task: 0, Battery: battery},
			{ID: 2, Position: geo.Vec{X: 200}, Task: 1, Battery: battery},
		},
	}
	game, _ := team.Resilience(care.Member{ID: 3, Position: geo.Vec{X: 400}, Task: 2})
	outcome := game.Solve(rand.New(rand.NewPCG(1, 1)))
	for player, member := range game.Players {
		fmt.Printf("vehicle %d takes task %d\n", member.ID, game.TaskOf(outcome, player))
	}
	// Output:
	// vehicle 2 takes task 2
	// vehicle 1 takes task 0
}

func ExampleSupervisor() {
	var supervisor care.Supervisor
	for _, event := range []care.Event{care.TurnedOn, care.TaskDone, care.Unassigned, care.AllCovered} {
		supervisor.Fire(event)
		fmt.Println(supervisor.State())
	}
	// Output:
	// working
	// no-idling game
	// idle
	// stopped
}

// Vehicle 1 has not heard vehicle 3 for 12 s. It declares 3 dead once vehicle 2 says the same.
func ExampleMembership() {
	timeouts := care.Timeouts{Suspect: 10 * time.Second, Unconfirmed: time.Minute}
	view := care.NewMembership(1, 3)
	view.Heard(3, 0, geo.Vec{X: 200}, care.Suspicions{})
	view.Heard(2, 12*time.Second, geo.Vec{X: 100}, care.Suspicions{3})
	for _, change := range view.Update(12*time.Second, geo.Vec{}, timeouts) {
		fmt.Println(change.ID, "dead:", change.Health == care.Dead)
	}
	// Output: 3 dead: true
}
