package tour

import (
	"cmp"
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Sonar is a sonar as it is fitted. Lengths are in metres.
type Sonar struct {
	Swath, Blind float64 // full widths
	Overlap      float64 // the fraction of their ground that neighbouring lanes share
	Height       float64 // that the vehicle holds over the bed; 0 at the surface
}

// laneGaps returns the furthest apart that the overlap allows two lanes to be: if their swaths only meet, and if
// each covers the other's blind strip.
func (s Sonar) laneGaps(chart *geo.Chart) (wide, narrow float64) {
	if s.Swath == 0 {
		return chart.Size, math.Inf(1)
	}
	return s.Swath * (1 - s.Overlap), (s.Swath - s.Blind) / 2 * (1 - s.Overlap)
}

// forecast says what the map is likely to credit a sonar with. It implements passes.Sonar.
type forecast struct {
	m        *coverage.Map
	fitted   Sonar
	credited coverage.Footprint // where the depth does not narrow it
	drift    geo.Vec            // the current, as a share of the vehicle's speed
}

func (r *Request) forecast() forecast {
	f := forecast{r.Router.Map(), r.Sonar, r.Footprint, r.Current.Scale(1 / r.speed())}
	if f.Varies() { // water that has not been sounded is taken to be a little deeper than the full range needs
		const swathsDeep = 0.06
		f.credited = f.inDepth(swathsDeep * f.fitted.Swath)
	}
	f.credited = f.m.Useful(f.credited)
	return f
}

func (f forecast) Varies() bool {
	return f.credited.Abeam && f.fitted.Swath > 0 && f.m.KnowsDepths()
}

func (f forecast) Widest(course geo.Vec) coverage.Footprint { return f.across(f.credited, course) }

func (f forecast) At(place, course geo.Vec) coverage.Footprint {
	return f.across(f.creditedAt(place), course)
}

// across returns how far a footprint reaches across a course. In a current the bow, and so the beams, are at a slant.
func (f forecast) across(footprint coverage.Footprint, course geo.Vec) coverage.Footprint {
	if footprint.Abeam && course != (geo.Vec{}) {
		footprint.Radius *= math.Abs(course.Sub(f.drift).Unit().Dot(course))
	}
	return footprint.ForCentresAlong(f.m.Chart.Tiling, course)
}

// creditedAt returns the footprint that the depth at a place is expected to allow.
func (f forecast) creditedAt(place geo.Vec) coverage.Footprint {
	if f.Varies() {
		if depth, known := f.m.ExpectedDepth(place); known {
			return f.inDepth(depth)
		}
	}
	return f.credited
}

func (f forecast) inDepth(depth float64) coverage.Footprint {
	const caution = 0.94 // of a range that the depth limits, since that is an estimate and is credited in steps
	footprint := f.credited
	here := coverage.Footprint{Radius: math.Inf(1)}.AtAltitude(min(cmp.Or(f.fitted.Height, depth), depth))
	margin := max(0, min(f.fitted.Swath/2-footprint.Radius, f.fitted.Swath/20))
	if here.Radius < f.fitted.Swath/2 {
		footprint.Radius = min(footprint.Radius, caution*here.Radius-margin)
	}
	if here.Blind > f.fitted.Blind/2 {
		footprint.Blind = here.Blind + margin
	}
	return f.m.Useful(footprint)
}
