package harness

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/fault"
)

const (
	tickPeriod = 100 * time.Millisecond
	// stallLimit is how long the whole fleet may lie idle, on top of the time that its radio needs to notice a loss.
	stallLimit = 10 * time.Minute
	// silenceLimit is how long, by the wall's clock, firmware that is not paused may let its own clock stand still.
	silenceLimit = time.Minute
)

// tick does everything that is timed by the firmware's clock.
func (h *Harness) tick() {
	now, before := h.timeline.Now, h.tickedAt
	if now-before < tickPeriod/2 || h.over {
		return
	}
	h.tickedAt = now
	newSecond := now/time.Second != before/time.Second
	h.carryRadio(newSecond)
	for _, v := range h.living() {
		if h.world.Swap > 0 && v.autopilot.battery != nil {
			h.changeBattery(v)
		}
	}
	for _, v := range h.running() {
		if v.autopilot.batteryFlat() {
			h.lose(v, sitl.RanFlat)
		} else if v.daemon.process == nil && now >= v.daemon.restartAt && (v.upload == nil || v.upload.Done) {
			h.startDaemon(v) // a daemon that came up before the upload would chart an empty fence
		}
	}
	if h.timeline.Started {
		// The faults run a nanosecond behind, so that one at 0 s falls within the first tick.
		for _, f := range h.world.Faults.Beginning(before-h.timeline.StartAt-1, now-h.timeline.StartAt-1) {
			h.inject(f)
		}
	}
	if newSecond {
		h.operate()
	}
}

// operate starts the fleet when it is ready, resumes it after failsafes, and notices the end.
func (h *Harness) operate() {
	o := &h.operator
	if !o.fleetReady {
		if h.err = cmp.Or(h.err, o.awaitFleet(h.living(), h.timeline.Now, h.world.StartDelay(), h.Scenario.Untasked)); !o.fleetReady {
			return
		}
		for _, v := range h.living() {
			v.firmware.SetSpeedup(h.Speedup)
		}
		if h.Scenario.AwaitStart {
			h.Say("The fleet is ready, and waits for the operator's start.")
		} else {
			h.start()
		}
	}
	for _, v := range h.living() {
		if !h.Scenario.AwaitStart && v.daemon.health.Loaded && !v.daemon.health.Started {
			v.order(groundstation.Start)
		}
		o.resume(v)
	}
	h.over = h.over || h.timeline.Started && h.finished()
}

func (h *Harness) start() {
	h.operator.fleetReady = true
	h.timeline.Start()
	h.network.Start(h.timeline.Now)
	for _, v := range h.fleet {
		v.log.BeginSortie(0, v.autopilot.charge())
	}
	h.Say("The survey has started.")
}

// finished tells whether every vehicle that can work has stopped, or none has moved for so long that none will.
// A fleet that has merely given up is waited for, since an operator may resume it.
func (h *Harness) finished() bool {
	if t := h.timeline; t.Now-max(t.WorkedAt, h.operator.pausedAt) > stallLimit+10*h.world.StartDelay() {
		h.sayf("No vehicle has worked since %.0f s.", (t.WorkedAt - t.StartAt).Seconds())
		return true
	}
	if h.Station != nil { // the operator may have sent more water a moment ago
		if task := h.Station.View().Status.Task; task != nil && slices.ContainsFunc(h.living(), func(v *vehicle) bool { return v.daemon.health.Task < task.Version }) {
			return false
		}
	}
	stopped := false
	for _, v := range h.living() {
		if health := &v.daemon.health; health.Stopped {
			stopped = true
		} else if health.Able || !health.Started {
			return false
		}
	}
	return stopped
}

func (h *Harness) startDaemon(v *vehicle) {
	if err := v.daemon.start(v.id, &h.Config, h.world, h.area.file != nil); err != nil {
		h.err = fmt.Errorf("vehicle %d: cannot start the daemon: %w", v.id, err)
		return
	}
	v.sensors = newSensors(h.world, v.id)
	process, log, period := v.daemon.process, v.daemon.logFile(), time.Duration(float64(time.Second)/max(2, min(h.Speedup, 20)))
	h.loop.senders.Go(func() {
		pollHealth(process, log, period, func(health daemon.Health) {
			h.loop.post(func() {
				if v.daemon.process == process && !h.over {
					h.takeHealth(v, health)
				}
			})
		})
	})
}

func (h *Harness) takeHealth(v *vehicle, health daemon.Health) {
	before := v.daemon.health
	health.Journal = cmp.Or(health.Journal, before.Journal)
	if v.daemon.health = health; health.Journal != before.Journal {
		h.err = cmp.Or(h.err, h.followSurvey(v))
	}
	if health.Started && !h.timeline.Started && (v.survey.Survey == h.world.Own.Survey || v.survey.Commanded()) {
		h.start()
	}
	if !h.timeline.Started {
		return
	}
	if health.Released && !before.Released && !health.Stopped {
		h.sayf("Vehicle %d gives up its share at %.0f s: %s.", v.id, h.elapsed().Seconds(), strings.TrimSuffix(health.Reason+": "+health.Refusal, ": "))
	}
	if health.Reason == safety.Paused.String() {
		h.operator.pausedAt = h.timeline.Now
	}
	if health.Action == safety.Survey.String() && (health.Underway || v.motion.velocity.Len() > h.world.Equipment[v.id-1].Settings.Speed/4) {
		h.timeline.WorkedAt, v.log.Reliability = h.timeline.Now, health.Reliability
		for _, each := range h.running() {
			each.log.ExtendSortie(h.elapsed(), each.autopilot.charge())
		}
	}
}

// followSurvey lays the world out again when all the daemons have taken up a survey that is not the world's,
// as they do when an operator uploads another fence or changes the swath.
func (h *Harness) followSurvey(v *vehicle) error {
	contents, err := journal.Read(v.daemon.health.Journal)
	if err != nil {
		return fmt.Errorf("vehicle %d: %w", v.id, err)
	}
	v.survey = journal.LoadSelected(v.daemon.dir, uint8(v.id)).Selection
	if v.survey.Survey = contents.Survey; v.survey.Commanded() || v.survey.Survey == h.world.Own.Survey || slices.ContainsFunc(h.living(), func(other *vehicle) bool { return other.survey != v.survey }) {
		return nil
	}
	scenario, first := h.Scenario, tasking.InForce(contents.Entries)
	if first == nil || first.Revision > 0 {
		return nil
	}
	first.Name = contents.Settings.Name
	scenario.Area, scenario.Start, scenario.Starts = first.Bounds(), nil, nil
	scenario.Settings.Swath, scenario.Settings.Overlap = contents.Settings.Swath, contents.Settings.Overlap
	scenario.Settings.Speed, scenario.Settings.Standoff = contents.Settings.Speed, first.Spec.Standoff
	for _, each := range h.fleet {
		scenario.Starts = append(scenario.Starts, each.truth.Position)
	}
	world, err := sitl.NewWorld(scenario)
	if err != nil {
		return fmt.Errorf("the new survey: %w", err)
	}
	h.Say("The fleet has a new survey, and waits for its start.")
	h.world, h.timeline, h.Scenario.AwaitStart = world, sitl.Timeline{Now: h.timeline.Now}, true
	for i, each := range h.fleet {
		each.log, each.motion, each.sensors = sitl.Log{Lost: each.log.Lost}, motion{position: world.LaunchPoints[i]}, newSensors(world, each.id)
	}
	return h.openNetwork()
}

// inject carries out a death or a reboot.
func (h *Harness) inject(f fault.Fault) {
	switch {
	case f.Kind == fault.Death:
		h.lose(h.fleet[f.Vehicle-1], "it stopped dead")
	case f.Kind == fault.Reboot && !h.fleet[f.Vehicle-1].lost():
		h.sayf("Vehicle %d's daemon is killed at %.0f s, and is started again in %s.", f.Vehicle, h.elapsed().Seconds(), f.To-f.From)
		h.fleet[f.Vehicle-1].daemon.kill(h.timeline.Now + f.To - f.From)
	}
}

func (h *Harness) lose(v *vehicle, cause string) {
	if v.lost() {
		return
	}
	if !v.switchedOff() {
		v.firmware.Kill()
		v.log.ExtendSortie(h.elapsed(), v.autopilot.charge())
	}
	v.daemon.kill(0)
	if v.log.Lost = cause; h.timeline.Started {
		v.log.LostAt = max(0, v.motion.at-h.timeline.StartAt)
	}
	h.sayf("Vehicle %d is lost at %.0f s: %s.", v.id, v.log.LostAt.Seconds(), cause)
	h.over = h.over || len(h.living()) == 0
}

// watchProcesses notices what has ended by itself. Until the fleet is ready that is an error, and then a fault
// like any other.
func (h *Harness) watchProcesses() {
	for _, v := range h.running() {
		switch early, hung, process := !h.operator.fleetReady, time.Since(v.heardAt) > silenceLimit, v.daemon.process; {
		case v.firmware.Exited() && early:
			h.err = fmt.Errorf("vehicle %d: %s ended: %s", v.id, h.Firmware.Name, v.firmware.Ending())
		case v.firmware.Exited():
			h.lose(v, "its firmware ended")
		case hung && early:
			h.err = fmt.Errorf("vehicle %d: %s has reported no time for %s: is --firmware a simulation build?", v.id, h.Firmware.Name, silenceLimit)
		case hung:
			h.lose(v, "its firmware hung")
		case process == nil || !process.Exited():
		case early:
			h.err = fmt.Errorf("vehicle %d: the daemon ended: %s", v.id, process.Ending())
		default:
			h.sayf("Vehicle %d's daemon ended (%s), and is started again in %s.", v.id, process.Ending(), fault.RebootTime)
			v.daemon.kill(h.timeline.Now + fault.RebootTime)
		}
	}
}
