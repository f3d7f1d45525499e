// Package live runs a sonar that is connected to the vehicle.
package live

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// Driver is a way of talking to a sonar.
type Driver string

// The drivers.
const (
	NMEA        Driver = "nmea"
	Ping1D      Driver = "ping1d"
	Ping360     Driver = "ping360"
	Omniscan    Driver = "omniscan"
	Rangefinder Driver = "rangefinder" // the autopilot's, looking down
	Plugin      Driver = "plugin"
)

// syntax describes a Spec in an error.
const syntax = "DRIVER[:LINK][,OPTION=VALUE...]; drivers: nmea, ping1d, ping360, omniscan, rangefinder, plugin"

// Spec is one sonar, as the user describes it.
type Spec struct {
	Driver Driver
	Link   string // a link's URL, or a plugin's path; empty for the rangefinder
	Source sonar.Source

	Range     float64    // that a Ping360 or an Omniscan is set to
	Side      sonar.Side // that an Omniscan looks to
	Angle     float64    // radians clockwise from the bow to the front of a Ping360
	MinRange  float64
	Threshold float64

	Options map[string]string // for a plugin: the options that Shoal does not use itself
}

const defaultRange = 30

// Parse reads, for example, "omniscan:tcp:192.168.2.92:51200,side=port,range=40,forward=-0.5".
func Parse(text string) (Spec, error) {
	spec, err := parse(text)
	if err != nil {
		return Spec{}, fmt.Errorf("sonar %q: %w", text, err)
	}
	return spec, nil
}

func parse(text string) (Spec, error) {
	parts := strings.Split(text, ",")
	driver, link, _ := strings.Cut(strings.TrimSpace(parts[0]), ":")
	spec := Spec{Driver: Driver(strings.ToLower(driver)), Link: link, Range: defaultRange}
	switch spec.Driver {
	case Rangefinder:
		if link != "" {
			return spec, errors.New("the rangefinder takes no link: it is read through the autopilot")
		}
	case Plugin:
		if link == "" {
			return spec, errors.New("name the program, as in plugin:/opt/sonar/driver")
		}
	case NMEA, Ping1D, Ping360, Omniscan:
		if link == "" {
			return spec, fmt.Errorf("add a link, as in %s:serial:/dev/ttyUSB0:115200", spec.Driver)
		}
	default:
		return spec, fmt.Errorf("no driver %q: use %s", driver, syntax)
	}
	spec.Source.Aid = spec.Driver == Ping360
	for _, option := range parts[1:] {
		name, value, _ := strings.Cut(option, "=")
		if err := spec.set(strings.TrimSpace(name), strings.TrimSpace(value)); err != nil {
			return spec, err
		}
	}
	if spec.Driver == Omniscan && spec.Side == sonar.UnknownSide {
		return spec, errors.New("say which way it looks, with side=port or side=starboard")
	}
	return spec, nil
}

// hostOptions are those that apply to any driver.
var hostOptions = []string{"forward", "starboard", "latency", "min-range", "threshold", "aid"}

func (s *Spec) set(name, value string) (err error) {
	number := func(least, most float64) float64 {
		v, parseErr := strconv.ParseFloat(value, 64)
		if parseErr != nil || !(v >= least && v <= most) {
			err = fmt.Errorf("%s=%s: want a number from %g to %g", name, value, least, most)
		}
		return v
	}
	if s.Driver == Plugin && !slices.Contains(hostOptions, name) {
		if s.Options == nil {
			s.Options = map[string]string{}
		}
		s.Options[name] = value
		return nil
	}
	switch name {
	case "forward":
		s.Source.Offset.X = number(-500, 500)
	case "starboard":
		s.Source.Offset.Y = -number(-500, 500)
	case "range":
		s.Range = number(1, 150)
	case "angle":
		if s.Angle = number(-360, 360) * math.Pi / 180; s.Driver != Ping360 {
			err = errors.New("only a ping360 has the option angle")
		}
	case "min-range":
		s.MinRange = number(0, 100)
	case "threshold":
		s.Threshold = number(0.01, 0.99)
	case "latency":
		if s.Source.Latency, err = time.ParseDuration(value); err != nil || s.Source.Latency < 0 || s.Source.Latency > time.Minute {
			err = fmt.Errorf("latency=%s: want a time of up to a minute, such as 150ms", value)
		}
	case "side":
		if s.Side = map[string]sonar.Side{"port": sonar.Port, "starboard": sonar.Starboard}[value]; s.Side == sonar.UnknownSide {
			err = fmt.Errorf("side=%s: want port or starboard", value)
		}
	case "aid":
		if s.Source.Aid = value == "" || value == "true"; !s.Source.Aid && value != "false" {
			err = fmt.Errorf("aid=%s: want true or false", value)
		}
	default:
		if _, notNumber := strconv.Atoi(name); notNumber == nil {
			return fmt.Errorf("no option %q: write decimals with a point, not a comma", name)
		}
		err = fmt.Errorf("no option %q: use forward, starboard, latency, range, side, angle, min-range, threshold or aid", name)
	}
	return err
}
