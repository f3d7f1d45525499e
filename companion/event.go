package companion

import (
	"cmp"
	"fmt"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/internal/contacts"
	"github.com/shoal-fleet/shoal/companion/internal/fleet"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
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
	Activity             // the vehicle has begun or ceased to work, for a reason that is no fault
	Fault                // it has diagnosed a failure in itself
	PeerLost             // or has given up its share
	PeerBack             // a peer that was lost
	Stranger             // a vehicle holds the key but cannot be merged
	GamePlayed           // by this vehicle or another
	NewContact           // found by this vehicle
	Finished
	Retasked // the vehicle has moved to another chart
)

// Alarming tells whether the event is a warning.
func (k EventKind) Alarming() bool { return k == Fault || k == PeerLost || k == Stranger }

// severity is lowest for what every vehicle says and nobody needs to act on.
func (k EventKind) severity() groundstation.Severity {
	switch {
	case k == Fault:
		return groundstation.Critical
	case k.Alarming():
		return groundstation.Warning
	case k == GamePlayed || k == PeerBack || k == Activity:
		return groundstation.Info
	}
	return groundstation.Notice
}

// events are those that have not been handed to the host yet.
type events []Event

func (e *events) add(kind EventKind, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	*e = append(*e, Event{Kind: kind, Text: text, Brief: text})
}

// addVerdict tells of a change in why the vehicle is not surveying.
func (e *events) addVerdict(before, now safety.Cause) {
	switch {
	case now == before:
	case now == safety.Finished:
		e.add(Finished, "Survey finished")
	case now.Fault():
		e.add(Fault, "Not surveying: %s", now)
	case now != safety.None:
		e.add(Activity, "Not surveying: %s", now)
	case before != safety.NotStarted:
		e.add(Activity, "Surveying again")
	}
}

// addGame gives a ground station only the takeovers, because it is routine for a vehicle that runs out of work to
// help another. A recalled fleet that resumes also plays for its vehicles' water, although they are present.
func (e *events) addGame(game care.GameRecord, triggerPresent bool) {
	event := Event{Kind: GamePlayed, Text: fleetstate.Story(game)}
	if game.Kind == care.Resilience && !triggerPresent {
		event.Brief = fmt.Sprintf("Takeover from vehicle %d", game.Trigger)
		separator := ", led by "
		for _, move := range game.Moves {
			if game.Shares && move.Task+1 == int(game.Trigger) {
				event.Brief, separator = fmt.Sprint(event.Brief, separator, move.Player), ", "
			}
		}
	}
	*e = append(*e, event)
}

func (e *events) addSensed(report *contacts.Report) {
	if report.Unusable {
		e.add(Activity, "No credit: %s", report.Cover.Lapse)
	}
	for _, id := range report.NewContacts {
		e.add(NewContact, "Contact %s", id)
	}
}

func (e *events) addLayout(layout *fleetstate.Layout, edited bool) {
	if edited {
		e.add(Retasked, "Task changed: version %d", layout.Tasking.Revision.Edits())
	}
	if edited && layout.Fit == record.FitsPart {
		e.add(Retasked, "Some of the task is outside this fence")
	}
	if layout.Leaving != nil {
		e.add(Retasked, "Inside a keep-out; leaving it")
	}
}

// addPeerChange does not announce a peer that joins while the fleet is still setting out.
func (e *events) addPeerChange(change fleet.Change, settingOut bool) {
	switch {
	case change.Dead:
		e.add(PeerLost, "Vehicle %d dropped out: it fell silent", change.ID)
	case !change.Able:
		e.add(PeerLost, "Vehicle %d dropped out: %s", change.ID, cmp.Or(change.Cause.String(), "it fell silent"))
	case !settingOut:
		e.add(PeerBack, "Vehicle %d has joined", change.ID)
	}
}
