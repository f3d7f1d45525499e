package geo

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// maxCells is the most cells, wet and dry, in the rectangle round a fence.
const maxCells = 10_000_000

// Spec is what a Chart depends on besides its area. Lengths are in metres.
type Spec struct {
	CellSize float64 // ε
	Standoff float64 // from the fence and every obstacle
	Channel  float64 // the width that a way through must leave between the stand-offs
	// Detection is the chance of showing a target that each place must be given, outside the area's own standards.
	// With 0, one look will do.
	Detection float64
}

// Chart is an area laid out for a survey. Every vehicle derives the same one from the same area and Spec,
// on any CPU. It never changes, so any number of goroutines may share it.
type Chart struct {
	Area  Area
	Spec  Spec
	Frame Frame // its X axis is the direction in which lanes are longest
	Tiling
	Shore  *Shore  // the fence
	Region *Shore  // the survey region's outline; Shore itself if they are the same
	Water  *Raster // what is to be searched: the survey region beyond the stand-off

	grain float64 // 0 for the one that suits the cells
}

// Reference fixes the frame in which a survey stores and sends positions. It is taken from the survey's first
// chart, and every later chart keeps it, so that nothing recorded has to be converted when the area changes.
type Reference struct {
	Centre      orb.Point // where the plane touches the earth
	Axis, Shift Vec       // the X axis as east and north, and the coordinates of Centre
	Grain       float64
}

// NewChart tiles an area, in a frame that suits it. It refuses one of more than MaxCells before doing any work
// of that size.
func NewChart(area Area, spec Spec) (*Chart, error) { return NewChartIn(nil, area, spec) }

// NewChartIn is NewChart in the frame of an earlier chart, unless reference is nil.
func NewChartIn(reference *Reference, area Area, spec Spec) (*Chart, error) {
	if !(spec.CellSize > 0) || !(spec.Standoff >= 0) {
		return nil, fmt.Errorf("cells of %g m with a stand-off of %g m cannot be laid out", spec.CellSize, spec.Standoff)
	}
	if len(area.Fence) == 0 || len(area.Survey) == 0 {
		return nil, errors.New("the area is empty")
	}
	c := &Chart{Area: area, Spec: spec}
	if reference == nil {
		c.Frame = NewFrame(area.Survey.Bound().Center())
		c.Frame.axis = LaneDirection(slices.Collect(edgesOf(localRings(&c.Frame, area.Survey))))
	} else {
		c.Frame, c.grain = NewFrame(reference.Centre), reference.Grain
		c.Frame.axis, c.Frame.shift = reference.Axis, reference.Shift
	}
	if err := c.fitTiling(); err != nil {
		return nil, err
	}
	if reference == nil { // positions within the first chart are then small and positive, and so short to send
		c.Frame.shift, c.Origin = c.Origin.Scale(-1), Vec{}
	}
	c.draw()
	return c, nil
}

// Reference returns the chart's frame and grain, for later charts of the same survey.
func (c *Chart) Reference() Reference {
	return Reference{Centre: c.Frame.centre, Axis: c.Frame.axis, Shift: c.Frame.shift, Grain: c.Grain()}
}

// WithArea returns another area's chart on this one's frame and tiling.
func (c *Chart) WithArea(area Area) *Chart {
	other := &Chart{Area: area, Spec: c.Spec, Frame: c.Frame, Tiling: c.Tiling, grain: c.grain}
	other.draw()
	return other
}

func (c *Chart) draw() {
	c.Shore = c.NewShore(c.Area.Fence)
	c.Region = c.Shore
	if !c.Area.Survey.Equal(c.Area.Fence) {
		c.Region = c.NewShore(c.Area.Survey)
	}
	c.Water = Rasterise(c.Tiling, c.Region.Rings)
	for edge := range edgesOf(c.Shore.Rings) {
		c.Water.Erase(Band{Segment: edge, Radius: c.Spec.Standoff})
	}
}

// fitTiling centres whole cells on the water of the survey region, and extends them over the fence.
func (c *Chart) fitTiling() error {
	fence := BoxOf(slices.Concat(localRings(&c.Frame, c.Area.Fence)...)...)
	region := BoxOf(slices.Concat(localRings(&c.Frame, c.Area.Survey)...)...)
	beyondStandoff := fence.Padded(-c.Spec.Standoff)

	size := c.Spec.CellSize
	fit := func(fenceMin, fenceMax, waterMin, waterMax float64) (start, count float64) {
		const sliver = 0.01 // of a cell: rounding in the outline must not add a row
		width := float64(size * max(1, math.Ceil((waterMax-waterMin)/size-sliver)))
		start = (waterMin + waterMax - width) / 2
		start -= float64(size * max(0, math.Ceil((start-fenceMin)/size-sliver)))
		return start, max(1, math.Ceil((fenceMax-start)/size-sliver))
	}
	x, cols := fit(fence.Min.X, fence.Max.X, max(region.Min.X, beyondStandoff.Min.X), min(region.Max.X, beyondStandoff.Max.X))
	y, rows := fit(fence.Min.Y, fence.Max.Y, max(region.Min.Y, beyondStandoff.Min.Y), min(region.Max.Y, beyondStandoff.Max.Y))
	if !(cols*rows <= maxCells) {
		return fmt.Errorf("the area spans %.0f by %.0f cells of %.3g m, and the limit is %d cells: widen the swath or split the area",
			cols, rows, size, maxCells)
	}
	c.Tiling = Tiling{Cols: int(cols), Rows: int(rows), Size: size, Origin: Vec{x, y}}
	return nil
}

// LaneDirection returns the direction in which straight lanes meet the edges least often.
func LaneDirection(edges []Segment) Vec {
	var candidates []Vec
	for degrees := 0.0; degrees < 180; degrees += 2 {
		sin, cos := sincosDegrees(degrees)
		candidates = append(candidates, Vec{cos, sin})
	}
	longest := slices.SortedStableFunc(slices.Values(edges), func(a, b Segment) int { return cmp.Compare(b.Len(), a.Len()) })
	for _, edge := range longest[:min(len(longest), 16)] {
		along := edge.B.Sub(edge.A).Unit()
		if along.X < 0 {
			along = along.Scale(-1)
		}
		candidates = append(candidates, along)
	}
	best, least := candidates[0], math.Inf(1)
	for _, direction := range candidates {
		across := 0.0
		for _, edge := range edges {
			across += math.Abs(direction.Cross(edge.B.Sub(edge.A)))
		}
		if across < least*(1-1e-4) {
			best, least = direction, across
		}
	}
	return best
}

// WetCells returns how many cells hold water to be searched.
func (c *Chart) WetCells() int {
	count := 0
	for cell := range Cell(c.Len()) {
		if !c.Water.Empty(cell) {
			count++
		}
	}
	return count
}

// Margin is the clearance that routes keep: the stand-off, and nearly half the narrowest channel.
func (c *Chart) Margin() float64 { return c.Spec.Standoff + max(0.4*c.Spec.Channel, c.Size/500) }

// Grain is the resolution, in metres, at which positions are stored and sent.
func (c *Chart) Grain() float64 { return cmp.Or(c.grain, min(0.1, c.Size/256)) }

// Fingerprint differs between charts whose area, Spec or tiling differ.
func (c *Chart) Fingerprint() [sha256.Size]byte {
	var data []byte
	add := func(values ...float64) {
		for _, value := range values {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value+0)) // +0 makes -0 plain 0
		}
	}
	add(c.Spec.CellSize, c.Spec.Standoff, c.Spec.Channel, float64(c.Cols), float64(c.Rows))
	add(c.Frame.axis.X, c.Frame.axis.Y, c.Frame.shift.X, c.Frame.shift.Y)
	for _, ring := range slices.Concat(slices.Concat(c.Area.Fence, c.Area.Survey)...) {
		add(float64(len(ring)))
		for _, p := range ring {
			add(p[0], p[1])
		}
	}
	if c.Spec.Detection > 0 {
		add(c.Spec.Detection)
	}
	for _, zone := range c.Area.Standards {
		add(zone.Detection)
		for _, p := range slices.Concat(zone.Outline...) {
			add(p[0], p[1])
		}
	}
	return sha256.Sum256(data)
}
