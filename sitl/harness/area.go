package harness

import (
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile"
	"github.com/shoal-fleet/shoal/mavlink/autopilot"
)

// The files that all the daemons share.
const (
	areaFile  = "area.geojson"
	curveFile = "sonar-curve.csv"
	keyFile   = "fleet.key"
)

// areaDelivery is how an area reaches the daemons: as the autopilots' fence, as a file, or as both.
type areaDelivery struct {
	fence    []geo.Zone // nil if the area does not fit in one
	file     []byte     // GeoJSON; nil if the fence says it all
	combined geo.Area   // what a daemon will make of the two
}

// deliverArea prefers a fence, which holds at most limit items. It notes why if it cannot use one.
func deliverArea(area geo.Area, limit int, notef func(string, ...any)) (d areaDelivery, err error) {
	var zones []geo.Zone
	for _, part := range area.Fence {
		for i, ring := range part {
			zones = append(zones, geo.Zone{Exclusion: i > 0, Ring: ring})
		}
	}
	const instead = ": the daemons get it as a file, and no fence is uploaded"
	switch items := autopilot.FenceItems(zones); {
	case len(area.Fence) > 1:
		notef("note: the area has %d parts, and this firmware allows only their overlap"+instead, len(area.Fence))
	case len(items) > limit:
		notef("note: the outline has %d vertices, and this firmware's fence holds %d"+instead, len(items), limit)
	default:
		if d.fence, err = autopilot.FenceZones(items); err != nil { // rounded as the upload will round them
			return d, err
		}
	}
	var fromFile *geo.Area
	if d.fence == nil || !area.Survey.Equal(area.Fence) || len(area.Standards) > 0 {
		if d.file, err = areafile.MarshalGeoJSON(area); err != nil {
			return d, err
		}
		fromFile = new(geo.Area)
		if *fromFile, _, err = areafile.Parse(areaFile, d.file, areafile.Options{}); err != nil {
			return d, err
		}
	}
	d.combined, err = settings.Combine(geo.Fence{Zones: d.fence}, fromFile)
	d.combined.Name = area.Name
	return d, err
}
