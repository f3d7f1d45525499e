package companion

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/reacquire"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/internal/contacts"
	"github.com/shoal-fleet/shoal/companion/internal/fleet"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/internal/navigator"
	"github.com/shoal-fleet/shoal/companion/internal/orders"
	"github.com/shoal-fleet/shoal/companion/internal/swath"
	"github.com/shoal-fleet/shoal/companion/internal/work"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// checkpointPeriod is the most searched water, in time, that a power cut can lose.
const checkpointPeriod = 2 * time.Second

// vehicle is the part of the core that outlasts a mission, as a mission may read it.
type vehicle struct {
	now       time.Duration
	autopilot *autopilot.State
	verdict   safety.Verdict
	stopped   bool
}

// mission joins the components that work on one survey. It decides nothing itself: each method hands the output
// of some components to others, and the methods stand in the order in which Core.Step calls them.
type mission struct {
	id            uint8
	fenceRevision int
	config        *Config
	events        *events

	monitor    *safety.Monitor
	node       *mesh.Node
	state      *fleetstate.State
	replica    *fleetstate.Replica
	clock      orders.Clock
	localiser  *localiser.Localiser
	contacts   *contacts.Tracker
	secondLook *contacts.SecondLook
	swath      *swath.Recorder
	obstacles  *navigator.Obstacles
	fleet      *fleet.Fleet
	orders     *orders.Follower
	work       *work.Planner
	home       *navigator.Home
	navigator  *navigator.Navigator
	beacon     beacon

	// The components' latest outputs, for those that come later in the step.
	now, steeredAt time.Duration
	estimate       localiser.Estimate
	sensed         contacts.Report
	vessels        []steering.Vessel
	suspicions     care.Suspicions
	timeHome       time.Duration

	checkpointAt     time.Duration
	checkpointSafety safety.Memory
}

func newMission(given Mission, config *Config, monitor *safety.Monitor, events *events) (*mission, error) {
	if err := given.Settings.Validate(); err != nil {
		return nil, err
	}
	s, chart := given.Settings.WithDefaults(), given.Ways.Chart
	node, err := mesh.New(mesh.Config{
		ID: given.ID, Boot: given.Boot, Key: config.Key, Survey: SurveyID(chart), Links: config.Links, Seed: config.Seed + uint64(given.Boot),
	})
	if err != nil {
		return nil, err
	}
	state := fleetstate.New(given.Ways, s.HullRadius, s.Swath)
	m := &mission{id: given.ID, fenceRevision: given.FenceRevision, config: config, events: events, monitor: monitor, node: node, state: state}
	m.replica = fleetstate.NewReplica(node, state, m.recordApplied)
	m.localiser = localiser.New(chart)
	m.contacts = contacts.NewTracker(m.id, config.Sonar, &chart.Frame, &state.Fusion, m.replica)
	m.secondLook = contacts.NewSecondLook(&state.Fusion, m.replica)
	m.swath = swath.New(chart, swath.Config{Swath: s.Swath, Speed: s.Speed, TransitSpeed: s.TransitSpeed}, m)
	rules := cmp.Or(given.Rules, new(care.RulesForShare(0)))
	m.fleet = fleet.New(fleet.Config{ID: m.id, HullRadius: s.HullRadius, TransitSpeed: s.TransitSpeed, Witnesses: rules.FailureNeighbours}, node)
	m.orders = orders.NewFollower(m.id, monitor, &m.clock)

	hull := navigator.Config{Speed: s.Speed, TransitSpeed: s.TransitSpeed, TurnRadius: s.TurnRadius, HullRadius: s.HullRadius}
	handling := steering.Handling{Speed: s.TransitSpeed, TurnRadius: s.TurnRadius, HullRadius: s.HullRadius}
	controller := steering.New(state.Map, handling, rand.New(rand.NewPCG(config.Seed, uint64(m.id))))
	m.obstacles, m.home = navigator.NewObstacles(hull, state.Map, controller), navigator.NewHome(hull, state.Router)
	m.navigator = navigator.New(hull, state.Router, controller, m.home)

	strategy := given.Strategy
	if strategy == nil {
		strategy = newStrategy(s.Strategy, chart, m.id, config.Seed)
	}
	if s.Reacquire {
		strategy = reacquire.New(strategy, m.secondLook, config.Seed)
	}
	m.work = work.New(work.Config{
		ID: m.id, Strategy: strategy, Router: state.Router, Targets: prior.NewProspects(chart, given.Prior, &state.Fusion),
		Speed: s.Speed, TransitSpeed: s.TransitSpeed, TurnRadius: s.TurnRadius, Rules: given.Rules, Battery: given.Battery,
	}, m.navigator, m.replica)
	monitor.NewSurvey(chart.Size)
	return m, nil
}

// restore takes up the survey where a journal left it.
func (m *mission) restore(now time.Duration, entries []mesh.Entry, checkpoint []byte) {
	m.now = now
	m.replica.Restore(entries)
	saved, ok := record.DecodeCheckpoint(m.state.Map.Chart, checkpoint)
	if !ok {
		return
	}
	m.clock.Start(now, time.Duration(saved.Elapsed)*time.Second)
	m.work.AddWorked(time.Duration(saved.Worked) * time.Second)
	m.monitor.Restore(saved.Safety)
	m.orders.Restore(saved.Obeyed)
	if saved.HasHome {
		m.home.SetOnce(saved.Home)
	}
	for _, swept := range saved.Open {
		m.replica.Resume(m.id, swept)
	}
}

// recordApplied passes each record on to the component that acts on it.
func (m *mission) recordApplied(entry mesh.Entry, applied record.Record) {
	m.fleet.Expect(m.now, entry.Origin.Node)
	switch r := applied.(type) {
	case record.Note:
		m.work.Note(entry.Origin.Node, r)
	case record.Order:
		m.orders.OrderArrived()
	case record.Game:
		m.events.addGame(r.GameRecord, m.fleet.Present(m.now, r.Trigger))
	}
}

// localise finds the vehicle's place and the survey's time. It dates the survey once the autopilot knows the date.
func (m *mission) localise(v vehicle, messages []mavlink.Message) {
	m.now, m.estimate = v.now, m.localiser.Step(v.now, &v.autopilot.Pose)
	if !m.clock.Started() {
		return
	}
	m.clock.CatchUp(v.now, time.Duration(m.state.Latest)*time.Second)
	for _, heard := range messages {
		const earliestPlausible = 1_600_000_000e6
		clock, ok := heard.Body.(*common.MessageSystemTime)
		if ok && m.state.Epoch == 0 && heard.System == v.autopilot.System && clock.TimeUnixUsec > earliestPlausible {
			m.replica.Log(record.Epoch{Unix: int64(clock.TimeUnixUsec/1e6) - int64(m.seconds())})
		}
	}
}

// receive takes in the radio.
func (m *mission) receive(v vehicle, packets []Packet) {
	for _, packet := range packets {
		update := m.replica.Receive(v.now, packet.Link, packet.Message)
		for _, status := range update.Statuses {
			if heartbeat, err := record.DecodeHeartbeat(m.state.Map.Chart, status.Body); err == nil {
				m.fleet.Hear(v.now, status, heartbeat, &m.estimate)
			} else {
				m.fleet.Expect(v.now, status.Origin.Node)
			}
		}
		for _, stranger := range update.Strangers {
			m.events.add(Stranger, "%s", stranger)
			if stranger.Reason == mesh.DuplicateID && stranger.Node == m.id {
				m.orders.DuplicateHeard(v.now)
			}
		}
	}
}

// sense takes in the sonars and the range sensor. Sightings are logged before the water that they were made in,
// so that no journal holds the water without them.
func (m *mission) sense(v vehicle, readings []sonar.Reading) {
	started := m.clock.Started()
	m.sensed = m.contacts.Step(contacts.Input{
		Now: v.now, Started: started, Elapsed: m.clock.Elapsed(v.now), Estimate: m.estimate, Depth: v.autopilot.Pose.Depth, Readings: readings,
	})
	if m.sensed.Unusable {
		m.events.add(Activity, "No credit: %s", m.sensed.Cover.Lapse)
	}
	for _, id := range m.sensed.NewContacts {
		m.events.add(NewContact, "Contact %s", id)
	}
	surveying := started && !v.stopped && v.autopilot.Control == autopilot.Engaged && v.verdict.Action != safety.Surface && v.verdict.Cause != safety.Finished
	m.swath.Step(swath.Input{Now: v.now, Estimate: m.estimate, Cover: m.sensed.Cover, Surveying: surveying, Heartbeat: m.node.Timing().Heartbeat})
	m.secondLook.Step(m.estimate.Pose, m.swath.Footprint(), m.swath.Searching())
	if m.estimate.Trusted {
		var marks record.Marks
		if started {
			marks = m.obstacles.Detect(v.now, m.estimate.Pose, &v.autopilot.Ranges, m.sensed.Beams, m.vessels)
		}
		m.replica.Log(append(marks, m.obstacles.WithdrawOwnHull(v.now, m.estimate.Pose, m.able(v))...))
	}
}

// Commit implements swath.Sink.
func (m *mission) Commit(pass coverage.Pass) {
	m.replica.Log(record.Swept{Time: m.seconds(), Pass: pass})
}

// Preview implements swath.Sink.
func (m *mission) Preview(pass coverage.Pass) { m.state.Map.Sweep(pass) }

// reviewFleet records the peers that have been lost, and lists those to keep clear of.
func (m *mission) reviewFleet(v vehicle) {
	self := fleet.Self{Position: m.estimate.Position, Heartbeat: &m.beacon.heartbeat, Idle: m.work.Status().State == care.Idle, Battery: m.work.Self().Battery}
	if review := m.fleet.Review(v.now, self); review != nil {
		for _, lost := range review.Losses {
			m.replica.Log(record.Marks(m.obstacles.ConfirmWreck(lost.Position)))
			if lost.Located {
				m.replica.Log(record.Marks(m.obstacles.Wreck(lost.Position)))
			}
			if lost.Report && m.clock.Started() {
				m.replica.Log(record.Dropout{Time: m.clock.Seconds(lost.HeardAt), Vehicle: lost.ID, Position: lost.Position})
			}
		}
		timing := m.node.Timing()
		for _, change := range review.Changes {
			m.events.addPeerChange(change, m.seconds() <= int(timing.Dead.Seconds()))
		}
		m.suspicions = review.Suspicions
		m.work.SetFleet(review.Peers, 4*timing.Heartbeat, m.node.Backlog().InSync)
	}
	m.vessels = m.fleet.Vessels(v.now)
}

// followOrders starts the survey, and passes the operator's orders to the safety rules.
func (m *mission) followOrders(v vehicle) {
	started := m.clock.Started()
	if m.config.Autostart && m.estimate.Trusted {
		m.orders.Autostart(v.now, time.Duration(min(len(m.config.Links), 1))*m.node.Timing().Suspect)
	}
	if m.orders.Follow(v.now, m.state.Orders); !started && m.clock.Started() {
		m.events.add(Started, "Survey started")
	}
}

// order logs an order that a ground station gave through this vehicle, and returns this vehicle's refusal.
func (m *mission) order(v vehicle, order safety.Order, wholeFleet bool) error {
	refusal := m.orders.Refusal(v.now, order)
	if wholeFleet {
		m.replica.Log(m.state.NextOrder(order, 0))
	} else if refusal == nil {
		m.replica.Log(m.state.NextOrder(order, m.id))
	}
	m.followOrders(v)
	return refusal
}

// locateHome takes the vehicle's first trusted place after the start as home. It times the way back only for a
// battery that drains.
func (m *mission) locateHome(v vehicle) {
	if !m.clock.Started() || !m.estimate.Trusted {
		return
	}
	m.home.SetOnce(m.estimate.Position)
	if battery := v.autopilot.Battery; battery.Known && battery.Remaining < 1 {
		m.timeHome = m.home.Trip(v.now, m.estimate.Position)
	}
}

// facts gathers what the safety rules need to know of the survey.
func (m *mission) facts(v vehicle, fenceRevision int, fenceKnown bool) safety.Facts {
	e := &m.estimate
	facts := safety.Facts{
		ChartLoaded: true, FenceCurrent: m.fenceRevision == 0 || fenceKnown && fenceRevision == m.fenceRevision,
		Position: e.Position, Outside: e.Outside, Jumped: e.Jumped,
		Done: m.work.Status().State == care.Stopped, AtHome: m.home.Reached(e.Position), TimeHome: m.timeHome,
	}
	if m.sensed.Cover.Lapse == sonar.Silent {
		facts.SonarSilent = v.now - m.sensed.Cover.Since
	}
	return facts
}

// logDropout records that this vehicle has given up its share, unless the operator ordered that.
func (m *mission) logDropout(v vehicle) {
	if cause := v.verdict.Cause; m.clock.Started() && cause != safety.Recalled && cause != safety.Paused {
		m.replica.Log(record.Dropout{Time: m.seconds(), Vehicle: m.id, Position: m.estimate.Position, Cause: cause})
	}
}

// navigate lets the strategy choose a route, and turns that into a command. A vehicle that has finished still
// asks its strategy, because more water may open up.
func (m *mission) navigate(v vehicle) navigator.Command {
	if m.navigator.Moving() {
		m.work.AddWorked(v.now - m.steeredAt)
	}
	m.steeredAt = v.now
	goal := m.navigator.ChooseGoal(m.estimate, v.verdict, v.autopilot.Control == autopilot.Engaged)
	if goal == navigator.Search || goal != navigator.Reenter && v.verdict.Cause == safety.Finished {
		in := work.Input{Elapsed: m.clock.Elapsed(v.now), Pose: m.estimate.Pose, Footprint: m.swath.Footprint(), Fleet: 1 + m.fleet.Known()}
		if curve, known := m.monitor.Battery().Curve(); known {
			in.Battery = &curve
		}
		m.work.Step(in)
	}
	command := m.navigator.Steer(v.now, m.vessels)
	if command.Arrived { // the strategy and the fleet must see all that has been done
		m.swath.Commit(v.now)
	}
	if goal == navigator.GoHome {
		m.home.Queue(StepPeriod, m.fleet.ParkedNear(m.estimate.Position))
	}
	return command
}

// depthLayer returns how far a submersible keeps from the fleet's common depth. An acoustic link is too slow for
// a right of way, so on one each vehicle takes a depth of its own.
func (m *mission) depthLayer() float64 {
	const layers, spacing = 6, 1.5
	if m.node.Timing().Heartbeat <= 10*time.Second {
		return 0
	}
	return spacing * float64((m.id-1)%layers)
}

// send hands the host the step's packets, and its records for the journal.
func (m *mission) send(v vehicle, out *Output) {
	self := m.work.Self()
	heartbeat := record.Heartbeat{
		Position: m.estimate.Position, Located: m.estimate.Trusted, Status: m.work.Status(), Able: m.able(v),
		Action: v.verdict.Action, Cause: v.verdict.Cause, Sonar: m.sensed.Cover.Lapse, Charge: -1,
		Battery:    care.Battery{Steepness: self.Battery.Steepness, HalfLife: self.Battery.HalfLife - self.Worked},
		Suspicions: m.suspicions, Obeyed: uint8(m.orders.Obeyed()),
	}
	if heartbeat.Located { // otherwise it is holding, and peers must not reckon it onwards
		heartbeat.Velocity = m.estimate.Velocity
	}
	if v.autopilot.Battery.Known {
		heartbeat.Charge = v.autopilot.Battery.Remaining
	}
	m.beacon.update(heartbeat, m.clock.Started(), m.state.Map.Chart, m.node)
	out.Packets, out.Entries, out.Thumbnails, out.Checkpoint = m.node.Flush(v.now), m.replica.TakeUnsaved(), m.sensed.Thumbnails, m.checkpoint()
}

// checkpoint returns a new checkpoint if one is due, which it is at once when the safety rules' memory changes.
func (m *mission) checkpoint() []byte {
	memory := m.monitor.Memory()
	if !m.clock.Started() || m.checkpointAt != 0 && m.now-m.checkpointAt < checkpointPeriod && memory == m.checkpointSafety {
		return nil
	}
	m.checkpointAt, m.checkpointSafety = m.now, memory
	saved := record.Checkpoint{
		Elapsed: m.seconds(), Worked: int(m.work.Worked() / time.Second), Safety: memory, Obeyed: m.orders.Obeyed(),
		Reliability: m.beacon.heartbeat.Battery.Reliability(0),
	}
	saved.Home, saved.HasHome = m.home.Place()
	if pass, ok := m.swath.Open(); ok {
		saved.Open = []record.Swept{{Time: saved.Elapsed, Pass: pass}}
	}
	return saved.Encode(m.state.Map.Chart)
}

// stop commits the open pass, and makes a last checkpoint due.
func (m *mission) stop() {
	m.swath.Finish()
	m.checkpointAt = 0
}

// able tells whether the vehicle holds on to its share.
func (m *mission) able(v vehicle) bool { return m.clock.Started() && !v.verdict.Release && !v.stopped }

// begunByAny tells whether this vehicle or a peer has started. A vehicle that changed its chart then could no
// longer work with the fleet.
func (m *mission) begunByAny() bool { return m.clock.Started() || m.fleet.Count().Started > 0 }

func (m *mission) seconds() int { return m.clock.Seconds(m.now) }
