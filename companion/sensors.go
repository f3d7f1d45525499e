package companion

import (
	"time"

	"github.com/shoal-fleet/shoal/companion/fleetstate"
	"github.com/shoal-fleet/shoal/companion/internal/contacts"
	"github.com/shoal-fleet/shoal/companion/internal/localiser"
	"github.com/shoal-fleet/shoal/companion/internal/orders"
	"github.com/shoal-fleet/shoal/companion/internal/sensitivity"
	"github.com/shoal-fleet/shoal/companion/internal/soundings"
	"github.com/shoal-fleet/shoal/companion/internal/swath"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

// sensors joins the components that gather evidence. They work in the survey's frame, which no edit changes, so
// they last from its first chart to its end.
type sensors struct {
	state   *fleetstate.State
	replica *fleetstate.Replica
	clock   *orders.Clock

	localiser   *localiser.Localiser
	contacts    *contacts.Tracker
	secondLook  *contacts.SecondLook
	swath       *swath.Recorder
	soundings   *soundings.Recorder
	sensitivity *sensitivity.Tracker

	id               uint8
	now, committedAt time.Duration
}

func newSensors(given Mission, fit sonar.Fit, state *fleetstate.State, replica *fleetstate.Replica, clock *orders.Clock) *sensors {
	id, s, chart := given.ID, given.Settings, state.Chart()
	if given.Curve == nil && state.Sensitivities()[id] != nil { // it took the detector's before a restart
		given.Curve = curve.Measured(s.Swath/2, sonar.DefaultThreshold)
	}
	all := &sensors{
		id: id, sensitivity: sensitivity.NewTracker(given.Curve, s.Swath),
		state: state, replica: replica, clock: clock, localiser: localiser.New(chart),
		contacts:   contacts.NewTracker(id, fit, &chart.Frame, &state.Fusion, replica),
		secondLook: contacts.NewSecondLook(&state.Fusion, replica, s.Reacquire),
		soundings:  soundings.New(replica),
	}
	all.swath = swath.New(chart, swath.Config{Swath: s.Swath, Speed: s.Speed, TransitSpeed: s.TransitSpeed}, all)
	all.declareSensitivity(sensitivity.Input{})
	return all
}

// read takes in the sonars. Sightings are logged before the water that they were made in, so that no journal
// holds the water without them.
func (s *sensors) read(v vehicle, estimate localiser.Estimate, readings []sonar.Reading, heartbeat time.Duration) contacts.Report {
	started := s.clock.Started()
	s.now = v.now
	report := s.contacts.Step(contacts.Input{
		Now: v.now, Started: started, Elapsed: s.clock.Elapsed(v.now), Estimate: estimate, Depth: v.autopilot.Pose.Depth, Readings: readings,
	})
	surveying := started && !v.stopped && v.autopilot.Control == autopilot.Engaged && v.verdict.Action != safety.Surface && v.verdict.Cause != safety.Finished
	s.declareSensitivity(sensitivity.Input{Now: v.now, Conditions: report.Cover.Conditions, Searching: s.swath.Searching(), Heartbeat: heartbeat})
	// A slow radio cannot carry brief passes.
	if s.state.Tasking.AsksDetection() && v.now-s.committedAt >= max(coverage.BriefPass*time.Second, 6*heartbeat) {
		s.swath.Commit(v.now)
	}
	s.swath.Step(swath.Input{
		Now: v.now, Estimate: estimate, Cover: report.Cover, Surveying: surveying, Heartbeat: heartbeat, Revision: s.state.Tasking.Revision,
		Second: s.clock.Seconds(v.now), MayMiss: s.state.Sensitivities()[s.id] != nil,
	})
	if report.Depth.Metres > 0 && v.autopilot.Dives {
		report.Depth.Metres += max(v.autopilot.Pose.Depth, 0)
	}
	sounded := soundings.Input{Now: v.now, Position: estimate.Position, Heartbeat: heartbeat, Map: s.state.Map}
	if started && estimate.Trusted {
		sounded.Depth = report.Depth.Metres
	}
	s.soundings.Step(sounded)
	s.secondLook.Step(estimate.Pose, s.swath.Footprint(), s.swath.Searching())
	return report
}

// declareSensitivity tells the fleet of a change in the sonar's chance of showing a target, between two passes.
func (s *sensors) declareSensitivity(in sensitivity.Input) {
	if changed := s.sensitivity.Step(in); changed != nil {
		s.swath.Commit(in.Now)
		s.replica.Log(record.Sensitivity{Sensitivity: *changed})
	}
	if planned := s.sensitivity.Replanned(); planned != nil {
		s.state.Map.PlanFor(planned)
	}
}

// Commit implements swath.Sink.
func (s *sensors) Commit(swept record.Swept) {
	swept.Time, s.committedAt = s.clock.Seconds(s.now), s.now
	s.replica.Log(swept)
}

// Withdraw implements swath.Sink.
func (s *sensors) Withdraw() { s.state.Map.WithdrawOpen() }

// Preview implements swath.Sink.
func (s *sensors) Preview(swept record.Swept) {
	swept.Time = s.clock.Seconds(s.now) + 1 // it is later than any pass that has ended
	s.state.SweepOpen(s.id, swept)
}
