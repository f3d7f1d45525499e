package daemon

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/internal/devices"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Health is a snapshot of the daemon, as /healthz gives it.
type Health struct {
	Healthy  bool     `json:"healthy"`
	Problems []string `json:"problems"`
	Warnings []string `json:"warnings"` // these need attention, but do not stop the survey

	System   uint8  `json:"system"`
	Firmware string `json:"firmware"`
	Alive    bool   `json:"autopilot_alive"`
	Mode     string `json:"mode"`
	Armed    bool   `json:"armed"`
	Refusal  string `json:"refusal"` // why the autopilot would not change mode or arm
	Located  bool   `json:"located"`

	Loaded      bool     `json:"loaded"`
	Started     bool     `json:"started"`
	Action      string   `json:"action"`
	Reason      string   `json:"reason"`
	Able        bool     `json:"able"` // it is started, and holds its share
	Underway    bool     `json:"underway"`
	Stopped     bool     `json:"stopped"` // it has no work left
	Released    bool     `json:"share_released"`
	Elapsed     float64  `json:"elapsed_s"`
	Coverage    float64  `json:"coverage_ratio"`
	Contacts    int      `json:"contacts"`
	Peers       int      `json:"peers"` // that hold a share
	Heard       int      `json:"peers_heard"`
	InSync      bool     `json:"in_sync"`
	Battery     *float64 `json:"battery_ratio"`
	TimeLeft    *float64 `json:"battery_left_s"`
	Current     *float64 `json:"current_m_s"`
	Reliability float64  `json:"reliability"`
	Journal     string   `json:"journal"` // its path, once a survey is loaded

	Task int `json:"task_version"` // how many edits by a station the survey's tasking counts

	links   map[string]link.Status
	mesh    mesh.Stats
	commits journal.Status
}

// healthOf returns the part of a snapshot that the core can tell.
func healthOf(core *companion.Core, problems []string) *Health {
	status, state := core.Status(), core.Driver().State()
	verdict, beat := status.Verdict, status.Heartbeat
	h := &Health{
		Problems: append([]string{}, problems...),
		System:   state.System, Firmware: state.Firmware, Alive: state.Alive, Mode: state.Mode, Armed: state.Armed, Refusal: state.Refusal,
		Located: beat.Located, Able: beat.Able, Underway: status.Underway, Stopped: beat.State == care.Stopped,
		Loaded: status.Loaded, Started: status.Started, Elapsed: status.Elapsed.Seconds(),
		Action: verdict.Action.String(), Reason: verdict.Cause.String(), Released: verdict.Release,
		Peers: status.AblePeers, Heard: status.Peers,
	}
	if verdict.Cause.Fault() || !state.Alive {
		h.Problems = slices.Insert(h.Problems, 0, cmp.Or(h.Reason, "no heartbeat yet"))
	}
	h.Healthy = len(h.Problems) == 0
	if state.Battery.Known {
		h.Battery = new(state.Battery.Remaining)
	}
	if left, known := core.BatteryLeft(); known {
		h.TimeLeft = new(left.Seconds())
	}
	if current, known := core.Current(); known {
		h.Current = new(current.Len())
	}
	if status.Loaded {
		h.Contacts, h.InSync = len(core.FleetState().Fusion.Contacts()), core.Mesh().Backlog().InSync
		h.Task = core.FleetState().Tasking.Revision.Edits()
		h.Reliability, h.mesh = beat.Battery.Reliability(0), core.Mesh().Stats()
	}
	return h
}

// linkStatuses names the links as the metrics do.
func linkStatuses(set *devices.Set) map[string]link.Status {
	links := map[string]link.Status{"autopilot": set.Autopilot.Status()}
	if set.Ground != nil {
		links["gcs"] = set.Ground.Status()
	}
	for i, l := range set.Mesh {
		if l != set.Autopilot {
			links[fmt.Sprint("mesh", i+1)] = l.Status()
		}
	}
	if set.AIS != nil {
		links["ais"] = set.AIS.Status()
	}
	for i, stream := range set.Sonars.Streams {
		if stream != nil {
			links[fmt.Sprint("sonar", i+1)] = stream.Status()
		}
	}
	return links
}
