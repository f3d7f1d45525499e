package care

import (
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// LastVehicle is the highest id of a vehicle, and so the largest fleet. Higher ids belong to shore stations.
const LastVehicle = 250

// MaxNote is the most bytes in one note.
const MaxNote = 22

// Strategy decides which water one vehicle searches, and by what route.
type Strategy interface {
	// Note takes in what a strategy published, this one included. Notes come in any order, and all come
	// again after a restart. A note may be malformed.
	Note(from uint8, note []byte)
	// Step is called several times a second while the vehicle is free to work. It must be quick when there
	// is nothing to decide.
	Step(situation *Situation, vehicle Vehicle) Status
}

// Vehicle carries out a strategy's decisions.
type Vehicle interface {
	// Follow replaces the route with one from where the vehicle is, through the points. With no points it stops.
	Follow(points []geo.Vec, speed float64)
	// Extend adds points to the end of the route, so that the vehicle need not stop there.
	Extend(points []geo.Vec, speed float64)
	// Publish hands a note to Note at once, and to every other vehicle's as soon as the radio allows.
	Publish(note []byte)
	// Report records a game in the survey's results.
	Report(game GameRecord)
}

// Situation is what a vehicle knows. Times are in seconds.
type Situation struct {
	Now     float64 // since the survey began
	Self    Peer
	Heading geo.Vec // a unit vector
	Peers   []Peer  // every other vehicle ever heard, by id; brought up to date once a second

	Router       *coverage.Router
	Footprint    coverage.Footprint // what the sonar is credited with at present
	Speed        float64            // while searching; going faster earns no credit
	TransitSpeed float64
	TopSpeed     float64 // through the water; 0 if unknown
	Current      geo.Vec // m/s, as this vehicle estimates it; zero until it has
	TurnRadius   float64
	ShareTime    float64 // the least time in which the fleet could search the area
	Rules        Rules

	Sortie *Sortie // nil unless the vehicle goes home for fresh batteries

	Progress  Progress
	RouteLeft float64 // metres

	Targets TargetModel // nil if nothing is known of where targets are

	NoteDelay float64 // how long a note may need to reach everyone
	InSync    bool    // no peer is known to hold anything that this vehicle lacks
}

// Chart returns the chart of the survey.
func (s *Situation) Chart() *geo.Chart { return s.Router.Map().Chart }

// Basin returns the body of water that this vehicle is in.
func (s *Situation) Basin() coverage.Basin { return s.Router.Basin(s.Self.Position) }

// Teammates returns this vehicle, and then the peers that are being heard, are able, and are in the same basin.
func (s *Situation) Teammates() []Peer {
	teammates, basin := []Peer{s.Self}, s.Basin()
	for _, peer := range s.Peers {
		if peer.Able && peer.Health == Alive && s.Router.Basin(peer.Position) == basin {
			teammates = append(teammates, peer)
		}
	}
	return teammates
}

// Peer is a vehicle as its latest heartbeat describes it. Task is whatever its strategy put in its Status.
type Peer struct {
	Member
	Health   Health
	Able     bool // it is not dead, and has not given up its share
	State    State
	WorkLeft float64 // seconds, to within WorkLeftError

	// BackIn is the seconds until a vehicle that has gone for a battery expects to be searching again; 0 if it has
	// not gone. It stays Able meanwhile, but is Suspect, since it takes no part in games.
	BackIn float64
}

// Sortie is what a vehicle can do before it must be home for a fresh battery. Energy is counted as effort, which
// package propulsion defines.
type Sortie struct {
	Home       geo.Vec
	Left, Full float64 // the effort that it may make until it is home: from now, and with a fresh battery
	Swap       float64 // seconds that it then spends there
}

// WorkLeftError is the fraction by which a heartbeat's rounding may change a peer's WorkLeft.
const WorkLeftError = 0.035

// Progress is how the route is going.
type Progress uint8

// The kinds of progress. With any but Underway, the vehicle is stopping.
const (
	Arrived Progress = iota // or it never had a route
	Underway
	Blocked     // a newly found obstacle, or a hull that will not move, is in the way
	Interrupted // the vehicle was paused, taken over or unfit, and may be anywhere
)

// TargetModel says where targets are expected and where they have been found.
type TargetModel interface {
	// Prior returns the targets that a cell was expected to hold per m², before any was found.
	Prior(geo.Cell) float64
	// Density returns the same, given the finds so far.
	Density(geo.Cell) float64
	// Finds returns the places of the contacts.
	Finds() []geo.Vec
	// Uniform tells whether there is no reason to search one place before another.
	Uniform() bool
}

// Status is what a strategy tells its peers in each heartbeat. State is Stopped when it will do no more.
type Status struct {
	State    State
	Task     int // None, or 0 to 254
	WorkLeft float64
	Spent    bool // it can do no more in this Sortie, so the vehicle should go home; heartbeats do not carry this
}

// GameKind tells which of the two games was played.
type GameKind uint8

// The two games.
const (
	NoIdling GameKind = iota
	Resilience
)

// MaxPlayers is the most players that a game among neighbours is expected to have.
const MaxPlayers = 8

// GameRecord is the record of a game.
type GameRecord struct {
	Kind                 GameKind
	Trigger              uint8 // the vehicle that went idle, or was lost
	Moves                []Move
	PlayerGain, TeamGain float64 // G_P and G_T
	Shares               bool    // task n is the share of vehicle n+1
}

// Move is the task that a player left a game with, or None.
type Move struct {
	Player uint8
	Task   int
}
