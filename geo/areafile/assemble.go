package areafile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/cite"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/crs"
	"github.com/shoal-fleet/shoal/geo/areafile/internal/drawing"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/geo/position"
)

// assemble turns the chosen shapes into one area. The others are not checked, so a broken one can be passed over.
func assemble(d *drawing.Drawing, options Options) (File, error) {
	toLonLat(d)
	if options.Obstacles || !slices.ContainsFunc(d.Shapes, func(s drawing.Shape) bool { return s.Role != RoleExclusion }) {
		takeAllAsGiven(d)
	}
	if err := interpret(d, options); err != nil {
		return File{}, err
	}
	polygons, err := choose(d, options)
	if err != nil {
		return File{}, err
	}
	var water []drawing.Shape
	reference := math.NaN()
	for i, s := range d.Shapes {
		if !polygons[i].Used {
			continue
		}
		if s.Err != nil {
			return File{}, s.Fault(s.Err)
		}
		if math.IsNaN(reference) && len(s.Rings[0]) > 0 {
			reference = s.Rings[0][0].Lon()
		}
		moveNear(reference, s.Rings)
		if s.Role != RoleExclusion && s.Role != drawing.RoleZone {
			water = append(water, s)
		}
	}
	if len(water) == 0 {
		return File{}, errors.New("there are only exclusions: add an inclusion polygon or circle around the water")
	}
	if err := checkLocation(d, water); err != nil {
		return File{}, err
	}
	regions := map[Role][]orb.MultiPolygon{}
	for i, s := range d.Shapes {
		if !polygons[i].Used {
			continue
		}
		region, err := regionOf(d, s)
		if errors.Is(err, polygon.ErrNoArea) && s.Role != RoleExclusion && len(water) > 1 && len(s.Rings[0]) > 3 {
			d.Note("%s encloses nothing and is left out", s)
			continue
		}
		if err != nil {
			return File{}, s.Fault(err)
		}
		if s.CRS.Shifted() {
			d.Note("the shift from the datum of %s to WGS 84 can be metres out (20 m for ED50 or NAD27): allow for that "+
				"in the stand-off", cite.Quote(s.CRS.Name))
		}
		polygons[i].region, regions[s.Role] = region, append(regions[s.Role], region)
	}
	area, err := combine(d, regions[RoleFence], regions[RoleSurvey], regions[RoleExclusion])
	if err != nil {
		return File{}, err
	}
	area.Standards = standardsOf(d, polygons, area)
	if d.Assumption != "" {
		d.Note("%s, which puts the area at %s", d.Assumption, position.DegreesMinutes(area.Survey.Bound().Center()))
	}
	otherName := func(s drawing.Shape) bool { return s.Name != water[0].Name }
	if area.Name = cite.OneLine(d.Name); water[0].Name != "" && !slices.ContainsFunc(water, otherName) {
		area.Name = water[0].Name
	}
	return File{Area: area, format: d.Format, polygons: polygons, notes: d.Notes, overlapOnly: d.OverlapOnly}, nil
}

// standardsOf returns the polygons of water that ask for a chance of detection, on the area's side of longitude 180.
func standardsOf(d *drawing.Drawing, polygons []Polygon, area geo.Area) (standards []geo.Standard) {
	for i, s := range d.Shapes {
		if s.Detection == 0 || s.Role == RoleExclusion || polygons[i].region == nil {
			continue
		}
		region := polygons[i].region.Clone()
		for _, part := range region {
			moveNear(area.Fence.Bound().Center().Lon(), part)
		}
		for _, part := range polygon.Canonical(region) {
			standards = append(standards, geo.Standard{Outline: part, Detection: s.Detection})
		}
	}
	return standards
}

// toLonLat rewrites the shapes' points as longitudes and latitudes. The user's system applies to a shape whose file
// names none, or names degrees for what can only be metres.
func toLonLat(d *drawing.Drawing) {
	given, applied, reference := d.Request.CRS, false, math.NaN()
	for i := range d.Shapes {
		s := &d.Shapes[i]
		if points := slices.Concat(s.Rings...); len(points) > 0 && given != nil &&
			(s.CRS == nil || s.CRS == given || given.IsGrid() && !s.CRS.IsGrid() && crs.CheckLonLat(points[0]) != nil) {
			s.CRS, applied = given, true
		}
		for _, ring := range s.Rings {
			for j := 0; j < len(ring) && s.Err == nil; j++ {
				if ring[j], s.Err = s.CRS.ToLonLat(ring[j]); s.Err == nil && math.IsNaN(reference) {
					reference = ring[j].Lon()
				}
			}
		}
		if s.Err == nil {
			moveNear(reference, s.Rings)
			*s = measured(*s)
		}
	}
	switch {
	case applied && d.Assumption != "":
		d.Assumption = fmt.Sprintf("the coordinates are read in %s, and %s", cite.Quote(given.Name), d.Assumption)
	case applied:
		d.Assumption = fmt.Sprintf("the coordinates are read in %s", cite.Quote(given.Name))
	case given != nil:
		d.Note("--crs is not used, since the file says which coordinate system it is in")
	}
}

// moveNear makes longitudes run on across longitude 180.
func moveNear(reference float64, rings orb.Polygon) {
	for _, ring := range rings {
		for i, p := range ring {
			ring[i][0] = geo.LongitudeNear(reference, p.Lon())
		}
	}
}

// checkLocation refuses water that spans too much, or that lies where the file's home would with its axes swapped.
func checkLocation(d *drawing.Drawing, water []drawing.Shape) error {
	var all orb.Ring
	for _, s := range water {
		all = append(all, slices.Concat(s.Rings...)...)
	}
	if len(all) == 0 {
		return water[0].Fault(polygon.ErrNoArea)
	}
	bound := all.Bound()
	if err := geo.CheckExtent(bound); err != nil {
		if len(water) > 1 {
			return fmt.Errorf("%w: choose among its %d polygons with --polygon", err, len(water))
		}
		return water[0].Fault(err)
	}
	if near := bound.Pad(0.5); d.Home != nil && !near.Contains(*d.Home) && near.Contains(orb.Point{d.Home[1], d.Home[0]}) {
		return water[0].Fault(errors.New("latitude and longitude are evidently swapped, going by the home position"))
	}
	return nil
}

func combine(d *drawing.Drawing, fences, surveys, exclusions []orb.MultiPolygon) (geo.Area, error) {
	if len(fences)+len(surveys) == 0 {
		return geo.Area{}, polygon.ErrNoArea
	}
	if len(fences) == 0 {
		fences, surveys = surveys, nil
	} else if d.OverlapOnly && len(fences) > 1 {
		var err error
		if fences, err = overlapOf(d, fences); err != nil {
			return geo.Area{}, err
		}
	}
	water, waterErr := merged(fences)
	survey, surveyErr := merged(surveys)
	if err := cmp.Or(waterErr, surveyErr); err != nil {
		return geo.Area{}, err
	}
	if len(fences) > 1 {
		if twice := geo.SquareMetres(slices.Concat(fences...)) - geo.SquareMetres(water); twice >= 1+1e-4*geo.SquareMetres(water) {
			d.Note("the polygons overlap by %.0f m² and are merged: if one is an island, name it with --exclude", twice)
		}
	}
	fence, err := polygon.Subtract([]orb.MultiPolygon{water}, exclusions)
	if err != nil {
		return geo.Area{}, err
	}
	if len(fence) == 0 {
		return geo.Area{}, errors.New("the exclusions leave no water")
	}
	area, err := geo.NewArea("", fence, survey)
	if err != nil {
		return geo.Area{}, err
	}
	if area.SurveyM2() < 1 {
		return geo.Area{}, errors.New("the area is smaller than one square metre")
	}
	if lost := geo.SquareMetres(survey) - area.SurveyM2(); lost >= 1 {
		d.Note("%.0f m² of the survey region is outside the fence or in an exclusion, and is left out", lost)
	}
	return area, nil
}

// merged adds up polygons. Neighbours that share a side but not its every vertex
// leave very thin gaps, which would pass for islands and be given a stand-off.
func merged(regions []orb.MultiPolygon) (orb.MultiPolygon, error) {
	const thinnest = 1e-7 // degrees: about a centimetre
	union, err := polygon.Union(regions...)
	if err != nil || len(regions) < 2 {
		return union, err
	}
	for p, part := range union {
		union[p] = append(orb.Polygon{part[0]}, slices.DeleteFunc(slices.Clone(part[1:]), func(hole orb.Ring) bool {
			return 2*math.Abs(planar.Area(hole)) < thinnest*planar.Length(hole)
		})...)
	}
	return union, nil
}

// overlapOf follows an autopilot, which keeps a vehicle inside every inclusion zone at once.
// Zones with nothing in common can only have been meant to add up.
func overlapOf(d *drawing.Drawing, zones []orb.MultiPolygon) ([]orb.MultiPolygon, error) {
	common := zones[0]
	for _, zone := range zones[1:] {
		var err error
		if common, err = polygon.Intersection(common, zone); err != nil {
			return nil, err
		}
		if len(common) == 0 {
			d.Note("the %d inclusion zones have no water in common, so they are added up; "+
				"an autopilot must be set to do the same", len(zones))
			return zones, nil
		}
	}
	d.Note("only the overlap of the %d inclusion zones is used, as on an autopilot", len(zones))
	return []orb.MultiPolygon{common}, nil
}
