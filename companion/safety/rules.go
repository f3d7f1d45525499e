package safety

import (
	"math"
	"time"

	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

const (
	never = time.Duration(math.MaxInt64)

	reentryRange = 25.0 // metres beyond the fence from which a vehicle steers back by itself
	sonarTimeout = 5 * time.Second
	retryPause   = 2 * time.Minute
	maxStalls    = 3
)

// rule is one row of the table.
type rule struct {
	cause  Cause
	reason string
	fault  bool

	// The rule takes effect once its condition has been true for after.
	when  func(*Monitor) bool
	after time.Duration

	action      Action
	submersible Action        // if set, what a submersible does instead
	release     time.Duration // the share is given up once the rule has been in effect this long

	// The rule clears once its condition has been false for clears. One that never does needs a resume.
	clears time.Duration
}

// rules is in order of priority: the first in effect decides the action, and any may release the share.
// With none in effect the vehicle surveys.
var rules = [...]rule{
	{
		cause: NoAutopilot, reason: "no heartbeat from the autopilot", fault: true,
		when:   func(m *Monitor) bool { return !m.state.Alive },
		action: HandsOff, release: 10 * time.Second,
	},
	{
		cause: Unfit, reason: "Shoal cannot drive this vehicle", fault: true,
		when:   func(m *Monitor) bool { return m.state.Unfit != "" },
		action: HandsOff,
	},
	{
		cause: TakenOver, reason: "taken over",
		when:   func(m *Monitor) bool { return m.state.Control == autopilot.Overruled && !m.resuming },
		action: HandsOff, clears: never,
	},
	{
		cause: Disturbed, reason: "waiting for resume",
		when:   func(m *Monitor) bool { return m.interfered },
		action: HandsOff, clears: never,
	},
	{
		cause: NotStarted, reason: "waiting for start",
		when:   func(m *Monitor) bool { return m.order == NoOrder },
		action: Wait, release: never,
	},
	{
		// A leak raises the failsafe flag too. If the autopilot acts on it, that counts as a takeover.
		cause: Flooding, reason: "leak, surfacing", fault: true,
		when:   func(m *Monitor) bool { return m.state.Leak && m.state.Dives },
		action: Surface, clears: never,
	},
	{
		cause: Failsafe, reason: "autopilot failsafe", fault: true,
		when:   (*Monitor).inFailsafe,
		action: HandsOff,
	},
	{
		cause: NoChart, reason: "no fence or area",
		when:   func(m *Monitor) bool { return !m.facts.ChartLoaded },
		action: Hold, release: time.Minute,
	},
	{
		cause: FenceChanged, reason: "the fence has changed",
		when:   func(m *Monitor) bool { return m.facts.ChartLoaded && !m.facts.FenceCurrent },
		action: Hold, release: time.Minute,
	},
	{
		cause: PositionLost, reason: "position lost", fault: true,
		when: (*Monitor).badPosition, after: time.Minute,
		action: Hold, submersible: Surface, clears: 3 * time.Second,
	},
	{
		cause: BadPosition, reason: "bad position", fault: true,
		when:   (*Monitor).badPosition,
		action: Hold, release: 20 * time.Second, clears: 3 * time.Second,
	},
	{
		cause: FarOutside, reason: "too far outside the fence", fault: true,
		when:   func(m *Monitor) bool { return m.outside() > reentryRange },
		action: Hold, release: 20 * time.Second,
	},
	{
		cause: StuckOutside, reason: "stuck outside the fence", fault: true,
		when: func(m *Monitor) bool { return m.outside() > 0 && m.wantsToMove() }, after: 90 * time.Second,
		action: Hold, submersible: Surface, clears: never,
	},
	{
		cause: Stuck, reason: "stuck", fault: true,
		when:   func(m *Monitor) bool { return m.stall.stalled && m.stall.stalls >= maxStalls },
		action: Hold, submersible: Surface, clears: never,
	},
	{
		cause: NoProgress, reason: "no progress", fault: true,
		when:   func(m *Monitor) bool { return m.stall.stalled },
		action: Hold, clears: retryPause,
	},
	{
		cause: Paused, reason: "paused",
		when:   func(m *Monitor) bool { return m.order == Pause },
		action: Hold, release: 5 * time.Minute,
	},
	{
		cause: Leak, reason: "leak", fault: true,
		when:   func(m *Monitor) bool { return m.state.Leak },
		action: GoHome, clears: never,
	},
	{
		cause: LowBattery, reason: "only enough battery to get home", fault: true,
		when: func(m *Monitor) bool { return m.order != NoOrder && m.facts.LowBattery }, after: 3 * time.Second,
		action: GoHome, clears: never,
	},
	{
		cause: Recalled, reason: "recalled",
		when:   func(m *Monitor) bool { return m.order == Return },
		action: GoHome,
	},
	{
		cause: LateBack, reason: "late with its battery change", fault: true,
		when:   func(m *Monitor) bool { return m.facts.Absence == Overdue },
		action: GoHome,
	},
	{
		cause: BatteryChange, reason: "battery change",
		when:   func(m *Monitor) bool { return m.facts.Absence == Returning || m.facts.Absence == Waiting },
		action: GoHome, release: never,
	},
	{
		cause: Finished, reason: "survey finished",
		when:   func(m *Monitor) bool { return m.facts.Done },
		action: GoHome, release: never,
	},
	{
		cause: StrongCurrent, reason: "the current is too strong", fault: true,
		when: func(m *Monitor) bool { return m.facts.Current >= 1 }, after: 5 * time.Second,
		action: Stem, clears: retryPause,
	},
	{
		cause: SonarSilent, reason: "the sonar is silent", fault: true,
		when:   func(m *Monitor) bool { return m.facts.SonarSilent >= sonarTimeout },
		action: Hold, release: 30 * time.Second,
	},
	{
		cause: NoControl, reason: "not armed, or the mode was refused", fault: true,
		when: func(m *Monitor) bool { return m.state.Control == autopilot.Engaging }, after: 90 * time.Second,
		action: Survey,
	},
}

// inFailsafe lets PX4 be asked to steer again, since only that clears its flag.
func (m *Monitor) inFailsafe() bool {
	return m.state.Failsafe != "" && (m.state.Family != autopilot.PX4 || m.state.Control == autopilot.Engaged)
}

func (m *Monitor) badPosition() bool { return !m.state.Pose.Good || m.facts.Jumped }

func (m *Monitor) outside() float64 {
	if !m.facts.ChartLoaded || !m.facts.FenceCurrent || m.badPosition() {
		return 0
	}
	return m.facts.Outside
}
