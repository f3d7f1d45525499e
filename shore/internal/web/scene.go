package web

// Trace is a piece of a vehicle's track, or of the swath along it.
type Trace struct {
	Vehicle  int     `json:"vehicle"`
	Line     Line    `json:"line"`
	Width    float64 `json:"width,omitempty"`    // of a swath, in metres
	Blind    float64 `json:"blind,omitempty"`    // the width of the strip down its middle that was not searched
	Square   bool    `json:"square,omitempty"`   // its ends are square, not round
	Times    []int32 `json:"times,omitempty"`    // tenths of a second: the first, then each step; absent where unknown
	Revision int     `json:"revision,omitempty"` // of the tasking under which it was made
}

// Afresh is water in which only the swaths made under a revision, or a later one, count.
type Afresh struct {
	From  int   `json:"from"`
	Shape Shape `json:"shape"`
}

// Gap is a piece of water that was not searched.
type Gap struct {
	Reason string `json:"reason"`
	Shape  Shape  `json:"shape"`
}

// Contact is a contact's marker.
type Contact struct {
	ID     string  `json:"id"`
	Name   string  `json:"name"`
	Class  string  `json:"class"`
	At     Spot    `json:"at"`
	Radius float64 `json:"radius"`
	Time   float64 `json:"time"`
}

// Failure is the marker of a vehicle that dropped out.
type Failure struct {
	Vehicle int     `json:"vehicle"`
	At      Spot    `json:"at"`
	Time    float64 `json:"time"`
}

// Vessel is the track of a vessel that is not of the fleet.
type Vessel struct {
	Name   string  `json:"name"`
	Length float64 `json:"length"`
	Track  Trace   `json:"track"`
}
