package companion

import (
	"math/rand/v2"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/reacquire"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/internal/fleet"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/internal/navigator"
	"github.com/shoal-fleet/shoal/companion/internal/shallows"
	"github.com/shoal-fleet/shoal/companion/internal/work"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// guidance joins the components that decide where to go. They work on one chart, so each layout has new ones.
type guidance struct {
	chart      *geo.Chart
	controller *steering.Controller
	obstacles  *navigator.Obstacles
	work       *work.Planner
	home       *navigator.Home
	navigator  *navigator.Navigator
	shallows   *shallows.Guard
	log        work.Log

	steeredAt time.Duration
	tripHome  navigator.Trip
}

// guidanceConfig is what guidance takes from the rest of the core.
type guidanceConfig struct {
	Mission
	seed       uint64
	keepOff    float64
	since      time.Duration // when, in the survey, the layout was adopted; 0 for a run's first
	state      *fleetstate.State
	prior      *prior.Grid
	log        work.Log
	secondLook reacquire.Contacts
}

func newGuidance(c guidanceConfig) *guidance {
	s, router, chart := c.Settings, c.state.Router, c.state.Chart()
	hull := navigator.Config{Speed: s.Speed, TransitSpeed: s.TransitSpeed, TurnRadius: s.TurnRadius, HullRadius: s.HullRadius}
	handling := steering.Handling{
		Speed: s.TransitSpeed, TopSpeed: s.Propulsion().TopSpeed, TurnRadius: s.TurnRadius, HullRadius: s.HullRadius, KeepOff: c.keepOff,
	}
	controller := steering.New(c.state.Map, handling, rand.New(rand.NewPCG(c.seed, uint64(c.ID))))
	g := &guidance{chart: chart, controller: controller, obstacles: navigator.NewObstacles(hull, c.state.Map, controller), home: navigator.NewHome(hull, router)}
	g.navigator = navigator.New(hull, router, controller, g.home, navigator.NewExit(router, c.state.Leaving))

	g.shallows, g.log = shallows.New(shallows.Config{MinDepth: s.MinDepth, Speed: s.Speed, TurnRadius: s.TurnRadius}, c.state.Map), c.log
	var strategy care.Strategy
	if c.Strategy != nil {
		strategy = c.Strategy(chart)
	} else {
		strategy = newStrategy(s.Strategy, chart, c.ID, c.seed)
	}
	strategy = reacquire.New(strategy, c.secondLook, c.seed)
	g.work = work.New(work.Config{
		ID: c.ID, Strategy: strategy, Router: router, Targets: prior.NewProspects(chart, c.prior, &c.state.Fusion),
		Speed: s.Speed, TransitSpeed: s.TransitSpeed, TurnRadius: s.TurnRadius,
		Revision: c.state.Tasking.Revision, Since: c.since, Rules: c.Rules, Battery: c.Battery,
	}, g.navigator, c.log)
	return g
}

// restore takes over what outlasts a chart.
func (g *guidance) restore(saved record.Checkpoint) {
	g.work.AddWorked(time.Duration(saved.Worked) * time.Second)
	if saved.HasHome {
		g.home.SetOnce(saved.Home)
	}
}

// save is the inverse of restore.
func (g *guidance) save(into *record.Checkpoint) {
	into.Worked = int(g.work.Worked() / time.Second)
	into.Home, into.HasHome = g.home.Place()
}

// locateHome takes the vehicle's first trusted place after the start as home. It costs the way back only for a
// battery that drains.
func (g *guidance) locateHome(v vehicle, position geo.Vec) {
	g.home.SetOnce(position)
	if left, known := v.power.battery.Left(); known {
		g.tripHome = g.home.Trip(v.now, position, v.power.on(g.chart), left)
	}
}

// navigate lets the strategy choose a route, and turns that into a command. A vehicle that has finished still asks
// its strategy, because more water may open up. So does one that is leaving a keep-out, because the others may be
// waiting for it to divide the water.
func (g *guidance) navigate(v vehicle, estimate localiser.Estimate, depth sonar.Depth, in work.Input, peers *fleet.Fleet, vessels []steering.Vessel) navigator.Command {
	if g.navigator.Moving() {
		g.work.AddWorked(v.now - g.steeredAt)
	}
	g.steeredAt = v.now
	in.Propulsion = v.power.on(g.chart)
	g.navigator.SetPropulsion(in.Propulsion)
	goal := g.navigator.ChooseGoal(estimate, v.verdict, v.autopilot.Control == autopilot.Engaged)
	pose := estimate.Pose
	if in.Propulsion.Current.Len() > pose.Drift.Len() { // the drift is learnt only across the courses that have been run
		pose.Drift = in.Propulsion.Current
	}
	advice := g.shallows.Step(shallows.Input{
		Now: v.now, Pose: pose, Depth: depth.Metres, SoundedAt: depth.At, Astern: g.controller.CanGoAstern(v.now.Seconds()),
		Steering: goal != navigator.Wait && goal != navigator.Reenter, Searching: goal == navigator.Search,
	})
	if g.navigator.Override(advice.Speed, advice.Course); len(advice.Marks) > 0 {
		g.log.Log(record.Shallows(advice.Marks))
	}
	if goal == navigator.Search || goal == navigator.Leave && v.verdict.Action == safety.Survey || goal != navigator.Reenter && v.verdict.Cause == safety.Finished {
		g.work.Step(in)
	}
	command := g.navigator.Steer(v.now, vessels)
	if goal == navigator.GoHome {
		g.home.Queue(StepPeriod, estimate.Position, peers.ParkedNear(estimate.Position))
	}
	return command
}
