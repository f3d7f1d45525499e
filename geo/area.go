// Package geo is the geometry of a survey.
//
// An [Area] is water in longitude and latitude, which package areafile reads from files. A [Chart] lays an area
// out in metres on a flat [Frame], and divides it into the square cells of a [Tiling], whose side is called ε.
// A [Raster] is a set of the small squares within those cells, such as the water that is still to be searched.
package geo

import (
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/project"

	"github.com/shoal-fleet/shoal/geo/polygon"
)

// MaxExtent is how many metres an area may span, north to south or east to west. One flat Frame must hold it.
const MaxExtent = 200_000

// Area is a piece of water in WGS 84 longitude and latitude. Its polygons are valid and closed,
// and do not overlap. Longitudes are continuous, so a shape across longitude 180 has some beyond it.
type Area struct {
	Name   string           // the user's own text
	Fence  orb.MultiPolygon // where vehicles may go; islands are holes
	Survey orb.MultiPolygon // what must be searched; lies within Fence

	Standards []Standard // optional
}

// Standard is water that must be searched to a chance of detection of its own.
type Standard struct {
	Outline   orb.Polygon
	Detection float64
}

// MostDetection is the highest chance of detection that may be asked for.
const MostDetection = 0.9999

// Equal tells whether two standards are the same.
func (s Standard) Equal(other Standard) bool {
	return s.Detection == other.Detection && s.Outline.Equal(other.Outline)
}

// NewArea returns the area with the given valid regions. Either may be nil, and is then the same as the other.
// What the survey region has outside the fence is left out.
func NewArea(name string, fence, survey orb.MultiPolygon) (Area, error) {
	if fence == nil {
		fence, survey = survey, nil
	}
	if len(fence) == 0 {
		return Area{}, errors.New("no water is left to search")
	}
	if err := CheckExtent(fence.Bound()); err != nil {
		return Area{}, err
	}
	fence = polygon.Canonical(movedNear(0, fence))
	area := Area{Name: name, Fence: fence, Survey: fence}
	if survey == nil {
		return area, nil
	}
	return area.Narrowed(Area{Survey: survey})
}

// Narrowed returns the area with its survey region cut down to the other's. The fence stays.
func (a Area) Narrowed(by Area) (Area, error) {
	wanted := movedNear(a.Fence.Bound().Center().Lon(), by.Survey)
	common, err := polygon.Intersection(a.Survey, wanted)
	if err != nil {
		return Area{}, err
	}
	if len(common) == 0 {
		return Area{}, errors.New("the survey region lies wholly outside the fence")
	}
	if SquareMetres(wanted)-SquareMetres(common) < 1 {
		common = wanted // it is only rounding, which must not change an area each time that it is saved and read
	}
	a.Survey = polygon.Canonical(common)
	return a, nil
}

// SurveyM2 returns the size of the survey region in square metres.
func (a Area) SurveyM2() float64 { return SquareMetres(a.Survey) }

// Holes counts the islands and exclusions within the survey region.
func (a Area) Holes() int {
	holes := 0
	for _, part := range a.Survey {
		holes += len(part) - 1
	}
	return holes
}

// SquareMetres returns the size of a region given in longitude and latitude.
func SquareMetres(region orb.MultiPolygon) float64 {
	total := 0.0
	for _, part := range region {
		frame := NewFrame(part.Bound().Center())
		for r, ring := range part {
			twice, previous := 0.0, frame.ToLocal(ring[len(ring)-1])
			for _, p := range ring {
				v := frame.ToLocal(p)
				twice, previous = twice+previous.Cross(v), v
			}
			if r == 0 {
				total += math.Abs(twice) / 2
			} else {
				total -= math.Abs(twice) / 2
			}
		}
	}
	return total
}

// Extent returns roughly how many metres a bound spans from west to east and from south to north.
func Extent(bound orb.Bound) (width, height float64) {
	const metresPerDegree = equatorRadius * radiansPerDegree
	widestAt := max(bound.Bottom(), min(bound.Top(), 0))
	return (bound.Right() - bound.Left()) * metresPerDegree * math.Cos(widestAt*radiansPerDegree),
		(bound.Top() - bound.Bottom()) * metresPerDegree
}

// CheckExtent refuses a bound that is past MaxExtent.
func CheckExtent(bound orb.Bound) error {
	if span := max(Extent(bound)); !(span <= MaxExtent) {
		return fmt.Errorf("the area spans %.0f km, past the limit of %d km", math.Ceil(span/1000), MaxExtent/1000)
	}
	return nil
}

// LongitudeNear returns lon, give or take whole turns, as close to reference as it can be.
func LongitudeNear(reference, lon float64) float64 {
	return lon + float64(360*math.Round((reference-lon)/360))
}

// movedNear shifts a region by whole turns, to put its middle within 180 degrees of a longitude.
func movedNear(reference float64, region orb.MultiPolygon) orb.MultiPolygon {
	middle := region.Bound().Center().Lon()
	if math.Abs(middle-reference) <= 180 {
		return region
	}
	shift := 360 * math.Round((reference-middle)/360)
	return project.MultiPolygon(region.Clone(), func(p orb.Point) orb.Point { return orb.Point{p[0] + shift, p[1]} })
}
