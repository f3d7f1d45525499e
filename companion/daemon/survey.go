package daemon

import (
	"bytes"
	"fmt"
	"image/png"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

const (
	trackPeriod  = time.Second
	noSurvey     = "No survey: "
	journalRetry = 10 * time.Second
)

// key is all that a survey's chart and journal depend on.
type surveyKey struct {
	system        uint8
	dives         bool
	fenceRevision int // 0 if the area file stands alone
	settings      companion.Settings
}

// survey is the state of the mission that the core has, or is about to be given.
type survey struct {
	key       surveyKey
	preparing chan preparation // nil unless one is under way
	problem   error            // why there is no mission
	retryAt   time.Duration    // 0 if trying again cannot help
	journal   *journal.Journal
	trackedAt time.Duration
}

// preparation is the outcome of the slow work, which is done beside the steering loop.
type preparation struct {
	mission   companion.Mission
	journal   *journal.Journal
	err       error
	temporary bool
}

// updateSurvey keeps the core's mission in step with the autopilot's fence and the operator's settings.
func (d *Daemon) updateSurvey() {
	s := &d.survey
	wanted, fence, known := d.wantedKey()
	if s.preparing != nil {
		select {
		case prepared := <-s.preparing:
			s.preparing = nil
			s.journal = prepared.journal
			if !known || wanted == s.key {
				d.load(prepared)
			}
		default:
		}
		return
	}
	if !known || wanted == s.key && (s.retryAt == 0 || d.now() < s.retryAt) {
		return
	}
	d.core.Unload()
	if wanted != s.key {
		s.problem = nil
	}
	last, preparing := s.journal, make(chan preparation, 1)
	s.key, s.preparing, s.journal, s.retryAt = wanted, preparing, nil, 0
	go func() {
		if last != nil {
			if err := last.Close(); err != nil {
				d.log.Error("the last survey's journal is incomplete", "error", err)
			}
		}
		preparing <- d.prepare(wanted, fence)
	}()
}

func (d *Daemon) wantedKey() (wanted surveyKey, fence geo.Fence, known bool) {
	fence, revision, known := d.core.Driver().Fence()
	// A link that cannot carry a fence leaves the area file as the only word on where to go.
	known = known || revision == 0 && d.settings.File != nil && strings.Contains(d.state.FenceProblem, "does not answer")
	wanted = surveyKey{system: d.state.System, dives: d.state.Dives, fenceRevision: revision, settings: d.core.CurrentSettings()}
	return wanted, fence, known && d.state.Unfit == ""
}

func (d *Daemon) prepare(b surveyKey, fence geo.Fence) preparation {
	if b.system > care.LastVehicle {
		return preparation{err: fmt.Errorf("the autopilot's system id is %d: set it to at most %d", b.system, care.LastVehicle)}
	}
	if err := d.keepParameters(b.settings); err != nil {
		return preparation{err: err, temporary: true}
	}
	chart, err := settings.LayOut(b.settings, fence, d.settings.File)
	if err != nil {
		return preparation{err: err}
	}
	mission := companion.Mission{ID: b.system, Settings: b.settings, FenceRevision: b.fenceRevision}
	if mission.Prior, err = d.settings.Targets.On(chart); err != nil {
		return preparation{err: err}
	}
	opened, contents, err := journal.Open(d.folder, d.header(b, chart))
	if err != nil {
		return preparation{err: err, temporary: true}
	}
	mission.Ways = coverage.NewWaterways(chart)
	mission.Boot, mission.Entries, mission.Checkpoint = contents.Boot, contents.Entries, contents.Checkpoint
	return preparation{mission: mission, journal: opened}
}

func (d *Daemon) header(b surveyKey, chart *geo.Chart) journal.Header {
	vehicle := "boat"
	if b.dives {
		vehicle = "sub"
	}
	return journal.Header{
		Fingerprint: chart.Fingerprint(), Area: chart.Area, Spec: chart.Spec, Node: b.system,
		Settings: companion.Setup{Settings: b.settings, Vehicle: vehicle, AlwaysOn: len(d.settings.Sonar) == 0},
	}
}

func (d *Daemon) load(prepared preparation) {
	s, err := &d.survey, prepared.err
	if err == nil {
		err = d.core.Load(prepared.mission)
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
		d.core.Warn("The autopilot's fence cannot be read; the area file is the fence")
	}
	chart := prepared.mission.Ways.Chart
	d.log.Info("survey loaded", "area_m2", int(chart.Area.SurveyM2()), "cells", chart.WetCells(),
		"journal", s.journal.Path(), "entries", len(prepared.mission.Entries))
	d.surveyLoaded(chart)
}

// record hands the journal what the step produced, and the track.
func (d *Daemon) record(out *companion.Output) {
	s, status := &d.survey, d.core.Status()
	if !status.Loaded {
		return
	}
	batch := journal.Batch{Entries: out.Entries, Checkpoint: out.Checkpoint}
	if status.Started && status.Heartbeat.Located && d.now()-s.trackedAt >= trackPeriod-companion.StepPeriod/2 {
		s.trackedAt = d.now()
		batch.Track = []journal.Fix{{Time: max(0, status.Elapsed-(d.now()-d.state.Pose.At)), Position: d.state.Pose.Position}}
	}
	for _, find := range out.Thumbnails {
		var encoded bytes.Buffer
		if png.Encode(&encoded, find.Thumbnail) != nil {
			continue // an empty picture
		}
		if batch.Thumbnails == nil {
			batch.Thumbnails = map[string][]byte{}
		}
		batch.Thumbnails[find.ID.String()] = encoded.Bytes()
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
