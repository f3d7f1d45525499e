package daemon

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

const (
	trackPeriod  = time.Second
	noSurvey     = "No survey: "
	journalRetry = 10 * time.Second
)

// survey is the state of the mission that the core has, or is about to be given.
type survey struct {
	key       surveyKey
	preparing chan preparation  // nil unless one is under way
	problem   error             // why there is no chart
	retryAt   time.Duration     // 0 if trying again cannot help
	preferred *record.Selection // a survey that outranks this one, and has yet to be loaded

	selected  *journal.Selected // nil until the first mission has been prepared
	journal   *journal.Journal  // nil while the vehicle is on no survey
	trackedAt time.Duration

	layouts chan *companion.LayoutJob // jobs that have been run
	charted *geo.Chart                // the last chart that was logged
}

// updateSurvey keeps the core's mission in step with the autopilot's fence, the operator's settings and the
// survey that the fleet is on.
func (d *Daemon) updateSurvey() {
	s := &d.survey
	wanted, fence, known := d.wantedKey()
	if s.preparing != nil {
		select {
		case prepared := <-s.preparing:
			s.preparing, s.journal, s.selected = nil, prepared.journal, cmp.Or(prepared.selected, s.selected)
			if !known || wanted == s.key {
				d.load(prepared)
			}
		default:
		}
		return
	}
	if !known || wanted == s.key && s.preferred == nil && (s.retryAt == 0 || d.now() < s.retryAt) {
		return
	}
	d.core.Unload()
	if wanted != s.key {
		s.problem = nil
	}
	work := preparer{loaded: d.settings, folder: d.folder, key: wanted, fence: fence, last: s.selected, preferred: s.preferred}
	last, preparing := s.journal, make(chan preparation, 1)
	s.key, s.preparing, s.journal, s.retryAt, s.preferred = wanted, preparing, nil, 0, nil
	go func() {
		if last != nil {
			if err := last.Close(); err != nil {
				d.log.Error("the last survey's journal is incomplete", "error", err)
			}
		}
		if err := d.keepParameters(wanted.settings); err != nil {
			preparing <- preparation{err: err, temporary: true}
			return
		}
		preparing <- work.prepare()
	}()
}

func (d *Daemon) wantedKey() (wanted surveyKey, fence geo.Fence, known bool) {
	fence, revision, known := d.core.Driver().Fence()
	// A link that cannot carry a fence leaves the area file, or the fleet, as the only word on where to go.
	elsewhere := d.settings.File != nil || len(d.settings.Mesh) > 0
	known = known || revision == 0 && elsewhere && strings.Contains(d.state.FenceProblem, "does not answer")
	wanted = surveyKey{system: d.state.System, dives: d.state.Dives, fenceRevision: revision, settings: d.core.CurrentSettings()}
	return wanted, fence, known && d.state.Unfit == ""
}

func (d *Daemon) load(prepared preparation) {
	s, err := &d.survey, prepared.err
	if prepared.mission != nil {
		err = cmp.Or(d.core.Load(*prepared.mission), err)
	}
	if err != nil {
		if s.problem == nil || s.problem.Error() != err.Error() {
			d.core.Warn(noSurvey + err.Error())
			d.watch.problems = append(d.watch.problems, noSurvey+err.Error()) // the warning is logged already
		}
		if s.problem = err; prepared.temporary {
			s.retryAt = d.now() + journalRetry
		}
		return
	}
	s.problem = nil
	if damage := s.journal.KeptDamaged(); damage != nil {
		d.log.Error(damage.Error())
		d.core.Warn("The journal was damaged; a new one is begun")
	}
	if s.key.fenceRevision == 0 {
		d.core.Warn("The autopilot's fence cannot be read; the survey's area is the only fence")
	}
}

// updateLayout runs the core's layout jobs beside the steering loop.
func (d *Daemon) updateLayout() {
	s := &d.survey
	select {
	case job := <-s.layouts:
		d.core.Adopt(job)
	default:
	}
	if job := d.core.LayoutJob(); job != nil {
		go func() {
			job.Run(nil)
			select {
			case s.layouts <- job:
			case <-d.closed:
			}
		}()
	}
	state := d.core.FleetState()
	if state == nil || state.Chart() == s.charted {
		return
	}
	s.charted = state.Chart()
	d.log.Info("survey loaded", "area_m2", int(s.charted.Area.SurveyM2()), "cells", s.charted.WetCells(),
		"journal", s.journal.Path(), "task_version", state.Tasking.Revision.Edits())
	d.surveyLoaded(s.charted)
	if selection := d.core.Status().Selection; selection != s.selected.Selection { // a station has made its first edit
		s.selected = &journal.Selected{Selection: selection, Own: s.selected.Own}
		if err := journal.SaveSelected(d.folder, s.key.system, *s.selected); err != nil {
			d.log.Warn(err.Error())
		}
	}
}

// record hands the journal what the step produced, and the track.
func (d *Daemon) record(out *companion.Output) {
	s, status := &d.survey, d.core.Status()
	if s.preferred = cmp.Or(out.Preferred, s.preferred); s.journal == nil {
		return
	}
	batch := journal.Batch{Entries: out.Entries, Checkpoint: out.Checkpoint}
	if status.Started && status.Heartbeat.Located && d.now()-s.trackedAt >= trackPeriod-companion.StepPeriod/2 {
		s.trackedAt = d.now()
		batch.Track = []journal.Fix{{Time: max(0, status.Elapsed-(d.now()-d.state.Pose.At)), Position: d.state.Pose.Position}}
	}
	for _, find := range out.Thumbnails {
		encoded := sonar.EncodeThumbnail(find.Thumbnail, find.PixelSize)
		if encoded == nil {
			continue // an empty picture
		}
		if batch.Thumbnails == nil {
			batch.Thumbnails = map[string][]byte{}
		}
		batch.Thumbnails[find.ID.String()] = encoded
	}
	s.journal.Append(batch)
}

func (d *Daemon) closeSurvey() error {
	s := &d.survey
	if s.preparing != nil {
		s.journal = (<-s.preparing).journal
	}
	if s.journal == nil {
		return nil
	}
	err := s.journal.Close()
	if dropped := s.journal.Status().Dropped; err == nil && dropped > 0 {
		err = fmt.Errorf("%d records were lost while the journal could not be written", dropped)
	}
	return err
}
