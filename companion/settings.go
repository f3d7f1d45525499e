package companion

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/coverage/propulsion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
)

// Settings say how an area is to be searched. Lengths are in metres.
type Settings struct {
	Swath      float64
	Overlap    float64 // a fraction of the swath
	Speed      float64 // m/s
	TopSpeed   float64 // m/s through the water; optional, see Propulsion
	Standoff   float64
	TurnRadius float64 // 0 for a vehicle that turns on the spot
	HullRadius float64 // optional; DefaultHullRadius
	MinDepth   float64 // of the water that the vehicle enters; 0 for any
	Detection  float64 `json:",omitempty"` // the chance of showing a target that each place must be given; 0 for one look
	Strategy   string
	Reacquire  bool // take a second look at each doubtful contact

	TransitSpeed float64 // optional; Speed
	CellSize     float64 // optional; the swath less the overlap. Vehicles with different sonars must agree on it
}

// Setup is how a survey was run, as its journal and its results record it.
type Setup struct {
	Settings
	Name      string // of the area, for a tasking that has none
	Vehicle   string // "boat", "sub" or "ideal"; empty if unknown
	AlwaysOn  bool   // no sonar was connected, so the payload was taken to be working
	Simulated bool
}

// Viewer returns what a layout needs to know of a node with these settings.
func (s Settings) Viewer() fleetstate.Viewer {
	return fleetstate.Viewer{Swath: s.Swath, HullRadius: cmp.Or(s.HullRadius, DefaultHullRadius), Channel: s.Spec().Channel}
}

// DefaultHullRadius suits a boat 2 m long.
const DefaultHullRadius = 1.0

// narrowestChannel is the width between the stand-offs that a vehicle with inertia needs.
const narrowestChannel = 2.0

// Strategies lists the strategies' names, the default first.
func Strategies() []string { return append([]string{sharing.Name}, baseline.Names()...) }

// Spec returns what the settings ask of a chart.
func (s Settings) Spec() geo.Spec {
	spec := geo.Spec{CellSize: cmp.Or(s.CellSize, s.Swath*(1-s.Overlap)), Standoff: s.Standoff, Detection: s.Detection}
	if s.TurnRadius > 0 {
		// A boat that turns wide must stay out of water in which it could not come about.
		spec.Channel = max(narrowestChannel, 2*s.TurnRadius-5)
	}
	return spec
}

// Validate names the first setting that is out of range, by its flag.
func (s Settings) Validate() error {
	for _, limit := range []struct {
		flag             string
		value, low, high float64
	}{
		{"swath", s.Swath, 0.1, 2000},
		{"overlap", s.Overlap, 0, 0.9},
		{"cell-size", s.CellSize, 0, 2000},
		{"speed", s.Speed, 0.05, 20},
		{"standoff", s.Standoff, 0, 1000},
		{"min-depth", s.MinDepth, 0, 100},
		{"turn-radius", s.TurnRadius, 0, 100},
	} {
		if !(limit.value >= limit.low && limit.value <= limit.high) {
			return fmt.Errorf("--%s is %g, and must be from %g to %g", limit.flag, limit.value, limit.low, limit.high)
		}
	}
	if !(s.Detection >= 0 && s.Detection <= geo.MostDetection) {
		return fmt.Errorf("--detection is %g, and must be a fraction from 0 to %g, since no search is certain", s.Detection, geo.MostDetection)
	}
	if s.TopSpeed != 0 && !(s.TopSpeed >= s.Speed && s.TopSpeed <= 50) {
		return fmt.Errorf("--top-speed is %g, and must be from --speed, which is %g, to 50", s.TopSpeed, s.Speed)
	}
	if !slices.Contains(Strategies(), s.Strategy) {
		return fmt.Errorf("--strategy is %q, and must be one of %s", s.Strategy, strings.Join(Strategies(), ", "))
	}
	return nil
}

// WithDefaults fills in the optional settings.
func (s Settings) WithDefaults() Settings {
	if s.HullRadius == 0 {
		s.HullRadius = DefaultHullRadius
	}
	s.TransitSpeed = max(s.TransitSpeed, s.Speed)
	return s
}

// Propulsion returns the vehicle's model in still water. Unless the top speed is given, it is half as much again as
// the vehicle is ever asked for.
func (s Settings) Propulsion() propulsion.Model {
	return propulsion.Model{Speed: s.Speed, TopSpeed: cmp.Or(s.TopSpeed, 1.5*max(s.Speed, s.TransitSpeed))}
}

// Parameters returns the settings that a ground station may change.
func (s Settings) Parameters() groundstation.Parameters {
	return groundstation.Parameters{Swath: s.Swath, Overlap: s.Overlap, Speed: s.Speed, Standoff: s.Standoff}
}

// WithParameters returns the settings with those that a ground station may change replaced.
func (s Settings) WithParameters(p groundstation.Parameters) Settings {
	s.Swath, s.Overlap, s.Speed, s.Standoff = p.Swath, p.Overlap, p.Speed, p.Standoff
	return s
}

func newStrategy(name string, chart *geo.Chart, vehicle uint8, seed uint64) care.Strategy {
	if strategy, known := baseline.New(name, baseline.Options{Seed: seed}); known {
		return strategy
	}
	return sharing.New(chart, vehicle, seed)
}
