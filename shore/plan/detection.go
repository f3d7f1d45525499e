package plan

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore"
)

// Zone is water that must be searched to a chance of detection of its own. Its shape's role does not matter.
type Zone struct {
	Shape
	Detection float64 `json:"detection"`
}

func zonesOfStandards(standards []geo.Standard) (zones []Zone) {
	for _, standard := range standards {
		for _, shape := range ShapesOf(Region, orb.MultiPolygon{standard.Outline}) {
			zones = append(zones, Zone{shape, standard.Detection})
		}
	}
	return zones
}

// setDetection checks the plan's zones, and gives a draft its chances of detection.
func (p Plan) setDetection(draft *shore.Draft) error {
	if p.Detection != nil {
		draft.Spec.Detection = *p.Detection
	}
	if p.Zones == nil {
		return nil
	}
	draft.Standards = nil
	points, reference := 0, p.middleLongitude()
	for i, zone := range p.Zones {
		if points += len(zone.Points) + len(slices.Concat(zone.Holes...)); i >= mostShapes || points > mostPoints {
			return fmt.Errorf("the plan has more than %d zones, or they have more than %d points", mostShapes, mostPoints)
		}
		if !(zone.Detection > 0 && zone.Detection <= geo.MostDetection) {
			return fmt.Errorf("zone %d: its detection is %g, and must be above 0 and at most %g", i+1, zone.Detection, geo.MostDetection)
		}
		water, err := zone.water(reference, nil)
		if err != nil {
			return fmt.Errorf("zone %d: %w", i+1, err)
		}
		for _, part := range water {
			draft.Standards = append(draft.Standards, geo.Standard{Outline: part, Detection: zone.Detection})
		}
	}
	return nil
}
