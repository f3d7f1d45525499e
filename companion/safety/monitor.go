package safety

import (
	"time"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// Config is what the rules need to know of the survey.
type Config struct {
	Spacing    float64 // between lanes, metres; it scales what counts as progress
	Unattended bool    // a vehicle that is found disarmed after a restart goes on without a resume
}

// Monitor applies the rules to one vehicle.
type Monitor struct {
	state                 *autopilot.State
	facts                 Facts
	order                 Order  // NoOrder, Start, Pause or Return
	resuming              bool   // the operator has handed the vehicle back, and Shoal has not yet asked to steer
	resumedIn             string // the autopilot's mode at that moment
	unattended, restored  bool
	surfacing, interfered bool
	modes                 modeDetector
	stall                 stallDetector
	rows                  []rowState // beside rules
}

type rowState struct {
	met, inEffect bool
	changed       time.Duration // when met last did
	began         time.Duration // when it took effect
}

// NewMonitor returns the monitor of a vehicle that has not been started.
func NewMonitor(config Config) *Monitor {
	m := &Monitor{state: &autopilot.State{}, unattended: config.Unattended, rows: make([]rowState, len(rules))}
	m.SetSpacing(config.Spacing)
	return m
}

// NewSurvey forgets the operator's orders, which were given for another survey.
func (m *Monitor) NewSurvey() { m.order, m.stall = NoOrder, stallDetector{step: m.stall.step} }

// SetSpacing gives the distance between lanes, which scales what counts as progress.
func (m *Monitor) SetSpacing(metres float64) { m.stall.step = min(maxStep, metres/2) }

// Step applies the rules. If the action Moves, and Shoal is neither steering nor asking to, the caller
// must ask now. The monitor reads state until the next step.
func (m *Monitor) Step(now time.Duration, state *autopilot.State, facts Facts) Verdict {
	m.state, m.facts = state, facts
	m.resuming = m.resuming && state.Mode == m.resumedIn
	m.watchMode()
	engaged := state.Control == autopilot.Engaged
	m.stall.observe(now, &m.facts, engaged && m.wantsToMove())

	verdict := Verdict{Action: Survey}
	for i := range rules {
		rule, row := &rules[i], &m.rows[i]
		row.update(now, rule, rule.when(m))
		if !row.inEffect {
			continue
		}
		verdict.Release = verdict.Release || now-row.began >= rule.release
		if verdict.Cause == None {
			verdict.Cause, verdict.Action = rule.cause, m.actionOf(rule)
		}
	}
	if atHome := facts.Absence == Waiting || facts.Absence == Ready; atHome && m.order != Return {
		verdict.Release = false
	}
	if verdict.Action.Moves() {
		m.resuming, m.surfacing = false, false
	}
	m.surfacing = m.surfacing || verdict.Action == Surface
	return verdict
}

func (m *Monitor) wantsToMove() bool { return m.facts.Speed > 0 || m.facts.Blocked }

func (m *Monitor) watchMode() {
	powerCycled := m.restored && m.unattended && !m.state.Armed
	m.interfered = m.modes.observe(m.state, m.surfacing) && m.order != NoOrder && m.state.Control == autopilot.Released && !powerCycled
	m.restored = m.restored && m.state.Mode == ""
}

func (r *rowState) update(now time.Duration, rule *rule, met bool) {
	if met != r.met {
		r.met, r.changed = met, now
	}
	switch {
	case met && !r.inEffect && now-r.changed >= rule.after:
		r.inEffect, r.began = true, now
	case !met && r.inEffect && now-r.changed >= rule.clears:
		r.inEffect = false
	}
}

// actionOf fits a rule's action to the vehicle and to who is steering it.
func (m *Monitor) actionOf(rule *rule) Action {
	action := rule.action
	if action == GoHome && m.facts.AtHome {
		action = Hold
		if m.state.Dives {
			action = Surface
		}
	}
	if m.state.Dives && rule.submersible != Wait {
		action = rule.submersible
	}
	if action == Wait || action == Hold {
		// Shoal does not take a vehicle over merely to keep it still, nor let go of one that it has.
		if m.state.Control == autopilot.Engaged {
			return Hold
		}
		return Wait
	}
	return action
}

func (m *Monitor) row(cause Cause) *rowState {
	for i := range rules {
		if rules[i].cause == cause {
			return &m.rows[i]
		}
	}
	return nil
}
