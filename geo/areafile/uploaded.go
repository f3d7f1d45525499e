package areafile

import (
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
)

// fenceUnits is how many of MAVLink's units make a degree.
const fenceUnits = 1e7

// ReadUploaded returns a file's fence just as an autopilot holds it after an upload, and the area's name.
// Only that gives the same chart as the vehicles have.
func ReadUploaded(path string) (geo.Fence, string, error) {
	file, err := Inspect(path, Options{}) // for its checks
	if err != nil {
		return geo.Fence{}, "", err
	}
	fence, err := readZones(path)
	if err != nil {
		return geo.Fence{}, "", fmt.Errorf("%s: %w", path, err)
	}
	for i, zone := range fence.Zones {
		for j, corner := range zone.Ring {
			zone.Ring[j] = uploaded(corner)
		}
		fence.Zones[i].Centre, fence.Zones[i].Radius = uploaded(zone.Centre), float64(float32(zone.Radius))
	}
	return fence, file.Area.Name, nil
}

func readZones(path string) (geo.Fence, error) {
	data, err := readLimited(path)
	if err != nil {
		return geo.Fence{}, err
	}
	d, err := recognise(source{name: path, data: data, sibling: siblingOnDisk(path)})
	if err != nil {
		return geo.Fence{}, err
	}
	if err := place(d.shapes); err != nil {
		return geo.Fence{}, err
	}
	fenced := slices.ContainsFunc(d.shapes, func(s shape) bool { return s.role == RoleFence })
	fence := geo.Fence{Union: !d.overlap || !fenced}
	for _, s := range d.shapes {
		if s.role == RoleSurvey && fenced { // it is uploaded as waypoints, if at all
			continue
		}
		if s.circle != nil {
			fence.Zones = append(fence.Zones, *s.circle)
			continue
		}
		region, err := s.region()
		if err != nil {
			return geo.Fence{}, s.fault(err)
		}
		for _, part := range region {
			for i, ring := range part {
				fence.Zones = append(fence.Zones, geo.Zone{Exclusion: i > 0 || s.role == RoleExclusion, Ring: ring})
			}
		}
	}
	return fence, nil
}

// uploaded cuts a position short as QGroundControl does.
func uploaded(p orb.Point) orb.Point {
	cut := func(degrees float64) float64 { return math.Trunc(uncuttable(snapped(degrees))*fenceUnits) / fenceUnits }
	return orb.Point{cut(geo.LongitudeNear(0, p.Lon())), cut(p.Lat())}
}

// snapped mends degrees that are a whole number of units but for their last bits. They were downloaded from a
// vehicle, or written for one.
func snapped(degrees float64) float64 {
	const lastBits = 1e-5
	if whole := math.Round(degrees * fenceUnits); math.Abs(float64(degrees*fenceUnits)-whole) < lastBits {
		return whole / fenceUnits
	}
	return degrees
}

// uncuttable returns degrees with the last bit changed, if QGroundControl's upload would otherwise lose a unit.
func uncuttable(degrees float64) float64 {
	further := math.Nextafter(degrees, 2*degrees)
	if math.Trunc(further*fenceUnits) != math.Trunc(degrees*fenceUnits) {
		return further
	}
	return degrees
}
