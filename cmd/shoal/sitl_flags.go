package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/shore/station"
	"github.com/shoal-fleet/shoal/sitl/harness"
	"github.com/shoal-fleet/shoal/sitl/harness/firmware"
)

// switchedOff is the value of --gcs or --listen that asks for none.
const switchedOff = "none"

// sitlFlags are sim's flags, and those that only real firmware needs.
type sitlFlags struct {
	all      *pflag.FlagSet
	scenario *scenarioFlags
	page     station.Options

	firmware, gcs, logs string
	params              []string
	speedup             float64
	wait, untasked      bool
}

func addSitlFlags(flags *pflag.FlagSet) *sitlFlags {
	f := &sitlFlags{all: flags}
	flags.StringVar(&f.firmware, "firmware", "", "`PATH` of a simulation build: ardurover, ardusub or px4")
	flags.Var(decimal.Flag(&f.speedup, 1), "speedup", "`factor` by which the firmware's clock outruns real time, as far as the computer allows")
	flags.StringArrayVar(&f.params, "param", nil, "set a firmware parameter, as `NAME=VALUE`; repeatable")
	f.scenario = addScenarioFlags(flags)
	flags.Lookup("vehicle").Usage = "`kind` of vehicle: boat (with a rudder) or skid (two motors); with ardusub it is always sub"
	flags.Lookup("seed").Usage = "seed of the targets and the radio; real processes never repeat exactly"
	flags.Lookup("reboot").Usage = "kill a vehicle's daemon, and start it again 30 s later, as `ID@SECONDS`; repeatable"
	flags.StringVar(&f.logs, "logs", "", "keep the logs and journals, in a new folder under this `folder`")

	flags.Bool("live", true, "has no effect: real firmware always runs live")
	flags.BoolVar(&f.wait, "wait", false, "wait for the operator's start")
	flags.BoolVar(&f.untasked, "untasked", false, "give the vehicles no fence or area, so that they wait for one from the station's page")
	flags.StringVar(&f.gcs, "gcs", "udp:127.0.0.1:14550", "`URL` of the ground station, or none")
	f.page.AddFlags(flags)
	flags.Lookup("listen").Usage += ", or none"
	return f
}

func (f *sitlFlags) parse(args []string, stderr io.Writer) (config harness.Config, err error) {
	if f.firmware == "" {
		return config, errors.New("--firmware is needed: the path of a simulation build, such as ardurover")
	}
	if f.scenario.traffic != "" {
		return config, errors.New("--traffic works only in shoal sim: there are no other vessels in the firmware's world")
	}
	if f.scenario.sensor.render {
		return config, errors.New("--render-pings works only in shoal sim: the daemons here are sent targets, not echoes")
	}
	if config.Firmware, err = firmware.Identify(f.firmware); err != nil {
		return config, fmt.Errorf("--firmware: %w", err)
	}
	for _, text := range f.params {
		param, err := firmware.ParseParam(text)
		if err != nil {
			return config, fmt.Errorf("--param: %w", err)
		}
		config.Params = append(config.Params, param)
	}
	if config.Skid = f.scenario.hull == "skid"; config.Skid {
		f.scenario.hull = "boat"
	}
	if config.Scenario, err = f.scenario.parse(args, stderr); err != nil {
		return config, err
	}
	config.Speedup, config.Scenario.AwaitStart, config.Scenario.Untasked = f.speedup, f.wait, f.untasked
	for _, name := range []string{"prior", "depths"} {
		if file := f.all.Lookup(name).Value.String(); file != "" {
			config.DaemonArgs = append(config.DaemonArgs, "--"+name, file)
		}
	}
	if f.gcs != switchedOff {
		if url, err := link.ParseURL(f.gcs); err != nil {
			return config, fmt.Errorf("--gcs: %w", err)
		} else if url.Kind != link.UDP && config.Scenario.Vehicles > 1 {
			return config, fmt.Errorf("--gcs %s: several vehicles can share only a udp:HOST:PORT link", f.gcs)
		}
		config.DaemonArgs = append(config.DaemonArgs, "--gcs", f.gcs)
	}
	return config, nil
}

// makeFolder makes a new folder for each run, so that no daemon resumes an earlier run's journal.
func (f *sitlFlags) makeFolder() (string, error) {
	if f.logs != "" {
		if err := os.MkdirAll(f.logs, 0o755); err != nil {
			return "", fmt.Errorf("--logs: %w", err)
		}
	}
	dir, err := os.MkdirTemp(f.logs, "shoal-sitl-")
	if err != nil {
		return "", fmt.Errorf("there is nowhere for the logs: %w; give --logs", err)
	}
	return filepath.Abs(dir)
}
