package areafile

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
)

// ReadUploaded returns a file's fence just as an autopilot holds it after an upload, and the area's name.
// Only that gives the same chart as the vehicles have.
func ReadUploaded(path string) (geo.Fence, string, error) {
	file, err := Inspect(path, Options{})
	if err != nil {
		return geo.Fence{}, "", err
	}
	fence := zonesOf(file)
	for i, zone := range fence.Zones {
		for j, corner := range zone.Ring {
			zone.Ring[j] = uploaded(corner)
		}
		fence.Zones[i].Centre, fence.Zones[i].Radius = uploaded(zone.Centre), float64(float32(zone.Radius))
	}
	return fence, file.Area.Name, nil
}

// zonesOf returns the zones that a ground station would upload.
func zonesOf(file File) geo.Fence {
	fenced := slices.ContainsFunc(file.polygons, func(p Polygon) bool { return p.Role == RoleFence })
	fence := geo.Fence{Union: !file.overlapOnly || !fenced}
	for _, p := range file.polygons {
		switch {
		case p.Role == RoleSurvey && fenced: // it is uploaded as waypoints, if at all
		case p.Role == drawing.RoleZone:
		case p.circle != nil:
			fence.Zones = append(fence.Zones, *p.circle)
		default:
			for _, part := range p.region {
				for i, ring := range part {
					fence.Zones = append(fence.Zones, geo.Zone{Exclusion: i > 0 || p.Role == RoleExclusion, Ring: ring.Clone()})
				}
			}
		}
	}
	return fence
}

// uploaded cuts a position short as QGroundControl does.
func uploaded(p orb.Point) orb.Point {
	cut := func(degrees float64) float64 {
		return math.Trunc(truncationSafe(drawing.Snapped(degrees))*drawing.FenceUnits) / drawing.FenceUnits
	}
	return orb.Point{cut(geo.LongitudeNear(0, p.Lon())), cut(p.Lat())}
}

// truncationSafe returns degrees with the last bit changed, if QGroundControl's upload would otherwise lose a unit.
func truncationSafe(degrees float64) float64 {
	further := math.Nextafter(degrees, 2*degrees)
	if math.Trunc(further*drawing.FenceUnits) != math.Trunc(degrees*drawing.FenceUnits) {
		return further
	}
	return degrees
}
