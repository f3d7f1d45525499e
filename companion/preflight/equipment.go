package preflight

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/companion/internal/devices"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/live"
)

// ArduPilot remembers 20 senders to route messages to, and 16 that sign. With the mesh on its telemetry link, each other
// vehicle is two senders. Its own Shoal and the ground station are two more, and the radio, which does not sign, a third.
const (
	mostRouted = 1 + (20-3)/2
	mostSigned = 1 + (16-2)/2
	// defaultRangefinderMax is ArduPilot's default greatest range, in metres.
	defaultRangefinderMax = 7
)

// FleetLimit returns how many vehicles can share a mesh that passes through their autopilots, and a warning for a fleet
// that is larger. It returns 0 if the settings and the firmware set no such limit.
func FleetLimit(s *settings.Settings, family autopilot.Family) (most int, warning string) {
	throughAutopilot := slices.ContainsFunc(s.Mesh, func(l settings.MeshLink) bool { return l.URL.Kind == "" || l.URL == s.Autopilot.URL })
	if !throughAutopilot || family != autopilot.ArduRover && family != autopilot.ArduSub {
		return 0, ""
	}
	most, reason := mostRouted, "20 routes"
	if s.SigningKey != "" {
		most, reason = mostSigned, "16 signing senders"
	}
	return most, fmt.Sprintf("ArduPilot keeps only %s, so --mesh autopilot can fail with over %d vehicles: give a larger fleet its own radio", reason, most)
}

func checkSigning(report *Report, keyGiven bool, senders *devices.Senders) {
	switch verdict, signs := senders.Signature(); {
	case signs && !keyGiven:
		report.add(Advice, "signing", "the autopilot signs its messages and Shoal has no key, so a ground station may ignore Shoal, "+
			"and Shoal obeys unsigned orders: give it the key with --signing-key")
	case signs && verdict == mavlink.WrongKey:
		report.add(Unfit, "signing", "the autopilot signs its messages with another key than the one in --signing-key")
	case signs:
		report.add(Fit, "signing", "the autopilot has the same key")
	case keyGiven:
		report.add(Advice, "signing", "Shoal has a key and the autopilot has none, so the autopilot obeys anyone: set up signing from the ground station")
	}
}

// checkRangefinder says how deep the autopilot's downward rangefinder reaches, if anything depends on it.
func checkRangefinder(report *Report, s *settings.Settings, state *autopilot.State) {
	isSonar := slices.ContainsFunc(s.Sonar, func(each settings.Sonar) bool { return each.Driver == live.Rangefinder })
	if !isSonar && (!state.Dives || s.Height == 0) {
		return
	}
	r := state.Rangefinder
	limit := fmt.Sprintf("it reads to %g m, and is silent in deeper water", r.Max)
	if state.Family != autopilot.PX4 {
		number := fmt.Sprintf("%X", r.ID+1) // the tenth is RNGFNDA
		limit += fmt.Sprintf("; RNGFND%s_MAX_CM (from 4.7, RNGFND%[1]s_MAX in metres) sets that", number)
	}
	switch {
	case r.Max == 0 && !isSonar: // a sonar's silence is reported with the sonars
		report.add(Unfit, "rangefinder", "--height needs a downward rangefinder, and none is heard")
	case r.Max == 0:
	case r.Max <= defaultRangefinderMax:
		report.add(Advice, "rangefinder", "%s. Raise it to what the sensor can reach", limit)
	default:
		report.add(Fit, "rangefinder", "%s", limit)
	}
}

func checkSonars(report *Report, wanted settings.Sonars, streams []*link.Stream, latest map[int]sonar.Reading, rangefinder autopilot.Rangefinder) {
	if len(wanted) == 0 {
		report.add(Advice, "sonar", "none is connected, so the payload is taken to be always on")
	}
	for source, each := range wanted {
		name := strings.TrimSpace(string(each.Driver) + " " + each.Link)
		reading, heard := latest[source]
		switch stream := streams[source]; {
		case !heard && stream != nil && stream.Status().Problem != nil:
			report.add(Unfit, "sonar", "%s: %v%s", name, stream.Status().Problem, blueOSHint(each))
		case !heard && each.Driver == live.Rangefinder && rangefinder.Problem != "":
			report.add(Unfit, "sonar", "%s gives no sounding: %s", name, rangefinder.Problem)
		case !heard:
			report.add(Unfit, "sonar", "%s is silent%s", name, blueOSHint(each))
		case !reading.Bottom && !each.Source.Aid:
			report.add(Advice, "sonar", "%s answers, but does not see the bottom; no water is credited until it does", name)
		default:
			report.add(Fit, "sonar", "%s", name)
		}
	}
}

// blueOSHint names the UDP port on which BlueOS serves a Ping sonar whose serial port it has taken.
func blueOSHint(s settings.Sonar) string {
	port, served := map[live.Driver]int{live.Ping1D: 9090, live.Ping360: 9092}[s.Driver]
	if !served || s.URL.Kind != link.Serial {
		return ""
	}
	return fmt.Sprintf(". BlueOS, if it runs here, holds that port: use %s:udp:127.0.0.1:%d", s.Driver, port)
}

func checkMesh(report *Report, s *settings.Settings, links []*link.Link, family autopilot.Family) {
	key, err := s.FleetKey()
	switch {
	case len(links) == 0:
		report.add(Fit, "mesh", "none: a lone vehicle")
	case err != nil:
		report.add(Unfit, "key", "%v", err)
	case bool(s.Insecure):
		report.add(Advice, "key", "none, so anyone in radio range can command the fleet")
	default:
		report.add(Fit, "key", "%s; every vehicle must show the same", key.Fingerprint())
	}
	for _, l := range links {
		if problem := l.Status().Problem; problem != nil {
			report.add(Unfit, "mesh", "%s: %v", l.URL(), problem)
		} else {
			report.add(Fit, "mesh", "%s is open", l.URL())
		}
	}
	if most, warning := FleetLimit(s, family); most > 0 {
		report.add(Advice, "mesh", "%s", warning)
	}
}
