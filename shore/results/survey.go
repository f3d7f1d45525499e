// Package results writes a survey's result files.
package results

import (
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo/geotiff"
	"github.com/shoal-fleet/shoal/shore/basemap"
)

// Survey is everything that the result files tell. Positions are longitude and latitude, and times are
// seconds from the start.
type Survey struct {
	Name      string // the user's own text
	Settings  companion.Setup
	Fence     orb.MultiPolygon
	Region    orb.MultiPolygon // the survey region, before the stand-off
	KeepOuts  []orb.Polygon    // they have been cut out of Fence and Region
	Hidden    orb.MultiPolygon // uncharted obstacles; only a simulation knows them
	Marks     []orb.Point      // where range sensors found uncharted obstacles
	Depths    *geotiff.Grid    // nil if there were no soundings
	Detection *Clearance       // nil if no sonar told of a chance of missing, and no standard was asked for

	Basemap *basemap.Map // optional; the report is drawn over it
	Mosaic  *basemap.Map // optional; the report shows it under the contacts

	Summary Summary
	// FigureNotes explain figures that only summary.json gives, so they are added to its notes and shown nowhere else.
	FigureNotes []string

	Tracks   []Track
	Swaths   []Swath // where given, the report draws these, and not a full swath along every track
	Contacts []Contact
	Gaps     []Gap
	Failures []Failure
	Vessels  []Vessel
	Fleet    map[int]record.Abilities // what each vehicle said that it can do, by id
}

// Summary is summary.json.
type Summary struct {
	Complete      bool    `json:"complete"`
	CoverageRatio float64 `json:"coverage_ratio"`
	Detection     float64 `json:"detection"` // the mean chance, over the water, that a target was found
	// DetectionBasis says whether Detection comes from every sonar's curve, or is partly or wholly just the coverage.
	DetectionBasis string              `json:"detection_basis"`
	CoverageTime   float64             `json:"coverage_time_s"`
	Bound          float64             `json:"bound_s"`
	SonarBound     float64             `json:"sonar_bound_s"`
	Water          float64             `json:"water_m2"`
	Unreachable    float64             `json:"unreachable_m2"`
	Shallow        float64             `json:"shallow_m2"` // the part of Unreachable that is, or lies behind, shallows
	TargetsTotal   int                 `json:"targets_total"`
	TargetsFound   int                 `json:"targets_found"`
	DiscoveryTime  map[string]*float64 `json:"discovery_time_s"` // by percentage; null where never reached
	Reliability    Spread              `json:"reliability"`
	RadioBytesPerS float64             `json:"radio_bytes_per_s"`
	// ClosestApproach is the least distance from a vehicle to another vessel's centre; nil where none is known.
	ClosestApproach *float64 `json:"closest_approach_m,omitempty"`
	Games           []Game   `json:"games"`
	Sorties         []Sortie `json:"sorties"`         // by vehicle, and then in order of time
	Notes           []string `json:"notes,omitempty"` // what a reader must know to trust the rest
}

// Sortie is one vehicle's time on the water with one battery.
type Sortie struct {
	Vehicle    int     `json:"vehicle"`
	From       float64 `json:"from_s"`
	To         float64 `json:"to_s"`        // when it got home, was lost, or the survey ended
	ChargeLeft float64 `json:"charge_left"` // then, as a fraction of a full battery
}

// Game is one reallocation of work.
type Game struct {
	Kind    string  `json:"kind"` // "no-idling" or "resilience"
	Time    float64 `json:"time"`
	Trigger int     `json:"trigger"` // the vehicle that went idle, or was lost
	Players []int   `json:"players"`
	Outcome []Move  `json:"outcome"`
	Gains   Gains   `json:"gains"`
	Story   string  `json:"story"` // who went where, and why, in a sentence
}

// Move is the task that one player left a game with.
type Move struct {
	Vehicle int `json:"vehicle"`
	Task    int `json:"task"` // counts from 1; 0 is none
}

// Gains are the paper's G_P and G_T.
type Gains struct {
	Players float64 `json:"players"`
	Team    float64 `json:"team"`
}

// Track is where one vehicle went.
type Track struct {
	Vehicle int
	Points  []orb.Point
	Times   []float64
	// Headings are the bow's, in degrees true, one for each point. They are nil unless the vehicle has a side-scan.
	Headings []float64
}

// Swath is a stretch that one vehicle's sonar is known to have swept.
type Swath struct {
	Vehicle  int
	Points   []orb.Point
	Times    []float64 // one for each point; nil where unknown
	Width    float64   // metres, from edge to edge
	Blind    float64   // the width of the strip down its middle that was not searched
	Square   bool      // the sonar looked only abeam, so nothing beyond the ends was searched
	Revision int       // of the tasking under which it was made
}

// Contact is one object, fused from its sightings.
type Contact struct {
	ID                    string
	Name                  string // the operator's own text; may be empty
	Position              orb.Point
	Time                  float64
	UTC                   string // RFC 3339; empty where no vehicle knew the date
	ErrorRadius           float64
	Depth                 float64 // 0 where unknown, as are the sizes
	Length, Width, Height float64
	Class                 string // "unknown", "MILCO", "NON-MILCO" or "NOMBO"
	Confidence            float64
	Sensor                string
	Sightings             int
	Vehicles              []int
	Thumbnail             []byte // PNG; may be nil
	Looks                 []Look
}

// The classes of a contact.
const (
	Unclassified = "unknown"
	MineLike     = "MILCO"
	NotMineLike  = "NON-MILCO"
	NotAMine     = "NOMBO" // a non-mine, mine-like bottom object
)

// Why water was not searched.
const (
	Unsearched  = "unsearched"  // it could have been
	Unreachable = "unreachable" // no vehicle can get to it
	Shallow     = "shallow"     // it is too shallow to enter, or lies behind such water
	Sliver      = "sliver"      // too small to go back for
)

// Gap is one piece of water that was not searched.
type Gap struct {
	Outline orb.Polygon
	Area    float64 // m²
	Reason  string
}

// Failure is a vehicle dropping out.
type Failure struct {
	Vehicle  int
	Time     float64
	Position orb.Point
	Cause    string
}
