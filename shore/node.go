package shore

import (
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
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/shore/results"
)

// DefaultID is the first id that is no vehicle's.
const DefaultID = care.LastVehicle + 1

// Config describes one run of a station, for one survey.
type Config struct {
	Ways     *coverage.Waterways // of the fleet's chart
	Settings companion.Setup
	Mesh     mesh.Config
	Entries  []mesh.Entry // from its journal
}

// Node is a station on the mesh. Its methods must not be called concurrently.
type Node struct {
	chart    *geo.Chart
	settings companion.Setup
	mesh     *mesh.Node
	state    *fleetstate.State
	passes   results.Passes
	ledger   *sharing.Ledger
	now      time.Duration
	replica  *fleetstate.Replica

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

// New returns a station that knows what its journal holds.
func New(config Config) (*Node, error) {
	if config.Mesh.ID <= care.LastVehicle {
		return nil, fmt.Errorf("a station's id must be above %d, and so no vehicle's", care.LastVehicle)
	}
	node, err := mesh.New(config.Mesh)
	if err != nil {
		return nil, err
	}
	chart := config.Ways.Chart
	n := &Node{
		chart: chart, settings: config.Settings, mesh: node,
		state:     fleetstate.New(config.Ways, config.Settings.HullRadius, config.Settings.Swath),
		ledger:    sharing.NewLedger(chart),
		strangers: map[mesh.Stranger]time.Duration{},
		view:      View{Area: new(chart.Area), Status: Status{Water: chart.Water.Area()}},
	}
	n.replica = fleetstate.NewReplica(node, n.state, n.recordApplied)
	n.replica.Restore(config.Entries)
	n.ownEvents = nil // a journal does not say when its orders were given
	for _, p := range n.peers {
		p.missed = p.missed && p.loggedAt <= p.dropout.Time
	}
	return n, nil
}

// Receive takes in a message from the link with the given index. Times must not go back.
func (n *Node) Receive(now time.Duration, link int, message *common.MessageTunnel) {
	n.now = now
	update := n.replica.Receive(now, link, message)
	for _, status := range update.Statuses {
		if beat, err := record.DecodeHeartbeat(n.chart, status.Body); err == nil && status.Origin.Node <= care.LastVehicle {
			p := n.peer(status.Origin.Node)
			p.hear(beat, n.chart)
			n.noteReturn(p, now-status.Age)
		}
	}
	for _, stranger := range update.Strangers {
		n.strangers[stranger] = now
	}
}

// RadioStatus takes in how much of a radio's buffer is free, in percent.
func (n *Node) RadioStatus(link int, txbuf uint8) { n.mesh.RadioStatus(link, txbuf) }

// Flush returns the packets to send and the entries to add to the journal. Call it several times a second.
// The packets' slice is valid until the next call.
func (n *Node) Flush(now time.Duration) ([]mesh.Outbound, []mesh.Entry) {
	n.now = now
	return n.mesh.Flush(now), n.replica.TakeUnsaved()
}

func (n *Node) recordApplied(entry mesh.Entry, decoded record.Record) {
	switch r := decoded.(type) {
	case record.Swept:
		n.reached(r.Time)
		n.passes.Add(entry, r)
		if len(r.Path) > 0 {
			n.view.Swaths = append(n.view.Swaths, results.SwathOf(&n.chart.Frame, entry.Origin.Node, r))
			n.peer(entry.Origin.Node).wasAt(r.Path[len(r.Path)-1], r.Time)
		}
		n.changed.swept, n.outcome.outdated = true, true
	case record.Note:
		n.ledger.Note(entry.Origin.Node, r)
		n.changed.shares = true
	case record.Marks:
		n.changed.marks, n.outcome.outdated = true, true
	case record.Sighting, record.Label, record.Miss, record.Epoch:
		n.changed.contacts = true
		n.changed.swept, n.outcome.outdated = true, true // passes may have been waiting for it
	case record.Game:
		n.reached(r.Time)
		n.changed.events = true
	case record.Dropout:
		n.reached(r.Time)
		n.peer(r.Vehicle).dropOut(r)
		n.changed.events, n.outcome.outdated = true, true
	case record.Order:
		if r.Order == safety.Start {
			n.reached(0)
		}
		n.noteOrder(r)
	}
}

// reached notes that the survey has lasted at least so many seconds. Wall clocks play no part.
func (n *Node) reached(seconds int) {
	if began := n.now - time.Duration(seconds)*time.Second; !n.begun || began < n.began {
		n.begun, n.began = true, began
	}
}

// surveyTime returns a moment on the station's clock as seconds since the survey began.
func (n *Node) surveyTime(moment time.Duration) float64 {
	if !n.begun {
		return 0
	}
	return (moment - n.began).Seconds()
}

// addEvent adds something to the timeline at the moment when the station hears of it.
func (n *Node) addEvent(kind, text string, vehicles ...int) {
	heard := math.Round(10*n.surveyTime(n.now)) / 10
	n.ownEvents = append(n.ownEvents, results.Event{Time: heard, Kind: kind, Text: text, Vehicles: vehicles})
	n.changed.events = true
}

func (n *Node) peer(id uint8) *peer {
	at, known := slices.BinarySearchFunc(n.peers, id, func(p *peer, id uint8) int { return int(p.id) - int(id) })
	if !known {
		n.peers = slices.Insert(n.peers, at, &peer{id: id})
	}
	return n.peers[at]
}
