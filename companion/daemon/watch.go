package daemon

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/preflight"
	"github.com/shoal-fleet/shoal/companion/safety"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

const (
	firstComplaint = 2 * time.Second // long enough for a 1 Hz heartbeat to have come
	watchPeriod    = time.Second
	reminderPeriod = time.Minute
	refusalPeriod  = 10 * time.Second
	measurePeriod  = 5 * time.Second
	// forgeriesOfNote is how many packets may fail their tag, with none passing, before the key is suspected.
	forgeriesOfNote = 5
)

// watch is what the daemon has told the log, so that it says each thing once.
type watch struct {
	lookedAt, remindedAt, measuredAt time.Duration

	problems  []string
	alive     bool
	diskError bool
	recording string          // its problem
	warned    []string        // texts that are given only once
	refusalAt time.Duration   // when the operator may next be told of a refused order
	plan      *preflight.Plan // until the parameters have been judged against it
	water     float64
	coverage  float64
}

func (d *Daemon) logStart() {
	d.log.Info("looking for the autopilot", "link", d.devices.Autopilot.URL().String(), "state", d.folder)
	for _, l := range d.devices.Mesh {
		d.log.Info("joining the mesh", "link", l.URL().String())
	}
	if len(d.devices.Mesh) > 0 && d.settings.Insecure {
		d.log.Warn("the mesh has no key, so anyone in radio range can command this vehicle")
	}
	if len(d.settings.Sonar) == 0 {
		d.log.Info("no sonar is connected, so the payload is taken to be always on")
	}
}

func (d *Daemon) logEvents(events []companion.Event) {
	if d.state.System == 0 {
		return // all that there is to say is that no heartbeat has come
	}
	for _, event := range events {
		level := slog.LevelInfo
		if event.Kind.Alarming() {
			level = slog.LevelWarn
		}
		d.log.Log(context.Background(), level, event.Text, "mode", d.state.Mode)
	}
}

func (d *Daemon) surveyLoaded(chart *geo.Chart) {
	s := d.survey.key.settings
	d.watch.plan = &preflight.Plan{Speed: s.Speed, Standoff: chart.Spec.Standoff}
	if d.state.Pose.Good {
		d.watch.plan.Reach = preflight.Reach(chart, d.state.Pose.Position)
	}
	d.watch.water = chart.Water.Area()
	d.measure()
}

func (d *Daemon) measure() {
	w := &d.watch
	w.measuredAt, w.coverage = d.now(), 0
	if state := d.core.FleetState(); state != nil {
		w.coverage = 1 - state.Map.Unswept().Area()/w.water
	}
}

// reportProblems logs problems as they come and go, and progress.
func (d *Daemon) reportProblems() {
	w := &d.watch
	if d.now() < firstComplaint || d.now()-w.lookedAt < watchPeriod {
		return
	}
	w.lookedAt = d.now()
	if d.state.Alive && !w.alive {
		d.log.Info("autopilot heard", "system", d.state.System, "firmware", d.state.Firmware, "mode", d.state.Mode)
	}
	w.alive = d.state.Alive
	if d.now()-w.measuredAt >= measurePeriod {
		d.measure()
	}
	remind := d.now()-w.remindedAt >= reminderPeriod
	if remind {
		w.remindedAt = d.now()
		d.logProgress()
	}
	problems := d.problems()
	for _, problem := range problems {
		if remind || !slices.Contains(w.problems, problem) {
			d.log.Warn(problem)
		}
	}
	w.problems = problems
	d.watchDisk()
	d.watchLinks()
	d.judgeParameters()
}

func (d *Daemon) logProgress() {
	if status := d.core.Status(); status.Started && status.Verdict.Cause == safety.None {
		d.log.Info("progress", "searched", fmt.Sprintf("%.1f%%", 100*d.watch.coverage),
			"contacts", len(d.core.FleetState().Fusion.Contacts()), "peers", status.AblePeers)
	}
}

// problems gives the detail behind whatever is wrong.
func (d *Daemon) problems() []string {
	var problems []string
	note := func(wrong bool, prefix string, detail any) {
		if wrong {
			problems = append(problems, fmt.Sprint(prefix, detail))
		}
	}
	if state := d.state; !state.Alive {
		problems = append(problems, d.devices.Silence()+"; still trying")
	} else if state.Unanswering {
		problems = append(problems, d.devices.Senders.WhyUnanswered())
	} else {
		note(state.Unfit != "", "", state.Unfit)
		note(state.Failsafe != "", "failsafe: ", state.Failsafe)
		note(state.Unfit == "" && !state.Pose.Good, "bad position: ", state.Pose.Problem)
		note(state.FenceProblem != "", "", state.FenceProblem)
		note(state.Rangefinder.Problem != "" && d.core.Status().Verdict.Cause == safety.SonarSilent, "the rangefinder gives no sounding: ", state.Rangefinder.Problem)
		note(state.Control == autopilot.Engaging && state.Refusal != "", "", state.Refusal)
	}
	note(d.survey.problem != nil, noSurvey, d.survey.problem)
	if d.survey.journal != nil {
		problem := d.survey.journal.Status().Problem
		note(problem != nil, "records are waiting in memory: ", problem)
	}
	for _, l := range d.devices.Mesh {
		problem := l.Status().Problem
		note(problem != nil && l != d.devices.Autopilot, "mesh link "+l.URL().String()+" is down: ", problem)
	}
	for _, stream := range d.devices.Sonars.Streams {
		if stream != nil {
			problem := stream.Status().Problem
			note(problem != nil, "sonar link "+stream.URL().String()+" is down: ", problem)
		}
	}
	if node := d.core.Mesh(); node != nil {
		stats := node.Stats()
		note(stats.Forged >= forgeriesOfNote && stats.Accepted == 0, "", "every packet heard fails its check: do all vehicles have the same key?")
	}
	return problems
}

// watchDisk tells the operator, who does not see the log.
func (d *Daemon) watchDisk() {
	failing := d.survey.journal != nil && d.survey.journal.Status().Problem != nil
	if failing && !d.watch.diskError {
		d.core.Warn("The journal cannot be written; is the disk full?")
	}
	d.watch.diskError = failing

	problem := d.devices.Sonars.Recording.Problem()
	if problem != "" && problem != d.watch.recording {
		d.core.Warn(problem)
	}
	d.watch.recording = problem
}

// watchLinks tells the operator of orders that were ignored, of clashing ids, and of a fleet too large for its mesh.
func (d *Daemon) watchLinks() {
	w := &d.watch
	if d.now() >= w.refusalAt {
		if why := d.devices.RefusedOrder(); why != "" {
			w.refusalAt = d.now() + refusalPeriod
			d.core.Warn(why)
		}
	}
	warnings := d.devices.Senders.Advice()
	if most, warning := preflight.FleetLimit(d.settings.Settings, d.state.Family); most > 0 && d.core.Status().Peers >= most {
		warnings = append(warnings, warning)
	}
	for _, warning := range warnings {
		if !slices.Contains(w.warned, warning) {
			w.warned = append(w.warned, warning)
			d.core.Warn(warning)
		}
	}
}

// judgeParameters passes on, once a survey, what shoal check would say stands in its way or may end it.
// It logs the rest of its advice.
func (d *Daemon) judgeParameters() {
	if d.watch.plan == nil {
		return
	}
	report, done := preflight.Parameters(d.core.Driver(), *d.watch.plan)
	if !done || d.state.Unanswering {
		return
	}
	d.watch.plan = nil
	for _, finding := range report {
		if text := finding.Subject + " " + finding.Detail; finding.Grade == preflight.Unfit || finding.Warn {
			d.core.Warn(text)
		} else if finding.Grade == preflight.Advice {
			d.log.Info(text)
		}
	}
}
