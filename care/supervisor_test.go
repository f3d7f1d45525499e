package care

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSupervisorHasThePapersTransitionsShoalsFourAndNoOthers(t *testing.T) {
	arrows := map[State]map[Event]State{
		Start:          {TurnedOn: Working, SelfFailed: Failed},
		Working:        {NeighbourFailed: ResilienceGame, TaskDone: NoIdlingGame, NeighbourDone: NoIdlingGame, SelfFailed: Failed},
		NoIdlingGame:   {Assigned: Working, Unassigned: Idle, SelfFailed: Failed},
		ResilienceGame: {Assigned: Working, Unassigned: Idle, SelfFailed: Failed},
		Idle:           {NeighbourFailed: ResilienceGame, NeighbourDone: NoIdlingGame, AllCovered: Stopped, SelfFailed: Failed},
	}
	arrows[Working][FleetChanged] = ResilienceGame
	arrows[Idle][Granted], arrows[Idle][HelpNeeded] = Working, NoIdlingGame
	arrows[Stopped] = map[Event]State{Reopened: Idle}
	for from := Start; from <= Stopped; from++ {
		for event := TurnedOn; event <= FleetChanged; event++ {
			want, defined := arrows[from][event]
			if !defined {
				want = from
			}
			supervisor := Supervisor{from}
			assert.Equal(t, defined, supervisor.Fire(event), "e%d in %v", event, from)
			assert.Equal(t, want, supervisor.State(), "e%d in %v", event, from)
		}
	}
}
