package areafile

import (
	"encoding/json"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// MarshalGeoJSON writes an area so that Parse gives the same one back, with fence and survey region kept apart.
// A shape across longitude 180 stays whole, so it has longitudes beyond that.
func MarshalGeoJSON(area geo.Area) ([]byte, error) {
	collection := geojson.NewFeatureCollection()
	add := func(role Role, region orb.MultiPolygon) *geojson.Feature {
		feature := geojson.NewFeature(region)
		feature.Properties = geojson.Properties{"name": area.Name, drawing.RoleProperty: role}
		collection.Append(feature)
		return feature
	}
	add(RoleFence, area.Fence)
	if !area.Survey.Equal(area.Fence) {
		add(RoleSurvey, area.Survey)
	}
	for _, zone := range area.Standards {
		add(drawing.RoleZone, orb.MultiPolygon{zone.Outline}).Properties[drawing.DetectionProperty] = zone.Detection
	}
	return json.Marshal(collection)
}

// MarshalPlan writes a QGroundControl plan that holds a fence and no mission. Its home is in the water.
// A circle is written as a polygon.
func MarshalPlan(fence geo.Fence) ([]byte, error) {
	const ardupilot, surfaceBoat = 3, 11
	type object = map[string]any
	area, err := fence.Area()
	if err != nil {
		return nil, err
	}
	var polygons []object
	for _, zone := range fence.Zones {
		outline, _ := zone.Outline() // Area has checked every zone
		var corners [][]float64
		for _, p := range outline {
			corners = append(corners, latLon(p))
		}
		polygons = append(polygons, object{"version": 1, "inclusion": !zone.Exclusion, "polygon": corners})
	}
	home := polygon.PointWithin(polygon.Largest(area.Fence))
	text, err := json.MarshalIndent(object{
		"fileType": "Plan", "version": 1, "groundStation": "Shoal",
		"geoFence":    object{"version": 2, "polygons": polygons, "circles": []any{}},
		"rallyPoints": object{"version": 2, "points": []any{}},
		"mission": object{
			"version": 2, "items": []any{}, "plannedHomePosition": append(latLon(home), 0),
			"firmwareType": ardupilot, "vehicleType": surfaceBoat, "cruiseSpeed": 2, "hoverSpeed": 2,
		},
	}, "", "    ")
	return append(text, '\n'), err
}

func latLon(p orb.Point) []float64 {
	return []float64{truncationSafe(p.Lat()), truncationSafe(geo.LongitudeNear(0, p.Lon()))}
}
