// Package work runs a vehicle's strategy, which decides what water it searches and by what route.
package work

import (
	"cmp"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
)

// Route is the part of the navigator that a strategy's routes go to.
type Route interface {
	Follow(points []geo.Vec, speed float64)
	Extend(points []geo.Vec, speed float64)
	// Progress returns how the route is going, and its remaining length.
	Progress() (progress care.Progress, left float64)
	// Acknowledge says that the strategy has seen that progress.
	Acknowledge()
}

// Log shares a record with the fleet. A note must reach Planner.Note before Log returns.
type Log interface{ Log(record.Record) }

// Config is what does not change while the chart stays the same.
type Config struct {
	ID                              uint8
	Strategy                        care.Strategy
	Router                          *coverage.Router
	Targets                         care.TargetModel
	Speed, TransitSpeed, TurnRadius float64

	Revision record.Revision // of the tasking that the router's chart was made from
	Since    time.Duration   // when, in the survey, the strategy's own time begins

	Rules   *care.Rules   // optional; by default they are scaled to the size of a share
	Battery *care.Battery // optional; the model for a battery that is not seen to drain
}

// Input is what the strategy needs at each step.
type Input struct {
	Elapsed    time.Duration // since the survey began
	Pose       steering.Pose
	Footprint  coverage.Footprint
	Propulsion propulsion.Model
	Abilities  care.Abilities
	Sortie     *care.Sortie
	Fleet      int           // how many vehicles are known, this one included
	Battery    *care.Battery // measured, with time counted from now; nil until enough drain has been seen
}

// Planner keeps a strategy's view of the survey up to date, and carries out its decisions.
type Planner struct {
	config    Config
	vehicle   vehicle
	situation care.Situation
	status    care.Status
	modelled  care.Battery
	worked    time.Duration
}

// New returns a planner whose strategy has not been stepped.
func New(config Config, route Route, log Log) *Planner {
	return &Planner{
		config: config, vehicle: vehicle{Route: route, log: log, revision: config.Revision}, status: care.Status{Task: care.None},
		situation: care.Situation{
			Self:   care.Peer{Member: care.Member{ID: config.ID, Battery: care.BatteryForShare(1)}, Health: care.Alive, Able: true},
			Router: config.Router, Targets: config.Targets,
			Speed: config.Speed, TransitSpeed: config.TransitSpeed, TurnRadius: config.TurnRadius,
		},
	}
}

// Note passes on what a strategy has published, unless it speaks of another chart's cells.
func (p *Planner) Note(from uint8, note record.Note) {
	if note.Revision == p.config.Revision {
		p.config.Strategy.Note(from, note.Data)
	}
}

// SetFleet gives the latest view of the other vehicles, how long a note may need to reach them, and whether this
// vehicle holds all the records that they do.
func (p *Planner) SetFleet(peers []care.Peer, noteDelay time.Duration, inSync bool) {
	p.situation.Peers, p.situation.NoteDelay, p.situation.InSync = peers, noteDelay.Seconds(), inSync
}

// AddWorked counts time spent under way, which ages the modelled battery.
func (p *Planner) AddWorked(span time.Duration) { p.worked += span }

// Worked returns the time spent under way.
func (p *Planner) Worked() time.Duration { return p.worked }

// Status returns what the strategy last said of itself.
func (p *Planner) Status() care.Status { return p.status }

// Self returns this vehicle as the strategy last saw it.
func (p *Planner) Self() care.Member { return p.situation.Self.Member }

// Step lets the strategy decide.
func (p *Planner) Step(in Input) {
	s, chart := &p.situation, p.config.Router.Map().Chart
	if s.Self.Abilities = in.Abilities; s.ShareTime == 0 {
		p.scaleToShare(max(1, chart.Water.Area()/fleetRate(s, in.Fleet)))
	}
	s.Now, s.Heading, s.Footprint = (in.Elapsed - p.config.Since).Seconds(), in.Pose.Heading, coverage.Recorded(chart, in.Footprint)
	s.Current, s.TopSpeed, s.Sortie = in.Propulsion.Current, in.Propulsion.TopSpeed, in.Sortie
	s.Progress, s.RouteLeft = p.vehicle.Progress()
	s.Self.Position, s.Self.State, s.Self.Task, s.Self.WorkLeft = in.Pose.Position, p.status.State, p.status.Task, p.status.WorkLeft
	s.Self.Battery, s.Self.Worked = p.modelled, p.worked.Seconds()
	if in.Battery != nil {
		s.Self.Battery, s.Self.Worked = *in.Battery, 0
	}
	p.vehicle.seconds = int(in.Elapsed / time.Second)
	p.status = p.config.Strategy.Step(s, &p.vehicle)
	p.vehicle.Acknowledge()
}

// fleetRate returns the m² a second that a fleet of some size searches. Vehicles that are not among the peers yet
// are taken to be like this one.
func fleetRate(s *care.Situation, size int) float64 {
	own := cmp.Or(s.Self.Abilities.Rate(), s.Chart().Size*s.Speed)
	rate := own * float64(size)
	for _, peer := range s.Peers {
		rate += cmp.Or(peer.Abilities.Rate(), own) - own
	}
	return rate
}

// scaleToShare fits the games' thresholds and the modelled battery to the seconds that an equal share takes.
func (p *Planner) scaleToShare(seconds float64) {
	p.situation.ShareTime, p.situation.Rules, p.modelled = seconds, care.RulesForShare(seconds), care.BatteryForShare(seconds)
	if p.config.Rules != nil {
		p.situation.Rules = *p.config.Rules
	}
	if p.config.Battery != nil {
		p.modelled = *p.config.Battery
	}
}

// vehicle is the care.Vehicle that the strategy commands.
type vehicle struct {
	Route
	log      Log
	revision record.Revision
	seconds  int
}

func (v *vehicle) Publish(note []byte) { v.log.Log(record.Note{Revision: v.revision, Data: note}) }

func (v *vehicle) Report(game care.GameRecord) {
	game.Moves = slices.Clone(game.Moves)
	v.log.Log(record.Game{Time: v.seconds, GameRecord: game})
}
