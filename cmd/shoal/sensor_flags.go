package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
	"github.com/shoal-fleet/shoal/sonar/curve"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// sensorFlags describe a simulation's targets and sonar.
type sensorFlags struct {
	flags                      *pflag.FlagSet
	kind, layout, prior, curve string
	given                      sensor.Model
	render                     bool
}

func addSensorFlags(flags *pflag.FlagSet, s *sitl.Scenario) *sensorFlags {
	f, noisy := &sensorFlags{flags: flags}, sensor.Noisy(0)
	number := func(target *float64, name, help string, ifNoisy float64) {
		flags.Var(decimal.Flag(target, 0), name, fmt.Sprintf("%s (%g with --sensor noisy)", help, ifNoisy))
	}
	flags.IntVar(&s.Targets, "targets", 0, "number of targets to hide on the bottom")
	flags.StringVar(&f.layout, "layout", "", "`kind` of spread of the targets: uniform, clustered, lines or prior (default: prior if there is one, else uniform)")
	flags.StringVar(&f.prior, "prior", "", "GeoJSON `FILE` of where targets are expected; likelier water is searched sooner")
	flags.BoolVar(&s.Settings.Reacquire, "reacquire", false, "take a second look at each doubtful contact, from another heading")
	flags.StringVar(&f.kind, "sensor", "ideal", "`kind` of sonar: ideal, side-scan (sees only abeam, and not in hard turns) or noisy (a side-scan with faults)")
	flags.BoolVar(&f.render, "render-pings", false, "draw every side-scan ping and run the real detector on it; the results gain XTF recordings and a mosaic (slow: use a small area)")
	flags.Var(decimal.Flag(&f.given.Blind, 0), "blind-strip", "full width of the strip under the hull that the sonar does not see, in `metres`")
	number(&f.given.Miss, "miss", "`chance` of missing a target on one pass", noisy.Miss)
	flags.StringVar(&f.curve, "sonar-curve", "", "`FILE` of the sonar's chance of showing a target on one pass, in place of --miss, as lines of RANGE,CHANCE[,ALTITUDE[,ROUGHNESS]]")
	number(&f.given.FalseAlarms, "false-alarms", "`number` of false alarms per km² swept", noisy.FalseAlarms)
	number(&f.given.Error, "sensor-error", "radius that holds 95% of the sonar's position errors, in `metres`", noisy.Error)
	return f
}

func (f *sensorFlags) apply(s *sitl.Scenario) (err error) {
	if s.Sensor, err = f.model(); err != nil {
		return err
	}
	if f.curve != "" {
		if s.Sensor.Given, err = curve.Read(f.curve); err != nil {
			return fmt.Errorf("--sonar-curve: %w", err)
		}
		if !f.flags.Changed("miss") { // it also replaces a noisy sonar's
			s.Sensor.Miss = 0
		}
	}
	if f.prior != "" {
		if s.Prior, err = prior.Read(f.prior); err != nil {
			return err
		}
		s.Layout = sensor.AsPrior
	}
	if f.layout != "" {
		if s.Layout, err = sensor.ParseLayout(f.layout); err != nil {
			return fmt.Errorf("--layout: %w", err)
		}
	}
	return nil
}

func (f *sensorFlags) model() (sensor.Model, error) {
	model := f.given
	switch f.kind {
	case "ideal":
		model.SideScan = model.Blind > 0 // only a side-scan has one
	case "side-scan":
		model.SideScan = true
	case "noisy":
		noisy := sensor.Noisy(0)
		unlessGiven := func(target *float64, name string, value float64) {
			if !f.flags.Changed(name) {
				*target = value
			}
		}
		model.SideScan = true
		unlessGiven(&model.Miss, "miss", noisy.Miss)
		unlessGiven(&model.FalseAlarms, "false-alarms", noisy.FalseAlarms)
		unlessGiven(&model.Error, "sensor-error", noisy.Error)
	default:
		return model, fmt.Errorf("--sensor is %q, and must be ideal, side-scan or noisy", f.kind)
	}
	return model, nil
}
