package firmware

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// Spec describes one simulated vehicle.
type Spec struct {
	System     uint8
	Home       orb.Point
	Bearing    float64 // of the bow, radians clockwise from north; PX4 always starts facing north
	Speed      float64 // m/s
	TurnRadius float64 // metres at Speed, of Rover's boats
	Skid       bool    // a Rover boat with two motors and no rudder
	Current    geo.Vec // m/s, east and north; only Rover's boats feel it
	Fenced     bool    // a fence will be uploaded, and is to be enforced
	// TelemetryPort connects to ArduPilot's second port. The first stands for USB, on which signatures are never required.
	TelemetryPort bool
	Speedup       float64
	Params        []Param // set after Shoal's own
	Dir           string  // an empty folder for the firmware's files
}

// Param is a value for one of the firmware's parameters.
type Param struct {
	Name  string
	Value float64
}

var paramName = regexp.MustCompile(`^[A-Z][A-Z0-9_]{0,15}$`)

// ParseParam reads NAME=VALUE.
func ParseParam(text string) (Param, error) {
	name, number, _ := strings.Cut(text, "=")
	name = strings.ToUpper(strings.TrimSpace(name))
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if !paramName.MatchString(name) || err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return Param{}, fmt.Errorf("%q is not NAME=VALUE, as in SIM_WIND_SPD=3", text)
	}
	return Param{name, value}, nil
}

// lastWins drops each parameter that a later one of the same name replaces.
func lastWins(params []Param) []Param {
	last := map[string]int{}
	for i, p := range params {
		last[p.Name] = i
	}
	var kept []Param
	for i, p := range params {
		if last[p.Name] == i {
			kept = append(kept, p)
		}
	}
	return kept
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func degrees(radians float64) float64 { return radians * 180 / math.Pi }
