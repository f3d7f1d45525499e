package companion

import (
	"fmt"

	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion/internal/sensitivity"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

// CheckStandard refuses a chance of detection, of the settings or of an area's zones, that a vehicle with a curve could
// not sensibly reach. The curve is nil for a sonar that misses nothing.
func (s Settings) CheckStandard(c *curve.Curve, zones []geo.Standard) error {
	highest := (&tasking.Tasking{Spec: s.Spec(), Standards: zones}).HighestDetection()
	if highest > 0 && s.Strategy != sharing.Name {
		return fmt.Errorf("--strategy %s looks at each place once, so it cannot search to a chance of detection", s.Strategy)
	}
	if c == nil {
		return nil
	}
	return sensitivity.Best(c, s.Swath).CheckAttainable(highest)
}
