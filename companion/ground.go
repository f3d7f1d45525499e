package companion

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sonar"
)

// How often the operator's view is brought up to date. Both take a while on a large survey.
const (
	contactsPeriod = 2 * time.Second
	progressPeriod = 10 * time.Second
)

// Parameters returns the settings that a ground station may change.
func (s Settings) Parameters() groundstation.Parameters {
	return groundstation.Parameters{Swath: s.Swath, Overlap: s.Overlap, Speed: s.Speed, Standoff: s.Standoff}
}

// WithParameters returns the settings with those that a ground station may change replaced.
func (s Settings) WithParameters(p groundstation.Parameters) Settings {
	s.Swath, s.Overlap, s.Speed, s.Standoff = p.Swath, p.Overlap, p.Speed, p.Standoff
	return s
}

// ground is the core's side of the talk with a ground station. It is the station's groundstation.Vehicle.
type ground struct {
	core         *Core
	station      *groundstation.Station
	reconfigured bool
	shown        shown
}

// shown is what the operator has been told of one mission.
type shown struct {
	mission    *mission
	sightings  map[sonar.ID]bool // of the contacts that have been announced
	version    int               // of the contacts
	tenths     int               // of the water searched
	contactsAt time.Duration
	progressAt time.Duration
}

func newGround(core *Core) *ground {
	g := &ground{core: core}
	g.station = groundstation.New(g)
	return g
}

// listen takes in the operator's requests, by either route.
func (g *ground) listen(in *Input) {
	state := g.core.driver.State()
	g.station.SetAutopilot(state.System, state.Alive)
	for _, m := range in.Ground {
		g.station.Receive(in.Now, groundstation.Direct, m)
	}
	for _, m := range in.Autopilot {
		g.station.Receive(in.Now, groundstation.Relayed, m)
	}
}

// speak adds the step's answers and news to the output.
func (g *ground) speak(out *Output) {
	for _, event := range out.Events {
		if event.Brief != "" {
			g.station.Say(event.Kind.severity(), event.Brief)
		}
	}
	m := g.core.mission
	if m != g.shown.mission {
		g.shown = shown{mission: m}
		g.station.SetMarkers(nil)
	}
	if m != nil {
		g.showContacts(m)
		g.showProgress(m)
	}

	direct, relayed := g.station.Flush(g.core.now)
	for _, m := range direct {
		out.Ground = append(out.Ground, m.Body)
	}
	for _, m := range relayed {
		out.Autopilot = append(out.Autopilot, m.Body)
	}
	out.Reconfigured, g.reconfigured = g.reconfigured, false
}

func (g *ground) Obey(command groundstation.Command) error {
	order := [...]safety.Order{
		groundstation.Start: safety.Start, groundstation.Pause: safety.Pause,
		groundstation.Resume: safety.Resume, groundstation.Return: safety.Return,
	}[command.Action]
	refusal := g.core.Order(order, command.Fleet)
	if refusal != nil && command.Fleet && g.core.mission != nil {
		return fmt.Errorf("%w (the order still went to the fleet)", refusal)
	}
	return refusal
}

func (g *ground) Parameters() groundstation.Parameters { return g.core.config.Settings.Parameters() }

// Configure drops the mission, so that no start can begin a survey on the old chart.
func (g *ground) Configure(p groundstation.Parameters) error {
	if m := g.core.mission; m != nil && m.begunByAny() && g.core.verdict.Cause != safety.Finished {
		return errors.New("the survey has started")
	}
	settings := g.core.config.Settings.WithParameters(p)
	if err := settings.Validate(); err != nil {
		return errors.New(strings.TrimPrefix(err.Error(), "--"))
	}
	g.core.Unload()
	g.core.config.Settings, g.reconfigured = settings, true
	return nil
}

// begunByAny tells whether this vehicle or a peer has started. A vehicle that changed its chart then would
// be a stranger to the fleet.
func (m *mission) begunByAny() bool {
	return m.started || slices.ContainsFunc(m.peers, func(p *peer) bool { return p.heard && p.Able })
}

// showContacts marks the whole fleet's contacts, since the operator may have a link to this vehicle alone.
// Its own finds are events, and those that were in the journal are no news.
func (g *ground) showContacts(m *mission) {
	fusion, seen := &m.picture.Fusion, &g.shown
	restored := seen.sightings == nil
	if !restored && (fusion.Version() == seen.version || m.now < seen.contactsAt) {
		return
	}
	seen.version, seen.contactsAt = fusion.Version(), m.now+contactsPeriod
	if restored {
		seen.sightings = map[sonar.ID]bool{}
	}
	var markers []groundstation.Marker
	for _, contact := range fusion.Contacts() {
		markers = append(markers, groundstation.Marker{
			ID: contact.ID.Number(), Label: markerLabel(&contact), Position: m.chart.Frame.ToLonLat(contact.Position),
		})
		news := !restored
		for _, sighting := range contact.Sightings {
			news = news && !seen.sightings[sighting.ID] && sighting.ID.Vehicle != m.ID
			seen.sightings[sighting.ID] = true
		}
		if news {
			g.station.Say(groundstation.Info, fmt.Sprintf("Contact %s, found by vehicle %d", contact.ID, contact.ID.Vehicle))
		}
	}
	g.station.SetMarkers(markers)
}

// markerLabel has eight characters to work with, so the class replaces the C of the id: M3-12 is mine-like.
func markerLabel(contact *sonar.Contact) string {
	label := contact.ID.String()
	if contact.Class != sonar.Unknown {
		label = contact.Class.String()[:1] + label[1:]
	}
	return label
}

func (g *ground) showProgress(m *mission) {
	if !m.started || m.now < g.shown.progressAt {
		return
	}
	g.shown.progressAt = m.now + progressPeriod
	percent := int(100 * (1 - m.picture.Map.Unswept().Area()/m.chart.Water.Area()))
	if tenths := percent / 10; tenths > g.shown.tenths {
		g.shown.tenths = tenths
		g.station.Say(groundstation.Info, fmt.Sprintf("%d%% searched", percent))
	}
}
