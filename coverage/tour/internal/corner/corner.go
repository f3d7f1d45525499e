// Package corner moves one point of a path to where the length saved is worth the water missed, or the water
// gained is worth the length.
package corner

import (
	"math"

	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// Corner is the point At, with the points on either side of it.
type Corner struct {
	Before, At, After geo.Vec
	Last              bool   // there is no leg after it
	Needs             []Need // the water that only its two legs would search

	Radius, TurnRadius float64 // of the sonar's footprint, and of the vehicle's turn
	Price              float64 // m² that may be left unsearched to save a metre
	Threshold          int     // squares that a cell may be left with
}

// Need is some squares of one cell.
type Need struct {
	Cell    geo.Cell
	Squares geo.Bitmap
}

// Best returns the best place for the corner whose legs keep clear of the shore and the marks.
func (c *Corner) Best(m *coverage.Map) geo.Vec {
	at, room := c.At, m.Chart.Size/16
	in, out := at.Sub(c.Before), c.After.Sub(at)
	slack := min(m.Slack(at, room), m.Slack(c.Before, room), m.Slack(c.After, room))
	best, least := at, c.cost(m.Chart, at, math.Inf(1))
	try := func(p geo.Vec) bool {
		cost := c.cost(m.Chart, p, least)
		better := cost < least-c.Price/100 && p.Dist(at) <= 2*c.Radius &&
			m.Clear(geo.Segment{A: c.Before, B: p}, 0.9*slack) && (c.Last || m.Clear(geo.Segment{A: p, B: c.After}, 0.9*slack))
		if better {
			best, least = p, cost
		}
		return better
	}
	if !c.Last {
		try(geo.Segment{A: c.Before, B: c.After}.Nearest(at))
	}
	moves := []geo.Vec{in.Unit(), out.Unit(), in.Unit().Sub(out.Unit()).Unit()}
	for step := c.Radius / 2; step > c.Radius/12; step /= 2 {
		for _, move := range moves {
			for _, sign := range [2]float64{-1, 1} {
				moved := false
				for move != (geo.Vec{}) && try(best.Add(move.Scale(sign*step))) {
					moved = true
				}
				if moved {
					break
				}
			}
		}
	}
	return best
}

// Length returns the length of the legs if the corner is at p.
func (c *Corner) Length(p geo.Vec) float64 {
	if c.Last {
		return p.Dist(c.Before)
	}
	return p.Dist(c.Before) + p.Dist(c.After)
}

// cost returns, in m², the water missed and the price of the length if the corner is at p. It gives up once
// that exceeds limit.
func (c *Corner) cost(chart *geo.Chart, p geo.Vec, limit float64) float64 {
	cost := c.Price * c.Length(p)
	// A vehicle with inertia rounds the corner off.
	cut := func(towards geo.Vec) geo.Vec {
		return p.Add(towards.Sub(p).Unit().Scale(min(0.7*c.TurnRadius, p.Dist(towards)/2)))
	}
	legs := []geo.Band{{Segment: geo.Segment{A: c.Before, B: cut(c.Before)}, Radius: c.Radius}}
	if !c.Last {
		legs = append(legs, geo.Band{Segment: geo.Segment{A: cut(c.After), B: c.After}, Radius: c.Radius})
	}
	for _, n := range c.Needs {
		if cost >= limit {
			break
		}
		// A cell that is left with too much would have to be come back for.
		missed := Uncovered(chart, n.Cell, n.Squares, legs).Count()
		cost += float64(missed+4*max(0, missed-c.Threshold)) * chart.SquareArea()
	}
	return cost
}

// Uncovered returns those of some squares of a cell that are in none of the bands.
func Uncovered(chart *geo.Chart, cell geo.Cell, squares geo.Bitmap, bands []geo.Band) *geo.Bitmap {
	for _, band := range bands {
		if covered, some := chart.Cover(cell, &squares, band); some {
			if squares.Remove(&covered); squares == (geo.Bitmap{}) {
				break
			}
		}
	}
	return &squares
}
