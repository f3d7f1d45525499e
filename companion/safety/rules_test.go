package safety

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

const tick = 200 * time.Millisecond

// vessel is a vehicle that does as the verdicts say, unless it is fouled.
type vessel struct {
	*Monitor
	state  autopilot.State
	facts  Facts
	fouled bool
	now    time.Duration
}

func newVessel() *vessel {
	v := &vessel{Monitor: NewMonitor(Config{Spacing: 27})}
	v.repair()
	v.state.Control = autopilot.Released
	v.run(tick)
	return v
}

func surveying() *vessel {
	v := newVessel()
	v.Obey(Start)
	v.run(time.Second)
	return v
}

// repair undoes every fault but a takeover.
func (v *vessel) repair() {
	control := v.state.Control
	if control == autopilot.Engaging {
		control = autopilot.Engaged
	}
	v.state = autopilot.State{
		Alive: true, Mode: "GUIDED", Armed: true, Dives: v.state.Dives, Control: control, Pose: autopilot.Pose{Good: true},
	}
	v.facts = Facts{ChartLoaded: true, FenceCurrent: true, Position: v.facts.Position}
	v.fouled = false
}

func (v *vessel) run(span time.Duration) (verdict Verdict) {
	for range span / tick {
		v.now += tick
		verdict = v.Step(v.now, &v.state, v.facts)
		v.facts.Speed = 0
		if verdict.Action.Moves() && v.state.Control != autopilot.Engaging {
			v.state.Control, v.facts.Speed = autopilot.Engaged, 2
		}
		if !v.fouled {
			v.facts.Position = v.facts.Position.Add(geo.Vec{X: v.facts.Speed * tick.Seconds()})
		}
	}
	return verdict
}

type ruleCase struct {
	trip     func(*vessel)
	within   time.Duration // it takes effect by then; 0 is the next step
	action   Action
	release  time.Duration // after that; 0 is at once
	recovery time.Duration // once repaired
	resume   bool          // repairing is not enough
}

var ruleCases = map[Cause]ruleCase{
	NoAutopilot: {trip: func(v *vessel) { v.state.Alive = false }, action: HandsOff, release: 10 * time.Second},
	Unfit:       {trip: func(v *vessel) { v.state.Unfit = "an aircraft" }, action: HandsOff},
	TakenOver:   {trip: func(v *vessel) { v.state.Control = autopilot.Overruled }, action: HandsOff, resume: true},
	Disturbed: {
		trip:   func(v *vessel) { v.state.Control, v.state.Mode = autopilot.Released, "MANUAL" },
		action: HandsOff, resume: true,
	},
	Flooding:      {trip: func(v *vessel) { v.state.Dives, v.state.Leak, v.state.Failsafe = true, true, "leak" }, action: Surface, resume: true},
	Failsafe:      {trip: func(v *vessel) { v.state.Failsafe = "radio control lost" }, action: HandsOff},
	NoChart:       {trip: func(v *vessel) { v.facts.ChartLoaded = false }, action: Hold, release: time.Minute},
	FenceChanged:  {trip: func(v *vessel) { v.facts.FenceCurrent = false }, action: Hold, release: time.Minute},
	PositionLost:  {trip: func(v *vessel) { v.state.Dives, v.state.Pose.Good = true, false }, within: time.Minute, action: Surface, recovery: 3 * time.Second},
	BadPosition:   {trip: func(v *vessel) { v.facts.Jumped = true }, action: Hold, release: 20 * time.Second, recovery: 3 * time.Second},
	FarOutside:    {trip: func(v *vessel) { v.facts.Outside = 30 }, action: Hold, release: 20 * time.Second},
	StuckOutside:  {trip: func(v *vessel) { v.facts.Outside = 5 }, within: 90 * time.Second, action: Hold, resume: true},
	Stuck:         {trip: func(v *vessel) { v.fouled = true }, within: 7 * time.Minute, action: Hold, resume: true},
	NoProgress:    {trip: func(v *vessel) { v.fouled = true }, within: 45 * time.Second, action: Hold, recovery: retryPause},
	Paused:        {trip: func(v *vessel) { v.Obey(Pause) }, action: Hold, release: 5 * time.Minute, resume: true},
	Leak:          {trip: func(v *vessel) { v.state.Leak = true }, action: GoHome, resume: true},
	LowBattery:    {trip: func(v *vessel) { v.facts.LowBattery = true }, within: 3 * time.Second, action: GoHome, resume: true},
	StrongCurrent: {trip: func(v *vessel) { v.facts.Current = 1 }, within: 5 * time.Second, action: Stem, recovery: retryPause},
	BatteryChange: {trip: func(v *vessel) { v.facts.Absence = Returning }, action: GoHome, release: never},
	LateBack:      {trip: func(v *vessel) { v.facts.Absence = Overdue }, action: GoHome},
	Recalled:      {trip: func(v *vessel) { v.Obey(Return) }, action: GoHome, resume: true},
	Finished:      {trip: func(v *vessel) { v.facts.Done = true }, action: GoHome, release: never},
	SonarSilent:   {trip: func(v *vessel) { v.facts.SonarSilent = sonarTimeout }, action: Hold, release: 30 * time.Second},
	NoControl:     {trip: func(v *vessel) { v.state.Control = autopilot.Engaging }, within: 90 * time.Second, action: Survey},
}

func TestEachRuleActsReleasesAndClears(t *testing.T) {
	for _, rule := range rules {
		if rule.cause == NotStarted {
			continue // see TestNothingMovesUntilStarted
		}
		t.Run(rule.reason, func(t *testing.T) {
			c, tested := ruleCases[rule.cause]
			require.True(t, tested)
			v := surveying()
			require.Equal(t, Verdict{Action: Survey}, v.run(tick))

			c.trip(v)
			require.Equal(t, Verdict{c.action, rule.cause, c.release == 0}, v.run(c.within+tick))
			if c.release == never {
				require.False(t, v.run(time.Hour).Release)
			} else if c.release > 0 {
				require.False(t, v.run(c.release-tick).Release)
				require.True(t, v.run(tick).Release)
			}

			v.repair()
			if c.resume {
				require.Equal(t, rule.cause, v.run(time.Hour).Cause)
				require.NoError(t, v.Refusal(Resume))
				v.Obey(Resume)
			} else if c.recovery > 0 {
				require.Equal(t, rule.cause, v.run(c.recovery/2).Cause)
			}
			require.Equal(t, Verdict{Action: Survey}, v.run(c.recovery+2*tick))
		})
	}
}

func TestNothingMovesUntilStarted(t *testing.T) {
	v := newVessel()
	for _, order := range []Order{Pause, Resume, Return} {
		require.EqualError(t, v.Refusal(order), "not started")
		v.Obey(order)
		require.Equal(t, Verdict{Action: Wait, Cause: NotStarted}, v.run(time.Hour))
	}
	require.NoError(t, v.Refusal(Start))
	v.Obey(Start)
	require.Equal(t, Survey, v.run(tick).Action)

	v.NewSurvey()
	require.Equal(t, Verdict{Action: Hold, Cause: NotStarted}, v.run(tick))
}

func TestOrdersAreRefusedWithTheReason(t *testing.T) {
	for _, cause := range []Cause{NoAutopilot, Failsafe, NoChart, FenceChanged, BadPosition, FarOutside, Leak, LowBattery, SonarSilent} {
		v := surveying()
		ruleCases[cause].trip(v)
		v.run(tick)
		require.EqualError(t, v.Refusal(Start), cause.String())
		require.EqualError(t, v.Refusal(Resume), cause.String())
		require.NoError(t, v.Refusal(Pause))
		require.Equal(t, cause == Leak || cause == LowBattery || cause == SonarSilent, v.Refusal(Return) == nil, cause)
	}
}

func TestOnlyAResumeUndoesATakeover(t *testing.T) {
	v := surveying()
	v.state.Control = autopilot.Overruled
	v.run(tick)
	for _, order := range []Order{Start, Return} {
		require.ErrorContains(t, v.Refusal(order), "resume first")
		v.Obey(order)
		require.Equal(t, HandsOff, v.run(time.Second).Action)
	}

	restarted := newVessel()
	restarted.Restore(v.Memory())
	require.Equal(t, Verdict{HandsOff, TakenOver, true}, restarted.run(time.Minute))

	v.Obey(Resume)
	require.Equal(t, Survey, v.run(tick).Action)
	v.state.Control = autopilot.Overruled
	require.Equal(t, HandsOff, v.run(tick).Action)
}

func TestAModeChangeCancelsAResumeThatIsStillWaiting(t *testing.T) {
	v := surveying()
	v.state.Control, v.state.Mode, v.facts.Jumped = autopilot.Overruled, "HOLD", true
	v.run(tick)
	v.Obey(Resume)
	require.Equal(t, BadPosition, v.run(tick).Cause)
	v.state.Mode, v.facts.Jumped = "MANUAL", false
	require.Equal(t, TakenOver, v.run(time.Minute).Cause)
}

func TestARestartGoesOnOnlyIfNobodyActedMeanwhile(t *testing.T) {
	for name, c := range map[string]struct {
		stoppedIn  string
		meanwhile  func(*autopilot.State)
		unattended bool
		want       Cause
	}{
		"killed":                 {"GUIDED", func(*autopilot.State) {}, false, None},
		"stopped cleanly":        {"HOLD", func(s *autopilot.State) { s.Mode = "HOLD" }, false, None},
		"killed, then held":      {"GUIDED", func(s *autopilot.State) { s.Mode = "HOLD" }, false, Disturbed},
		"stopped, then driven":   {"HOLD", func(s *autopilot.State) { s.Mode = "MANUAL" }, true, Disturbed},
		"switched off":           {"GUIDED", func(s *autopilot.State) { s.Armed = false }, false, Disturbed},
		"switched off, on trial": {"GUIDED", func(s *autopilot.State) { s.Armed, s.Mode = false, "MANUAL" }, true, None},
		"PX4 lost its set-points": {
			"OFFBOARD", func(s *autopilot.State) { s.Family, s.Mode, s.Failsafe = autopilot.PX4, "HOLD", "failsafe" }, false, None,
		},
	} {
		before := surveying()
		before.state.Mode = c.stoppedIn
		after := newVessel()
		after.Monitor = NewMonitor(Config{Spacing: 27, Unattended: c.unattended})
		after.Restore(before.Memory())
		after.Step(after.now, &autopilot.State{}, after.facts) // before the first heartbeat
		require.Equal(t, before.Memory(), after.Memory(), name)
		c.meanwhile(&after.state)
		require.Equal(t, c.want == None, after.run(tick).Action != HandsOff, name)
		if c.want != None {
			require.Equal(t, c.want, after.run(time.Minute).Cause, name)
			after.Obey(Start)
			require.Equal(t, Survey, after.run(tick).Action, name)
		}
	}
}

func TestAVehicleThatCannotNavigateDoesNotGoHome(t *testing.T) {
	v := surveying()
	v.Obey(Return)
	v.state.Leak, v.state.Pose.Good = true, false
	require.Equal(t, Verdict{Hold, BadPosition, true}, v.run(tick))
}

func TestAtHomeABoatHoldsAndASubmersibleSurfaces(t *testing.T) {
	v := surveying()
	v.Obey(Return)
	v.facts.AtHome = true
	require.Equal(t, Hold, v.run(tick).Action)
	v.state.Dives = true
	require.Equal(t, Surface, v.run(tick).Action)
}

func TestSpinningIsNoProgress(t *testing.T) {
	v := surveying()
	v.fouled = true
	var verdict Verdict
	for step := range time.Minute / tick {
		v.facts.Position = geo.Polar(3, float64(step)/8)
		verdict = v.run(tick)
	}
	require.Equal(t, NoProgress, verdict.Cause)
}

func BenchmarkStep(b *testing.B) {
	v := surveying()
	for b.Loop() {
		v.run(tick)
	}
}

func TestAFleetResumeLeavesAVehicleWithThePersonDrivingIt(t *testing.T) {
	for mode, want := range map[string]Cause{"MANUAL": TakenOver, "AUTO": TakenOver, "LOITER": TakenOver, "HOLD": None} {
		v := surveying()
		v.state.Control, v.state.Mode = autopilot.Overruled, mode
		v.run(time.Second)
		v.ObeyFleetOrder(Resume)
		require.Equal(t, want, v.run(tick).Cause, mode)
		v.Obey(Resume)
		require.Equal(t, None, v.run(tick).Cause, "a resume for this vehicle alone takes it back from %s", mode)
	}
}

func TestAVehicleKeepsItsShareWhileTheCrewChangesItsBattery(t *testing.T) {
	v := surveying()
	v.facts.Absence, v.facts.AtHome = Waiting, true
	require.Equal(t, Verdict{Action: Hold, Cause: BatteryChange}, v.run(tick))
	v.state.Control = autopilot.Overruled
	require.Equal(t, Verdict{Action: HandsOff, Cause: TakenOver}, v.run(time.Minute))
	v.facts.Absence = Overdue
	require.True(t, v.run(tick).Release)
}
