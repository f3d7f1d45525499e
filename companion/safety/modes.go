package safety

import (
	"hash/crc32"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// modeDetector notices a change of mode, or a disarm, while Shoal was not steering or not running. The driver
// sees only those that take control from it.
type modeDetector struct {
	name  string
	sum   uint32 // of name; all that a restart remembers of it
	armed bool
}

// observe tells whether someone else has acted since the last call. Surfacing is whether Shoal has asked for that.
func (w *modeDetector) observe(state *autopilot.State, surfacing bool) (interfered bool) {
	if state.Mode == "" || state.Mode == w.name && state.Armed == w.armed {
		return false
	}
	before := *w
	*w = modeDetector{name: state.Mode, sum: crc32.ChecksumIEEE([]byte(state.Mode)), armed: state.Armed}
	if before.armed && !w.armed {
		return true
	}
	switch {
	case before.sum == 0, before.sum == w.sum:
	case state.Mode == "GUIDED", state.Mode == "OFFBOARD":
	case surfacing && (state.Mode == "SURFACE" || state.Mode == "ALT_HOLD"): // ArduSub moves on to that at the surface
	case state.Family == autopilot.PX4 && state.Mode == "HOLD" && state.Failsafe != "": // its answer to a dead daemon
	default:
		return true
	}
	return false
}
