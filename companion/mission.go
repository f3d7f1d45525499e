package companion

import (
	"cmp"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/internal/contacts"
	"github.com/shoal-fleet/shoal/companion/internal/fleet"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/internal/navigator"
	"github.com/shoal-fleet/shoal/companion/internal/orders"
	"github.com/shoal-fleet/shoal/companion/internal/work"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/thumbnails"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
)

// mission is a vehicle's part in one survey. It joins the components that deal with the fleet, and adds sensors and
// guidance once there is a chart. It decides nothing itself: each method hands the output of some components to
// others, and the methods of a step stand in the order in which Core.Step calls them.
type mission struct {
	Mission
	config *Config
	events *events

	monitor  *safety.Monitor
	node     *mesh.Node
	state    *fleetstate.State
	replica  *fleetstate.Replica
	clock    orders.Clock
	choice   surveyChoice
	peers    *peerWatch
	orders   *orders.Follower
	declarer *declarer
	sorties  *sorties
	ships    *shipWatch
	pictures *thumbnails.Server
	beacon   beacon
	journal  checkpointer
	layouts  *layouts
	sensors  *sensors  // nil until the first layout
	guidance *guidance // likewise

	// The components' latest outputs, for those that come later in the step.
	now      time.Duration
	estimate localiser.Estimate
	sensed   contacts.Report
}

func newMission(given Mission, config *Config, monitor *safety.Monitor, events *events) (*mission, error) {
	if err := given.Settings.Validate(); err != nil {
		return nil, err
	}
	given.Settings = given.Settings.WithDefaults()
	node, err := mesh.New(mesh.Config{
		ID: given.ID, Boot: given.Boot, Key: config.Key, Survey: given.Selection.MeshID(), Links: config.Links, Seed: config.Seed + uint64(given.Boot),
	})
	if err != nil {
		return nil, err
	}
	m := &mission{Mission: given, config: config, events: events, monitor: monitor, node: node, state: &fleetstate.State{}}
	s, rules := given.Settings, cmp.Or(given.Rules, new(care.RulesForShare(0)))
	m.replica = fleetstate.NewReplica(node, m.state, m.recordApplied)
	m.choice = surveyChoice{loaded: given.Selection, taskings: &m.state.Taskings}
	m.layouts = newLayouts(given, m.state, m.replica)
	m.peers = &peerWatch{
		fleet: fleet.New(fleet.Config{ID: m.ID, HullRadius: s.HullRadius, TransitSpeed: s.TransitSpeed, Witnesses: rules.FailureNeighbours}, node),
		node:  node, clock: &m.clock, log: m.replica, events: events,
	}
	m.orders = orders.NewFollower(m.ID, monitor, &m.clock)
	m.ships = newShipWatch(m.ID, s.TransitSpeed, config)
	m.pictures, m.Thumbnails = thumbnails.NewServer(m.ID, given.Thumbnails), nil
	m.declarer = newDeclarer(given, config, m.state, m.replica)
	m.sorties = newSorties(m.ID, config.Swap, given.Selection.OrdersAfter(), m.state, &m.clock, m.replica)
	return m, nil
}

// restore takes up the survey where the journal left it. A vehicle that the station has brought back to an old
// survey keeps none of its orders from then, and waits for a new start.
func (m *mission) restore(now time.Duration) {
	m.now = now
	m.monitor.NewSurvey()
	m.replica.Restore(m.Entries)
	m.Entries, m.layouts.restored = nil, m.state.Taskings.Current() != nil
	m.node.SetAnnouncement(m.choice.current().Encode())
	m.orders.SetObeyed(m.Selection.OrdersAfter())
	if saved, ok := record.DecodeCheckpoint(1, m.Checkpoint); ok && saved.Obeyed >= m.Selection.OrdersAfter() {
		m.clock.Start(now, time.Duration(saved.Elapsed)*time.Second)
		m.monitor.Restore(saved.Safety)
		m.orders.SetObeyed(saved.Obeyed)
	}
}

// recordApplied passes each record on to the component that acts on it.
func (m *mission) recordApplied(entry mesh.Entry, applied record.Record) {
	m.peers.fleet.Expect(m.now, entry.Origin.Node)
	switch r := applied.(type) {
	case record.Note:
		if m.guidance != nil {
			m.guidance.work.Note(entry.Origin.Node, r)
		}
	case record.Order:
		m.orders.OrderArrived()
	case record.Game:
		m.events.addGame(r.GameRecord, m.peers.fleet.Present(m.now, r.Trigger))
	}
}

// adopt moves to a job's layout. If it has none, the vehicle holds until a later tasking can be laid out.
func (m *mission) adopt(now time.Duration, job *LayoutJob) {
	edited := m.layouts.finish(job)
	m.replica.SetLayout(job.layout)
	m.node.SetAnnouncement(m.choice.current().Encode())
	if job.err != nil {
		m.declarer.hold(job.version.Revision, record.FitsNone)
		m.events.add(Fault, "Cannot take up the task: %v", job.err)
		return
	}
	m.declarer.hold(job.version.Revision, job.layout.Fit)
	m.events.addLayout(job.layout, edited)

	chart := m.state.Chart()
	config := guidanceConfig{Mission: m.Mission, seed: m.config.Seed, keepOff: m.config.KeepOff, state: m.state, prior: job.prior, log: m.replica}
	var saved record.Checkpoint
	if m.sensors == nil {
		m.sensors = newSensors(m.Mission, m.config.Sonar, m.state, m.replica, &m.clock)
		saved, _ = record.DecodeCheckpoint(chart.Grain(), m.Checkpoint)
		saved.HasHome = saved.HasHome && m.clock.Started()
	} else {
		m.sensors.localiser.SetChart(now, chart)
		m.sensors.swath.Commit(now) // what was previewed of the open pass is not on the new map
		m.sensors.sensitivity.Replan()
		m.guidance.save(&saved)
		config.since = m.clock.Elapsed(now)
	}
	config.secondLook = m.sensors.secondLook
	m.guidance = newGuidance(config)
	m.guidance.restore(saved)
	m.monitor.SetSpacing(chart.Size)
	m.peers.fleet.ReviewSoon()
	m.replica.Replay(func(r record.Record) bool {
		_, isNote := r.(record.Note)
		return isNote
	})
	for _, swept := range saved.Open {
		m.replica.Resume(m.ID, swept)
	}
}

// localise finds the vehicle's place and the survey's time. It dates the survey once the autopilot knows the date.
func (m *mission) localise(v vehicle, messages []mavlink.Message) {
	if m.now = v.now; m.sensors != nil {
		m.estimate = m.sensors.localiser.Step(v.now, &v.autopilot.Pose)
	}
	if !m.clock.Started() {
		return
	}
	m.clock.CatchUp(v.now, time.Duration(m.state.Latest)*time.Second)
	if date, known := autopilot.DateIn(messages, v.autopilot.System); known && m.state.Epoch == 0 {
		m.replica.Log(record.Epoch{Unix: date.Unix() - int64(m.seconds())})
	}
}

// receive takes in the radio.
func (m *mission) receive(v vehicle, packets []Packet) {
	for _, packet := range packets {
		update := m.replica.Receive(v.now, packet.Link, packet.Message)
		m.peers.hear(v.now, update.Statuses, m.state.Chart(), &m.estimate)
		for _, bulletin := range update.Bulletins {
			m.ships.table.Hear(v.now, bulletin.Age, bulletin.Body)
		}
		m.pictures.Hear(update.Datagram)
		moving := m.choice.hear(update.Announced)
		for _, stranger := range update.Strangers {
			if stranger.Reason != mesh.OtherSurvey || !moving { // otherwise the operator need do nothing
				m.events.add(Stranger, "%s", stranger)
			}
			if stranger.Reason == mesh.DuplicateID && stranger.Node == m.ID {
				m.orders.DuplicateHeard(v.now)
			}
		}
	}
}

// watchShips takes in AIS, and passes on what is known of other vessels to steering, the map and the fleet.
func (m *mission) watchShips(v vehicle, in *Input) {
	m.ships.hearAIS(v, in.AIS, in.Autopilot)
	m.ships.step(v.now, m.state.Map, m.estimate.Position, m.guidance.controller, m.node)
	for _, closure := range m.ships.account.Update(m.seconds(), m.state.Map, m.workStatus().State == care.Stopped) {
		m.replica.Log(closure)
	}
}

// sense turns the sonars' readings into sightings and passes, and the range sensor's into obstacles.
func (m *mission) sense(v vehicle, readings []sonar.Reading) {
	m.sensed = m.sensors.read(v, m.estimate, readings, m.node.Timing().Heartbeat)
	m.events.addSensed(&m.sensed)
	m.pictures.Keep(m.sensed.Thumbnails)
	if !m.estimate.Trusted {
		return
	}
	var marks record.Marks
	if m.clock.Started() {
		marks = m.guidance.obstacles.Detect(v.now, m.estimate.Pose, &v.autopilot.Ranges, m.sensed.Beams, m.peers.hulls)
	}
	if marks = append(marks, m.guidance.obstacles.WithdrawOwnHull(v.now, m.estimate.Pose, m.able(v) && !m.sorties.parked(v))...); len(marks) > 0 {
		m.replica.Log(marks)
	}
}

// reviewFleet records the peers that have been lost, and lists those to keep clear of.
func (m *mission) reviewFleet(v vehicle) {
	g := m.guidance
	self := fleet.Self{Position: m.estimate.Position, Heartbeat: &m.beacon.heartbeat, Idle: g.work.Status().State == care.Idle, Battery: g.work.Self().Battery}
	self.BackIn = func(id uint8) float64 { return m.sorties.backIn(id, v.now) }
	if peers, reviewed := m.peers.review(v.now, self, g.obstacles); reviewed {
		for i := range peers {
			peers[i].Abilities = m.declarer.abilitiesOf(peers[i].ID)
		}
		g.work.SetFleet(peers, 4*m.node.Timing().Heartbeat, m.node.Backlog().InSync)
	}
}

// followOrders starts the survey, and passes the operator's orders to the safety rules.
func (m *mission) followOrders(v vehicle) {
	started := m.clock.Started()
	if m.config.Autostart && m.estimate.Trusted {
		m.orders.Autostart(v.now, time.Duration(min(len(m.config.Links), 1))*m.node.Timing().Suspect)
	}
	if m.orders.Follow(v.now, m.state.OrdersUnder(m.Selection)); !started && m.clock.Started() {
		m.events.add(Started, "Survey started")
	}
}

// order logs an order that a ground station gave through this vehicle, and returns this vehicle's refusal.
func (m *mission) order(v vehicle, order safety.Order, wholeFleet bool) error {
	refusal := m.orders.Refusal(v.now, order)
	if wholeFleet {
		m.replica.Log(m.state.NextOrder(m.Selection, order, 0))
	} else if refusal == nil {
		m.replica.Log(m.state.NextOrder(m.Selection, order, m.ID))
	}
	m.followOrders(v)
	return refusal
}

// keepSorties finds home, and decides when to go there for a battery.
func (m *mission) keepSorties(v vehicle) {
	if !m.estimate.Trusted {
		return
	}
	if m.clock.Started() {
		m.guidance.locateHome(v, m.estimate.Position)
	}
	m.sorties.step(v, m.guidance, m.estimate.Position)
}

// facts gathers what the safety rules need to know of the survey.
func (m *mission) facts(v vehicle, fenceRevision int, fenceKnown bool) safety.Facts {
	g, e := m.guidance, &m.estimate
	if g == nil || m.layouts.failed {
		return safety.Facts{Absence: m.sorties.absence(v.now)}
	}
	facts := safety.Facts{
		ChartLoaded: true, FenceCurrent: m.FenceRevision == 0 || fenceKnown && fenceRevision == m.FenceRevision,
		Position: e.Position, Outside: e.Outside, Jumped: e.Jumped, Done: m.workStatus().State == care.Stopped,
		AtHome:     g.home.Reached(e.Position) && m.state.Leaving == nil,
		LowBattery: m.sorties.mustStop(v, g), Absence: m.sorties.absence(v.now), Current: v.power.currentShare(),
	}
	if m.sensed.Cover.Lapse == sonar.Silent {
		facts.SonarSilent = v.now - m.sensed.Cover.Since
	}
	return facts
}

// workStatus is the strategy's, except that a vehicle has not finished while it waits for a vessel to clear some water.
func (m *mission) workStatus() care.Status {
	status := m.guidance.work.Status()
	if status.State == care.Stopped && m.ships.worthWaiting {
		status.State = care.Idle
	}
	return status
}

// logDropout records that this vehicle has given up its share, unless the operator ordered that.
func (m *mission) logDropout(v vehicle) {
	if cause := v.verdict.Cause; m.sensors != nil && m.clock.Started() && m.monitor.Memory().Order != safety.Return && cause != safety.Paused {
		m.replica.Log(record.Dropout{Time: m.seconds(), Vehicle: m.ID, Position: m.estimate.Position, Cause: cause})
	}
}

// navigate returns the command for this step.
func (m *mission) navigate(v vehicle) navigator.Command {
	if m.guidance == nil {
		return navigator.Command{}
	}
	in := work.Input{Elapsed: m.clock.Elapsed(v.now), Pose: m.estimate.Pose, Footprint: m.sensors.swath.Footprint(), Fleet: 1 + m.peers.fleet.Known()}
	in.Abilities, in.Sortie = m.declarer.abilitiesOf(m.ID), m.sorties.plan
	if curve, known := v.power.battery.Curve(); known {
		in.Battery = new(curve)
	}
	command := m.guidance.navigate(v, m.estimate, m.sensed.Depth, in, m.peers.fleet, m.peers.hulls)
	if command.Arrived { // the strategy and the fleet must see all that has been done
		m.sensors.swath.Commit(v.now)
	}
	return command
}

// send hands the host the step's packets, and its records for the journal.
func (m *mission) send(v vehicle, out *Output) {
	if m.layouts.resuming() {
		return
	}
	endurance, _ := v.power.battery.Endurance()
	m.declarer.setBattery(endurance, m.sorties.awayUntil())
	m.declarer.step(v.now, v.disk)
	m.beacon.update(m.heartbeat(v), m.clock.Started(), m.state.Chart(), m.node)
	if out.Preferred = m.choice.takePreferred(); out.Preferred != nil && m.sensors != nil {
		// The host is about to close the journal, which must hold all that was searched if the fleet comes back.
		m.sensors.swath.Commit(v.now)
		m.sensors.soundings.Flush()
		m.journal = checkpointer{}
	}
	m.node.Offer(m.pictures.Next())
	out.Packets, out.Entries, out.Thumbnails = m.node.Flush(v.now), m.replica.TakeUnsaved(), m.sensed.Thumbnails
	if m.clock.Started() {
		out.Vessels = m.ships.sightings(v.now, m.clock.Elapsed(v.now))
	}
	if memory := m.monitor.Memory(); m.sensors != nil && m.clock.Started() && m.journal.due(v.now, memory) {
		saved := record.Checkpoint{Elapsed: m.seconds(), Safety: memory, Obeyed: m.orders.Obeyed(), Reliability: m.beacon.heartbeat.Battery.Reliability(0)}
		out.Checkpoint = encodeCheckpoint(saved, m.guidance, m.sensors)
	}
}

func (m *mission) heartbeat(v vehicle) record.Heartbeat {
	heartbeat := heartbeatOf(v, &m.estimate, m.guidance != nil)
	heartbeat.Able, heartbeat.Sonar, heartbeat.Suspicions, heartbeat.Obeyed = m.able(v), m.sensed.Cover.Lapse, m.peers.suspicions, uint8(m.orders.Obeyed())
	if m.guidance == nil {
		return heartbeat
	}
	self := m.guidance.work.Self()
	heartbeat.Status, heartbeat.Battery = m.workStatus(), self.Battery
	heartbeat.Battery.HalfLife -= self.Worked
	return heartbeat
}

// stop commits the open pass, and makes a last checkpoint due.
func (m *mission) stop() {
	if m.journal = (checkpointer{}); m.sensors != nil {
		m.sensors.swath.Finish()
		m.sensors.soundings.Flush()
	}
}

// able tells whether the vehicle holds on to its share.
func (m *mission) able(v vehicle) bool {
	return m.clock.Started() && m.guidance != nil && !m.layouts.failed && !v.verdict.Release && !v.stopped
}

// begunByAny tells whether this vehicle or a peer has started. A vehicle that changed its chart then could no
// longer work with the fleet.
func (m *mission) begunByAny() bool { return m.clock.Started() || m.peers.fleet.Count().Started > 0 }

func (m *mission) seconds() int { return m.clock.Seconds(m.now) }
