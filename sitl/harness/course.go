package harness

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/sitl"
)

const (
	tickPeriod = 100 * time.Millisecond
	// A vehicle has this long to be fit to start: on the firmware's clock, and on the wall's, which charting goes by.
	readyLimit, readyWallLimit = 3 * time.Minute, time.Minute
	// stallLimit is how long the whole fleet may lie idle, on top of the time its radio needs to notice a loss.
	stallLimit = 10 * time.Minute
)

// course is how far the trial has got. Times are on the firmware's clock.
type course struct {
	readyAt  time.Duration // when every vehicle was first fit to start; 0 until then
	mustered bool          // and they have had time to find each other
	started  bool
	startAt  time.Duration
	workedAt time.Duration // when a vehicle was last working
	pausedAt time.Duration // when the operator last had one paused
	trips    int           // of PX4's failsafes
	over     bool
}

func (t *Trial) elapsed() time.Duration { return max(0, t.now-t.startAt) }

func (t *Trial) searched() (most float64) {
	for _, m := range t.fleet {
		most = max(most, m.health.Coverage)
	}
	return most
}

// tick does all that goes by the fleet's clock.
func (t *Trial) tick() {
	if t.now-t.tickedAt < tickPeriod/2 || t.over {
		return
	}
	before := t.tickedAt
	t.tickedAt = t.now
	t.carry()
	for _, m := range t.living() {
		// A daemon that came up sooner would first chart an empty fence.
		if m.daemon == nil && t.now >= m.backAt && (m.upload == nil || m.upload.Done) {
			t.startDaemon(m)
		}
	}
	if t.started {
		t.befall(before-t.startAt, t.now-t.startAt)
	}
	if t.now/time.Second == before/time.Second {
		return
	}
	t.reportBuffers()
	switch {
	case !t.mustered:
		t.muster()
	case t.started && t.finished():
		t.over = true
	}
	if t.mustered && !t.Scenario.AwaitStart {
		t.pressStart()
	}
	t.resumeTripped()
}

// hindrance says why a vehicle is not fit to start, if it is not.
func (m *member) hindrance() string {
	switch {
	case m.upload != nil && !m.upload.Done:
		return "the fence has not been uploaded"
	case !m.health.Loaded || !m.health.Located:
		return cmp.Or(strings.Join(m.health.Problems, "; "), "its daemon has no chart or no position")
	case !m.armable && !m.armed:
		return cmp.Or(m.objection, "the autopilot's pre-arm checks fail")
	}
	return ""
}

// muster waits, as an operator would, until every vehicle is fit and has heard the others.
func (t *Trial) muster() {
	fleet := t.living()
	for _, m := range fleet {
		if m.upload != nil && m.upload.Err != nil {
			t.err = fmt.Errorf("vehicle %d: %w", m.id, m.upload.Err)
		}
		if why := m.hindrance(); why != "" {
			if t.now > readyLimit && time.Since(t.launchedAt) > readyWallLimit {
				t.err = fmt.Errorf("vehicle %d is not fit to start after %s: %s", m.id, t.now.Truncate(time.Second), why)
			}
			return
		}
	}
	t.readyAt = cmp.Or(t.readyAt, t.now)
	strangers := slices.ContainsFunc(fleet, func(m *member) bool { return m.health.Heard < len(fleet)-1 })
	if strangers && t.now-t.readyAt < t.world.MusterTime() {
		return
	}
	t.mustered = true
	for _, m := range fleet {
		m.autopilot.SetSpeedup(t.Speedup)
	}
	if t.Scenario.AwaitStart {
		t.Say("The fleet is ready, and waits for the operator's start.")
	} else {
		t.start()
	}
}

func (t *Trial) start() {
	t.mustered, t.started, t.startAt, t.workedAt = true, true, t.now, t.now
	t.openChannel()
	t.Say("The survey has started.")
}

func (t *Trial) takeHealth(m *member, health daemon.Health) {
	before := m.health
	health.Journal = cmp.Or(health.Journal, before.Journal)
	m.health = health
	if health.Journal != before.Journal {
		t.followFence(m)
	}
	if health.Started && !t.started && m.survey == t.world.Ways.Chart.Fingerprint() {
		t.start()
	}
	if !t.started {
		return
	}
	if health.Released && !before.Released && !health.Stopped {
		t.sayf("Vehicle %d gives up its share at %.0f s: %s.", m.id, t.elapsed().Seconds(),
			strings.TrimSuffix(health.Reason+": "+health.Refusal, ": "))
	}
	if health.Reason == safety.Paused.String() {
		t.pausedAt = t.now
	}
	if health.Action == safety.Survey.String() && (health.Underway || m.fix.velocity.Len() > t.world.Settings.Speed/4) {
		t.workedAt, m.log.Reliability = t.now, health.Reliability
	}
}

// befall carries out the scenario's mishaps between two times of the survey.
func (t *Trial) befall(after, until time.Duration) {
	due := func(mishap sitl.Mishap) bool { return mishap.At <= until && (mishap.At > after || after <= 0) }
	for _, failure := range t.world.Failures {
		if due(failure) {
			t.lose(t.fleet[failure.Vehicle-1], stoppedDead)
		}
	}
	for _, reboot := range t.world.Reboots {
		if m := t.fleet[reboot.Vehicle-1]; due(reboot) && !m.lost() {
			t.sayf("Vehicle %d's daemon is killed at %.0f s, and is started again in %s.", m.id, until.Seconds(), sitl.RebootTime)
			t.reboot(m)
		}
	}
	for _, m := range t.living() {
		if t.world.Endurance > 0 && m.used >= t.world.Endurance {
			t.lose(m, "its battery ran flat")
		}
	}
}

// finished tells whether every vehicle that can work has stopped, or none has moved for so long that none will.
// A fleet that has merely given up is waited for, since an operator may resume it.
func (t *Trial) finished() bool {
	if t.now-max(t.workedAt, t.pausedAt) > stallLimit+10*t.world.MusterTime() {
		t.sayf("No vehicle has worked since %.0f s.", (t.workedAt - t.startAt).Seconds())
		return true
	}
	stopped := false
	for _, m := range t.living() {
		if !m.health.Stopped && (m.health.Able || !m.health.Started) {
			return false
		}
		stopped = stopped || m.health.Stopped
	}
	return stopped
}
