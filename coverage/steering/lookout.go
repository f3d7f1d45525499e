package steering

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Scan is one sweep of a range sensor. Sector i is centred First + i·Width radians clockwise from the bow.
type Scan struct {
	First, Width float64
	Max          float64
	Distances    []float64 // +Inf where clear, NaN where unknown
}

// lookout sorts echoes into the shore, known marks, and things that may yet turn out to be either a hull
// or an obstacle. Only what stays put becomes a mark.
type lookout struct {
	scannedAt    float64
	sharp        bool // the latest scan saw all round, in narrow sectors
	sighted      bool // there has been a scan
	echoes       []geo.Vec
	suspects     []suspect
	prunedAt     float64
	lastShore    geo.Segment // the edge that the latest echo of the shore came from
	bearings     []geo.Vec   // of the sectors, from the bow
	first, width float64     // of the scan that bearings were worked out for
}

// suspect is a place that keeps echoing.
type suspect struct {
	place       geo.Vec
	first, last float64
}

// forgetAfter is how long an echo counts once it has stopped coming.
const forgetAfter = 1.5

// HasSensor tells whether a range sensor has ever reported.
func (h *Controller) HasSensor() bool { return h.sighted }

// Look takes in a scan, and returns the marks that it makes or strikes out, for the caller to put on the map.
func (h *Controller) Look(now float64, pose Pose, scan Scan, others []Vessel) []coverage.Mark {
	h.scannedAt, h.sighted, h.echoes = now, true, h.echoes[:0]
	h.sharp = scan.Width < 0.2 && float64(len(scan.Distances))*scan.Width > 6
	h.suspects = slices.DeleteFunc(h.suspects, func(s suspect) bool { return now-s.last > forgetAfter })

	if len(h.bearings) != len(scan.Distances) || h.first != scan.First || h.width != scan.Width {
		h.bearings, h.first, h.width = h.bearings[:0], scan.First, scan.Width
		for i := range scan.Distances {
			h.bearings = append(h.bearings, geo.Polar(1, -scan.First-float64(i)*scan.Width))
		}
	}

	var marks []coverage.Mark
	for i, distance := range scan.Distances {
		if distance < scan.Max {
			place := pose.Position.Add(pose.Heading.Turned(h.bearings[i].Scale(distance)))
			marks = h.hear(marks, now, pose, place, distance*scan.Width/2, others)
		}
	}
	if h.m.Revision() > 0 && now-h.prunedAt >= 1 {
		h.prunedAt = now
		marks = h.strikeOut(marks, pose, scan)
	}
	return marks
}

// Hear is Look for a single echo, whose place is right to within blur.
func (h *Controller) Hear(now float64, pose Pose, place geo.Vec, blur float64, others []Vessel) []coverage.Mark {
	return h.hear(nil, now, pose, place, blur, others)
}

func (h *Controller) hear(marks []coverage.Mark, now float64, pose Pose, place geo.Vec, blur float64, others []Vessel) []coverage.Mark {
	keepout, spacing := h.m.Keepout(), h.m.MarkSpacing()
	if h.isShore(place, blur+2*pose.Error+spacing/4) {
		return marks
	}
	near := place.Dist(pose.Position) < 1.5*keepout
	if near {
		spacing /= 2 // the tip of an obstacle must not hide between marks where the vehicle passes
	}
	spacing += 2 * pose.Error
	for range h.m.MarksNear(place, spacing) {
		if place.Dist(pose.Position) < 0.65*keepout { // no route comes so near, so the helm must keep clear by itself
			h.echoes = append(h.echoes, place)
		}
		return marks
	}
	h.echoes = append(h.echoes, place)
	if vessel := h.identify(place, others); (vessel != nil && vessel.Working) || (blur > keepout/4 && !near) {
		return marks
	}

	at := slices.IndexFunc(h.suspects, func(s suspect) bool { return s.place.Dist(place) <= h.m.MarkSpacing()+2*pose.Error })
	if at < 0 {
		h.suspects = append(h.suspects, suspect{place, now, now})
		return marks
	}
	h.suspects[at].last = now
	// A hull under way would have left the place by now.
	patience := 1.5 * (2*h.HullRadius + 2*h.m.MarkSpacing()) / h.Speed
	repeats := slices.ContainsFunc(marks, func(mark coverage.Mark) bool { return h.m.Place(mark.Spot).Dist(place) <= spacing })
	if now-h.suspects[at].first >= patience && !repeats {
		marks = append(marks, h.m.Toggled(place))
	}
	return marks
}

// isShore tells whether an echo is on land, or within tolerance of the charted shore.
func (h *Controller) isShore(place geo.Vec, tolerance float64) bool {
	// Neighbouring sectors mostly see the same edge.
	if h.lastShore.A != h.lastShore.B && h.lastShore.DistSquared(place) < tolerance*tolerance {
		return true
	}
	for edge := range h.m.Chart.Shore.EdgesNear(place, tolerance) {
		if edge.DistSquared(place) < tolerance*tolerance {
			h.lastShore = edge
			return true
		}
	}
	return !h.m.Chart.Shore.Contains(place)
}

// strikeOut withdraws the nearby marks that the scan sees straight through.
func (h *Controller) strikeOut(marks []coverage.Mark, pose Pose, scan Scan) []coverage.Mark {
	tolerance := 1.5*h.m.MarkSpacing() + 3*pose.Error
	for place := range h.m.MarksNear(pose.Position, min(scan.Max-tolerance, 4*h.m.Keepout())) {
		if scan.clearAbout(pose, place, tolerance) {
			marks = append(marks, h.m.Toggled(place))
		}
	}
	return marks
}

// clearAbout tells whether every sector that passes within tolerance of a place saw well beyond it.
func (s Scan) clearAbout(pose Pose, place geo.Vec, tolerance float64) bool {
	offset := place.Sub(pose.Position)
	distance := offset.Len()
	bearing, spread := -pose.Heading.AngleTo(offset), math.Atan2(tolerance, distance)
	round := int(math.Round(2 * math.Pi / s.Width))
	first, last := math.Round((bearing-spread-s.First)/s.Width), math.Round((bearing+spread-s.First)/s.Width)
	for sector := int(first); sector <= int(last); sector++ {
		if i := (sector%round + round) % round; i >= len(s.Distances) || !(s.Distances[i] > distance+tolerance) {
			return false
		}
	}
	return true
}
