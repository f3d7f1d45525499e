package sonar

import (
	"cmp"
	"time"
)

// Conditions are what the chance of detection depends on, besides a target's range. Each is 0 if unknown.
type Conditions struct {
	Altitude  float64 // of the sonar over the bed
	Roughness float64 // as in Reading, of the worst source
	Reach     float64 // the shortest range over the ground of the side-scans whose pings are being searched
}

// conditions leaves out the aids, since no credit depends on them.
func (p *Payload) conditions(now time.Duration, bed *altimeter) (c Conditions) {
	if bed != nil {
		c.Altitude = bed.median.altitude
	}
	known := true
	for i := range p.health {
		if h := &p.health[i]; h.kind == SideScanner && !p.fit.Sources[i].Aid {
			if h.bed.fresh(now) { // a sounder may be mounted at another height
				c.Altitude = h.bed.median.altitude
			}
			if reach := max(h.port, h.starboard); reach > 0 {
				c.Reach = min(cmp.Or(c.Reach, reach), reach)
			}
			c.Roughness, known = max(c.Roughness, h.roughness), known && h.roughness > 0
		}
	}
	if !known {
		c.Roughness = 0
	}
	return c
}
