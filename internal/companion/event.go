package companion

import "fmt"

// Event is something that an operator would want to be told.
type Event struct {
	Kind EventKind
	Text string // short enough for one STATUSTEXT where it can be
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

func (c *Core) tell(kind EventKind, format string, args ...any) {
	c.events = append(c.events, Event{kind, fmt.Sprintf(format, args...)})
}
