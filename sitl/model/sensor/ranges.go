package sensor

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl/model/shipping"
)

// sectors is how many directions a scan has. The first is centred on the bow, and they follow clockwise.
const sectors = 72

const sectorWidth = 2 * math.Pi / sectors

// sectorEdges holds the direction of each sector's anticlockwise side, with X ahead and Y to starboard.
var sectorEdges = func() (edges [sectors]geo.Vec) {
	for i := range edges {
		edges[i] = geo.Polar(1, (float64(i)-0.5)*sectorWidth)
	}
	return edges
}()

// RangeSensor measures the distance to the nearest shore or hull in each sector round a vehicle.
type RangeSensor struct {
	Shore      *geo.Shore // the true one
	Range      float64
	HullRadius float64
	Ships      []shipping.State // other vessels, as they lie at the next scan

	distances [sectors]float64
	message   common.MessageObstacleDistance
}

// Scan returns what the sensor reports, which is valid until the next scan. A hull at the sensor's own position
// is its own, and is not seen.
func (r *RangeSensor) Scan(at time.Duration, position, bow geo.Vec, hulls []geo.Vec) *common.MessageObstacleDistance {
	r.measure(position, bow, hulls)
	m, reach := &r.message, min(r.Range, (math.MaxUint16-2)/100.0)
	m.TimeUsec, m.Frame, m.Increment, m.MaxDistance = uint64(at.Microseconds()), common.MAV_FRAME_BODY_FRD, 360/sectors, uint16(100*reach)
	for i, metres := range r.distances {
		if m.Distances[i] = m.MaxDistance + 1; metres <= reach { // MAVLink's way to say that the water is clear
			m.Distances[i] = uint16(100 * metres)
		}
	}
	return m
}

func (r *RangeSensor) measure(position, bow geo.Vec, hulls []geo.Vec) {
	for i := range r.distances {
		r.distances[i] = math.Inf(1)
	}
	view := func(p geo.Vec) geo.Vec { return geo.Vec{X: p.Sub(position).Dot(bow), Y: p.Sub(position).Cross(bow)} }
	scanSide := func(edge geo.Segment) { // the water is on its left
		facing := edge.B.Sub(edge.A).Cross(position.Sub(edge.A)) > 0
		if facing && edge.DistSquared(position) < r.Range*r.Range {
			r.scanEdge(geo.Segment{A: view(edge.A), B: view(edge.B)})
		}
	}
	for edge := range r.Shore.EdgesNear(position, r.Range) {
		scanSide(edge)
	}
	for _, ship := range r.Ships {
		if ship.Position.Dist(position) < r.Range+ship.Length {
			corners := ship.Outline()
			for i, corner := range corners {
				scanSide(geo.Segment{A: corners[(i+1)%len(corners)], B: corner})
			}
		}
	}
	radius := r.HullRadius
	for _, other := range hulls {
		if offset := other.Sub(position); other != position && offset.Dot(offset) < r.Range*r.Range {
			// A hull is round: this is the chord that it shows, brought forward to its near side.
			centre := view(other)
			near, aside := centre.Unit().Scale(max(centre.Len()-radius, radius/10)), centre.Unit().Left().Scale(radius*0.7)
			r.scanEdge(geo.Segment{A: near.Add(aside), B: near.Sub(aside)})
		}
	}
}

func sectorOf(p geo.Vec) int { return int(p.Angle()/sectorWidth+sectors+0.5) % sectors }

// scanEdge takes in an edge as the sensor sees it. Within a sector an edge is nearest at one of its ends, at
// the foot of the perpendicular, or where it crosses the sector's side.
func (r *RangeSensor) scanEdge(edge geo.Segment) {
	echo := func(sector int, distance float64) {
		if distance < r.Range && distance < r.distances[sector] {
			r.distances[sector] = distance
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
		next := (sector + 1) % sectors
		if distance := edge.A.Cross(along) / sectorEdges[next].Cross(along); distance >= 0 {
			echo(sector, distance)
			echo(next, distance)
		}
		sector = next
	}
}
