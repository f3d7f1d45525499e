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

// Final tells whether s is one of the marked states, which nothing leaves.
func (s State) Final() bool { return s == Failed || s == Stopped }

// Event moves the supervisor.
type Event uint8

// The paper's eight events.
const (
	TurnedOn        Event = iota // e0
	NeighbourFailed              // e1
	TaskDone                     // e2
	Assigned                     // e3: a game gave this vehicle a task, perhaps the one it had
	Unassigned                   // e4: a game gave it none
	NeighbourDone                // e5: a neighbour calls it into a no-idling game
	AllCovered                   // e6
	SelfFailed                   // e7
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
	case event == TurnedOn && s.state == Start, event == Assigned && playing:
		s.state = Working
	case event == NeighbourFailed && available:
		s.state = ResilienceGame
	case event == TaskDone && s.state == Working, event == NeighbourDone && available:
		s.state = NoIdlingGame
	case event == Unassigned && playing:
		s.state = Idle
	case event == AllCovered && s.state == Idle:
		s.state = Stopped
	case event == SelfFailed && !s.state.Final():
		s.state = Failed
	default:
		return false
	}
	return true
}
