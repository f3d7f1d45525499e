package companion

import (
	"encoding/binary"
	"math/rand/v2"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/care/relook"
	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/coverage/steering"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// Mission is one survey, as the host hands it to the core.
type Mission struct {
	ID            uint8 // the vehicle's, from 1
	Settings      Settings
	Ways          *coverage.Waterways // of a chart made with Settings.Spec
	FenceRevision int                 // of the autopilot's fence that the chart was made from; 0 if it was not
	Prior         *prior.Grid         // optional

	// From the journal.
	Boot       uint16
	Entries    []mesh.Entry
	Checkpoint []byte

	// For experiments. Each is optional.
	Strategy care.Strategy // in place of the one that Settings names
	Rules    *care.Rules
	Battery  *care.Battery // with time counted from the start, for a battery that does not drain
}

// SurveyID returns the fingerprint by which nodes of a mesh know that they are on the same survey.
func SurveyID(chart *geo.Chart) uint64 {
	fingerprint := chart.Fingerprint()
	return binary.LittleEndian.Uint64(fingerprint[:])
}

// mission is the core's state for one survey. Each of its parts has a file.
type mission struct {
	*Core
	Mission
	chart   *geo.Chart
	picture *fleetstate.State
	node    *mesh.Node
	helm    *steering.Controller

	entries []mesh.Entry // not yet handed to the journal

	navigation
	roster
	credit
	contacts
	lookout
	orders
	work
}

// Load gives the core a mission, in place of any that it had. Unless the journal says that it was under way,
// it waits for a start.
func (c *Core) Load(given Mission) error {
	if err := given.Settings.Validate(); err != nil {
		return err
	}
	given.Settings = given.Settings.WithDefaults()
	settings, chart := given.Settings, given.Ways.Chart
	node, err := mesh.New(mesh.Config{
		ID: given.ID, Boot: given.Boot, Key: c.config.Key, Survey: SurveyID(chart), Links: c.config.Links,
		Seed: c.config.Seed + uint64(given.Boot),
	})
	if err != nil {
		return err
	}
	if given.Strategy == nil {
		var known bool
		if given.Strategy, known = baseline.New(settings.Strategy, baseline.Options{Seed: c.config.Seed}); !known {
			given.Strategy = sharing.New(chart, given.ID, c.config.Seed)
		}
	}
	m := &mission{Core: c, Mission: given, chart: chart, node: node, picture: fleetstate.New(given.Ways, settings.HullRadius, settings.Swath)}
	handling := steering.Handling{Speed: settings.TransitSpeed, TurnRadius: settings.TurnRadius, HullRadius: settings.HullRadius}
	m.helm = steering.New(m.picture.Map, handling, rand.New(rand.NewPCG(c.config.Seed, uint64(given.ID))))
	m.roster, m.credit, m.contacts = m.newRoster(), m.newCredit(), m.newContacts()
	m.scene = m.newScene()
	if settings.Reacquire {
		m.Strategy = relook.New(m.Strategy, doubts{m}, c.config.Seed)
	}

	c.mission = m
	c.monitor.NewSurvey(chart.Size)
	node.Restore(given.Entries)
	for _, entry := range given.Entries {
		m.apply(entry)
	}
	c.events = nil // those were old news
	m.restoreTail(given.Checkpoint)
	m.Entries, m.Checkpoint = nil, nil
	return nil
}

// Unload stops the mission, for a host that is about to replace it.
func (c *Core) Unload() { c.mission = nil }

// log shares a record with the fleet and the journal, and acts on it as any other vehicle will.
func (m *mission) log(r record.Record) {
	for _, body := range record.Encode(m.chart, r) {
		entry := m.node.Append(r.Stream(), body)
		m.entries = append(m.entries, entry)
		m.apply(entry)
	}
}

// apply acts on an entry. One that cannot be read is still kept and passed on: a later version may know it.
func (m *mission) apply(entry mesh.Entry) {
	decoded, err := m.picture.Apply(entry)
	if err != nil {
		return
	}
	m.expect(entry.Origin.Node)
	switch r := decoded.(type) {
	case record.Note:
		m.Strategy.Note(entry.Origin.Node, r)
	case record.Order:
		m.ordersChanged = true
	case record.Game:
		m.tellGame(r)
	}
}

// listen takes in the radio.
func (m *mission) listen(packets []Packet) {
	for _, packet := range packets {
		update := m.node.Receive(m.now, packet.Link, packet.Message)
		for _, status := range update.Statuses {
			m.hear(status)
		}
		for _, entry := range update.Entries {
			m.entries = append(m.entries, entry)
			m.apply(entry)
		}
		for _, stranger := range update.Strangers {
			m.tell(Stranger, "%s", stranger)
			if stranger.Reason == mesh.DuplicateID && stranger.Node == m.ID {
				m.twinUntil = m.now + 11*time.Minute
			}
		}
	}
}

// speak hands the host the step's packets and records.
func (m *mission) speak(out *Output) {
	m.beat()
	out.Packets = m.node.Flush(m.now)
	out.Entries, m.entries = m.entries, m.entries[:0]
	out.Thumbnails, m.thumbnails = m.thumbnails, nil
	out.Checkpoint = m.tail()
}
