package preflight

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Plan is what the autopilot's parameters must allow.
type Plan struct {
	Speed, Standoff float64
	Reach           float64 // metres from the vehicle to the furthest corner of the fence; 0 if unknown
}

// Reach returns the distance from a place to the furthest corner of a chart's fence.
func Reach(chart *geo.Chart, from orb.Point) float64 {
	here, reach := chart.Frame.ToLocal(from), 0.0
	for _, corner := range slices.Concat(chart.Shore.Rings...) {
		reach = max(reach, corner.Dist(here))
	}
	return reach
}

// Autopilot is what Parameters needs of an autopilot.Driver.
type Autopilot interface {
	State() *autopilot.State
	Param(name string) (float64, autopilot.ParamStatus)
}

// Parameters judges the autopilot's parameters. Call it at each step until done, since they take time to read.
func Parameters(vehicle Autopilot, plan Plan) (report Report, done bool) {
	i := &inspection{Plan: plan, vehicle: vehicle}
	switch vehicle.State().Family {
	case autopilot.ArduRover:
		inspectRover(i)
		inspectArduPilot(i)
	case autopilot.ArduSub:
		inspectSub(i)
		inspectArduPilot(i)
	case autopilot.PX4:
		inspectPX4(i)
	default:
		return nil, false
	}
	return i.report, !i.pending
}

// rule says what one parameter should be.
type rule struct {
	name       string
	wanted     float64
	acceptable func(float64) bool // which other values will do; if nil, none
	grade      Grade              // of any other value
	warn       bool               // as in Finding
	otherwise  string             // what such a value leads to
}

// inspection reads parameters, and notes what is wrong with them.
type inspection struct {
	Plan
	vehicle Autopilot
	report  Report
	pending bool
}

// apply reports on a parameter. One that the autopilot does not have is reported too, since its rule may still hold
// under another name.
func (i *inspection) apply(r rule) {
	switch value, known := i.read(r.name); {
	case !known:
		i.report.add(Advice, r.name, "was not found, so it is not checked. Look for its equivalent in this firmware: if that is wrong, %s", r.otherwise)
	case value == r.wanted || r.acceptable != nil && r.acceptable(value):
		i.report.add(Fit, r.name, "%g", float32(value))
	default:
		detail := fmt.Sprintf("is %g: %s. Set it to %g", float32(value), r.otherwise, r.wanted)
		i.report = append(i.report, Finding{Grade: r.grade, Subject: r.name, Detail: detail, Warn: r.warn})
	}
}

// limitsSpeed checks a parameter that limits speed, of which perMetre units make a metre a second.
func (i *inspection) limitsSpeed(name string, perMetre float64) {
	const slack = 1e-3 // parameters are single precision
	needed := math.Round(i.Speed*perMetre*100) / 100
	i.apply(rule{
		name: name, wanted: needed, grade: Unfit, otherwise: fmt.Sprintf("it caps the speed below the survey's %g m/s", i.Speed),
		acceptable: func(limit float64) bool { return limit >= needed-slack || limit < 0 },
	})
}

// whichOf returns the name that this version of the firmware has for a parameter, or the first if it has none of them.
func (i *inspection) whichOf(names ...string) string {
	pending := false
	for _, name := range names {
		_, status := i.vehicle.Param(name)
		if status == autopilot.ParamKnown {
			return name
		}
		pending = pending || status == autopilot.ParamPending
	}
	i.pending = i.pending || pending
	return names[0]
}

// value returns a parameter as a whole number, or 0 if it is not known.
func (i *inspection) value(name string) int {
	value, _ := i.read(name)
	return int(value)
}

func (i *inspection) read(name string) (value float64, known bool) {
	value, status := i.vehicle.Param(name)
	i.pending = i.pending || status == autopilot.ParamPending
	return value, status == autopilot.ParamKnown
}

// oneOf accepts the given values.
func oneOf(values ...float64) func(float64) bool {
	return func(value float64) bool { return slices.Contains(values, value) }
}

// What a lost link leads to.
const (
	groundStationLoss = "losing the ground station will interrupt the survey"
	radioControlLoss  = "switching off the radio control, or going out of its range, will stop the survey"
	straightHome      = "drive straight home, across any island"
)

func joinReasons(reasons ...string) string { return strings.Join(reasons, ", and ") }
