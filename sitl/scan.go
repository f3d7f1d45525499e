package sitl

import (
	"math"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// Scan is what a range sensor reports: for each sector, clockwise from the bow, the distance to the nearest
// thing anywhere in it, or +Inf.
type Scan = [pilot.Sectors]float64

const sectorWidth = 2 * math.Pi / pilot.Sectors

// sectorEdges holds the direction of each sector's anticlockwise side, with X ahead and Y to starboard.
var sectorEdges = func() (edges [pilot.Sectors]geo.Vec) {
	for i := range edges {
		edges[i] = geo.Polar(1, (float64(i)-0.5)*sectorWidth)
	}
	return edges
}()

// Scan fills in what a sensor sees of the true shore and of hulls. One at the sensor's own position is its own.
func (w *World) Scan(scan *Scan, position, bow geo.Vec, hulls []geo.Vec) {
	for i := range scan {
		scan[i] = math.Inf(1)
	}
	view := func(p geo.Vec) geo.Vec { return geo.Vec{X: p.Sub(position).Dot(bow), Y: p.Sub(position).Cross(bow)} }
	for edge := range w.Truth.Shore.EdgesNear(position, w.Range) {
		facing := edge.B.Sub(edge.A).Cross(position.Sub(edge.A)) > 0
		if facing && edge.DistSquared(position) < w.Range*w.Range {
			w.scanEdge(scan, geo.Segment{A: view(edge.A), B: view(edge.B)})
		}
	}
	radius := w.Settings.HullRadius
	for _, other := range hulls {
		if offset := other.Sub(position); other != position && offset.Dot(offset) < w.Range*w.Range {
			// A hull is round: this is the chord that it shows, brought forward to its near side.
			centre := view(other)
			near, aside := centre.Unit().Scale(max(centre.Len()-radius, radius/10)), centre.Unit().Left().Scale(radius*0.7)
			w.scanEdge(scan, geo.Segment{A: near.Add(aside), B: near.Sub(aside)})
		}
	}
}

func sectorOf(p geo.Vec) int { return int(p.Angle()/sectorWidth+pilot.Sectors+0.5) % pilot.Sectors }

// scanEdge takes in an edge as the sensor sees it. Within a sector an edge is nearest at one of its ends, at
// the foot of the perpendicular, or where it crosses the sector's side.
func (w *World) scanEdge(scan *Scan, edge geo.Segment) {
	echo := func(sector int, distance float64) {
		if distance < w.Range && distance < scan[sector] {
			scan[sector] = distance
		}
	}
	if edge.A.Cross(edge.B) < 0 {
		edge.A, edge.B = edge.B, edge.A
	}
	first, last := sectorOf(edge.A), sectorOf(edge.B)
	echo(first, edge.A.Len())
	echo(last, edge.B.Len())
	if foot := edge.Nearest(geo.Vec{}); foot != edge.A && foot != edge.B {
		echo(sectorOf(foot), foot.Len())
	}
	along := edge.B.Sub(edge.A)
	for sector := first; sector != last; {
		next := (sector + 1) % pilot.Sectors
		if distance := edge.A.Cross(along) / sectorEdges[next].Cross(along); distance >= 0 {
			echo(sector, distance)
			echo(next, distance)
		}
		sector = next
	}
}
