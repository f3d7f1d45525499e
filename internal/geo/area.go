// Package geo holds areas, the local metric frame and the ε-cell tiling.
package geo

import "github.com/paulmach/orb"

// Area is a piece of water in WGS 84 longitude and latitude. Its polygons are valid and closed,
// and do not overlap. Longitudes are continuous, so a shape across longitude 180 has some beyond it.
type Area struct {
	Name   string           // the user's own text
	Fence  orb.MultiPolygon // where vehicles may go; islands are holes
	Survey orb.MultiPolygon // what must be searched; lies within Fence
}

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
