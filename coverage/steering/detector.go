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

// detector sorts echoes into the shore, known marks, and things that may be either a hull or an obstacle.
// Only what stays in one place becomes a mark.
type detector struct {
	m     *coverage.Map
	boat  Handling
	ships ships // that are reported or sighted

	latest     view
	scannedAt  float64
	candidates []candidate
	prunedAt   float64

	lastShore    geo.Segment // the edge that the latest echo of the shore came from
	bearings     []geo.Vec   // of the sectors, from the bow
	first, width float64     // of the scan that bearings were worked out for
}

// view is what the range sensor shows that the map does not.
type view struct {
	echoes   []geo.Vec
	unheard  []geo.Vec // those of them that the radio does not account for
	complete bool      // it saw all round, in narrow sectors, so there is no other hull nearby
}

// candidate is a place that keeps echoing, with the times of its first and last echo.
type candidate struct {
	place       geo.Vec
	first, last float64
}

// crowdRange is how far from a tracked hull nothing is charted, in gapUnits.
const crowdRange = 25.0

// forgetAfter is how long an echo counts once it has stopped coming.
const forgetAfter = 1.5

func (d *detector) hasScanned() bool { return d.width != 0 || d.scannedAt != 0 }

// view returns the latest scan's view, or an empty one if that is out of date.
func (d *detector) view(now float64) view {
	if !d.hasScanned() || now-d.scannedAt > forgetAfter {
		return view{}
	}
	return d.latest
}

// addScan returns the marks that a scan makes or withdraws.
func (d *detector) addScan(now float64, pose Pose, scan Scan, others []Vessel) []coverage.Mark {
	d.scannedAt = now
	d.latest = view{d.latest.echoes[:0], d.latest.unheard[:0], scan.Width < 0.2 && float64(len(scan.Distances))*scan.Width > 6}
	d.candidates = slices.DeleteFunc(d.candidates, func(s candidate) bool { return now-s.last > forgetAfter })

	if len(d.bearings) != len(scan.Distances) || d.first != scan.First || d.width != scan.Width {
		d.bearings, d.first, d.width = d.bearings[:0], scan.First, scan.Width
		for i := range scan.Distances {
			d.bearings = append(d.bearings, geo.Polar(1, -scan.First-float64(i)*scan.Width))
		}
	}

	var marks []coverage.Mark
	for i, distance := range scan.Distances {
		if distance < scan.Max {
			place := pose.Position.Add(pose.Heading.Turned(d.bearings[i].Scale(distance)))
			marks = d.addEcho(marks, now, pose, place, distance*scan.Width/2, others)
		}
	}
	if d.m.Revision() > 0 && now-d.prunedAt >= 1 {
		d.prunedAt = now
		marks = d.withdraw(marks, pose, scan)
	}
	return marks
}

// addEcho appends the mark that an echo makes, if it makes one.
func (d *detector) addEcho(marks []coverage.Mark, now float64, pose Pose, place geo.Vec, blur float64, others []Vessel) []coverage.Mark {
	keepout, spacing := d.m.Keepout(), d.m.MarkSpacing()
	if d.isShore(place, blur+2*pose.Error+spacing/4) {
		return marks
	}
	near := place.Dist(pose.Position) < 1.5*keepout
	if near {
		spacing /= 2 // the tip of an obstacle must not hide between marks where the vehicle passes
	}
	spacing += 2 * pose.Error
	for range d.m.MarksNear(place, spacing) {
		if place.Dist(pose.Position) < 0.65*keepout { // no route comes so near, so collision avoidance must see it
			d.latest.echoes = append(d.latest.echoes, place)
		}
		return marks
	}
	d.latest.echoes = append(d.latest.echoes, place)
	vessel := identify(place, others, d.boat.HullRadius)
	if vessel == nil || !vessel.Working || vessel.unheard {
		d.latest.unheard = append(d.latest.unheard, place)
	}
	if (vessel != nil && vessel.Working) || d.ships.mayBeAt(place) || (blur > keepout/4 && !near) {
		return marks
	}

	if slices.ContainsFunc(others, func(v Vessel) bool { return v.unheard && v.Position.Dist(place) < crowdRange*d.boat.gapUnit() }) {
		return marks // it may be another hull, which the tracked one hid while it moved
	}

	at := slices.IndexFunc(d.candidates, func(s candidate) bool { return s.place.Dist(place) <= d.m.MarkSpacing()+2*pose.Error })
	if at < 0 {
		d.candidates = append(d.candidates, candidate{place, now, now})
		return marks
	}
	d.candidates[at].last = now
	// A hull under way would have left the place by now.
	wait := 1.5 * (2*d.boat.HullRadius + 2*d.m.MarkSpacing()) / d.boat.Speed
	repeats := slices.ContainsFunc(marks, func(mark coverage.Mark) bool { return d.m.Place(mark.Spot).Dist(place) <= spacing })
	if now-d.candidates[at].first >= wait && !repeats {
		marks = append(marks, d.m.Toggled(place))
	}
	return marks
}

// isShore tells whether an echo is on land, or within tolerance of the charted shore.
func (d *detector) isShore(place geo.Vec, tolerance float64) bool {
	// Neighbouring sectors mostly see the same edge.
	if d.lastShore.A != d.lastShore.B && d.lastShore.DistSquared(place) < tolerance*tolerance {
		return true
	}
	for edge := range d.m.Chart.Shore.EdgesNear(place, tolerance) {
		if edge.DistSquared(place) < tolerance*tolerance {
			d.lastShore = edge
			return true
		}
	}
	return !d.m.Chart.Shore.Contains(place)
}

// withdraw appends the withdrawal of the nearby marks that the scan sees straight through.
func (d *detector) withdraw(marks []coverage.Mark, pose Pose, scan Scan) []coverage.Mark {
	tolerance := 1.5*d.m.MarkSpacing() + 3*pose.Error
	for place := range d.m.MarksNear(pose.Position, min(scan.Max-tolerance, 4*d.m.Keepout())) {
		if mark, charted := d.m.Withdrawal(place); charted && scan.clearAbout(pose, place, tolerance) {
			marks = append(marks, mark)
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
