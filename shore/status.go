package shore

import (
	"fmt"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
)

// View returns what is known now. It does the work that only a watcher needs, so a node that nobody watches
// costs little.
func (s *survey) View() View {
	if s.state.Layout != nil {
		s.refreshLists()
	}
	view := s.view
	for _, p := range s.peers {
		view.Vehicles = append(view.Vehicles, s.describe(p))
	}
	status := &view.Status
	status.Phase = s.phase(view.Vehicles)
	view.Gaps = s.assess(status.Phase)
	if s.outcome.complete && status.Phase != Surveying {
		status.Phase = Complete
	}
	status.Elapsed = s.surveyTime(s.now)
	if status.Phase == Complete {
		status.Elapsed = float64(s.state.Latest)
	}
	status.TimeLeft = s.timeLeft(view.Vehicles)
	status.Order, status.Alerts = s.latestOrder(), s.alerts()
	status.Task = s.delivery()
	return view
}

func (s *survey) refreshLists() {
	if s.changed.swept && s.view.Status.Water > 0 {
		s.view.Status.Searched = 1 - s.state.Map.Unswept().Area()/s.view.Status.Water
	}
	if able := s.able(); s.changed.shares || able != s.wasAble {
		s.view.Shares, s.wasAble = s.shares(&able), able
	}
	if s.changed.marks {
		s.view.Marks = nil
		for _, mark := range s.state.Map.Marks() {
			if mark.Solid() {
				s.view.Marks = append(s.view.Marks, s.state.Chart().Frame.ToLonLat(s.state.Map.Place(mark.Spot)))
			}
		}
	}
	if s.changed.contacts {
		s.view.Contacts = results.ContactsOf(s.state, nil)
	}
	if s.changed.events {
		var games []results.Game
		for _, game := range s.state.Games {
			games = append(games, results.DescribeGame(game))
		}
		s.view.Events = append(results.Timeline(results.FailuresOf(s.state), games), s.ownEvents...)
	}
	s.changed = changes{}
}

func (s *survey) phase(vehicles []Vehicle) Phase {
	anyIs := func(cause safety.Cause) bool {
		return slices.ContainsFunc(s.peers, func(p *peer) bool { return s.inContact(p) && p.heartbeat.Cause == cause })
	}
	switch {
	case slices.ContainsFunc(vehicles, func(v Vehicle) bool { return v.Condition == Working }):
		return Surveying
	case !slices.ContainsFunc(s.peers, s.inContact):
		return Unheard
	case anyIs(safety.Paused):
		return Paused
	case anyIs(safety.Recalled):
		return Returning
	case !s.begun || anyIs(safety.NotStarted):
		return Waiting
	}
	return Incomplete
}

// outcome is the part of the results that is too costly to keep up to date while the fleet works.
type outcome struct {
	assessed, outdated bool
	at                 time.Duration
	complete           bool
	gaps, unreachable  []results.Gap
}

const (
	assessAtRest  = 5 * time.Second
	assessWorking = 15 * time.Minute
)

// assess returns the gaps to draw. While the fleet works, water is not a gap for not having been reached yet.
func (s *survey) assess(phase Phase) []results.Gap {
	o := &s.outcome
	over := s.begun && (phase == Returning || phase == Incomplete || phase == Unheard)
	pause := assessWorking
	if over {
		pause = assessAtRest
	}
	if afloat := s.positions(); len(afloat) > 0 && (!o.assessed || o.outdated && s.now-o.at >= pause) {
		survey := results.Compile(s.state, s.resultContext())
		*o = outcome{assessed: true, at: s.now, complete: survey.Summary.Complete, gaps: survey.Gaps}
		o.unreachable = slices.DeleteFunc(slices.Clone(o.gaps), func(gap results.Gap) bool { return gap.Reason != results.Unreachable })
	}
	if over {
		return o.gaps
	}
	return o.unreachable
}

// positions returns where the vehicles are that have not been lost.
func (s *survey) positions() (places []geo.Vec) {
	for _, p := range s.peers {
		if known := s.places(p); len(known) > 0 && !s.lost(p) && s.state.Layout != nil {
			places = append(places, s.state.Chart().Frame.ToLocal(known[len(known)-1]))
		}
	}
	return places
}

func (s *survey) resultContext() results.Context {
	return results.Context{Settings: s.settings, Vehicles: len(s.peers), Afloat: s.positions()}
}

// timeLeft supposes that the working vehicles share what is left evenly, as their games see to.
func (s *survey) timeLeft(vehicles []Vehicle) *float64 {
	const efficiency = 0.8 // turns, shores and trips take the rest
	working := len(slices.DeleteFunc(slices.Clone(vehicles), func(v Vehicle) bool { return v.Condition != Working }))
	if working == 0 || s.state.Layout == nil || s.settings.Speed <= 0 {
		return nil
	}
	left := s.view.Status.Water * (1 - s.view.Status.Searched)
	for _, gap := range s.outcome.unreachable {
		left -= gap.Area
	}
	return new(max(left, 0) / (efficiency * s.state.Chart().Size * s.settings.Speed * float64(working)))
}

// Survey returns the results so far.
func (s *survey) Survey() (*results.Survey, error) {
	if s.state.Layout == nil {
		return nil, errNoTasking
	}
	survey := results.Compile(s.state, s.resultContext())
	survey.Swaths, survey.Tracks = s.passes.Replay(&s.state.Chart().Frame, s.settings.Speed)
	summary := &survey.Summary
	summary.CoverageTime = float64(s.state.Latest)
	summary.Notes = append(summary.Notes, "This is what the shore station had heard. Its tracks are the vehicles' swaths "+
		"joined up, with estimated times; the vehicles' own journals hold the measured tracks.")
	if missing := s.mesh.Backlog().Missing; missing > 0 {
		summary.Notes = append(summary.Notes, fmt.Sprintf("%d of the fleet's records had not reached it, so contacts may be missing.", missing))
	}
	var reliabilities []float64
	for _, p := range s.peers {
		if p.heartbeat != nil && !s.lost(p) {
			reliabilities = append(reliabilities, p.heartbeat.Battery.Reliability(0))
		}
	}
	summary.Reliability = results.SpreadOf(reliabilities)
	return survey, nil
}
