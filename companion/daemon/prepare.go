package daemon

import (
	"errors"
	"fmt"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// surveyKey is all of the vehicle's own that its mission depends on.
type surveyKey struct {
	system        uint8
	dives         bool
	fenceRevision int // 0 if the fence cannot be read
	settings      companion.Settings
}

// preparer chooses a survey and opens its journal. That is slow, so it is done beside the steering loop.
type preparer struct {
	loaded    settings.Loaded
	folder    string
	key       surveyKey
	fence     geo.Fence
	last      *journal.Selected // nil for the run's first mission
	preferred *record.Selection // a survey that another node has announced
	random    uint64            // for the number of this run on the mesh
}

// preparation is the outcome. With both a mission and an error, the vehicle has no survey, and listens for the fleet's.
type preparation struct {
	mission   *companion.Mission
	selected  *journal.Selected
	journal   *journal.Journal
	err       error
	temporary bool // trying again may help
}

func (p *preparer) prepare() preparation {
	if p.key.system > care.LastVehicle {
		return preparation{err: fmt.Errorf("the autopilot's system id is %d: set it to at most %d", p.key.system, care.LastVehicle)}
	}
	own, noOwn := p.ownSurvey()
	mission := &companion.Mission{
		ID: p.key.system, Settings: p.key.settings, Selection: p.choose(own), Fence: p.fence, FenceRevision: p.key.fenceRevision, Prior: p.loaded.Targets,
		Curve: p.loaded.Curve,
	}
	if p.loaded.Charted != nil {
		mission.Depths = p.loaded.Charted.At
	}
	selected := &journal.Selected{Selection: mission.Selection, Own: own.Survey}
	if mission.Selection.Survey == 0 {
		mission.Boot = mesh.NextBoot(0, p.random)
		return preparation{mission: mission, selected: selected, err: noOwn}
	}
	opened, contents, err := p.open(own, mission.Selection.Survey)
	if err == nil && (mission.Selection.Commanded() || journal.LoadSelected(p.folder, p.key.system).Commanded()) {
		if err = journal.SaveSelected(p.folder, p.key.system, *selected); err != nil {
			err = errors.Join(err, opened.Close())
		}
	}
	if err != nil {
		return preparation{selected: selected, err: err, temporary: true}
	}
	mission.Boot, mission.Entries, mission.Checkpoint = contents.Boot, contents.Entries, contents.Checkpoint
	mission.Thumbnails = contents.Thumbnails
	return preparation{mission: mission, selected: selected, journal: opened}
}

// ownSurvey returns the survey that the autopilot's fence and the area file give, or why they give none.
func (p *preparer) ownSurvey() (tasking.Own, error) {
	chart, err := settings.LayOut(p.key.settings, p.fence, p.loaded.File)
	if err == nil {
		_, err = p.loaded.Targets.On(chart)
	}
	if err == nil && p.loaded.Charted != nil {
		if _, _, err = p.loaded.Charted.Sample(chart); err != nil {
			err = fmt.Errorf("--depths: %w", err)
		}
	}
	if err != nil {
		return tasking.Own{}, err
	}
	return tasking.OwnSurvey(chart), nil
}

// choose returns the survey to load. A fence that is uploaded during a station's survey only limits the vehicle,
// unless it is somewhere else altogether.
func (p *preparer) choose(own tasking.Own) record.Selection {
	switch {
	case p.preferred != nil:
		return *p.preferred
	case p.last == nil:
		return journal.LoadSelected(p.folder, p.key.system).Resume(own.Survey)
	case own.Survey == 0 && p.last.Own == 0, p.last.Commanded() && (own.Survey == p.last.Own || own.Survey == 0 || p.lastOverlaps(own)):
		return p.last.Selection
	}
	return record.Selection{Survey: own.Survey}
}

func (p *preparer) lastOverlaps(own tasking.Own) bool {
	contents, err := journal.Read(journal.Path(p.folder, p.last.Survey, p.key.system))
	if err != nil {
		return true
	}
	inForce := tasking.InForce(contents.Entries)
	return inForce == nil || inForce.Fence.Bound().Intersects(own.Extent)
}

func (p *preparer) open(own tasking.Own, survey uint64) (*journal.Journal, *journal.Contents, error) {
	name, first := own.For(survey)
	setup := companion.Setup{Settings: p.key.settings, Name: name, Vehicle: "boat", AlwaysOn: len(p.loaded.Sonar) == 0}
	if p.key.dives {
		setup.Vehicle = "sub"
	}
	return journal.Open(p.folder, journal.Header{Survey: survey, Node: p.key.system, Settings: setup}, first, p.random)
}
