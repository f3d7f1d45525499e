package companion

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/curve"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// StepPeriod is how often a host is to call Step.
const StepPeriod = 200 * time.Millisecond

// Config is what does not change while a core runs.
type Config struct {
	Autopilot autopilot.Config
	Arm       bool          // it may arm the vehicle
	Autostart bool          // it starts each mission without waiting for the operator
	Reserve   float64       // the fraction of a full charge to arrive home with
	Endurance time.Duration // of a full battery, as rated; optional, since it is measured under way
	Swap      time.Duration // that a change of battery takes; with 0, a vehicle that is low goes home for good
	Depth     float64       // that a submersible holds
	Height    float64       // over the bottom, in place of Depth if positive
	KeepOff   float64       // metres to keep from another vessel's reported position, beyond half its length
	Sonar     sonar.Fit
	Links     []mesh.Profile
	Key       mesh.Key
	Seed      uint64 // must differ between runs

	OwnTransponders []traffic.ID // the fleet's own AIS numbers, which are not other vessels

	Settings   Settings // for the host's missions, until a ground station changes them
	Unattended bool     // no ground station will ever listen, so nothing is composed for one
}

// Input is all that has arrived since the last step.
type Input struct {
	Now       time.Duration // on a clock that never goes back
	Autopilot []mavlink.Message
	Ground    []mavlink.Message // from a ground station's own link
	Packets   []Packet
	Sonar     []sonar.Reading
	AIS       []traffic.Report // from a receiver of the vehicle's own
	Disk      record.Troubles  // that stand, for the station to hear of
}

// Packet is a mesh packet, and the index in Config.Links of the link that it came on.
type Packet struct {
	Link    int
	Message *common.MessageTunnel
}

// Output is what the host is to do. It is valid until the next step.
type Output struct {
	Autopilot []message.Message // to send as component 191 of the autopilot's system
	Ground    []message.Message // likewise, on a ground station's own link
	Packets   []mesh.Outbound
	Events    []Event

	// Reconfigured says that the operator has changed CurrentSettings, and that the mission has been unloaded.
	// The host is to make a chart with the new settings, and load it.
	Reconfigured bool

	// Preferred, unless nil, is a survey that outranks the mission's. The host is to load it.
	Preferred *record.Selection

	// For the journal.
	Entries    []mesh.Entry
	Thumbnails []sonar.Find
	Vessels    []traffic.Fix
	Checkpoint []byte // replaces the last one; nil if that still stands
}

// Mission is one survey, as the host hands it to the core. The tasking is among the entries, or comes over the mesh.
type Mission struct {
	ID        uint8 // the vehicle's, from 1
	Settings  Settings
	Selection record.Selection // with the zero value, the vehicle listens for the fleet's survey

	Fence         geo.Fence // the autopilot's; the vehicle keeps inside it, whatever the tasking says
	FenceRevision int       // of Fence; 0 if it could not be read
	Prior         prior.Map // optional; for a tasking that has none

	Depths func(orb.Point) (metres float64, known bool) // optional; those that are known beforehand
	Curve  *curve.Curve                                 // how likely its sonar is to show a target; nil if it is taken to miss nothing

	// From the journal.
	Boot       uint16
	Entries    []mesh.Entry
	Checkpoint []byte
	Thumbnails map[string][]byte // PNG, by sighting

	// For experiments. Each is optional.
	Strategy func(*geo.Chart) care.Strategy // in place of the one that Settings names
	Rules    *care.Rules
	Battery  *care.Battery // with time counted from the start, for a battery that does not drain
}
