package shore

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
)

// survey is what a station knows of one survey, and its place on that survey's mesh.
type survey struct {
	config    *Config
	selection record.Selection
	settings  companion.Setup
	mesh      *mesh.Node
	state     *fleetstate.State
	replica   *fleetstate.Replica
	passes    results.Passes
	ledger    *sharing.Ledger  // nil until there is a chart
	laidOut   *tasking.Version // the last that was tried
	unfit     error            // why that could not be laid out
	sent      *tasking.Version // the last that this station sent
	now       time.Duration

	begun     bool
	began     time.Duration // the latest moment at which the survey can have begun
	peers     []*peer       // by id
	strangers map[mesh.Stranger]time.Duration
	ownEvents []results.Event // what no entry gives a time for

	view    View // its lists, as far as they are up to date
	changed changes
	wasAble [256]bool // when the shares were last outlined
	outcome outcome
}

// changes says which of the view's lists are out of date.
type changes struct{ swept, shares, marks, contacts, events bool }

// openSurvey returns a survey that knows what its journal holds.
func openSurvey(config *Config, selection record.Selection, boot uint16, entries []mesh.Entry, now time.Duration) (*survey, error) {
	node, err := mesh.New(mesh.Config{ID: config.ID, Boot: boot, Key: config.Key, Survey: selection.MeshID(), Links: config.Links, Seed: config.Seed + uint64(boot)})
	if err != nil {
		return nil, err
	}
	s := &survey{
		config: config, selection: selection, settings: config.Settings, mesh: node, state: &fleetstate.State{},
		strangers: map[mesh.Stranger]time.Duration{}, now: now,
	}
	s.settings.Name, _ = config.Own.For(selection.Survey)
	s.replica = fleetstate.NewReplica(node, s.state, s.recordApplied)
	s.replica.Restore(entries)
	s.layOut()
	s.ownEvents = nil // a journal does not say when its orders were given
	for _, p := range s.peers {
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
	if swath := s.narrowestSwath(); swath > 0 {
		viewer.Swath, s.settings.Swath = swath, swath
	}
	var layout *fleetstate.Layout
	layout, s.unfit = fleetstate.NewLayout(current, viewer, s.replica.Snapshot(), s.config.Charts)
	s.replica.SetLayout(layout)
	if s.laidOut = current; layout == nil {
		return
	}
	chart := layout.Map.Chart
	s.ledger, s.outcome = sharing.NewLedger(chart), outcome{}
	s.view.Area, s.view.Tasking, s.view.Status.Water = new(chart.Area), current, chart.Water.Area()
	s.view.Area.Name = cmp.Or(current.Name, s.settings.Name)
	s.changed = changes{true, true, true, true, true}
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
		s.addEvent("task", fmt.Sprintf("Station %d sent version %d of the task.", current.Revision.Station(), current.Revision.Edits()))
	}
}

// receive takes in a message, and returns the sender's selection if it is on another survey.
func (s *survey) receive(now time.Duration, link int, message *common.MessageTunnel) *mesh.Announcement {
	s.now = now
	update := s.replica.Receive(now, link, message)
	s.layOut()
	for _, status := range update.Statuses {
		if beat, err := record.DecodeHeartbeat(s.state.Chart(), status.Body); err == nil && status.Origin.Node <= care.LastVehicle {
			p := s.peer(status.Origin.Node)
			p.hear(beat, s.state.Chart())
			s.noteReturn(p, now-status.Age)
		}
	}
	for _, stranger := range update.Strangers {
		if stranger.Reason != mesh.OtherSurvey || !s.selection.Outranks(record.DecodeSelection(update.Announced.Body)) {
			s.strangers[stranger] = now
		}
	}
	return update.Announced
}

func (s *survey) recordApplied(entry mesh.Entry, decoded record.Record) {
	switch r := decoded.(type) {
	case record.Swept:
		if s.reached(r.Time); s.state.Layout == nil {
			return
		}
		s.passes.Add(entry, r)
		if len(r.Path) > 0 {
			s.view.Swaths = append(s.view.Swaths, results.SwathOf(&s.state.Chart().Frame, entry.Origin.Node, r))
			s.peer(entry.Origin.Node).wasAt(s.state.Chart().Frame.ToLonLat(r.Path[len(r.Path)-1]), r.Time)
		}
		s.changed.swept, s.outcome.outdated = true, true
	case record.Note:
		if s.ledger != nil && r.Revision == s.state.Tasking.Revision {
			s.ledger.Note(entry.Origin.Node, r.Data)
			s.changed.shares = true
		}
	case record.Marks:
		s.changed.marks, s.outcome.outdated = true, true
	case record.Sighting, record.Label, record.Miss, record.Epoch:
		s.changed.contacts = true
		s.changed.swept, s.outcome.outdated = true, true // passes may have been waiting for it
	case record.Game:
		s.reached(r.Time)
		s.changed.events = true
	case record.Dropout:
		if s.reached(r.Time); s.state.Layout == nil {
			return
		}
		s.peer(r.Vehicle).dropOut(r, s.state.Chart().Frame.ToLonLat(r.Position))
		s.changed.events, s.outcome.outdated = true, true
	case record.Order:
		if r.Order == safety.Start && r.Clock > s.selection.OrdersAfter() {
			s.reached(0)
		}
		s.noteOrder(r)
	}
}

// reached notes that the survey has lasted at least so many seconds. Wall clocks play no part.
func (s *survey) reached(seconds int) {
	if began := s.now - time.Duration(seconds)*time.Second; !s.begun || began < s.began {
		s.begun, s.began = true, began
	}
}

// surveyTime returns a moment on the station's clock as seconds since the survey began.
func (s *survey) surveyTime(moment time.Duration) float64 {
	if !s.begun {
		return 0
	}
	return (moment - s.began).Seconds()
}

// addEvent adds something to the timeline at the moment when the station hears of it.
func (s *survey) addEvent(kind, text string, vehicles ...int) {
	heard := math.Round(10*s.surveyTime(s.now)) / 10
	s.ownEvents = append(s.ownEvents, results.Event{Time: heard, Kind: kind, Text: text, Vehicles: vehicles})
	s.changed.events = true
}

func (s *survey) peer(id uint8) *peer {
	at, known := slices.BinarySearchFunc(s.peers, id, func(p *peer, id uint8) int { return int(p.id) - int(id) })
	if !known {
		s.peers = slices.Insert(s.peers, at, &peer{id: id})
	}
	return s.peers[at]
}
