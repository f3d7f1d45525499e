package geo

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

// maxCells is the most cells, wet and dry, in the rectangle round a fence.
const maxCells = 10_000_000

// Spec is what a Chart depends on besides its area. Lengths are in metres.
type Spec struct {
	CellSize float64 // ε
	Standoff float64 // from the fence and every obstacle
	Channel  float64 // the width that a way through must leave between the stand-offs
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
}

// NewChart tiles an area. It refuses one of more than MaxCells before doing any work of that size.
func NewChart(area Area, spec Spec) (*Chart, error) {
	if !(spec.CellSize > 0) || !(spec.Standoff >= 0) {
		return nil, fmt.Errorf("cells of %g m with a stand-off of %g m cannot be laid out", spec.CellSize, spec.Standoff)
	}
	if len(area.Fence) == 0 || len(area.Survey) == 0 {
		return nil, errors.New("the area is empty")
	}
	chart := &Chart{Area: area, Spec: spec}
	if err := chart.fitTiling(); err != nil {
		return nil, err
	}
	chart.draw()
	return chart, nil
}

// WithArea returns another area's chart on this one's frame and tiling.
func (c *Chart) WithArea(area Area) *Chart {
	other := &Chart{Area: area, Spec: c.Spec, Frame: c.Frame, Tiling: c.Tiling}
	other.draw()
	return other
}

func (c *Chart) draw() {
	spacing := max(c.Size, c.Spec.Standoff)
	c.Shore = newShore(localRings(&c.Frame, c.Area.Fence), spacing)
	c.Region = c.Shore
	if !c.Area.Survey.Equal(c.Area.Fence) {
		c.Region = newShore(localRings(&c.Frame, c.Area.Survey), spacing)
	}
	c.Water = Rasterise(c.Tiling, c.Region.Rings)
	for edge := range edgesOf(c.Shore.Rings) {
		c.Water.Erase(Band{Segment: edge, Radius: c.Spec.Standoff})
	}
}

// fitTiling turns the frame to suit the survey region, centres whole cells on its water, and extends them
// over the fence.
func (c *Chart) fitTiling() error {
	c.Frame = NewFrame(c.Area.Survey.Bound().Center())
	c.Frame.axis = LaneDirection(slices.Collect(edgesOf(localRings(&c.Frame, c.Area.Survey))))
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
	c.Frame.shift = Vec{-x, -y}
	c.Tiling = Tiling{Cols: int(cols), Rows: int(rows), Size: size}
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
func (c *Chart) Grain() float64 { return min(0.1, c.Size/256) }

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
	return sha256.Sum256(data)
}
