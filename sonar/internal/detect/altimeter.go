package detect

import "github.com/shoal-fleet/shoal/sonar"

// Altimeter finds the bottom in one side-scan's pings as a Detector does, but looks for no objects. The zero value is
// ready.
type Altimeter struct {
	bottom   bottomTracker
	profiles [2]profile
}

// Take returns the sonar's height over the bottom, or false if the bottom is not in range. The height may be 0 for a
// ping that is already at ground range.
func (a *Altimeter) Take(ping *sonar.SideScan) (altitude float64, found bool) {
	var heard []*profile
	for i, trace := range []*sonar.Trace{&ping.Port, &ping.Starboard} {
		if side := &a.profiles[i]; usable(trace) {
			if side.load(trace); side.overall() > 0 {
				heard = append(heard, side)
			}
		}
	}
	if len(heard) == 0 || ping.GroundRange {
		return ping.Altitude, len(heard) > 0
	}
	return a.bottom.take(heard, ping.Altitude)
}
