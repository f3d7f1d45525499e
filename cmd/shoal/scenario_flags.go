package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/paulmach/orb"
	"github.com/spf13/pflag"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/lakes"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

// scenarioFlags are the flags that describe a survey to simulate.
type scenarioFlags struct {
	flags    *pflag.FlagSet
	scenario sitl.Scenario
	area     areafile.Options
	sensor   *sensorFlags
	depth    *depthFlags
	out      string

	hull, start, hidden, traffic, current, radio string
	endurance, swap, loss, radioRange            float64
	fits, failures, reboots, partitions          []string
}

func addScenarioFlags(flags *pflag.FlagSet) *scenarioFlags {
	f := &scenarioFlags{flags: flags, scenario: sitl.NewScenario(geo.Area{})}
	s, settings := &f.scenario, &f.scenario.Settings
	number := func(target *float64, name, help string) { flags.Var(decimal.Flag(target, *target), name, help) }
	flags.SortFlags = false

	flags.IntVar(&s.Vehicles, "vehicles", s.Vehicles, "size of the fleet")
	flags.StringVar(&f.hull, "vehicle", s.Hull.String(), "`kind` of vehicle: boat, sub (holds a depth) or ideal (turns on the spot)")
	number(&settings.TurnRadius, "turn-radius", "radius of a boat's turn at full speed, in `metres`")
	number(&settings.Swath, "swath", "full width that the sonar searches in one pass, in `metres`")
	number(&settings.Overlap, "overlap", "`fraction` of the swath that neighbouring lanes share")
	number(&settings.Speed, "speed", "speed over the ground, in `m/s`")
	number(&settings.TopSpeed, "top-speed", "greatest speed through the water, in `m/s` (default: 1.5 times --speed)")
	number(&settings.Standoff, "standoff", "clearance from the shore and from every obstacle, in `metres`")
	number(&settings.Detection, "detection", "search until every reachable place has had this `chance` of showing a target, such as 0.95 (default: one look)")
	flags.StringVar(&settings.Strategy, "strategy", settings.Strategy, "`name` of the way to share the work: "+strings.Join(companion.Strategies(), ", "))
	flags.StringVar(&f.start, "start", "", "launch `POSITION`: LAT,LON in degrees or with minutes, UTM or MGRS (default: inshore, in the biggest stretch of water)")
	f.area.AddFlags(flags)

	flags.StringVar(&f.hidden, "hidden", "", "area `FILE` of obstacles that are not on the vehicles' chart")
	number(&s.Range, "range", "reach of the range sensor, in `metres` (default: two swaths)")
	flags.StringVar(&f.current, "current", "", "current, as `M/S@DEG` with the direction that it flows towards, such as 0.5@90")
	number(&f.endurance, "endurance", "`seconds` that a battery lasts at --speed in still water (default: for ever)")
	flags.StringArrayVar(&f.fits, "fit", nil, "give some vehicles their own swath, blind-strip, speed, endurance or vehicle, as `IDS:KEY=VALUE,...`, such as 1,2:swath=60,speed=1.5; repeatable")
	flags.StringVar(&f.traffic, "traffic", "", "GeoJSON `FILE` of other vessels: LineStrings with times (seconds) and length_m")
	number(&s.KeepOff, "keep-off", "distance to keep from another vessel's reported position, beyond half its length, in `metres`")
	number(&f.swap, "swap", "`seconds` for which a vehicle that comes home is switched off, to get a full battery (default: there are no spares)")
	flags.StringArrayVar(&f.failures, "fail", nil, "stop a vehicle dead and silent, as `ID@SECONDS`; repeatable")
	flags.StringArrayVar(&f.reboots, "reboot", nil, "switch a vehicle's computer off for 30 s, as `ID@SECONDS`; repeatable")

	f.sensor = addSensorFlags(flags, s)
	f.depth = addDepthFlags(flags, s)

	flags.StringVar(&f.radio, "radio", "sik", "`kind` of radio: ideal, sik (3,000 B/s shared), star (a sik pair from each vehicle to the shore), lora (5,470 bit/s, with collisions and a 10% duty limit) or acoustic (500 bit/s shared)")
	number(&f.loss, "loss", "`fraction` of packets that each receiver misses")
	number(&f.radioRange, "radio-range", "reach of the radio, in `metres` (default: unlimited)")
	flags.StringArrayVar(&f.partitions, "partition", nil, "cut vehicles off for a time, as `IDS@FROM-TO`, such as 1,2@600-1800; repeatable")

	flags.Uint64Var(&s.Seed, "seed", s.Seed, "seed of all randomness; the same seed gives the same results")
	flags.StringVar(&f.out, "out", "shoal-out", "`folder` for the result files")
	return f
}

// parse returns the scenario on the area that args name. Notes on the files go to stderr.
func (f *scenarioFlags) parse(args []string, stderr io.Writer) (sitl.Scenario, error) {
	s := f.scenario
	var err error
	if s.Hull, err = hull.ParseKind(f.hull); err != nil {
		return s, fmt.Errorf("--vehicle: %w", err)
	}
	for _, text := range f.fits {
		fit, err := sitl.ParseFit(text)
		if err != nil {
			return s, fmt.Errorf("--fit %q: %w", text, err)
		}
		s.Fits = append(s.Fits, fit)
	}
	if s.Radio, err = f.parseRadio(); err != nil {
		return s, err
	}
	if err = addFaults(&s, "--fail", f.failures, fault.Dies); err != nil {
		return s, err
	}
	if err = addFaults(&s, "--reboot", f.reboots, fault.Reboots); err != nil {
		return s, err
	}
	if s.Start, err = f.parseStart(); err != nil {
		return s, err
	}
	if s.Current, err = parseCurrent(f.current); err != nil {
		return s, err
	}
	if err = f.sensor.apply(&s); err != nil {
		return s, err
	}
	if s.Endurance, s.Swap = seconds(f.endurance), seconds(f.swap); f.flags.Changed("swap") && f.swap >= 0 {
		s.Swap = max(s.Swap, time.Second) // even a change that takes no time is one
	}
	if err = s.Validate(); err != nil {
		return s, err
	}
	return s, f.readFiles(&s, args, stderr)
}

func (f *scenarioFlags) readFiles(s *sitl.Scenario, args []string, stderr io.Writer) error {
	var notes []string
	if len(args) == 0 {
		if f.area.CRS != "" || f.area.Corridor != 0 {
			return errors.New("--crs and --corridor say how to read an area file, and none is named")
		}
		s.Area = lakes.Bay()
	} else {
		var err error
		if s.Area, notes, err = areafile.Read(args[0], f.area); err != nil {
			return err
		}
	}
	if f.hidden != "" {
		obstacles, _, err := areafile.Read(f.hidden, areafile.Options{Obstacles: true})
		if err != nil {
			return fmt.Errorf("--hidden: %w", err)
		}
		s.Hidden = obstacles.Fence
	}
	if f.traffic != "" {
		var err error
		if s.Traffic, err = shipping.Read(f.traffic); err != nil {
			return fmt.Errorf("--traffic: %w", err)
		}
	}
	if err := f.depth.apply(s); err != nil {
		return err
	}
	for _, note := range notes {
		fmt.Fprintln(stderr, "note:", note)
	}
	return nil
}

func (f *scenarioFlags) parseRadio() (radio.Model, error) {
	model, err := radio.Preset(f.radio)
	if err != nil {
		return model, fmt.Errorf("--radio: %w", err)
	}
	if f.loss < 0 || f.loss > 1 {
		return model, fmt.Errorf("--loss is %g, and must be a fraction from 0 to 1", f.loss)
	}
	if f.radioRange < 0 {
		return model, fmt.Errorf("--radio-range is %g, and cannot be negative", f.radioRange)
	}
	model.Loss, model.Range = f.loss, f.radioRange
	for _, text := range f.partitions {
		partition, err := radio.ParsePartition(text)
		if err != nil {
			return model, fmt.Errorf("--partition: %w", err)
		}
		model.Partitions = append(model.Partitions, partition)
	}
	return model, nil
}

// seconds saturates at a century, which a Duration can hold.
func seconds(value float64) time.Duration {
	const century = 3.2e9
	return time.Duration(max(-century, min(value, century)) * float64(time.Second))
}

func addFaults(s *sitl.Scenario, flag string, texts []string, newFault func(int, time.Duration) fault.Fault) error {
	for _, text := range texts {
		who, when, _ := strings.Cut(text, "@")
		id, idErr := strconv.Atoi(strings.TrimSpace(who))
		at, atErr := decimal.ParseSetting(when)
		if idErr != nil || atErr != nil || at < 0 {
			return fmt.Errorf("%s %q needs a vehicle and the seconds from the start, as in 2@300", flag, text)
		}
		s.Faults = append(s.Faults, newFault(id, seconds(at)))
	}
	return nil
}

func (f *scenarioFlags) parseStart() (*orb.Point, error) {
	if f.start == "" {
		return nil, nil
	}
	start, err := f.area.Position(f.start)
	if err != nil {
		return nil, fmt.Errorf("--start needs a latitude and a longitude, as in 45.801,1.872: %w", err)
	}
	return &start, nil
}

func parseCurrent(text string) (geo.Vec, error) {
	if text == "" {
		return geo.Vec{}, nil
	}
	rate, direction, _ := strings.Cut(text, "@")
	speed, speedErr := decimal.ParseSetting(rate)
	degrees, degreesErr := decimal.ParseSetting(direction)
	if speedErr != nil || degreesErr != nil || speed < 0 {
		return geo.Vec{}, fmt.Errorf("--current %q needs a speed and the direction that it flows towards, as in 0.5@90", text)
	}
	return geo.Polar(speed, (90-degrees)*math.Pi/180), nil
}
