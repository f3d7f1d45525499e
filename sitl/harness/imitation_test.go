package harness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/daemontest"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// TestMain lets the test binary stand in for both of a run's programs: shoal, and ArduPilot Rover.
func TestMain(m *testing.M) {
	standIn := map[string]func([]string) error{"run": runDaemon, "--wipe": runImitation}[append(os.Args, "")[1]]
	if standIn == nil {
		os.Exit(m.Run())
	}
	if err := standIn(os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func runDaemon(args []string) error { return daemontest.Run(context.Background(), args, daemon.New) }

// runImitation runs the embedded autopilot behind ArduPilot's command line.
func runImitation(args []string) error {
	option := func(name string) string { return args[slices.Index(args, name)+1] }
	var lat, lon, altitude, bearing, speedup float64
	var system uint8
	_, err := fmt.Sscanf(strings.Join([]string{option("--home"), option("--speedup"), option("--sysid")}, ","),
		"%f,%f,%f,%f,%f,%d", &lat, &lon, &altitude, &bearing, &speedup, &system)
	if err != nil {
		return err
	}
	if defaults, _ := os.ReadFile(option("--defaults")); strings.Contains(string(defaults), "CRASH") {
		return errors.New("PANIC: told to crash")
	}
	port, err := link.Open(link.URL{Kind: link.TCP, Address: strings.TrimPrefix(option("--serial0"), "tcpclient:")})
	if err != nil {
		return err
	}
	frame := geo.NewFrame(orb.Point{lon, lat})
	vehicle := pilot.New(pilot.Config{
		System: system, Frame: frame, Bow: frame.Direction(bearing * math.Pi / 180), Hull: hull.Config{TopSpeed: 2},
	})
	const step = companion.StepPeriod
	for now := step; ; now += step {
		time.Sleep(time.Duration(float64(step) / speedup))
		for _, m := range port.Drain(nil) {
			if set, is := m.Body.(*common.MessageParamSet); is && set.ParamId == "SIM_SPEEDUP" {
				speedup = float64(set.ParamValue)
			}
			vehicle.Handle(now-step, m)
		}
		telemetry := vehicle.Step(now, step)
		place := frame.ToLonLat(vehicle.Truth().Position)
		for _, body := range []message.Message{
			&ardupilotmega.MessageSimstate{
				Lat: int32(place.Lat() * 1e7), Lng: int32(place.Lon() * 1e7), Yaw: float32(frame.Bearing(vehicle.Truth().Bow)),
			},
			&common.MessageAttitude{TimeBootMs: uint32(now.Milliseconds())},
			&common.MessageSysStatus{OnboardControlSensorsHealth: common.MAV_SYS_STATUS_PREARM_CHECK},
		} {
			_ = port.Send(mavlink.Message{System: system, Component: mavlink.AutopilotComponent, Body: body})
		}
		for _, m := range telemetry {
			_ = port.Send(m)
		}
	}
}
