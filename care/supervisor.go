// Package care shares a search among vehicles by the method of Song and Gupta's paper "CARE: Cooperative
// Autonomy for Resilience and Efficiency". Greek letters in its comments are the paper's.
//
// The paper's parts can be used separately. A [Supervisor] is the state machine on each vehicle. [Membership]
// decides from heartbeats which vehicles have failed. A [Team] sets up the games that reallocate tasks when a
// vehicle fails or runs out of work, and a [Game] solves them.
//
// A [Strategy] puts these together to search an area. Its host calls Step with the vehicle's [Situation], carries
// out what it asks of the [Vehicle], and delivers its notes to every vehicle's strategy. Package sharing has
// Shoal's own strategy, baseline has the paper's four, and reacquire adds second looks at contacts to any of them.
// Nothing here reads a clock or starts a goroutine, so the same inputs and seed give the same decisions.
package care

// State is a state of the supervisor.
type State uint8

// The paper's seven states.
const (
	Start          State = iota // ST
	Working                     // WK
	NoIdlingGame                // NG
	ResilienceGame              // RG
	Idle                        // ID
	Failed                      // FL
	Stopped                     // SP
)

func (s State) String() string {
	names := [...]string{"start", "working", "no-idling game", "resilience game", "idle", "failed", "stopped"}
	if int(s) >= len(names) {
		return "unknown"
	}
	return names[s]
}

// Event moves the supervisor.
type Event uint8

// The paper's eight events, and then four that Shoal adds.
const (
	TurnedOn        Event = iota // e0
	NeighbourFailed              // e1
	TaskDone                     // e2
	Assigned                     // e3: a game gave this vehicle a task, perhaps the one it had
	Unassigned                   // e4: a game gave it none
	NeighbourDone                // e5: a neighbour calls it into a no-idling game
	AllCovered                   // e6
	SelfFailed                   // e7

	Granted      // Idle to Working: another vehicle's game has given it water, or its own has become reachable
	HelpNeeded   // Idle to NoIdlingGame: it has found water that it could help with
	Reopened     // Stopped to Idle: there is water to search after all. In the paper nothing leaves Stopped
	FleetChanged // Working to ResilienceGame: a loss, return or late start has lasted, so it divides the water anew
)

// Supervisor is the automaton that decides what one vehicle does next. Its zero value is in Start.
type Supervisor struct{ state State }

// State returns the current state.
func (s *Supervisor) State() State { return s.state }

// Fire applies an event. Where the current state has no arrow for it, nothing changes and the
// result is false.
func (s *Supervisor) Fire(event Event) bool {
	playing := s.state == NoIdlingGame || s.state == ResilienceGame
	available := s.state == Working || s.state == Idle
	switch {
	case event == TurnedOn && s.state == Start, event == Assigned && playing, event == Granted && s.state == Idle:
		s.state = Working
	case event == NeighbourFailed && available, event == FleetChanged && s.state == Working:
		s.state = ResilienceGame
	case event == TaskDone && s.state == Working, event == NeighbourDone && available, event == HelpNeeded && s.state == Idle:
		s.state = NoIdlingGame
	case event == Unassigned && playing, event == Reopened && s.state == Stopped:
		s.state = Idle
	case event == AllCovered && s.state == Idle:
		s.state = Stopped
	case event == SelfFailed && s.state != Failed && s.state != Stopped:
		s.state = Failed
	default:
		return false
	}
	return true
}
