// Package epsilonstar is Song and Gupta's ε* coverage algorithm. It sweeps a rectangle of cells lane
// by lane down a potential field, and leaves dead ends by looking at ever coarser potentials.
// Lanes are rows of the tiling.
package epsilonstar

import (
	"image"
	"math"
	"math/rand/v2"

	"github.com/shoal-fleet/shoal/geo"
)

// World is what the machine knows of the water at the moment.
type World interface {
	// Unexplored tells whether a cell is still to be tasked, and can be.
	Unexplored(geo.Cell) bool
	// Point returns a place in an unexplored cell's water.
	Point(geo.Cell) geo.Vec
	// InSight tells whether no land or obstacle lies between two places.
	InSight(from, to geo.Vec) bool
	// Way returns a path to an unexplored cell, or nil.
	Way(from geo.Vec, to geo.Cell) []geo.Vec
}

const (
	reach    = 3           // cells: the neighbourhood is 7 by 7
	turnCost = 1 / math.Pi // cells of travel that a radian of turning is worth
)

// Machine chooses the cells that one vehicle tasks.
type Machine struct {
	world  World
	tiling geo.Tiling
	random *rand.Rand

	region   image.Rectangle // in columns and rows
	levels   []level
	downward bool     // the sweep begins at the last row
	waypoint geo.Cell // a distant cell that the vehicle is making for
	entering bool     // the waypoint is where the sweep begins
}

// New returns a machine with nothing to do.
func New(world World, tiling geo.Tiling, random *rand.Rand) *Machine {
	return &Machine{world: world, tiling: tiling, random: random, waypoint: geo.NoCell}
}

// Begin gives the machine a region, to be swept from whichever end is nearer to the vehicle.
func (m *Machine) Begin(region image.Rectangle, from geo.Vec) {
	m.Restrict(region)
	least, downward := math.Inf(1), false
	for _, m.downward = range [2]bool{false, true} {
		if c := m.highest(region, from, geo.Vec{}, m.world.Unexplored); c != geo.NoCell {
			if distance := from.Dist(m.tiling.Centre(c)); distance < least {
				least, downward, m.waypoint = distance, m.downward, c
			}
		}
	}
	m.downward, m.entering = downward, true
}

// Restrict changes the region, and keeps the direction of the sweep.
func (m *Machine) Restrict(region image.Rectangle) {
	m.region, m.levels, m.waypoint, m.entering = region, levelsOf(region), geo.NoCell, false
}

// Next returns the cell to task next, or NoCell when the region has none. The moves that the
// published machine makes without tasking are run through here, so the vehicle can go straight there.
func (m *Machine) Next(from, heading geo.Vec) geo.Cell {
	m.entering = m.entering && m.open(m.waypoint) && from.Dist(m.tiling.Centre(m.waypoint)) > reach*m.tiling.Size
	if m.entering {
		return m.laneEnd(m.waypoint, from, heading)
	}
	if c := m.local(from, heading); c != geo.NoCell {
		return m.laneEnd(c, from, heading)
	}
	if !m.open(m.waypoint) {
		if m.waypoint = m.escape(m.place(from)); m.waypoint == geo.NoCell {
			return geo.NoCell
		}
	}
	// The machine keeps looking about on the way, and takes the first work that it sees.
	way := m.world.Way(from, m.waypoint)
	for i := 1; i < len(way); i++ {
		steps, along := math.Ceil(way[i-1].Dist(way[i])/m.tiling.Size), way[i].Sub(way[i-1]).Unit()
		for step := 1.0; step <= steps; step++ {
			at := way[i-1].Lerp(way[i], step/steps)
			if c := m.local(at, along); c != geo.NoCell {
				return m.laneEnd(c, at, along)
			}
		}
	}
	return m.waypoint
}

// local is the decision at level 0: the vehicle's own cell, or else the highest that it can see nearby.
func (m *Machine) local(from, heading geo.Vec) geo.Cell {
	visible := func(c geo.Cell) bool { return m.open(c) && m.world.InSight(from, m.world.Point(c)) }
	if here := m.tiling.CellAt(from); visible(here) {
		return here
	}
	at := m.place(from)
	return m.highest(image.Rect(at.X-reach, at.Y-reach, at.X+reach+1, at.Y+reach+1), from, heading, visible)
}

// highest returns the cheapest to reach of the eligible cells of highest potential.
func (m *Machine) highest(within image.Rectangle, from, heading geo.Vec, eligible func(geo.Cell) bool) geo.Cell {
	within = within.Intersect(m.region)
	best, least := geo.NoCell, math.Inf(1)
	for i := 0; i < within.Dy() && best == geo.NoCell; i++ {
		row := within.Min.Y + i
		if m.downward {
			row = within.Max.Y - 1 - i
		}
		for col := within.Min.X; col < within.Max.X; col++ {
			if c := m.tiling.At(col, row); eligible(c) {
				if cost := m.cost(c, from, heading); cost < least {
					best, least = c, cost
				}
			}
		}
	}
	return best
}

// laneEnd returns the cheaper end of the unexplored lane through c, so that no lane is begun in its middle.
func (m *Machine) laneEnd(c geo.Cell, from, heading geo.Vec) geo.Cell {
	if m.beside(c, -1) == geo.NoCell || m.beside(c, 1) == geo.NoCell {
		return c
	}
	ends := [2]geo.Cell{c, c}
	for i, direction := range [2]int{-1, 1} {
		for next := c; next != geo.NoCell; next = m.beside(next, direction) {
			ends[i] = next
		}
	}
	if m.cost(ends[1], from, heading) < m.cost(ends[0], from, heading) {
		return ends[1]
	}
	return ends[0]
}

// beside returns the next cell along c's lane if it is unexplored and in sight, and otherwise NoCell.
func (m *Machine) beside(c geo.Cell, direction int) geo.Cell {
	col, row := m.tiling.ColRow(c)
	if next := m.tiling.At(col+direction, row); m.open(next) && m.world.InSight(m.world.Point(c), m.world.Point(next)) {
		return next
	}
	return geo.NoCell
}

func (m *Machine) cost(c geo.Cell, from, heading geo.Vec) float64 {
	trip := m.tiling.Centre(c).Sub(from)
	if heading == (geo.Vec{}) {
		return trip.Len() / m.tiling.Size
	}
	return trip.Len()/m.tiling.Size + turnCost*math.Abs(heading.AngleTo(trip))
}

// open tells whether a cell has a positive potential.
func (m *Machine) open(c geo.Cell) bool {
	return c != geo.NoCell && image.Pt(m.tiling.ColRow(c)).In(m.region) && m.world.Unexplored(c)
}

// place returns the column and row of a position, which may be off the tiling.
func (m *Machine) place(p geo.Vec) image.Point {
	p = p.Sub(m.tiling.Origin)
	return image.Pt(int(math.Floor(p.X/m.tiling.Size)), int(math.Floor(p.Y/m.tiling.Size)))
}
