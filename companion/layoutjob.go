package companion

import (
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/internal/sensitivity"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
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

// layouts decides when a mission needs a new layout, and keeps track of the job that makes it.
type layouts struct {
	viewer  fleetstate.Viewer
	prior   prior.Map // the vehicle's own, for a tasking that has none
	state   *fleetstate.State
	replica *fleetstate.Replica

	running  *LayoutJob       // nil unless the host has one
	tried    *tasking.Version // the last that a job finished with
	failed   bool             // it could not be laid out
	restored bool             // the journal held a tasking
}

func newLayouts(given Mission, state *fleetstate.State, replica *fleetstate.Replica) *layouts {
	viewer := given.Settings.Viewer()
	viewer.Fence, viewer.Depths = given.Fence, given.Depths
	viewer.Sensitivity, viewer.Vehicle = sensitivity.Best(given.Curve, given.Settings.Swath), true
	viewer.OneLook = given.Settings.Strategy != sharing.Name
	return &layouts{viewer: viewer, prior: given.Prior, state: state, replica: replica}
}

// next returns a job if there is a new tasking, or if the vehicle has found itself in a keep-out or has left one.
func (l *layouts) next(pose *autopilot.Pose, estimate *localiser.Estimate, hasLeft bool) *LayoutJob {
	const wellInside = 3 // metres; a vehicle that is less far into a keep-out just steers back
	current := l.state.Taskings.Current()
	if current == nil || l.running != nil {
		return nil
	}
	if current == l.tried {
		entered := estimate.Trusted && estimate.Outside > wellInside && l.state.Leaving == nil &&
			slices.ContainsFunc(current.KeepOuts, func(keepOut orb.Polygon) bool { return fleetstate.Contains(keepOut, pose.Position) })
		if l.failed || !entered && !hasLeft {
			return nil
		}
	}
	l.running = &LayoutJob{version: current, viewer: l.viewer, entries: l.replica.Snapshot(), targets: l.prior}
	if pose.Good {
		l.running.viewer.Place = new(pose.Position)
	}
	if len(current.Prior) > 0 {
		l.running.targets = current.Prior
	}
	return l.running
}

// finish notes how a job ended, and tells whether its tasking is an edit of one that was laid out before.
func (l *layouts) finish(job *LayoutJob) (edited bool) {
	edited = job.version != l.tried && l.tried != nil
	l.running, l.tried, l.failed = nil, job.version, job.err != nil
	return edited
}

// resuming tells whether the tasking from the journal has yet to be laid out. The vehicle stays silent until then,
// so that the fleet does not take a quick restart for a vehicle giving up its share.
func (l *layouts) resuming() bool { return l.restored && l.tried == nil }
