package harness

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
	"github.com/shoal-fleet/shoal/sitl/internal/battery"
)

// bootSpeedup hurries ArduPilot through the 45 s that it takes to trust its position.
const bootSpeedup = 10

// vehicle is one vehicle's two processes, and what the harness knows of them.
type vehicle struct {
	id     int
	log    sitl.Log
	survey record.Selection // the one that the daemon is on

	firmware *firmware.Vehicle
	upload   *firmware.Upload // nil if there is no fence
	truth    firmware.Truth
	heardAt  time.Time     // when the firmware's clock last moved
	askedAt  time.Duration // when it was last asked to stream the truth

	autopilot autopilotState
	motion    motion
	current   geo.Vec
	sensors   sensors
	daemon    daemonHost
	change    batteryChange
}

func (v *vehicle) lost() bool { return v.log.Lost != "" }

// launch opens the daemon's links, and starts the firmware.
func (v *vehicle) launch(config *Config, w *sitl.World, fence []geo.Zone) error {
	dir := filepath.Join(config.Dir, fmt.Sprint("vehicle-", v.id))
	if err := os.Mkdir(dir, 0o755); err != nil {
		return err
	}
	if err := v.daemon.open(dir, len(w.TargetField.Targets) > 0 || w.Sensor.FalseAlarms > 0 || w.Seabed != nil); err != nil {
		return err
	}
	start, frame, own := w.LaunchPoints[v.id-1], &w.Truth.Frame, w.Equipment[v.id-1]
	v.motion.position, v.current = start, frame.FromEastNorth(w.Current)
	if own.Endurance > 0 {
		v.autopilot.battery = battery.New(battery.Config{Endurance: own.Endurance, Speed: own.Settings.Speed})
	}
	bow := w.BowAt(start)
	// Rover's simulated boats glide astern for as long as they are unarmed. If that may be long, let it be away from the shore.
	if config.Firmware.Family == autopilot.ArduRover && (w.AwaitStart || w.StartDelay() > 30*time.Second) {
		bow = bow.Scale(-1)
	}
	speedup := config.Speedup
	if config.Firmware.Family != autopilot.PX4 {
		speedup = max(speedup, bootSpeedup)
	}
	return v.startFirmware(config, w, fence, bow, speedup)
}

// startFirmware starts the firmware where the hull lies, and begins to upload the fence.
func (v *vehicle) startFirmware(config *Config, w *sitl.World, fence []geo.Zone, bow geo.Vec, speedup float64) (err error) {
	frame, own := &w.Truth.Frame, w.Equipment[v.id-1]
	spec := firmware.Spec{
		System: uint8(v.id), Home: frame.ToLonLat(v.motion.position), Bearing: frame.Bearing(bow),
		Speed: own.Settings.TransitSpeed, TurnRadius: own.Settings.TurnRadius, Skid: config.Skid, Current: w.Current,
		Fenced: fence != nil, Speedup: speedup, Params: config.Params, Dir: v.daemon.dir,
	}
	v.heardAt = time.Now()
	if v.firmware, err = config.Firmware.Launch(spec); err == nil && fence != nil {
		v.upload = firmware.NewUpload(spec.System, fence, v.firmware.Send)
	}
	return err
}

// take reads a message from the firmware, and tells whether it completed a new true position.
func (v *vehicle) take(body message.Message) (moved bool) {
	moved = v.truth.Take(body)
	v.autopilot.observe(v.truth.Clock, v.motion.velocity.Dist(v.current), body)
	if v.upload != nil && v.truth.At > 0 {
		v.upload.Take(v.truth.Clock, body)
	}
	// The request is repeated now and then, because a ground station that connects may change the rates.
	stale := v.truth.At == 0 || v.truth.Clock-v.truth.At > 3*firmware.TruthPeriod || v.truth.Clock-v.askedAt > 10*time.Second
	if _, heartbeat := body.(*common.MessageHeartbeat); heartbeat && stale {
		v.askedAt = v.truth.Clock
		v.firmware.StreamTruth()
	}
	return moved
}

// whyNotReady says why the vehicle cannot start, or returns "" if it can.
func (v *vehicle) whyNotReady(untasked bool) string {
	switch health := &v.daemon.health; {
	case v.upload != nil && !v.upload.Done:
		return "the fence has not been uploaded"
	case !health.Loaded && !untasked || !health.Located:
		return cmp.Or(strings.Join(health.Problems, "; "), "its daemon has no chart or no position")
	case !v.autopilot.armable && !v.autopilot.armed:
		return cmp.Or(v.autopilot.whyNotArmable(), "the autopilot's pre-arm checks fail")
	}
	return ""
}

// order gives the daemon an order, as a ground station would.
func (v *vehicle) order(action groundstation.Action) {
	v.daemon.send(mavlink.Message{
		System: firmware.LauncherSystem, Component: firmware.LauncherComponent,
		Body: &common.MessageCommandLong{
			TargetSystem: uint8(v.id), TargetComponent: mavlink.CompanionComponent,
			Command: action.MAVCmd(), Param1: groundstation.ScopeVehicle,
		},
	})
}

func (v *vehicle) close() {
	v.daemon.close()
	if v.firmware != nil {
		v.firmware.Close()
	}
}
