package shore

import (
	"cmp"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
)

// A few entries are always on their way where packets are lost, so a smaller backlog raises no alert.
const backlogWorthTelling = 50

// survey is a station's place on one survey's mesh. It passes what arrives to its components, and puts their
// answers together as a view.
type survey struct {
	config    *Config
	selection record.Selection
	settings  companion.Setup
	mesh      *mesh.Node
	state     *fleetstate.State
	replica   *fleetstate.Replica
	laidOut   *tasking.Version // the last that was tried
	unfit     error            // why that could not be laid out

	clock      surveyClock
	roster     roster
	orders     orderBook
	crew       crewBook
	editor     editor
	timeline   timeline
	lists      chartLists
	assessor   assessor
	mismatches mismatches
	vessels    vesselList
	sheets     sheetMaker
	passes     results.Passes
}

// openSurvey returns a survey that knows what its journal holds.
func openSurvey(config *Config, selection record.Selection, boot uint16, entries []mesh.Entry, now time.Duration) (*survey, error) {
	node, err := mesh.New(mesh.Config{ID: config.ID, Boot: boot, Key: config.Key, Survey: selection.MeshID(), Links: config.Links, Seed: config.Seed + uint64(boot)})
	if err != nil {
		return nil, err
	}
	s := &survey{
		config: config, selection: selection, settings: config.Settings, mesh: node, state: &fleetstate.State{},
		clock: surveyClock{now: now}, mismatches: mismatches{},
	}
	s.settings.Name, _ = config.Own.For(selection.Survey)
	s.replica = fleetstate.NewReplica(node, s.state, s.recordApplied)
	s.roster = roster{radio: node, clock: &s.clock}
	s.sheets = sheetMaker{roster: &s.roster, fastLink: node.CarriesDatagrams()}
	s.timeline = timeline{clock: &s.clock}
	s.orders = orderBook{state: s.state, selection: &s.selection, roster: &s.roster}
	s.crew = crewBook{state: s.state, roster: &s.roster}
	s.editor = editor{config: config, survey: selection.Survey, settings: &s.settings, state: s.state, roster: &s.roster, log: s.replica.Log}

	s.replica.Restore(entries)
	s.layOut()
	s.timeline.heard = nil // a journal does not say when its orders were given
	for _, p := range s.roster.peers {
		p.missed = p.missed && p.loggedAt <= p.dropout.Time
	}
	return s, nil
}

// layOut charts the tasking in force, if that has changed. Nothing ashore is steering, so it may take its time.
func (s *survey) layOut() {
	current := s.state.Taskings.Current()
	s.selection.Edited = s.selection.Edited || current != nil && current.Revision > 0
	s.mesh.SetAnnouncement(s.selection.Encode())
	if current == s.laidOut {
		return
	}
	viewer, first := s.settings.Viewer(), s.state.Layout == nil
	viewer.Channel = 0
	if swath := narrowestSwath(s.editor.abilities()); swath > 0 {
		viewer.Swath, s.settings.Swath = swath, swath
	}
	var layout *fleetstate.Layout
	layout, s.unfit = fleetstate.NewLayout(current, viewer, s.replica.Snapshot(), s.config.Charts)
	s.replica.SetLayout(layout)
	if s.laidOut = current; layout == nil {
		return
	}
	s.lists.useChart(layout, cmp.Or(current.Name, s.settings.Name))
	s.assessor, s.timeline.outdated = assessor{}, true
	s.replica.Replay(func(r record.Record) bool {
		switch r.(type) {
		case record.Note:
			return true
		case record.Swept, record.Dropout: // these could not be placed before
			return first
		}
		return false
	})
	if current.Revision > 0 {
		s.timeline.add("task", fmt.Sprintf("Station %d sent version %d of the task.", current.Revision.Station(), current.Revision.Edits()))
	}
}

// receive takes in a message, and returns the sender's selection if it is on another survey.
func (s *survey) receive(now time.Duration, link int, message *common.MessageTunnel) *mesh.Announcement {
	s.clock.now = now
	update := s.replica.Receive(now, link, message)
	s.layOut()
	for _, status := range update.Statuses {
		if beat, err := record.DecodeHeartbeat(s.state.Chart(), status.Body); err == nil && status.Origin.Node <= care.LastVehicle {
			p := s.roster.peer(status.Origin.Node)
			p.hear(beat, s.state.Chart())
			if s.roster.backAtWork(p, now-status.Age) {
				s.timeline.add("return", fmt.Sprintf("Vehicle %d is at work again.", p.id))
			}
		}
	}
	s.sheets.fetcher.Hear(now, update.Datagram)
	s.vessels.hear(&s.clock, s.state.Chart(), update.Bulletins)
	for _, stranger := range update.Strangers {
		if stranger.Reason != mesh.OtherSurvey || !s.selection.Outranks(record.DecodeSelection(update.Announced.Body)) {
			s.mismatches[stranger] = now
		}
	}
	return update.Announced
}

func (s *survey) recordApplied(entry mesh.Entry, decoded record.Record) {
	switch r := decoded.(type) {
	case record.Swept:
		if s.clock.reached(r.Time); s.state.Layout == nil {
			return
		}
		s.passes.Add(entry, r)
		if len(r.Path) > 0 {
			s.lists.view.Swaths = append(s.lists.view.Swaths, results.SwathOf(&s.state.Chart().Frame, entry.Origin.Node, r))
			s.roster.peer(entry.Origin.Node).wasAt(s.state.Chart().Frame.ToLonLat(r.Path[len(r.Path)-1]), r.Time)
		}
		s.lists.outdated.swept, s.assessor.outdated = true, true
	case record.Note:
		if s.lists.ledger != nil && r.Revision == s.state.Tasking.Revision {
			s.lists.ledger.Note(entry.Origin.Node, r.Data)
			s.lists.outdated.shares = true
		}
	case record.Marks:
		s.lists.outdated.marks, s.assessor.outdated = true, true
	case record.Sighting, record.Label, record.Miss, record.Epoch:
		s.lists.outdated.contacts = true
		s.lists.outdated.swept, s.assessor.outdated = true, true // passes may have been waiting for it
	case record.Game:
		s.clock.reached(r.Time)
		s.timeline.outdated = true
	case record.Dropout:
		if s.clock.reached(r.Time); s.state.Layout == nil {
			return
		}
		s.roster.peer(r.Vehicle).dropOut(r, s.state.Chart().Frame.ToLonLat(r.Position))
		s.timeline.outdated, s.assessor.outdated = true, true
	case record.Sortie:
		if s.clock.reached(r.From); r.Stage == record.Changing {
			s.clock.reached(r.To)
			s.timeline.add("battery", fmt.Sprintf("Vehicle %d is home for a battery, with %.0f%% left.", entry.Origin.Node, 100*r.Charge))
		}
	case record.Base:
		s.assessor.assessed = false // other water may now be too far
	case record.Home:
		s.timeline.addHome(r)
	case record.Order:
		if r.Order == safety.Start && r.Clock > s.selection.OrdersAfter() {
			s.clock.reached(0)
		}
		s.timeline.addOrder(r)
	}
}

// view does the work that only a watcher needs, so a node that nobody watches costs little.
func (s *survey) view() View {
	var view View
	if s.state.Layout != nil {
		view = s.lists.refresh(s.state, s.roster.able())
		view.Events = s.timeline.events(s.state)
		view.Vessels = s.vessels.at(s.clock.now, &s.state.Chart().Frame)
	}
	for _, p := range s.roster.peers {
		vehicle := s.roster.describe(p, s.state.Chart())
		vehicle.Waiting = !s.orders.started(p)
		s.crew.explain(p, &vehicle)
		view.Vehicles = append(view.Vehicles, vehicle)
	}
	status := &view.Status
	status.Phase, status.Elapsed = s.crew.phase(phaseOf(&s.roster, view.Vehicles)), s.clock.elapsed()
	view.Gaps = s.assessor.gapsToDraw(s.state, s.resultContext(), &s.clock, status.Phase)
	if s.assessor.complete && status.Phase != Surveying {
		status.Phase, status.Elapsed, view.Shares = Complete, float64(s.state.Latest), nil // only slivers are left in them
	}
	if s.state.Layout != nil {
		status.Batteries, status.TimeLeft = s.crew.outlook(&view, s.assessor.timeLeft(s.state.Map, s.searchRate(&view)))
		status.Grids = results.GridsOf(s.state)
	}
	status.Order, status.Task, status.Alerts = s.orders.latest(), s.editor.delivery(), s.alerts(view.Vehicles)
	return view
}

// searchRate returns the m² a second that the vehicles can search together, of those that are at work or will be again.
func (s *survey) searchRate(view *View) (rate float64) {
	usual := s.state.Chart().Size * s.settings.Speed // for a vehicle that has not told its abilities
	for i, p := range s.roster.peers {
		if view.Vehicles[i].Condition == Working || s.crew.away(p) && view.Status.Phase != Complete {
			declared := s.state.Vehicles[view.Vehicles[i].ID].Abilities
			rate += cmp.Or(s.state.Tasking.Abilities(declared, s.settings.Overlap).Rate(), usual)
		}
	}
	return rate
}

func (s *survey) alerts(vehicles []Vehicle) []string {
	alerts := s.mismatches.alerts(s.clock.now, s.roster.hears)
	if stats := s.mesh.Stats(); stats.Accepted == 0 && stats.Forged > 0 && len(alerts) == 0 {
		alerts = append(alerts, "Packets are arriving that were made with another key.")
	}
	if s.assessor.tooFar > 0 {
		alerts = append(alerts, results.DescribeTooFar(s.assessor.tooFar))
	}
	alerts = append(alerts, standardAlerts(s.state, vehicles)...)
	alerts = append(alerts, storageAlerts(s.state, vehicles)...)
	if s.unfit != nil {
		alerts = append(alerts, fmt.Sprintf("The fleet's task cannot be shown: %v.", s.unfit))
	}
	alerts = append(alerts, s.editor.alerts()...)
	if missing := s.mesh.Backlog().Missing; missing >= backlogWorthTelling && s.roster.hears(0) {
		alerts = append(alerts, fmt.Sprintf("Catching up with the fleet: %d records to come.", missing))
	}
	return alerts
}

func (s *survey) resultContext() results.Context {
	context := results.Context{Settings: s.settings, Vehicles: len(s.roster.peers), Thumbnails: s.sheets.fetcher.Files()}
	for _, p := range s.roster.peers {
		if s.roster.lost(p) {
			context.Lost = append(context.Lost, int(p.id))
		}
	}
	if chart := s.state.Chart(); chart != nil {
		for _, vehicle := range s.roster.afloat() {
			context.Afloat = append(context.Afloat, chart.Frame.ToLocal(vehicle.at))
		}
	}
	return context
}

// results returns the results so far.
func (s *survey) results() (*results.Survey, error) {
	if s.state.Layout == nil {
		return nil, errNoTasking
	}
	survey := results.Compile(s.state, s.resultContext())
	survey.Swaths, survey.Tracks = s.passes.Replay(&s.state.Chart().Frame, s.settings.Speed)
	survey.Vessels = results.VesselsOf(s.vessels.fixes)
	summary := &survey.Summary
	summary.CoverageTime = float64(s.state.Latest)
	summary.Notes = append(summary.Notes, "This is what the shore station had heard. Its tracks are the vehicles' swaths "+
		"joined up, with estimated times; the vehicles' own journals hold the measured tracks.")
	if missing := s.mesh.Backlog().Missing; missing > 0 {
		summary.Notes = append(summary.Notes, fmt.Sprintf("%d of the fleet's records had not reached it, so contacts may be missing.", missing))
	}
	var reliabilities []float64
	for _, p := range s.roster.peers {
		if p.heartbeat != nil && !s.roster.lost(p) {
			reliabilities = append(reliabilities, p.heartbeat.Battery.Reliability(0))
		}
	}
	summary.Reliability = results.SpreadOf(reliabilities)
	return survey, nil
}
