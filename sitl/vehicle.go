package sitl

import (
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
)

// Vehicle is one simulated vehicle: its autopilot and hull, its sonar, and the computer that hosts its core.
type Vehicle struct {
	ID    int
	Pilot *pilot.Autopilot
	Core  *companion.Core // nil while the computer is off
	Log                   // what the world has recorded of it

	SonarSilent bool

	// Tap, if set, is shown each step's messages from the autopilot, and the core's output if it ran.
	Tap func(fromAutopilot []mavlink.Message, out *companion.Output)
	// Ground is given to the core at its next step.
	Ground []mavlink.Message

	world    *World
	sonar    *sensor.Sensor
	inbox    []companion.Packet
	scan     Scan
	status   companion.Status
	boot     uint16
	bootedAt time.Duration
	backAt   time.Duration // when a reboot ends
	keepsAll bool
}

// Depths in the simulated water, in metres.
const (
	waterDepth = 20
	diveDepth  = 3
)

func (w *World) newVehicle(id int) *Vehicle {
	frame := w.Ways.Chart.Frame
	return &Vehicle{
		ID: id, world: w, sonar: w.NewSensor(id),
		keepsAll: w.KeepJournals || slices.ContainsFunc(w.Reboots, func(m Mishap) bool { return m.Vehicle == id }),
		Pilot: pilot.New(pilot.Config{
			System: uint8(id), Frame: frame, Start: w.Berths[id-1], Bow: w.BowAt(w.Berths[id-1]), Endurance: w.Endurance, Seed: w.Seed + uint64(id),
			Hull: hull.Config{
				Kind: w.Hull, TopSpeed: w.Settings.TransitSpeed, TurnRadius: w.Settings.TurnRadius, Current: frame.FromEastNorth(w.Current),
			},
		}),
	}
}

// BowAt returns the heading that points away from the nearest shore.
func (w *World) BowAt(berth geo.Vec) geo.Vec {
	shore, _ := w.Truth.Shore.Nearest(berth, w.Truth.Margin()+4*w.Truth.Size)
	return berth.Sub(shore).Unit()
}

// FleetKey returns the key of a simulated mesh.
func FleetKey() mesh.Key { return mesh.Key{1} }

// powerUp starts a new core on whatever the journal holds.
func (v *Vehicle) powerUp(now time.Duration) error {
	w := v.world
	seed := w.Seed<<20 + uint64(v.ID)<<12 + uint64(now/companion.StepPeriod)*0x9e3779b97f4a7c15
	v.boot, v.bootedAt = mesh.NextBoot(v.boot, seed>>12), now
	v.Core = companion.New(companion.Config{
		Autopilot: autopilot.Config{System: uint8(v.ID), IgnoreFence: true},
		Arm:       true, Reserve: safety.DefaultReserve, Depth: diveDepth, Sonar: w.Sensor.Fit(),
		Links: []mesh.Profile{w.Radio.Profile}, Key: FleetKey(), Seed: seed, Settings: w.Settings, Unattended: !w.Attended,
	})
	mission := companion.Mission{
		ID: uint8(v.ID), Settings: w.Settings, Ways: w.Ways, Prior: w.Grid, Boot: v.boot, Entries: v.Entries, Checkpoint: v.Tail,
	}
	if w.Adjust != nil {
		w.Adjust(&mission)
	}
	return v.Core.Load(mission)
}

// step runs the core on what the autopilot has said, and returns the packets that it sends.
func (v *Vehicle) step(now time.Duration, messages []mavlink.Message) []mesh.Outbound {
	var out *companion.Output
	if v.Core != nil {
		in := companion.Input{Now: now - v.bootedAt, Autopilot: messages, Ground: v.Ground, Packets: v.inbox}
		if truth := v.Pilot.Truth(); !v.SonarSilent {
			in.Sonar = v.sonar.Step(now, truth.Position, truth.Bow)
			for i := range in.Sonar {
				in.Sonar[i].At -= v.bootedAt
			}
		}
		out = v.Core.Step(in)
		located := v.status.Heartbeat.Located
		if v.status = v.Core.Status(); v.status.Heartbeat.Located && !located {
			v.sonar.Restart()
		}
	}
	v.inbox, v.Ground = v.inbox[:0], v.Ground[:0]
	if v.Tap != nil {
		v.Tap(messages, out)
	}
	if out == nil {
		return nil
	}
	for _, body := range out.Autopilot {
		v.Pilot.Handle(now, mavlink.Message{System: uint8(v.ID), Component: mavlink.CompanionComponent, Body: body})
	}
	for _, entry := range out.Entries {
		if origin := int(entry.Origin.Node); v.keepsAll || origin == v.ID || origin > care.LastVehicle { // the results need a station's too
			v.Entries = append(v.Entries, entry)
		}
	}
	if out.Checkpoint != nil {
		v.Tail = out.Checkpoint
	}
	return out.Packets
}

// LoseJournal empties the vehicle's storage, as a new memory card would. The computer must be off.
func (v *Vehicle) LoseJournal() { v.Entries, v.Tail, v.boot = nil, nil, 0 }

// Status returns the core's status at its last step.
func (v *Vehicle) Status() *companion.Status { return &v.status }

// working tells whether the vehicle is moving for the survey's sake.
func (v *Vehicle) working() bool {
	return v.Core != nil && v.status.Verdict.Action == safety.Survey &&
		(v.status.Underway || v.Pilot.Truth().Velocity.Len() > v.world.Settings.Speed/4)
}
