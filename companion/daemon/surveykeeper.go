package daemon

import (
	"cmp"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	noSurvey     = "No survey: "
	journalRetry = 10 * time.Second
)

// surveyKeeper keeps the core's mission in step with the autopilot's fence, the operator's settings and the survey
// that the fleet is on. It owns that survey's journal.
type surveyKeeper struct {
	core       *companion.Core
	settings   settings.Loaded
	folder     string
	parameters parameterStore
	log        *slog.Logger
	random     *rand.Rand
	background func(work func()) // runs slow work beside the steering loop

	key       surveyKey
	preparing chan preparation  // nil unless one is under way
	problem   error             // why there is no chart
	retryAt   time.Duration     // 0 if trying again cannot help
	preferred *record.Selection // a survey that outranks this one, and has yet to be loaded
	selected  *journal.Selected // nil until the first mission has been prepared

	journal *journal.Journal // nil while the vehicle is on no survey
	batches batcher

	layout  chan *companion.LayoutJob // gives the latest job, once it has been run
	charted *geo.Chart                // the last chart that was logged
}

func newSurveyKeeper(core *companion.Core, loaded settings.Loaded, folder string, parameters parameterStore, random *rand.Rand) *surveyKeeper {
	return &surveyKeeper{
		core: core, settings: loaded, folder: folder, parameters: parameters, log: loaded.Log, random: random,
		background: func(work func()) { go work() },
	}
}

// record hands the journal what a step produced, and notes any call for another mission.
func (k *surveyKeeper) record(now time.Duration, out *companion.Output) {
	if k.preferred = cmp.Or(out.Preferred, k.preferred); out.Reconfigured {
		k.retryAt = now // even if the operator ended on the old values, the mission is gone
	}
	if k.journal != nil {
		k.journal.Append(k.batches.next(now, out, k.core.Status(), &k.core.Driver().State().Pose))
	}
}

// update begins or finishes a change of mission, if one is due. It returns any new reason why there is no survey.
func (k *surveyKeeper) update(now time.Duration) (problem string) {
	wanted, fence, known := k.wantedKey()
	if k.preparing != nil {
		select {
		case prepared := <-k.preparing:
			k.preparing, k.journal, k.selected = nil, prepared.journal, cmp.Or(prepared.selected, k.selected)
			if !known || wanted == k.key {
				return k.load(now, prepared)
			}
		default:
		}
	} else if known && (wanted != k.key || k.preferred != nil || k.retryAt != 0 && now >= k.retryAt) {
		k.prepare(wanted, fence)
	}
	return ""
}

func (k *surveyKeeper) wantedKey() (wanted surveyKey, fence geo.Fence, known bool) {
	fence, revision, known := k.core.Driver().Fence()
	state := k.core.Driver().State()
	// A link that cannot carry a fence leaves the area file, or the fleet, as the only word on where to go.
	elsewhere := k.settings.File != nil || len(k.settings.Mesh) > 0
	known = known || revision == 0 && elsewhere && strings.Contains(state.FenceProblem, "does not answer")
	wanted = surveyKey{system: state.System, dives: state.Dives, fenceRevision: revision, settings: k.core.CurrentSettings()}
	return wanted, fence, known && state.Unfit == ""
}

// prepare drops the mission, and sets about making the next.
func (k *surveyKeeper) prepare(wanted surveyKey, fence geo.Fence) {
	k.core.Unload()
	if wanted != k.key {
		k.problem = nil
	}
	work := preparer{loaded: k.settings, folder: k.folder, key: wanted, fence: fence, last: k.selected, preferred: k.preferred, random: k.random.Uint64()}
	last, preparing := k.journal, make(chan preparation, 1)
	k.key, k.preparing, k.journal, k.retryAt, k.preferred = wanted, preparing, nil, 0, nil
	k.background(func() {
		if last != nil {
			if err := last.Close(); err != nil {
				k.log.Error("the last survey's journal is incomplete", "error", err)
			}
		}
		if err := k.parameters.keep(wanted.settings); err != nil {
			preparing <- preparation{err: err, temporary: true}
			return
		}
		preparing <- work.prepare()
	})
}

func (k *surveyKeeper) load(now time.Duration, prepared preparation) (problem string) {
	err := prepared.err
	if prepared.mission != nil {
		err = cmp.Or(k.core.Load(*prepared.mission), err)
	}
	if err != nil {
		if k.problem == nil || k.problem.Error() != err.Error() {
			problem = noSurvey + err.Error()
		}
		if k.problem = err; prepared.temporary {
			k.retryAt = now + journalRetry
		}
		return problem
	}
	k.problem = nil
	if damage := k.journal.KeptDamaged(); damage != nil {
		k.log.Error(damage.Error())
		k.core.Warn("The journal was damaged; a new one is begun")
	}
	if k.key.fenceRevision == 0 {
		k.core.Warn("The autopilot's fence cannot be read; the survey's area is the only fence")
	}
	return ""
}

// layOut runs the core's layout jobs. It returns the chart if the core has just taken up a new one, and otherwise nil.
func (k *surveyKeeper) layOut() *geo.Chart {
	select {
	case job := <-k.layout:
		k.core.Adopt(job)
	default:
	}
	if job := k.core.LayoutJob(); job != nil {
		done := make(chan *companion.LayoutJob, 1)
		k.layout = done // any job that is still running was for an earlier mission
		k.background(func() {
			job.Run(nil)
			done <- job
		})
	}
	state := k.core.FleetState()
	if state == nil || state.Chart() == k.charted {
		return nil
	}
	k.charted = state.Chart()
	k.log.Info("survey loaded", "area_m2", int(k.charted.Area.SurveyM2()), "cells", k.charted.WetCells(),
		"journal", k.journal.Path(), "task_version", state.Tasking.Revision.Edits())
	if selection := k.core.Status().Selection; selection != k.selected.Selection { // a station has made its first edit
		k.selected = &journal.Selected{Selection: selection, Own: k.selected.Own}
		if err := journal.SaveSelected(k.folder, k.key.system, *k.selected); err != nil {
			k.log.Warn(err.Error())
		}
	}
	return k.charted
}

// journalStatus is the zero value while there is no journal.
func (k *surveyKeeper) journalStatus() journal.Status {
	if k.journal == nil {
		return journal.Status{}
	}
	return k.journal.Status()
}

func (k *surveyKeeper) problems() (problems problemList) {
	unwritten := k.journalStatus().Problem
	problems.addIf(k.problem != nil, noSurvey, k.problem)
	problems.addIf(unwritten != nil, "records are waiting in memory: ", unwritten)
	return problems
}

// close returns an error if some of the survey could not be written.
func (k *surveyKeeper) close() error {
	if k.preparing != nil {
		k.journal = (<-k.preparing).journal
	}
	if k.journal == nil {
		return nil
	}
	err := k.journal.Close()
	if dropped := k.journal.Status().Dropped; err == nil && dropped > 0 {
		err = fmt.Errorf("%d records were lost while the journal could not be written", dropped)
	}
	return err
}
