package preflight

import (
	"fmt"
	"slices"
)

// The bits of FENCE_TYPE.
const (
	circleFence  = 2
	polygonFence = 4
)

func inspectRover(i *inspection) {
	if limit, known := i.read("WP_SPEED"); known && limit == 0 {
		i.limitsSpeed("CRUISE_SPEED", 1)
	} else {
		i.limitsSpeed("WP_SPEED", 1)
	}
	i.apply(rule{name: "FRAME_CLASS", wanted: 2, grade: Advice, otherwise: "only a boat keeps station when it is stopped"})
	inspectRoverFailsafes(i)
	i.apply(rule{name: "FENCE_ENABLE", wanted: 1, grade: Advice, otherwise: "the autopilot does not guard the fence itself"})
	i.apply(rule{name: "FENCE_ACTION", wanted: 2, acceptable: oneOf(0), grade: Advice, otherwise: "after a breach it may " + straightHome})
	if i.value("FENCE_ENABLE") != 0 {
		i.apply(rule{
			name: "FENCE_MARGIN", wanted: i.Standoff, acceptable: func(margin float64) bool { return margin <= i.Standoff },
			grade: Unfit, otherwise: "the autopilot will stop short of the outer lanes",
		})
	}
}

// inspectRoverFailsafes accepts no FS_THR_ENABLE but 0. The value 2 lets only an AUTO mission go on, and Shoal steers in
// GUIDED. Nor does an FS_ACTION of nothing help: Rover still reports the failsafe, and Shoal stops for it.
func inspectRoverFailsafes(i *inspection) {
	const hold, returnHome, retraceOrReturnHome = 2, 1, 3
	i.apply(rule{
		name: "FS_THR_ENABLE", wanted: 0, grade: Advice, warn: true,
		otherwise: joinReasons(radioControlLoss, "the boat will not arm without it"),
	})
	i.apply(rule{name: "FS_GCS_ENABLE", wanted: 0, grade: Advice, warn: true, otherwise: groundStationLoss})
	if i.value("FS_THR_ENABLE") != 0 || i.value("FS_GCS_ENABLE") != 0 {
		i.apply(rule{
			name: "FS_ACTION", wanted: hold, grade: Unfit, otherwise: "on losing radio control or the ground station it may " + straightHome,
			acceptable: func(action float64) bool { return action != returnHome && action != retraceOrReturnHome },
		})
	}
}

func inspectSub(i *inspection) {
	if name := i.whichOf("WPNAV_SPEED", "WP_SPD"); name == "WP_SPD" { // from 4.7, and in m/s
		i.limitsSpeed(name, 1)
	} else {
		i.limitsSpeed(name, 100)
	}
	i.apply(rule{name: "FS_PILOT_INPUT", wanted: 0, grade: Unfit, otherwise: "without a joystick it goes into failsafe, and by default disarms"})
	i.apply(rule{name: "FS_GCS_ENABLE", wanted: 0, grade: Advice, warn: true, otherwise: joinReasons(groundStationLoss, "by default disarm it")})
	i.apply(rule{name: "FS_LEAK_ENABLE", wanted: 2, acceptable: oneOf(1), grade: Advice, otherwise: "a leak will go unreported"})
}

func inspectArduPilot(i *inspection) {
	own := float64(i.vehicle.State().System)
	i.apply(rule{
		name: i.whichOf("SYSID_MYGCS", "MAV_GCS_SYSID"), wanted: 255, acceptable: func(station float64) bool { return station != own },
		grade: Unfit, otherwise: "Shoal's heartbeat would pass for the ground station's, and mask its loss",
	})
	inspectFenceType(i)
	inspectForwarding(i)
}

func inspectFenceType(i *inspection) {
	enabled, kinds := i.value("FENCE_ENABLE") != 0, i.value("FENCE_TYPE")
	r := rule{name: "FENCE_TYPE", wanted: float64(kinds&^circleFence | polygonFence), grade: Advice, otherwise: "the autopilot ignores the fence's polygons"}
	if kinds&circleFence != 0 {
		radius, _ := i.read("FENCE_RADIUS")
		effect := "will apply once the fence is enabled"
		if enabled && i.Reach > radius {
			r.grade, effect = Unfit, fmt.Sprintf("cuts the area, which reaches %.0f m from here", i.Reach)
		} else if enabled {
			effect = "also bounds the vehicle"
		}
		r.otherwise = fmt.Sprintf("a %g m circle round home, which no fence download shows, %s", radius, effect)
	}
	i.apply(r)
}

// inspectForwarding looks for ports that are told not to pass messages on. Shoal cannot tell which port is its own or the
// ground station's, so it names them all.
func inspectForwarding(i *inspection) {
	const (
		otherwise = "no message is passed to or from that port, so if it is Shoal's or the telemetry radio's, orders will not get through"
		lastPort  = 8
	)
	pattern, firstPort, noForward := "SERIAL%d_OPTIONS", 0, 1<<10
	if _, moved := i.read("MAV1_OPTIONS"); moved { // the bit is here from 4.7
		pattern, firstPort, noForward = "MAV%d_OPTIONS", 1, 1<<1
	}
	var found []int
	for port := firstPort; port <= lastPort; port++ {
		name := fmt.Sprintf(pattern, port)
		if _, known := i.read(name); !known {
			continue // boards differ in how many ports they have
		}
		options := i.value(name)
		if found = append(found, options); options&noForward != 0 {
			i.apply(rule{name: name, wanted: float64(options &^ noForward), grade: Advice, otherwise: otherwise})
		}
	}
	if len(found) == 0 {
		i.apply(rule{name: "SERIAL1_OPTIONS", otherwise: otherwise})
	} else if !slices.ContainsFunc(found, func(options int) bool { return options&noForward != 0 }) {
		i.report.add(Fit, "forwarding", "every port passes messages on")
	}
}
