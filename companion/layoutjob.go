package companion

import (
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// LayoutJob charts a tasking, and lays the evidence out on it. On a large survey that takes seconds, during which
// the vehicle goes on steering by its old chart.
type LayoutJob struct {
	version *tasking.Version
	viewer  fleetstate.Viewer
	entries []mesh.Entry
	targets prior.Map

	layout *fleetstate.Layout
	prior  *prior.Grid
	err    error
}

// Run does the work. It shares nothing that changes with the core. The cache may be nil.
func (j *LayoutJob) Run(cache *fleetstate.ChartCache) {
	if j.layout, j.err = fleetstate.NewLayout(j.version, j.viewer, j.entries, cache); j.err == nil {
		j.prior, _ = j.targets.On(j.layout.Map.Chart) // a prior that says nothing of this water is no prior
	}
	j.entries = nil
}

// layoutProgress is how far a mission has got with laying out its taskings.
type layoutProgress struct {
	running  *LayoutJob       // nil unless the host has one
	tried    *tasking.Version // the last that a job finished with
	failed   bool             // it could not be laid out
	restored bool             // the journal held a tasking
}

// resuming tells whether the tasking from the journal has yet to be laid out. The vehicle stays silent until then,
// so that the fleet does not take a quick restart for a vehicle giving up its share.
func (p *layoutProgress) resuming() bool { return p.restored && p.tried == nil }
