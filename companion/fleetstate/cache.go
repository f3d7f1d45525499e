package fleetstate

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// ErrAllStandoff is the error for an area in which all the water is too near the shore.
var ErrAllStandoff = errors.New("leaves no water to search")

// ChartCache remembers the latest few charts, so that the nodes of a simulation can share them. Its zero value is
// empty, and a nil one remembers nothing. Any goroutine may use it.
type ChartCache struct {
	mutex  sync.Mutex
	recent []cachedChart
}

type cachedChart struct {
	reference geo.Reference // zero for a survey's first chart
	bounds    geo.Area
	ways      *coverage.Waterways
}

// Waterways returns the routes over a chart of area, on the tiling that fits bounds. The reference is the
// survey's frame, or nil for its first chart.
func (c *ChartCache) Waterways(reference *geo.Reference, bounds, area geo.Area, spec geo.Spec) (*coverage.Waterways, error) {
	const mostKept = 6
	if c == nil {
		c = &ChartCache{}
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	wanted := cachedChart{bounds: bounds}
	if reference != nil {
		wanted.reference = *reference
	}
	for _, kept := range c.recent {
		chart := kept.ways.Chart
		if kept.reference == wanted.reference && chart.Spec == spec && sameWater(kept.bounds, bounds) && sameWater(chart.Area, area) {
			return kept.ways, nil
		}
	}
	chart, err := geo.NewChartIn(reference, bounds, spec)
	if err != nil {
		return nil, err
	}
	if !sameWater(bounds, area) {
		chart = chart.WithArea(area)
	}
	if chart.WetCells() == 0 {
		return nil, fmt.Errorf("a stand-off of %g m %w", spec.Standoff, ErrAllStandoff)
	}
	wanted.ways = coverage.NewWaterways(chart)
	c.recent = slices.Insert(c.recent[:min(len(c.recent), mostKept-1)], 0, wanted)
	return wanted.ways, nil
}

func sameWater(a, b geo.Area) bool {
	return a.Fence.Equal(b.Fence) && a.Survey.Equal(b.Survey) && slices.EqualFunc(a.Standards, b.Standards, geo.Standard.Equal)
}
