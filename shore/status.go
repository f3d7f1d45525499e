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
func (n *Node) View() View {
	n.refreshLists()
	view := n.view
	for _, p := range n.peers {
		view.Vehicles = append(view.Vehicles, n.describe(p))
	}
	status := &view.Status
	status.Phase = n.phase(view.Vehicles)
	view.Gaps = n.assess(status.Phase)
	if n.outcome.complete && status.Phase != Surveying {
		status.Phase = Complete
	}
	status.Elapsed = n.surveyTime(n.now)
	if status.Phase == Complete {
		status.Elapsed = float64(n.state.Latest)
	}
	status.TimeLeft = n.timeLeft(view.Vehicles)
	status.Order, status.Alerts = n.latestOrder(), n.alerts()
	return view
}

func (n *Node) refreshLists() {
	if n.changed.swept && n.view.Status.Water > 0 {
		n.view.Status.Searched = 1 - n.state.Map.Unswept().Area()/n.view.Status.Water
	}
	if able := n.able(); n.changed.shares || able != n.wasAble {
		n.view.Shares, n.wasAble = n.shares(&able), able
	}
	if n.changed.marks {
		n.view.Marks = nil
		for _, mark := range n.state.Map.Marks() {
			if mark.Solid() {
				n.view.Marks = append(n.view.Marks, n.chart.Frame.ToLonLat(n.state.Map.Place(mark.Spot)))
			}
		}
	}
	if n.changed.contacts {
		n.view.Contacts = results.ContactsOf(n.state, nil)
	}
	if n.changed.events {
		var games []results.Game
		for _, game := range n.state.Games {
			games = append(games, results.DescribeGame(game))
		}
		n.view.Events = append(results.Timeline(results.FailuresOf(n.state), games), n.ownEvents...)
	}
	n.changed = changes{}
}

func (n *Node) phase(vehicles []Vehicle) Phase {
	anyIs := func(cause safety.Cause) bool {
		return slices.ContainsFunc(n.peers, func(p *peer) bool { return n.inContact(p) && p.heartbeat.Cause == cause })
	}
	switch {
	case slices.ContainsFunc(vehicles, func(v Vehicle) bool { return v.Condition == Working }):
		return Surveying
	case !slices.ContainsFunc(n.peers, n.inContact):
		return Unheard
	case anyIs(safety.Paused):
		return Paused
	case anyIs(safety.Recalled):
		return Returning
	case !n.begun || anyIs(safety.NotStarted):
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
func (n *Node) assess(phase Phase) []results.Gap {
	o := &n.outcome
	over := n.begun && (phase == Returning || phase == Incomplete || phase == Unheard)
	pause := assessWorking
	if over {
		pause = assessAtRest
	}
	if afloat := n.positions(); len(afloat) > 0 && (!o.assessed || o.outdated && n.now-o.at >= pause) {
		survey := results.Compile(n.state, n.resultContext())
		*o = outcome{assessed: true, at: n.now, complete: survey.Summary.Complete, gaps: survey.Gaps}
		o.unreachable = slices.DeleteFunc(slices.Clone(o.gaps), func(gap results.Gap) bool { return gap.Reason != results.Unreachable })
	}
	if over {
		return o.gaps
	}
	return o.unreachable
}

// positions returns where the vehicles are that have not been lost.
func (n *Node) positions() (places []geo.Vec) {
	for _, p := range n.peers {
		if known := n.places(p); len(known) > 0 && !n.lost(p) {
			places = append(places, known[len(known)-1])
		}
	}
	return places
}

func (n *Node) resultContext() results.Context {
	return results.Context{Settings: n.settings, Vehicles: len(n.peers), Afloat: n.positions()}
}

// timeLeft supposes that the working vehicles share what is left evenly, as their games see to.
func (n *Node) timeLeft(vehicles []Vehicle) *float64 {
	const efficiency = 0.8 // turns, shores and trips take the rest
	working := len(slices.DeleteFunc(slices.Clone(vehicles), func(v Vehicle) bool { return v.Condition != Working }))
	if working == 0 || n.settings.Speed <= 0 {
		return nil
	}
	left := n.view.Status.Water * (1 - n.view.Status.Searched)
	for _, gap := range n.outcome.unreachable {
		left -= gap.Area
	}
	return new(max(left, 0) / (efficiency * n.chart.Size * n.settings.Speed * float64(working)))
}

// Survey returns the results so far.
func (n *Node) Survey() *results.Survey {
	survey := results.Compile(n.state, n.resultContext())
	survey.Swaths, survey.Tracks = n.passes.Replay(&n.chart.Frame, n.settings.Speed)
	summary := &survey.Summary
	summary.CoverageTime = float64(n.state.Latest)
	summary.Notes = append(summary.Notes, "This is what the shore station had heard. Its tracks are the vehicles' swaths "+
		"joined up, with estimated times; the vehicles' own journals hold the measured tracks.")
	if missing := n.mesh.Backlog().Missing; missing > 0 {
		summary.Notes = append(summary.Notes, fmt.Sprintf("%d of the fleet's records had not reached it, so contacts may be missing.", missing))
	}
	var reliabilities []float64
	for _, p := range n.peers {
		if p.heartbeat != nil && !n.lost(p) {
			reliabilities = append(reliabilities, p.heartbeat.Battery.Reliability(0))
		}
	}
	summary.Reliability = results.SpreadOf(reliabilities)
	return survey
}
