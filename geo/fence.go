package geo

import (
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo/polygon"
)

// Zone is one element of a geofence: a polygon, or a circle if Ring is nil.
type Zone struct {
	Exclusion bool
	Ring      orb.Ring // open or closed, either winding
	Centre    orb.Point
	Radius    float64 // metres
}

// Fence is a geofence as an autopilot or a mission file holds it.
type Fence struct {
	Zones []Zone
	Union bool // the inclusion zones add up; otherwise only their overlap is allowed
}

// Area returns the water that the fence allows, all of which is to be searched.
func (f Fence) Area() (Area, error) {
	var included, excluded []orb.MultiPolygon
	for i, zone := range f.Zones {
		inside, err := zone.inside(f.Zones[0].anyPoint().Lon())
		switch {
		case err != nil:
			return Area{}, fmt.Errorf("fence zone %d: %w", i+1, err)
		case zone.Exclusion:
			excluded = append(excluded, inside)
		case f.Union || len(included) == 0:
			included = append(included, inside)
		default:
			if included[0], err = polygon.Intersection(included[0], inside); err != nil {
				return Area{}, err
			}
			if len(included[0]) == 0 {
				return Area{}, errors.New("the fence allows only the overlap of its inclusion zones, and they have none")
			}
		}
	}
	if len(included) == 0 {
		return Area{}, errors.New("the fence has no inclusion polygon or circle")
	}
	water, err := polygon.Subtract(included, excluded)
	if err != nil {
		return Area{}, err
	}
	return NewArea("", water, nil)
}

func (z Zone) anyPoint() orb.Point {
	if len(z.Ring) == 0 {
		return z.Centre
	}
	return z.Ring[0]
}

// inside returns the zone's region, with longitudes near the reference.
func (z Zone) inside(reference float64) (orb.MultiPolygon, error) {
	outline, err := z.Outline()
	if err != nil {
		return nil, err
	}
	for i, p := range outline {
		if !(math.Abs(p.Lat()) <= 90 && math.Abs(p.Lon()) <= 360) {
			return nil, fmt.Errorf("latitude %g, longitude %g is not on the earth", p.Lat(), p.Lon())
		}
		outline[i][0] = LongitudeNear(reference, p.Lon())
	}
	return polygon.Inside(outline)
}

// Outline returns a copy of the zone's ring. A circle becomes a polygon
// within 0.1 m of it that errs towards less water: inside an inclusion, around an exclusion.
func (z Zone) Outline() (orb.Ring, error) {
	const tolerance, fewestCorners = 0.1, 64
	if z.Ring != nil {
		return z.Ring.Clone(), nil
	}
	if !(z.Radius > 0 && z.Radius <= MaxExtent/2) {
		return nil, fmt.Errorf("a circle's radius must be above 0 and within the limit of %d km, not %g m",
			MaxExtent/2000, z.Radius)
	}
	corners := max(fewestCorners, 4*int(math.Ceil(math.Pi/4*math.Sqrt(z.Radius/tolerance))))
	radius := z.Radius
	if z.Exclusion {
		radius /= math.Cos(math.Pi / float64(corners))
	}
	frame := NewFrame(z.Centre)
	ring := make(orb.Ring, corners)
	for i := range ring {
		p := frame.ToLonLat(Polar(radius, 2*math.Pi*float64(i)/float64(corners)))
		ring[i] = onFenceGrid(p)
	}
	return ring, nil
}

// onFenceGrid rounds a point to the 1e-7 degrees that MAVLink carries, which also hides how CPUs differ in a sine.
func onFenceGrid(p orb.Point) orb.Point {
	return orb.Point{math.Round(p[0]*1e7) / 1e7, math.Round(p[1]*1e7) / 1e7}
}
