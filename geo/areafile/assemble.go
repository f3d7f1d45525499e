package areafile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
)

// assemble turns the chosen shapes into one area. The others are not checked, so a broken one can be passed over.
func (d *drawing) assemble(options Options) (File, error) {
	polygons, err := d.choose(options)
	if err != nil {
		return File{}, err
	}
	var used, water []shape
	for i, s := range d.shapes {
		if polygons[i].Used {
			used = append(used, s)
		}
		if polygons[i].Used && s.role != RoleExclusion {
			water = append(water, s)
		}
	}
	if len(water) == 0 {
		return File{}, errors.New("there are only exclusions: add an inclusion polygon or circle around the water")
	}
	if err := place(used); err != nil {
		return File{}, err
	}
	if err := d.checkWhereabouts(water); err != nil {
		return File{}, err
	}
	regions := map[Role][]orb.MultiPolygon{}
	for i, s := range d.shapes {
		if !polygons[i].Used {
			continue
		}
		region, err := s.region()
		if err != nil {
			return File{}, s.fault(err)
		}
		if s.crs.shifted() {
			d.note("the shift from the datum of %s to WGS 84 can be metres out (20 m for ED50 or NAD27): allow for that "+
				"in the stand-off", quoted(s.crs.name))
		}
		polygons[i].region, regions[s.role] = region, append(regions[s.role], region)
	}
	area, err := d.combine(regions[RoleFence], regions[RoleSurvey], regions[RoleExclusion])
	if err != nil {
		return File{}, err
	}
	if area.Name = oneLine(d.name); water[0].name != "" && allNamed(water, water[0].name) {
		area.Name = water[0].name
	}
	return File{Area: area, Format: d.format, Polygons: polygons, Notes: d.notes}, nil
}

func allNamed(shapes []shape, name string) bool {
	return !slices.ContainsFunc(shapes, func(s shape) bool { return s.name != name })
}

// place rewrites the shapes' points as longitudes and latitudes that run on across longitude 180.
func place(shapes []shape) error {
	reference := math.NaN()
	for _, s := range shapes {
		for _, ring := range s.rings {
			for i, p := range ring {
				p, err := s.crs.toLonLat(p)
				if err != nil {
					return s.fault(err)
				}
				if math.IsNaN(reference) {
					reference = p.Lon()
				}
				ring[i] = orb.Point{geo.LongitudeNear(reference, p.Lon()), p.Lat()}
			}
		}
	}
	return nil
}

// checkLonLat refuses a point that is not on the earth, and says why it may not be.
func checkLonLat(p orb.Point) error {
	lon, lat := math.Abs(p.Lon()), math.Abs(p.Lat())
	switch {
	case lon <= 360 && lat <= 90:
		return nil
	case lon <= 90 && lat <= 360:
		return fmt.Errorf("latitude %.9g is beyond 90 degrees: latitude and longitude are evidently swapped", p.Lat())
	case math.IsNaN(lon + lat):
		return errors.New("a coordinate is not a number")
	}
	return fmt.Errorf("%.10g, %.10g is not a longitude and latitude: it looks like metres, and no projection "+
		"(a .prj file or a crs) is given", p[0], p[1])
}

// checkWhereabouts refuses water that spans too much, or that lies where the file's home would with its axes swapped.
func (d *drawing) checkWhereabouts(water []shape) error {
	var all orb.MultiPolygon
	for _, s := range water {
		for _, ring := range s.rings {
			if len(ring) > 0 {
				all = append(all, orb.Polygon{ring})
			}
		}
	}
	if all == nil {
		return water[0].fault(polygon.ErrNoArea)
	}
	bound := all.Bound()
	if err := geo.CheckExtent(bound); err != nil {
		if len(water) > 1 {
			return fmt.Errorf("%w: choose among its %d polygons with --polygon", err, len(water))
		}
		return water[0].fault(err)
	}
	if near := bound.Pad(0.5); d.home != nil && !near.Contains(*d.home) && near.Contains(orb.Point{d.home[1], d.home[0]}) {
		return water[0].fault(errors.New("latitude and longitude are evidently swapped, going by the home position"))
	}
	return nil
}

func (s shape) region() (orb.MultiPolygon, error) {
	switch {
	case s.width > 0:
		return corridor(s.rings[0], s.width)
	case s.loose:
		return polygon.FromLoose(s.rings)
	}
	return polygon.WithHoles(s.rings)
}

func (d *drawing) combine(fences, surveys, exclusions []orb.MultiPolygon) (geo.Area, error) {
	if len(fences) == 0 {
		fences, surveys = surveys, nil
	} else if d.overlap && len(fences) > 1 {
		var err error
		if fences, err = d.overlapOf(fences); err != nil {
			return geo.Area{}, err
		}
	}
	water, err := merged(fences)
	if err != nil {
		return geo.Area{}, err
	}
	if len(fences) > 1 {
		if twice := geo.SquareMetres(slices.Concat(fences...)) - geo.SquareMetres(water); twice >= 1+1e-4*geo.SquareMetres(water) {
			d.note("the polygons overlap by %.0f m² and are merged: if one is an island, name it with --exclude", twice)
		}
	}
	fence, err := polygon.Subtract([]orb.MultiPolygon{water}, exclusions)
	if err != nil {
		return geo.Area{}, err
	}
	if len(fence) == 0 {
		return geo.Area{}, errors.New("the exclusions leave no water")
	}
	survey, err := merged(surveys)
	if err != nil {
		return geo.Area{}, err
	}
	area, err := geo.NewArea("", fence, survey)
	if err != nil {
		return geo.Area{}, err
	}
	if area.SurveyM2() < 1 {
		return geo.Area{}, errors.New("the area is smaller than one square metre")
	}
	if lost := geo.SquareMetres(survey) - area.SurveyM2(); lost >= 1 {
		d.note("%.0f m² of the survey region is outside the fence or in an exclusion, and is left out", lost)
	}
	return area, nil
}

// merged adds up polygons. Neighbours that share a side but not its every vertex
// leave hairline gaps, which would pass for islands and be given a stand-off.
func merged(regions []orb.MultiPolygon) (orb.MultiPolygon, error) {
	const hairline = 1e-7 // degrees: about a centimetre
	union, err := polygon.Union(regions...)
	if err != nil || len(regions) < 2 {
		return union, err
	}
	for p, part := range union {
		union[p] = append(orb.Polygon{part[0]}, slices.DeleteFunc(slices.Clone(part[1:]), func(hole orb.Ring) bool {
			return 2*math.Abs(planar.Area(hole)) < hairline*planar.Length(hole)
		})...)
	}
	return union, nil
}

// overlapOf follows an autopilot, which keeps a vehicle inside every inclusion zone at once.
// Zones with nothing in common can only have been meant to add up.
func (d *drawing) overlapOf(zones []orb.MultiPolygon) ([]orb.MultiPolygon, error) {
	common := zones[0]
	for _, zone := range zones[1:] {
		var err error
		if common, err = polygon.Intersection(common, zone); err != nil {
			return nil, err
		}
		if len(common) == 0 {
			d.note("the %d inclusion zones have no water in common, so they are added up; "+
				"an autopilot must be set to do the same", len(zones))
			return zones, nil
		}
	}
	d.note("only the overlap of the %d inclusion zones is used, as on an autopilot", len(zones))
	return []orb.MultiPolygon{common}, nil
}
