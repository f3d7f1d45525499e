package workload

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/internal/claims"
	"github.com/shoal-fleet/shoal/coverage"
	"github.com/shoal-fleet/shoal/geo"
)

// A vehicle searches urgent water first. What it holds as a substitute comes last, since the owner may return.
const (
	urgentWater = iota
	ownWater
	substituteWater
	priorities
)

func priorityOf(title claims.Title) uint8 {
	switch {
	case title.Urgent:
		return urgentWater
	case title.Substitute:
		return substituteWater
	}
	return ownWater
}

// Unclaimed is the task made of the water that was never granted. Task n below it is the water of vehicle n+1.
const Unclaimed = care.LastVehicle

// TaskOf returns the task made of a vehicle's water.
func TaskOf(vehicle uint8) int {
	if vehicle == 0 || vehicle > care.LastVehicle {
		return Unclaimed
	}
	return int(vehicle) - 1
}

// Inventory is the result of one scan for work. It is valid for the step in which it was taken.
type Inventory struct {
	situation     *care.Situation
	items         []item // in order of cell
	findThreshold func() int
	threshold     int // -1 until it is needed, since finding it takes a tally of the whole chart
}

func (v *Inventory) sliverThreshold() int {
	if v.threshold < 0 {
		v.threshold = v.findThreshold()
	}
	return v.threshold
}

type item struct {
	cell             geo.Cell
	squares          uint16
	holder, priority uint8
}

// Share is the water that a vehicle should search next: its bulk work of the highest priority or, if it has
// none, the slivers that the survey needs.
type Share struct {
	Cells       []geo.Cell // sorted, if they are bulk work
	Bulk, Later float64    // metres of bulk work in Cells, and in the vehicle's water of lower priority
	Threshold   int        // squares that a plan may leave in a cell
	Allowance   float64    // the share of the cells' water that a plan for bulk work may leave in all
}

// Share returns this vehicle's share.
func (v *Inventory) Share() Share {
	m, self := v.situation.Router.Map(), Self(v.situation)
	var own [priorities][]item
	var bulk [priorities]float64
	for _, item := range v.items {
		if item.holder != v.situation.Self.ID {
			continue
		}
		own[item.priority] = append(own[item.priority], item)
		if item.squares > coverage.SliverSquares {
			bulk[item.priority] += self.trackIn(m, item.cell, int(item.squares))
		}
	}
	if first := slices.IndexFunc(bulk[:], func(metres float64) bool { return metres > 0 }); first >= 0 {
		cells := withoutStrays(m, cellsOf(own[first], func(i item) bool { return goesWithBulk(m, i.cell) }))
		return Share{Cells: cells, Bulk: bulk[first], Later: bulk[urgentWater] + bulk[ownWater] + bulk[substituteWater] - bulk[first], Threshold: BulkThreshold}
	}
	return v.cheapestSlivers(slices.Concat(own[:]...))
}

// cheapestSlivers returns as much water as is in those of some slivers that the survey needs, which are the largest.
// Any others would do as well, so it takes those that give the most for the way to them.
func (v *Inventory) cheapestSlivers(slivers []item) Share {
	needed := 0
	for _, i := range slivers {
		if int(i.squares) > v.sliverThreshold() {
			needed += int(i.squares)
		}
	}
	if needed == 0 {
		return Share{}
	}
	chart, share, last := v.situation.Chart(), Share{Threshold: v.sliverThreshold() / 3}, v.situation.Self.Position
	slivers = slices.DeleteFunc(slivers, func(i item) bool { return int(i.squares) <= v.sliverThreshold()/2 })
	ways := slices.Repeat([]float64{math.Inf(1)}, len(slivers)) // from the vehicle, or from a sliver that is taken
	for needed > 0 {
		best, most := 0, 0.0
		for n, i := range slivers {
			ways[n] = min(ways[n], last.Dist(chart.Centre(i.cell)))
			if yield := float64(i.squares) / (ways[n] + chart.Size); yield > most {
				best, most = n, yield
			}
		}
		taken := &slivers[best]
		share.Cells, last, needed, taken.squares = append(share.Cells, taken.cell), chart.Centre(taken.cell), needed-int(taken.squares), 0
	}
	return share
}

func cellsOf(items []item, keep func(item) bool) (cells []geo.Cell) {
	for _, item := range items {
		if keep(item) {
			cells = append(cells, item.cell)
		}
	}
	return cells
}

// Task is the water left in one task. Its Work is what this vehicle would need.
// Slivers beside bulk work are among its cells, but count for no work.
type Task struct {
	care.Task
	Cells []geo.Cell
}

// HasWork tells whether there is anything to do in the task.
func (t Task) HasWork() bool { return t.Work > 0 }

// BulkTasks returns the bulk work, indexed by task.
func (v *Inventory) BulkTasks() []Task { return v.tasksAbove(coverage.SliverSquares) }

// Tasks returns the bulk work or, once there is none anywhere, the slivers that the survey needs.
func (v *Inventory) Tasks() []Task {
	if slices.ContainsFunc(v.items, func(i item) bool { return i.squares > coverage.SliverSquares }) {
		return v.BulkTasks()
	}
	return v.tasksAbove(v.sliverThreshold())
}

func (v *Inventory) tasksAbove(threshold int) []Task {
	m, self, tasks := v.situation.Router.Map(), Self(v.situation), make([]Task, Unclaimed+1)
	for _, item := range v.items {
		task, squares := &tasks[TaskOf(item.holder)], int(item.squares)
		if squares > threshold {
			task.Work += self.trackIn(m, item.cell, squares) / v.situation.Speed
			density := 1.0
			if v.situation.Targets != nil {
				density = v.situation.Targets.Density(item.cell)
			}
			task.Worth += float64(squares) * m.Chart.SquareArea() * density * m.Yield(item.cell)
		}
		if squares > threshold || goesWithBulk(m, item.cell) {
			task.Cells = append(task.Cells, item.cell)
		}
	}
	for i := range tasks {
		task := &tasks[i]
		if threshold >= coverage.SliverSquares {
			task.Cells = withoutStrays(m, task.Cells)
		}
		for _, c := range task.Cells {
			task.Centre = task.Centre.Add(m.Chart.Centre(c).Scale(1 / float64(len(task.Cells))))
		}
	}
	return tasks
}

// goesWithBulk tells whether a cell is searched and granted along with the bulk work. A small cell of untouched
// shore is. An isolated sliver that a pass has left behind is not.
func goesWithBulk(m *coverage.Map, c geo.Cell) bool {
	left := m.Left(c)
	return left > BulkThreshold || left == m.Chart.Water.Count(c) || nearBulk(m, c, 1, func(geo.Cell) bool { return true })
}

// withoutStrays drops from some sorted cells the slivers that lie far from the bulk work among them. One left
// by an earlier tour could otherwise draw a vehicle back across the lake.
func withoutStrays(m *coverage.Map, cells []geo.Cell) []geo.Cell {
	const reach = 6 // cells
	among := func(c geo.Cell) bool {
		_, found := slices.BinarySearch(cells, c)
		return found
	}
	return slices.DeleteFunc(slices.Clone(cells), func(c geo.Cell) bool {
		return m.Left(c) <= coverage.SliverSquares && !nearBulk(m, c, reach, among)
	})
}

func nearBulk(m *coverage.Map, c geo.Cell, reach int, counts func(geo.Cell) bool) bool {
	for next := range m.Chart.Around(c, reach) {
		if m.Left(next) > coverage.SliverSquares && counts(next) {
			return true
		}
	}
	return false
}
