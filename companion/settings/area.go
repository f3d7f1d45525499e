package settings

import (
	"errors"
	"fmt"
	"slices"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
)

// errNoArea is returned when neither the autopilot nor a file says where to search.
var errNoArea = errors.New("the autopilot holds no inclusion fence: upload one, give --area, or send a task from the station")

// Combine returns the area that the autopilot's fence and the area file, which may be nil, leave together.
// The file narrows the survey region. Its islands stay out of bounds even if the fence lacks them, and
// without an inclusion fence its own outline is the fence.
func Combine(fence geo.Fence, file *geo.Area) (geo.Area, error) {
	fenced := slices.ContainsFunc(fence.Zones, func(zone geo.Zone) bool { return !zone.Exclusion })
	switch {
	case file == nil && !fenced:
		return geo.Area{}, errNoArea
	case file != nil && len(fence.Zones) == 0:
		return *file, nil
	case file != nil:
		fence.Zones, fence.Union = slices.Clone(fence.Zones), fence.Union || !fenced
		for _, part := range file.Fence {
			if !fenced {
				fence.Zones = append(fence.Zones, geo.Zone{Ring: part[0]})
			}
			for _, island := range part[1:] {
				fence.Zones = append(fence.Zones, geo.Zone{Exclusion: true, Ring: island})
			}
		}
	}
	area, err := fence.Area()
	if err != nil {
		return geo.Area{}, fmt.Errorf("the autopilot's fence: %w", err)
	}
	if file == nil {
		return area, nil
	}
	area.Name, area.Standards = file.Name, file.Standards
	return area.Narrowed(*file)
}

// Survey returns the settings that say how to search.
func (s *Settings) Survey() companion.Settings {
	return companion.Settings{
		Swath: float64(s.Swath), Overlap: float64(s.Overlap), Speed: float64(s.Speed), Standoff: float64(s.Standoff),
		TurnRadius: float64(s.TurnRadius), HullRadius: float64(s.HullRadius), Strategy: string(s.Strategy),
		Reacquire: bool(s.Reacquire), MinDepth: float64(s.MinDepth), TopSpeed: float64(s.TopSpeed), CellSize: float64(s.CellSize),
		Detection: float64(s.Detection),
	}
}

// Chart is LayOut with these settings.
func (s *Settings) Chart(fence geo.Fence, file *geo.Area) (*geo.Chart, error) {
	return LayOut(s.Survey(), fence, file)
}

// LayOut charts the area that Combine gives.
func LayOut(survey companion.Settings, fence geo.Fence, file *geo.Area) (*geo.Chart, error) {
	area, err := Combine(fence, file)
	if err != nil {
		return nil, err
	}
	chart, err := geo.NewChart(area, survey.Spec())
	if err == nil && chart.WetCells() == 0 {
		return nil, fmt.Errorf("a stand-off of %g m leaves no water to search", survey.Standoff)
	}
	return chart, err
}
