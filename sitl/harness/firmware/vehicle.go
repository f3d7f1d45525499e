package firmware

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/sitl/harness/internal/child"
)

// The launcher's MAVLink address. It is not 255, which would feed the ground-station failsafe.
const (
	LauncherSystem    = 253
	LauncherComponent = 25
)

// Vehicle is one running firmware and its only link.
type Vehicle struct {
	*child.Process
	Link      *link.Link
	System    uint8
	family    autopilot.Family
	tempFiles []string
}

// Launch starts the firmware. Its output goes to firmware.log in spec.Dir.
func (b Binary) Launch(spec Spec) (*Vehicle, error) {
	kind := link.TCPListen
	if b.Family == autopilot.PX4 {
		kind = link.UDPListen
	}
	port, err := link.Open(link.URL{Kind: kind, Address: "127.0.0.1:0"})
	if err != nil {
		return nil, err
	}
	v := &Vehicle{Link: port, System: spec.System, family: b.Family}
	var cmd *exec.Cmd
	if b.Family == autopilot.PX4 {
		cmd, v.tempFiles, err = b.px4Command(spec, port.URL().Address)
	} else {
		cmd, err = b.arduPilotCommand(spec, port.URL().Address)
	}
	if err == nil {
		cmd.Dir = spec.Dir
		v.Process, err = child.Start(cmd, filepath.Join(spec.Dir, "firmware.log"))
	}
	if err != nil {
		port.Close()
		return nil, fmt.Errorf("cannot start %s: %w", b.Name, err)
	}
	return v, nil
}

// Close kills the firmware and frees what it used. It may be called more than once.
func (v *Vehicle) Close() {
	v.Kill()
	v.Link.Close()
	for _, path := range v.tempFiles {
		os.Remove(path)
	}
	v.tempFiles = nil
}

// Send sends a message as the launcher. Like any MAVLink message it may be lost.
func (v *Vehicle) Send(body message.Message) {
	_ = v.Link.Send(mavlink.Message{System: LauncherSystem, Component: LauncherComponent, Body: body})
}

// Command sends the autopilot a command as the launcher.
func (v *Vehicle) Command(id common.MAV_CMD, p1, p2, p3 float32) {
	v.Send(&common.MessageCommandLong{
		TargetSystem: v.System, TargetComponent: mavlink.AutopilotComponent, Command: id, Param1: p1, Param2: p2, Param3: p3,
	})
}

// stream asks for a message at a steady rate.
func (v *Vehicle) stream(m message.Message, period time.Duration) {
	v.Command(common.MAV_CMD_SET_MESSAGE_INTERVAL, float32(m.GetID()), float32(period.Microseconds()), 0)
}

// SetSpeedup changes how fast ArduPilot runs. PX4 keeps the speed that it was started at.
func (v *Vehicle) SetSpeedup(speedup float64) {
	if v.family != autopilot.PX4 {
		v.Send(&common.MessageParamSet{
			TargetSystem: v.System, TargetComponent: mavlink.AutopilotComponent,
			ParamId: "SIM_SPEEDUP", ParamValue: float32(speedup), ParamType: common.MAV_PARAM_TYPE_REAL32,
		})
	}
}
