package preflight

import (
	"fmt"
	"math"
	"slices"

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

// The bits of ArduPilot's FENCE_TYPE.
const (
	circleFence  = 2
	polygonFence = 4
)

// inspection reads parameters, and notes what is wrong with them.
type inspection struct {
	Plan
	driver  *autopilot.Driver
	report  Report
	pending bool
}

// Parameters judges the autopilot's parameters. Call it at each step until done, since they take time to read.
func Parameters(driver *autopilot.Driver, plan Plan) (report Report, done bool) {
	i := inspection{Plan: plan, driver: driver}
	switch driver.State().Family {
	case autopilot.ArduRover:
		i.rover()
		i.arduPilot()
	case autopilot.ArduSub:
		i.sub()
		i.arduPilot()
	case autopilot.PX4:
		i.px4()
	default:
		return nil, false
	}
	return i.report, !i.pending
}

func (i *inspection) rover() {
	if limit, known := i.read("WP_SPEED"); known && limit == 0 {
		i.speedCap(1, "CRUISE_SPEED")
	} else {
		i.speedCap(1, "WP_SPEED")
	}
	i.want(Advice, "FRAME_CLASS", 2, "only a boat keeps station when it is stopped", nil)
	i.want(Advice, "FS_GCS_ENABLE", 0, "losing the ground station will interrupt the survey", nil)
	i.want(Advice, "FENCE_ENABLE", 1, "the autopilot does not guard the fence itself", nil)
	i.want(Advice, "FENCE_ACTION", 2, "after a breach it may drive straight home, across any island",
		func(action float64) bool { return action == 0 || action == 2 })
	if i.isSet("FENCE_ENABLE") {
		i.want(Unfit, "FENCE_MARGIN", i.Standoff, "the autopilot will stop short of the outer lanes",
			func(margin float64) bool { return margin <= i.Standoff })
	}
}

func (i *inspection) sub() {
	i.speedCap(100, "WPNAV_SPEED")
	i.want(Unfit, "FS_PILOT_INPUT", 0, "without a joystick it goes into failsafe, and by default disarms", nil)
	i.want(Advice, "FS_GCS_ENABLE", 0, "losing the ground station will interrupt the survey, and by default disarm it", nil)
	i.want(Advice, "FS_LEAK_ENABLE", 2, "a leak will go unreported", func(action float64) bool { return action != 0 })
}

func (i *inspection) arduPilot() {
	own := float64(i.driver.State().System)
	for _, name := range []string{"SYSID_MYGCS", "MAV_GCS_SYSID"} { // renamed in 4.7
		i.want(Unfit, name, 255, "Shoal's heartbeat would pass for the ground station's, and mask its loss",
			func(station float64) bool { return station != own })
	}
	enabled := i.isSet("FENCE_ENABLE")
	radius, _ := i.read("FENCE_RADIUS")
	kinds, _ := i.read("FENCE_TYPE")
	grade, effect := Advice, "will apply once the fence is enabled"
	if enabled && i.Reach > radius {
		grade, effect = Unfit, fmt.Sprintf("cuts the area, which reaches %.0f m from here", i.Reach)
	} else if enabled {
		effect = "also bounds the vehicle"
	}
	why := fmt.Sprintf("a %g m circle round home, which no fence download shows, %s", radius, effect)
	if int(kinds)&circleFence == 0 {
		grade, why = Advice, "the autopilot ignores the fence's polygons"
	}
	wanted := float64(int(kinds)&^circleFence | polygonFence)
	i.want(grade, "FENCE_TYPE", wanted, why, nil)
}

func (i *inspection) px4() {
	i.speedCap(1, "RO_SPEED_LIM")
	i.want(Unfit, "COM_OBL_RC_ACT", 5, "if Shoal stops it will not hold, and by default drives straight home at full speed", nil)
	i.want(Advice, "COM_OF_LOSS_T", 1, "it will follow a dead daemon's last set-point for that many seconds",
		func(seconds float64) bool { return seconds <= 3 })
	i.want(Unfit, "MAV_FWDEXTSP", 1, "set-points are ignored", nil)
	i.want(Advice, "NAV_DLL_ACT", 0, "losing the ground station will interrupt the survey", nil)
}

// speedCap checks a parameter that limits speed, of which perMetre units make a metre a second.
func (i *inspection) speedCap(perMetre float64, name string) {
	const slack = 1e-3 // parameters are single precision
	needed := math.Round(i.Speed*perMetre*100) / 100
	i.want(Unfit, name, needed, fmt.Sprintf("it caps the speed below the survey's %g m/s", i.Speed),
		func(limit float64) bool { return limit >= needed-slack || limit < 0 })
}

// want reports on a parameter, unless the firmware lacks it. Without acceptable, only the wanted value is.
func (i *inspection) want(grade Grade, name string, wanted float64, otherwise string, acceptable func(float64) bool) {
	value, known := i.read(name)
	switch {
	case !known:
	case value == wanted || acceptable != nil && acceptable(value):
		i.report.add(Fit, name, "%g", float32(value))
	default:
		i.report.add(grade, name, "is %g: %s. Set it to %g", float32(value), otherwise, wanted)
	}
}

func (i *inspection) isSet(name string) bool {
	value, _ := i.read(name)
	return value != 0
}

func (i *inspection) read(name string) (value float64, known bool) {
	value, status := i.driver.Param(name)
	i.pending = i.pending || status == autopilot.ParamPending
	return value, status == autopilot.ParamKnown
}
