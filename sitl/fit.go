package sitl

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/internal/decimal"
	"github.com/shoal-fleet/shoal/sitl/model/hull"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
)

// Fit says how some vehicles differ from the rest of their fleet. A nil field stays as the scenario has it.
type Fit struct {
	Vehicles            []int
	Swath, Blind, Speed *float64
	Endurance           *time.Duration
	Hull                *hull.Kind
}

// ParseFit reads a fit as IDS:KEY=VALUE,..., such as 1,2:swath=60,speed=1.5. Scenario.Validate checks its ranges.
func ParseFit(text string) (fit Fit, err error) {
	ids, settings, found := strings.Cut(text, ":")
	if !found {
		return fit, errors.New("it needs vehicles, a colon and their settings, as in 1,2:swath=60,speed=1.5")
	}
	for name := range strings.SplitSeq(ids, ",") {
		id, err := strconv.Atoi(strings.TrimSpace(name))
		if err != nil {
			return fit, fmt.Errorf("%q is not the number of a vehicle", name)
		}
		fit.Vehicles = append(fit.Vehicles, id)
	}
	for setting := range strings.SplitSeq(settings, ",") {
		key, value, found := strings.Cut(setting, "=")
		if !found {
			return fit, fmt.Errorf("%q needs a key and a value, as in swath=60", setting)
		}
		if err := fit.set(strings.TrimSpace(key), strings.TrimSpace(value)); err != nil {
			return fit, err
		}
	}
	return fit, nil
}

func (f *Fit) set(key, value string) error {
	number, err := decimal.ParseSetting(value)
	switch key {
	case "swath":
		f.Swath = &number
	case "blind-strip":
		f.Blind = &number
	case "speed":
		f.Speed = &number
	case "endurance":
		const century = 3.2e9 // seconds, which a Duration can hold
		f.Endurance = new(time.Duration(max(-century, min(number, century)) * float64(time.Second)))
	case "vehicle":
		kind, err := hull.ParseKind(value)
		f.Hull = &kind
		return err
	default:
		return fmt.Errorf("%q cannot be fitted: use swath, blind-strip, speed, endurance or vehicle", key)
	}
	if err != nil {
		return fmt.Errorf("%s is %q, and must be a number", key, value)
	}
	return nil
}

// String returns the fit as ParseFit reads it.
func (f Fit) String() string {
	var ids, settings []string
	for _, id := range f.Vehicles {
		ids = append(ids, strconv.Itoa(id))
	}
	add := func(key string, value *float64) {
		if value != nil {
			settings = append(settings, fmt.Sprintf("%s=%g", key, *value))
		}
	}
	add("swath", f.Swath)
	add("blind-strip", f.Blind)
	add("speed", f.Speed)
	if f.Endurance != nil {
		add("endurance", new(f.Endurance.Seconds()))
	}
	if f.Hull != nil {
		settings = append(settings, "vehicle="+f.Hull.String())
	}
	return strings.Join(ids, ",") + ":" + strings.Join(settings, ",")
}

// Equipment describes one vehicle. Its hull, battery, sensors and core are all made from this.
type Equipment struct {
	Settings  companion.Settings
	Hull      hull.Kind
	Sensor    sensor.Model
	Range     float64       // of the range sensor
	Endurance time.Duration // 0 if the battery lasts for ever
}

// fitted returns the scenario as it would be if all the fleet were like one vehicle. Later fits override earlier ones.
func (s Scenario) fitted(id int) Scenario {
	for _, fit := range s.Fits {
		if slices.Contains(fit.Vehicles, id) {
			override(&s.Settings.Swath, fit.Swath)
			override(&s.Sensor.Blind, fit.Blind)
			override(&s.Settings.Speed, fit.Speed)
			override(&s.Endurance, fit.Endurance)
			override(&s.Hull, fit.Hull)
			s.Sensor.SideScan = s.Sensor.SideScan || s.Sensor.Blind > 0 // only a side-scan has a blind strip
		}
	}
	return s
}

func override[T any](target, value *T) {
	if value != nil {
		*target = *value
	}
}

// equipmentOf returns a vehicle's equipment: the fleet's, changed by the fits that name the vehicle.
func (s Scenario) equipmentOf(id int) Equipment {
	own := s.fitted(id).withDefaults()
	return Equipment{Settings: own.Settings, Hull: own.Hull, Sensor: own.Sensor, Range: own.Range, Endurance: own.Endurance}
}

// cellSize returns the CellSize of the fleet's settings. As at a station, the cells of a mixed fleet suit its
// narrowest sonar.
func (s Scenario) cellSize() float64 {
	if s.Settings.CellSize > 0 || !slices.ContainsFunc(s.Fits, func(fit Fit) bool { return fit.Swath != nil }) {
		return s.Settings.CellSize
	}
	size := s.fitted(1).Settings.Spec().CellSize
	for id := 2; id <= s.Vehicles; id++ {
		size = min(size, s.fitted(id).Settings.Spec().CellSize)
	}
	return size
}

// validateFleet checks each vehicle as it is fitted.
func (s Scenario) validateFleet() error {
	for id := 1; id <= s.Vehicles; id++ {
		err := s.fitted(id).validateVehicle()
		if err != nil && slices.ContainsFunc(s.Fits, func(fit Fit) bool { return slices.Contains(fit.Vehicles, id) }) {
			return fmt.Errorf("--fit: for vehicle %d, %w", id, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}
