package harness

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
	"github.com/shoal-fleet/shoal/sitl"
)

// divideArea decides what the autopilots hold as their fence and what the daemons get as a file,
// and leaves the scenario with just the area that a daemon will make of the two.
func (t *Trial) divideArea() error {
	area := t.Scenario.Area
	var zones []geo.Zone
	for _, part := range area.Fence {
		for i, ring := range part {
			zones = append(zones, geo.Zone{Exclusion: i > 0, Ring: ring})
		}
	}
	items := autopilot.FenceItems(zones)
	var err error
	switch limit := t.Firmware.FenceLimit(); {
	case len(area.Fence) > 1:
		t.sayf("note: the area has %d parts, and this firmware allows only their overlap: the daemons get it as a file, and no fence is uploaded",
			len(area.Fence))
	case len(items) > limit:
		t.sayf("note: the outline has %d vertices, and this firmware's fence holds %d: the daemons get it as a file, and no fence is uploaded",
			len(items), limit)
	default:
		if t.fence, err = autopilot.FenceZones(items); err != nil { // rounded as the upload will round them
			return err
		}
	}
	if t.fence == nil || !area.Survey.Equal(area.Fence) {
		text, err := areafile.MarshalGeoJSON(area)
		if err != nil {
			return err
		}
		file, _, err := areafile.Parse(areaFile, text, areafile.Options{})
		if err != nil {
			return err
		}
		t.file, t.fileText = &file, text
	}
	if t.Scenario.Area, err = settings.Combine(geo.Fence{Zones: t.fence}, t.file); err != nil {
		return err
	}
	t.Scenario.Area.Name = area.Name
	return nil
}

const areaFile = "area.geojson"

func (t *Trial) writeArea() error {
	if t.file == nil {
		return nil
	}
	return os.WriteFile(filepath.Join(t.Dir, areaFile), t.fileText, 0o644)
}

// followFence lays the world out again when the daemons have taken up a survey that is not the world's,
// as they do when an operator uploads another fence or changes the swath.
func (t *Trial) followFence(m *member) {
	contents, err := journal.Read(m.health.Journal)
	if err != nil {
		t.err = fmt.Errorf("vehicle %d: %w", m.id, err)
		return
	}
	m.survey = contents.Fingerprint
	agreed := !slices.ContainsFunc(t.living(), func(other *member) bool { return other.survey != m.survey })
	if !agreed || m.survey == t.world.Ways.Chart.Fingerprint() {
		return
	}
	scenario := t.Scenario
	scenario.Area, scenario.Start, scenario.Starts = contents.Area, nil, nil
	scenario.Settings.Swath, scenario.Settings.Overlap = contents.Settings.Swath, contents.Settings.Overlap
	scenario.Settings.Speed, scenario.Settings.Standoff = contents.Settings.Speed, contents.Spec.Standoff
	for _, each := range t.fleet {
		scenario.Starts = append(scenario.Starts, each.truth.Position)
	}
	if t.world, err = sitl.NewWorld(scenario); err != nil {
		t.err = fmt.Errorf("the new survey: %w", err)
		return
	}
	t.Say("The fleet has a new survey, and waits for its start.")
	t.course = course{mustered: t.mustered}
	t.Scenario.AwaitStart = true
	for _, each := range t.fleet {
		each.log, each.fix = sitl.Log{Lost: each.log.Lost, Last: t.world.Berths[each.id-1]}, fix{}
		each.sensor = t.world.NewSensor(each.id)
	}
	t.openChannel()
	t.err = t.joinShore()
}
