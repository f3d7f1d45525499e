package sitl

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/recorder"
)

// Vehicle is one simulated vehicle: its autopilot and hull, its sonar, and the computer that hosts its core.
type Vehicle struct {
	ID    int
	Pilot *pilot.Autopilot
	Core  *companion.Core // nil while the computer is off
	Log                   // what the world has recorded of it

	Equipment   Equipment
	SonarSilent bool

	// Tap, if set, is shown each step's messages from the autopilot, and the core's output if it ran.
	Tap func(fromAutopilot []mavlink.Message, out *companion.Output)
	// Ground is given to the core at its next step.
	Ground []mavlink.Message

	world    *World
	network  *radio.Network
	sonar    *sensor.Sensor
	rendered *sensor.Rendered // in place of sonar; nil unless pings are rendered
	recorder *recorder.Recorder
	ranges   *sensor.RangeSensor
	effects  fault.Effects
	inbox    []companion.Packet

	status       companion.Status
	seed         uint64
	boot         uint16
	bootedAt     time.Duration
	crew         Crew
	offUntil     time.Duration // while the crew changes its battery; 0 at other times
	resuming     bool          // the crew has switched it on, and has yet to have a resume accepted
	restartAt    time.Duration
	otherSurveys map[uint64]Log // its journals of the surveys that it has left
	journalAll   bool           // its journal also holds what other vehicles sent
}

func newVehicle(id int, w *World, network *radio.Network) *Vehicle {
	frame, start, own := w.Ways.Chart.Frame, w.LaunchPoints[id-1], w.Equipment[id-1]
	reboots := slices.ContainsFunc(w.Faults, func(f fault.Fault) bool { return f.Kind == fault.Reboot && f.Vehicle == id })
	v := &Vehicle{
		ID: id, Equipment: own, world: w, network: network, sonar: w.NewSonar(id), ranges: w.NewRangeSensor(id), journalAll: w.KeepJournals || reboots || w.Swap > 0,
		Pilot: pilot.New(pilot.Config{
			System: uint8(id), Frame: frame, Start: start, Bow: w.BowAt(start), Endurance: own.Endurance, Seed: w.Seed + uint64(id),
			Hull: hull.Config{
				Kind: own.Hull, Speed: own.Settings.TransitSpeed, TopSpeed: own.Settings.Propulsion().TopSpeed,
				TurnRadius: own.Settings.TurnRadius, Current: frame.FromEastNorth(w.Current),
			},
		}),
	}
	v.Selection, v.otherSurveys = w.firstSelection(), map[uint64]Log{}
	v.Pilot.SetPositionNoise(w.PositionNoise)
	network.Place(uint8(id), start)
	return v
}

// powerUp starts a new core on whatever the journal holds.
func (v *Vehicle) powerUp(now time.Duration) error {
	w := v.world
	v.network.Power(now, uint8(v.ID), true)
	seed := w.Seed<<20 + uint64(v.ID)<<12 + uint64(now/companion.StepPeriod)*0x9e3779b97f4a7c15
	v.bootedAt, v.seed = now, seed
	v.Core = companion.New(companion.Config{
		Autopilot: autopilot.Config{System: uint8(v.ID), IgnoreFence: true},
		Arm:       true, Reserve: companion.DefaultReserve, Endurance: v.Equipment.Endurance, Swap: w.Swap, Depth: diveDepth, Height: w.heightOf(v.Equipment), Sonar: v.Equipment.Sensor.Fit(),
		Links: []mesh.Profile{w.Radio.Profile}, KeepOff: w.KeepOff, Key: FleetKey(), Seed: seed, Settings: v.Equipment.Settings, Unattended: !w.Attended,
	})
	return v.load()
}

// load gives the core the selected survey.
func (v *Vehicle) load() error {
	w := v.world
	_, first := w.Own.For(v.Selection.Survey)
	v.boot = mesh.NextBoot(v.boot, v.seed>>12)
	mission := companion.Mission{
		ID: uint8(v.ID), Settings: v.Equipment.Settings, Selection: v.Selection, Prior: w.Prior, Depths: w.chartedDepths(), Curve: v.Equipment.Sensor.Curve(),
		Boot: v.boot, Entries: slices.Concat(first, v.Entries), Checkpoint: v.Checkpoint, Thumbnails: v.Thumbnails,
	}
	if w.Adjust != nil {
		w.Adjust(&mission)
	}
	err := v.Core.Load(mission)
	v.layOut()
	return err
}

// switchSurvey puts one journal away and opens another, as the daemon does.
func (v *Vehicle) switchSurvey(to record.Selection) error {
	v.otherSurveys[v.Selection.Survey] = v.Log
	kept := v.otherSurveys[to.Survey]
	v.Selection, v.Entries, v.Checkpoint, v.Thumbnails = to, kept.Entries, kept.Checkpoint, kept.Thumbnails
	return v.load()
}

func (v *Vehicle) layOut() {
	if job := v.Core.LayoutJob(); job != nil {
		job.Run(v.world.charts)
		v.Core.Adopt(job)
		v.Selection = v.Core.Status().Selection
	}
}

func (v *Vehicle) receive(packet *common.MessageTunnel) {
	v.inbox = append(v.inbox, companion.Packet{Message: packet})
}

// step moves the hull, reads the sensors and runs the core. It keeps its own entry in hulls up to date.
func (v *Vehicle) step(now time.Duration, hulls []geo.Vec) error {
	if v.offUntil > 0 {
		return nil
	}
	if v.Core == nil && now >= v.restartAt {
		if err := v.powerUp(now); err != nil {
			return err
		}
	}
	messages := v.Pilot.Step(now, companion.StepPeriod)
	if v.Pilot.Dead() {
		return nil
	}
	id, truth := uint8(v.ID), v.Pilot.Truth()
	hulls[id-1] = truth.Position
	// The slower devices take turns, and each vehicle is a step out of phase with the last.
	switch phase := int(now/companion.StepPeriod) + v.ID; {
	case phase%2 == 0:
		v.ranges.Ships = v.world.Shipping.Afloat
		scan := v.ranges.Scan(now, truth.Position, truth.Bow, hulls)
		messages = append(messages, mavlink.Message{System: id, Component: mavlink.AutopilotComponent, Body: scan})
	case phase%10 == 1:
		v.network.Place(id, truth.Position)
		if v.Core != nil {
			v.Core.RadioStatus(0, v.network.TxBuf(now, id))
		}
	case v.Equipment.Hull == hull.Sub:
		messages = v.Pilot.Sound(v.world.DepthAt(truth.Position))
	}
	out := v.stepCore(now, messages)
	v.inbox, v.Ground = v.inbox[:0], v.Ground[:0]
	if v.Tap != nil {
		v.Tap(messages, out)
	}
	if out == nil {
		return nil
	}
	if v.carryOut(now, out); out.Preferred != nil {
		return v.switchSurvey(*out.Preferred)
	}
	v.layOut()
	return nil
}

// stepCore returns nil while the computer is off.
func (v *Vehicle) stepCore(now time.Duration, messages []mavlink.Message) *companion.Output {
	if v.Core == nil {
		return nil
	}
	in := companion.Input{Now: now - v.bootedAt, Autopilot: messages, Ground: v.Ground, Packets: v.inbox, AIS: v.world.Shipping.Reports}
	if v.recorder != nil {
		in.Disk = record.RecordingTroubles(v.recorder.Problem(), v.recorder.Stopped())
	}
	if !v.SonarSilent {
		in.Sonar = v.readSonar(now)
		for i := range in.Sonar {
			in.Sonar[i].At -= v.bootedAt
		}
	}
	out := v.Core.Step(in)
	v.status = v.Core.Status()
	return out
}

func (v *Vehicle) readSonar(now time.Duration) []sonar.Reading {
	if v.rendered != nil {
		return v.renderPings(now)
	}
	truth := v.Pilot.Truth()
	if v.world.Seabed != nil {
		v.sonar.Sound(v.world.DepthAt(truth.Position) - truth.Depth)
	}
	return v.sonar.Step(now, truth.Position, truth.Bow)
}

// carryOut passes the core's output to the autopilot, the journal and the radio.
func (v *Vehicle) carryOut(now time.Duration, out *companion.Output) {
	for _, body := range out.Autopilot {
		v.Pilot.Handle(now, mavlink.Message{System: uint8(v.ID), Component: mavlink.CompanionComponent, Body: body})
	}
	for _, entry := range out.Entries {
		// Other vehicles' entries take much memory, and only a reboot needs them. The results need a station's.
		if origin := int(entry.Origin.Node); v.journalAll || origin == v.ID || origin > care.LastVehicle {
			v.Entries = append(v.Entries, entry)
		}
	}
	for _, find := range out.Thumbnails {
		if v.Thumbnails == nil {
			v.Thumbnails = map[string][]byte{}
		}
		v.Thumbnails[find.ID.String()] = sonar.EncodeThumbnail(find.Thumbnail, find.PixelSize)
	}
	if out.Checkpoint != nil {
		v.Checkpoint = out.Checkpoint
	}
	for _, packet := range out.Packets {
		v.network.Transmit(now, uint8(v.ID), packet.Message)
	}
}

// applyEffects sets the sensors as the faults in force say, and has the autopilot report the date every 5 s.
func (v *Vehicle) applyEffects(effects fault.Effects, elapsed time.Duration) {
	if effects != v.effects {
		v.effects, v.SonarSilent = effects, effects.SonarSilent
		v.Pilot.SetPositionOffset(effects.Offset)
		v.Pilot.SetGlitch(effects.Flagged)
	}
	if v.world.ReportDate && v.Lost == "" && elapsed > 0 && elapsed%(5*time.Second) == 0 {
		v.Pilot.Send(&common.MessageSystemTime{TimeUnixUsec: uint64(max(0, startDate+elapsed+effects.ClockError) / time.Microsecond)})
	}
}

// reboot switches the computer and the radio off for a while. The autopilot stays on.
func (v *Vehicle) reboot(now, downtime time.Duration, losesJournal bool) {
	v.Core, v.restartAt = nil, now+downtime
	v.network.Power(now, uint8(v.ID), false)
	if losesJournal && v.Lost == "" {
		v.Selection, v.Entries, v.Checkpoint, v.Thumbnails, v.boot = v.world.firstSelection(), nil, nil, nil, 0
		clear(v.otherSurveys)
	}
}

// lose stops the vehicle for good.
func (v *Vehicle) lose(now, elapsed time.Duration, cause string) {
	if v.Lost == "" {
		v.Pilot.Kill()
		if !v.SwitchedOff() {
			v.ExtendSortie(elapsed, v.Pilot.Battery.Charge())
		}
		v.offUntil = 0
		v.Lost, v.LostAt, v.Last, v.Core = cause, max(0, elapsed), v.Pilot.Truth().Position, nil
		v.network.Power(now, uint8(v.ID), false)
	}
}

// Status returns the core's status at its last step.
func (v *Vehicle) Status() *companion.Status { return &v.status }

// working tells whether the vehicle is moving for the survey's sake.
func (v *Vehicle) working() bool {
	return v.Core != nil && v.status.Verdict.Action == safety.Survey &&
		(v.status.Underway || v.Pilot.Truth().Velocity.Len() > v.Equipment.Settings.Speed/4)
}
