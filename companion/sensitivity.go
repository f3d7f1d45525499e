package companion

import (
	"fmt"
	"math"

	"github.com/shoal-fleet/shoal/care/sharing"
	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/curve"
)

// sensitivityOf returns what a curve comes to over a swath, at an altitude that is 0 if unknown. Each band of range gets
// the least chance within it. It is nil if there is no curve.
func sensitivityOf(c *curve.Curve, swath, altitude float64) *coverage.Sensitivity {
	const samples = 4
	if c == nil {
		return nil
	}
	s := &coverage.Sensitivity{Reach: swath / 2, Independent: c.Independent}
	for band := range s.Chances {
		s.Chances[band] = 1
		for i := range samples + 1 {
			distance := s.Reach * (float64(band) + float64(i)/samples) / coverage.RangeBands
			s.Chances[band] = min(s.Chances[band], c.At(distance, altitude))
		}
	}
	return s
}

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
	best := &coverage.Sensitivity{}
	for _, p := range c.Points {
		if at := sensitivityOf(c, s.Swath, p.Altitude); at.Usual() >= best.Usual() {
			best = at
		}
	}
	return best.CheckAttainable(highest)
}

// sensitivityLog tells the fleet how likely this vehicle's sonar is to show a target, and again when its altitude
// changes that.
type sensitivityLog struct {
	curve    *curve.Curve
	swath    float64
	log      interface{ Log(record.Record) }
	altitude float64
	logged   *coverage.Sensitivity // nil until the first
}

// due returns the sensitivity at an altitude, if that must be logged before any further pass. A fall always must, so
// a little is given away each time to keep that rare.
func (l *sensitivityLog) due(altitude float64) *coverage.Sensitivity {
	const step = 0.02
	if l.curve == nil || l.logged != nil && math.Abs(altitude-l.altitude) <= l.altitude/50 {
		return nil
	}
	l.altitude = altitude
	now, changed := sensitivityOf(l.curve, l.swath, altitude), l.logged == nil
	for band, chance := range now.Chances {
		changed = changed || chance < l.logged.Chances[band] || chance > l.logged.Chances[band]+3*step
		if l.curve.Points[0].Altitude != l.curve.Points[len(l.curve.Points)-1].Altitude {
			now.Chances[band] = max(0, chance-step)
		}
	}
	if !changed {
		return nil
	}
	return now
}

func (l *sensitivityLog) declare(s *coverage.Sensitivity) {
	l.logged = s
	l.log.Log(record.Sensitivity{Sensitivity: *s})
}
