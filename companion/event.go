package companion

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

// Event is something that an operator would want to be told.
type Event struct {
	Kind  EventKind
	Text  string // for the log
	Brief string // for a ground station; empty if it is not worth a status text
}

// EventKind sorts events.
type EventKind uint8

// The kinds of event.
const (
	Started    EventKind = iota
	Conduct              // the vehicle has begun or ceased to work, for a reason that is no fault
	Fault                // it has diagnosed a failure in itself
	PeerLost             // or has given up its share
	PeerBack             // a peer that was lost
	Stranger             // a vehicle holds the key but cannot be merged
	GamePlayed           // by this vehicle or another
	NewContact           // found by this vehicle
	Finished
)

// Alarming tells whether the event is a warning.
func (k EventKind) Alarming() bool { return k == Fault || k == PeerLost || k == Stranger }

// severity keeps quiet what every vehicle says and nobody must act on.
func (k EventKind) severity() groundstation.Severity {
	switch {
	case k == Fault:
		return groundstation.Critical
	case k.Alarming():
		return groundstation.Warning
	case k == GamePlayed || k == PeerBack || k == Conduct:
		return groundstation.Info
	}
	return groundstation.Notice
}

// Warn passes a fault that only the host can see, such as a full disk, to the operator.
func (c *Core) Warn(text string) { c.tell(Fault, "%s", text) }

func (c *Core) tell(kind EventKind, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	c.events = append(c.events, Event{Kind: kind, Text: text, Brief: text})
}

// tellGame gives a ground station only the takeovers: a vehicle that runs out of work and helps another is routine.
func (m *mission) tellGame(game record.Game) {
	event := Event{Kind: GamePlayed, Text: fleetstate.Story(game.GameRecord)}
	var heirs []string
	for _, move := range game.Moves {
		if game.Shares && move.Task+1 == int(game.Trigger) {
			heirs = append(heirs, strconv.Itoa(int(move.Player)))
		}
	}
	// When a recalled fleet resumes, its vehicles play for each other's water, though nobody was lost.
	p := m.peerByID[game.Trigger]
	present := game.Trigger == m.ID || (p != nil && (p.Able || p.recalled) && m.now-p.heardAt < m.node.Timing().Suspect/2)
	if game.Kind == care.Resilience && !present {
		event.Brief = fmt.Sprintf("Takeover from vehicle %d", game.Trigger)
		if len(heirs) > 0 {
			event.Brief += ", led by " + strings.Join(heirs, ", ")
		}
	}
	m.events = append(m.events, event)
}
