// Package shore is the station's place on the mesh. It takes no share of a survey: it follows the fleet, and sends
// it the operator's taskings and orders. Like a vehicle's core, it does no I/O and reads no clock.
package shore

import (
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
)

// View is what the shore knows at one moment. Nothing in it is altered later: a list that changes is replaced
// or appended to, so a reader can tell cheaply what is new.
type View struct {
	Area     *geo.Area        // nil until there is one; another pointer means another survey or tasking
	Tasking  *tasking.Version // that Area is made from
	Status   Status
	Vehicles []Vehicle
	Vessels  []Vessel

	Swaths   []results.Swath // only ever appended to
	Shares   []Share
	Marks    []orb.Point
	Gaps     []results.Gap
	Contacts []results.Contact
	Events   []results.Event
}

// Phase is how far a survey has got.
type Phase string

// The phases.
const (
	Waiting    Phase = "waiting" // for a start
	Surveying  Phase = "surveying"
	Paused     Phase = "paused"
	Changing   Phase = "changing" // no vehicle is searching, and some have gone for batteries
	Ashore     Phase = "ashore"   // the vehicles were called back, and have been switched off
	Returning  Phase = "returning"
	Complete   Phase = "complete"
	Incomplete Phase = "incomplete" // water is left, and no vehicle is working on it
	Unheard    Phase = "unheard"    // no vehicle is in radio contact
)

// Status is the survey as a whole. Times are in seconds.
type Status struct {
	Phase     Phase      `json:"phase"`
	Searched  float64    `json:"searched"` // a fraction of Water or, with a standard, of the searching that it takes
	Standard  bool       `json:"standard"` // the task asks for a chance of detection
	Water     float64    `json:"water"`    // m²
	Elapsed   float64    `json:"elapsed"`
	TimeLeft  *float64   `json:"timeLeft"`  // nil where there is no telling
	Order     *Order     `json:"order"`     // the latest, if any
	Task      *Delivery  `json:"task"`      // nil until there is a tasking
	Batteries *Batteries `json:"batteries"` // nil unless the vehicles change batteries
	Grids     []string   `json:"grids"`     // the names of the GeoTIFF files that can be exported so far
	Alerts    []string   `json:"alerts"`    // why the view may be wrong or late
}

// Delivery is the tasking in force, and how far it has got.
type Delivery struct {
	Version  int   `json:"version"`  // counts the stations' edits; 0 for a survey of the vehicles' own area
	Arriving bool  `json:"arriving"` // a later one is on its way to this station
	Held     []int `json:"held"`     // the vehicles that have taken it up
	Awaited  []int `json:"awaited"`
	Limited  []int `json:"limited"` // those of Held whose own fences leave some of it out
	Refused  []int `json:"refused"` // those that cannot work on any of it
}

// Order is an order, and how far it has got.
type Order struct {
	Action    string `json:"action"`
	Vehicle   int    `json:"vehicle"` // 0 if it is for more than one
	Confirmed []int  `json:"confirmed"`
	Awaited   []int  `json:"awaited"`
}

// Condition sorts a vehicle's states by how much they should worry an operator.
type Condition string

// The conditions.
const (
	Working Condition = "working"
	Homing  Condition = "homing"
	Resting Condition = "resting"
	Trouble Condition = "trouble"
	Stale   Condition = "stale" // it has been silent for longer than loss explains
	Lost    Condition = "lost"
)

// Vehicle is one vehicle, as its latest heartbeat told.
type Vehicle struct {
	ID          int         `json:"id"`
	Condition   Condition   `json:"condition"`
	State       string      `json:"state"`
	Battery     *float64    `json:"battery"` // a fraction; nil where unknown, as is the reliability
	Reliability *float64    `json:"reliability"`
	Endurance   int         `json:"endurance"` // seconds on a full battery; 0 until that is seen to drain
	Sonar       string      `json:"sonar"`
	SonarFault  bool        `json:"sonarFault"`
	Waiting     bool        `json:"waiting"` // no start has been ordered for it
	Silence     *float64    `json:"silence"` // seconds since it was last heard; nil if it has not been
	Heading     *float64    `json:"heading"` // radians clockwise from north
	Home        *orb.Point  `json:"-"`       // nil unless it has told it, or the operator has moved it
	Wake        []orb.Point `json:"-"`       // its latest positions, the newest last; empty if it has told none
}

// Share is the water that one vehicle has still to search.
type Share struct {
	Vehicle int
	Outline orb.MultiPolygon
	Area    float64 // m² of unsearched water within it; only a Forecast fills this in
}
