package daemon

import (
	"log/slog"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/companion/preflight"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// refusalPeriod keeps a flood of unsigned orders from filling the operator's screen.
const refusalPeriod = 10 * time.Second

// warner tells the operator of faults that only the host can see, and says each of them once.
type warner struct {
	warn func(text string)
	plan *preflight.Plan // the survey's, until the autopilot's parameters have been judged against it

	journalFailing bool
	recording      string   // its problem
	advice         []string // all that has been given
	refusalAt      time.Duration
}

// watchDisk warns when the journal begins to fail, and when the sonar recording has a new problem.
func (w *warner) watchDisk(journalFailing bool, recording string) {
	if journalFailing && !w.journalFailing {
		w.warn("The journal cannot be written; is the disk full?")
	}
	if recording != "" && recording != w.recording {
		w.warn(recording)
	}
	w.journalFailing, w.recording = journalFailing, recording
}

// watchOrders passes on why an order was ignored. It calls takeRefusal only when it may warn again.
func (w *warner) watchOrders(now time.Duration, takeRefusal func() string) {
	if now < w.refusalAt {
		return
	}
	if why := takeRefusal(); why != "" {
		w.refusalAt = now + refusalPeriod
		w.warn(why)
	}
}

// advise gives each piece of advice once in a run.
func (w *warner) advise(advice []string) {
	for _, text := range advice {
		if !slices.Contains(w.advice, text) {
			w.advice = append(w.advice, text)
			w.warn(text)
		}
	}
}

// standing returns the warnings that still hold, of those that are not also among the daemon's problems.
func (w *warner) standing() []string {
	warnings := []string{}
	if w.recording != "" {
		warnings = append(warnings, w.recording)
	}
	return append(warnings, w.advice...)
}

// judgeParameters passes on, once a survey, what shoal check would say stands in its way or may end it.
// It logs the rest of its advice.
func (w *warner) judgeParameters(driver *autopilot.Driver, log *slog.Logger) {
	if w.plan == nil {
		return
	}
	report, done := preflight.Parameters(driver, *w.plan)
	if !done || driver.State().Unanswering {
		return
	}
	w.plan = nil
	for _, finding := range report {
		if text := finding.Subject + " " + finding.Detail; finding.Grade == preflight.Unfit || finding.Warn {
			w.warn(text)
		} else if finding.Grade == preflight.Advice {
			log.Info(text)
		}
	}
}
