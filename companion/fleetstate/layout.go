package fleetstate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/geo/polygon"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Layout is the evidence laid out on the chart of one tasking. It is made again whenever the tasking changes.
type Layout struct {
	Tasking  *tasking.Version
	Map      *coverage.Map
	Router   *coverage.Router
	Dropouts []record.Dropout
	Closures Closures
	Fit      record.Fit
	// Leaving outlines the keep-outs that the vehicle is inside, which the chart shows as water so that it can find
	// its way out. It is nil if there are none.
	Leaving *geo.Shore

	waiting       map[mesh.Origin]*waitingPasses
	afresh        []afresh                        // in order of revision
	sensitivities map[uint8]*coverage.Sensitivity // by vehicle: the last that was heard
	listener      bool                            // the viewer has no sonar of its own
}

// afresh is the water in which a pass made before a revision does not count.
type afresh struct {
	from  record.Revision
	water *geo.Raster
}

// Viewer is the node that a layout is for.
type Viewer struct {
	Swath, HullRadius float64
	Channel           float64    // the width that it needs between the stand-offs, if that is more than the tasking's
	Fence             geo.Fence  // its autopilot's, if it has one
	Place             *orb.Point // where it is, if it is a vehicle that knows

	Depths func(orb.Point) (metres float64, known bool) // those that it knows beforehand; optional

	Vehicle     bool                  // it makes no results, so it needs chances of detection only to meet a standard
	OneLook     bool                  // it cannot search to a standard
	Sensitivity *coverage.Sensitivity // of the sonar that it plans for; optional
}

// NewLayout charts a tasking, and replays entries onto it. This takes a while on a large survey. It reads
// nothing that changes, so it may run beside the node's other work. The cache may be nil.
func NewLayout(version *tasking.Version, viewer Viewer, entries []mesh.Entry, cache *ChartCache) (*Layout, error) {
	var closed, occupied []orb.Polygon
	for _, keepOut := range version.KeepOuts {
		if viewer.Place != nil && Contains(keepOut, *viewer.Place) {
			occupied = append(occupied, keepOut)
		} else {
			closed = append(closed, keepOut)
		}
	}
	area, err := tasking.Without(version.Bounds(), closed)
	if err != nil {
		return nil, err
	}
	area, whole, err := tasking.Within(area, viewer.Fence)
	if err != nil {
		return nil, fmt.Errorf("within the autopilot's fence: %w", err)
	}
	spec := version.Spec
	spec.Channel = max(spec.Channel, viewer.Channel)
	ways, err := cache.Waterways(version.Reference, version.Bounds(), area, spec)
	if err != nil {
		return nil, err
	}

	const reliable = 0.8 // of half a swath, which leaves room for a block of squares and for steering
	chart := ways.Chart
	l := &Layout{Tasking: version, Map: coverage.NewMap(chart, viewer.HullRadius), afresh: afreshWater(chart, version.Afresh)}
	l.waiting, l.sensitivities = map[mesh.Origin]*waitingPasses{}, map[uint8]*coverage.Sensitivity{}
	if l.listener = !viewer.Vehicle; version.AsksDetection() && !viewer.OneLook {
		l.Map.SetStandard(standardOn(chart, &version.Tasking), viewer.Sensitivity)
	} else if !viewer.Vehicle {
		l.Map.KeepLooks()
	}
	l.Router = coverage.NewRouter(ways, l.Map, reliable*viewer.Swath/2)
	if viewer.Depths != nil {
		l.Map.SetChartedDepths(func(p geo.Vec) (float64, bool) { return viewer.Depths(chart.Frame.ToLonLat(p)) })
	}
	if !whole {
		l.Fit = record.FitsPart
	}
	if len(occupied) > 0 {
		union, err := polygon.Union(parts(occupied)...)
		if err != nil {
			return nil, err
		}
		l.Leaving = chart.NewShore(union)
	}
	for _, entry := range entries {
		l.applyEntry(entry)
	}
	return l, nil
}

func parts(polygons []orb.Polygon) (regions []orb.MultiPolygon) {
	for _, each := range polygons {
		regions = append(regions, orb.MultiPolygon{each})
	}
	return regions
}

// Contains tells whether a polygon holds a place, on either side of longitude 180.
func Contains(outline orb.Polygon, place orb.Point) bool {
	return planar.PolygonContains(outline, orb.Point{geo.LongitudeNear(outline[0][0].Lon(), place.Lon()), place.Lat()})
}

// afreshWater returns, for each zone, the water of that zone and of all later ones.
func afreshWater(chart *geo.Chart, zones []tasking.Afresh) []afresh {
	zones = slices.SortedStableFunc(slices.Values(zones), func(a, b tasking.Afresh) int { return cmp.Compare(a.From, b.From) })
	all := make([]afresh, len(zones))
	for i, zone := range slices.Backward(zones) {
		all[i] = afresh{zone.From, geo.Rasterise(chart.Tiling, chart.NewShore(orb.MultiPolygon{zone.Outline}).Rings)}
		for c := geo.Cell(0); i+1 < len(all) && int(c) < chart.Len(); c++ {
			both := *all[i].water.Bitmap(c)
			both.Add(all[i+1].water.Bitmap(c))
			all[i].water.Set(c, &both)
		}
	}
	return all
}

func standardOn(chart *geo.Chart, t *tasking.Tasking) coverage.Standard {
	standard := coverage.Standard{Chance: t.Spec.Detection}
	for _, zone := range t.Standards {
		water := geo.Rasterise(chart.Tiling, chart.NewShore(orb.MultiPolygon{zone.Outline}).Rings)
		standard.Zones = append(standard.Zones, coverage.StandardZone{Water: water, Chance: zone.Detection})
	}
	return standard
}

// Sensitivities returns what each vehicle last said of its chance of showing a target. The caller must not change it.
func (l *Layout) Sensitivities() map[uint8]*coverage.Sensitivity { return l.sensitivities }

// SweepOpen credits some of a pass that a vehicle has yet to log.
func (l *Layout) SweepOpen(vehicle uint8, swept record.Swept) {
	l.sweep(coverage.Source{Vehicle: vehicle, Open: true, Sensitivity: l.sensitivities[vehicle]}, swept)
}

// sweep credits a pass, except in water that the operator has since asked to have searched afresh.
func (l *Layout) sweep(source coverage.Source, swept record.Swept) {
	source.Since, source.Time = swept.Since, swept.Time
	var except *geo.Raster
	if i := slices.IndexFunc(l.afresh, func(zone afresh) bool { return zone.from > swept.Revision }); i >= 0 {
		except = l.afresh[i].water
	}
	l.Map.SweepFrom(source, swept.Pass, except)
}

func (l *Layout) applyEntry(entry mesh.Entry) {
	decoded, _ := record.Decode(l.Map.Chart.Grain(), entry.Body)
	l.apply(entry, decoded)
}

// apply takes in an entry and its record, which is nil if it cannot be read.
func (l *Layout) apply(entry mesh.Entry, decoded record.Record) {
	waiting := l.waiting[entry.Origin]
	if waiting == nil {
		waiting = &waitingPasses{beyond: map[uint32]bool{}, sensitivities: map[uint32]*coverage.Sensitivity{}}
		l.waiting[entry.Origin] = waiting
	}
	if entry.Stream == mesh.Contacts { // even if it cannot be read, since it may be of a newer kind
		waiting.contactArrived(entry.Seq)
	}
	defer waiting.release(func(swept record.Swept) {
		l.sweep(coverage.Source{Vehicle: entry.Origin.Node, Sensitivity: waiting.sensitivityFor(swept)}, swept)
	})
	switch r := decoded.(type) {
	case record.Swept:
		waiting.passes = append(waiting.passes, r)
	case record.Sensitivity:
		if l.listener && len(l.sensitivities) == 0 { // its forecasts are for the fleet's sonars
			l.Map.PlanFor(&r.Sensitivity)
		}
		waiting.sensitivities[entry.Seq], l.sensitivities[entry.Origin.Node] = &r.Sensitivity, &r.Sensitivity
	case record.Marks:
		for _, mark := range r {
			l.Map.SetMark(mark)
		}
	case record.Soundings:
		for _, sounding := range r {
			l.Map.AddSounding(sounding)
		}
	case record.Shallows:
		for _, spot := range r {
			l.Map.AddShallow(spot)
		}
	case record.Closure:
		l.Closures.add(entry.Origin.Node, r)
	case record.Dropout:
		l.Dropouts = insert(l.Dropouts, r, func(a, b record.Dropout) int {
			return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Vehicle, b.Vehicle), cmp.Compare(a.Cause, b.Cause))
		})
	}
}
