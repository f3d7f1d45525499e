package daemon

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Health is a snapshot of the daemon, as /healthz gives it.
type Health struct {
	Healthy  bool     `json:"healthy"`
	Problems []string `json:"problems"`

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

// publishHealth takes a snapshot, since the server's goroutines must not touch the core.
func (d *Daemon) publishHealth() {
	if d.settings.Metrics == "" {
		return
	}
	status, state := d.core.Status(), d.state
	verdict, beat := status.Verdict, status.Heartbeat
	h := &Health{
		Problems: append([]string{}, d.watch.problems...),
		System:   state.System, Firmware: state.Firmware, Alive: state.Alive, Mode: state.Mode, Armed: state.Armed, Refusal: state.Refusal,
		Located: beat.Located, Able: beat.Able, Underway: status.Underway, Stopped: beat.State == care.Stopped,
		Loaded: status.Loaded, Started: status.Started, Elapsed: status.Elapsed.Seconds(),
		Action: verdict.Action.String(), Reason: verdict.Cause.String(), Released: verdict.Release,
		Coverage: d.watch.coverage, Peers: status.AblePeers, Heard: status.Peers,
		links: map[string]link.Status{"autopilot": d.devices.Autopilot.Status()},
	}
	if verdict.Cause.Fault() || !state.Alive {
		h.Problems = slices.Insert(h.Problems, 0, cmp.Or(h.Reason, "no heartbeat yet"))
	}
	h.Healthy = len(h.Problems) == 0
	if state.Battery.Known {
		h.Battery = new(state.Battery.Remaining)
	}
	if left, known := d.core.BatteryLeft(); known {
		h.TimeLeft = new(left.Seconds())
	}
	if current, known := d.core.Current(); known {
		h.Current = new(current.Len())
	}
	if status.Loaded {
		h.Contacts, h.InSync = len(d.core.FleetState().Fusion.Contacts()), d.core.Mesh().Backlog().InSync
		h.Task = d.core.FleetState().Tasking.Revision.Edits()
		h.Reliability, h.Journal = beat.Battery.Reliability(0), d.survey.journal.Path()
		h.mesh, h.commits = d.core.Mesh().Stats(), d.survey.journal.Status()
	}
	d.addLinks(h)
	d.health.Store(h)
}

func (d *Daemon) addLinks(h *Health) {
	if d.devices.Ground != nil {
		h.links["gcs"] = d.devices.Ground.Status()
	}
	for i, l := range d.devices.Mesh {
		if l != d.devices.Autopilot {
			h.links[fmt.Sprint("mesh", i+1)] = l.Status()
		}
	}
	if d.devices.AIS != nil {
		h.links["ais"] = d.devices.AIS.Status()
	}
	for i, stream := range d.devices.Sonars.Streams {
		if stream != nil {
			h.links[fmt.Sprint("sonar", i+1)] = stream.Status()
		}
	}
}
