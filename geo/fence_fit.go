package geo

import (
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/polygon"
)

// FenceWithin returns a fence of at most maxVertices vertices that allows no place outside the area's own fence.
// It is one inclusion polygon, around the largest body of water, and exclusion polygons: autopilots
// differ over what several inclusions mean. Rings are open, and longitudes are within 180 either way.
func (a Area) FenceWithin(maxVertices int) (Fence, error) {
	if maxVertices < 3 {
		return Fence{}, fmt.Errorf("a fence needs at least 3 vertices, not %d", maxVertices)
	}
	water := polygon.Largest(a.Fence).Clone()
	var fence Fence
	if polygon.Vertices(orb.MultiPolygon{water}) <= maxVertices {
		for r, ring := range water {
			for i := range ring {
				ring[i][0] = math.Remainder(ring[i][0], 360)
			}
			fence.Zones = append(fence.Zones, Zone{Exclusion: r > 0, Ring: ring[:len(ring)-1]})
		}
		return fence, nil
	}

	centre := water.Bound().Center()
	frame := NewFrame(centre)
	for r, ring := range water {
		for i, p := range ring {
			v := frame.ToLocal(p)
			ring[i] = orb.Point{v.X, v.Y}
		}
		if (ring.Orientation() == orb.CCW) != (r == 0) {
			ring.Reverse()
		}
	}
	rings, err := polygon.Shrink(water, maxVertices)
	if err != nil {
		return Fence{}, fmt.Errorf("fitting the fence into %d vertices: %w", maxVertices, err)
	}
	for r, ring := range rings {
		fence.Zones = append(fence.Zones, Zone{Exclusion: r > 0, Ring: withMargin(ring, &frame, centre.Lat())})
	}
	return fence, nil
}

// withMargin returns a local ring in degrees, moved a little into the water on its left. The margin covers
// rounding, and the gap between a long edge drawn straight in metres and one drawn straight in degrees.
func withMargin(local orb.Ring, frame *Frame, latitude float64) orb.Ring {
	const rounding = 0.05
	corner := func(i int) Vec { p := local[(i+len(local))%len(local)]; return Vec{p[0], p[1]} }
	curvature := (math.Abs(math.Tan(latitude*radiansPerDegree)) + 0.1) / (4 * equatorRadius)
	ring := make(orb.Ring, len(local))
	for _, share := range []float64{1, 0.5, 0.2, 0} { // a neck may be too narrow for all of it
		for i := range ring {
			in, out := corner(i).Sub(corner(i-1)), corner(i+1).Sub(corner(i))
			margin := share * (rounding + curvature*max(in.Dot(in), out.Dot(out)))
			in, out = in.Unit(), out.Unit()
			mitre := in.Add(out).Left().Scale(margin / max(1+in.Dot(out), 1e-4))
			ring[i] = onFenceGrid(frame.ToLonLat(corner(i).Add(mitre)))
		}
		if _, err := (Zone{Ring: ring}).inside(ring[0].Lon()); err == nil {
			break
		}
	}
	return ring
}
