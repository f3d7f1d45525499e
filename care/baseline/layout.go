package baseline

import (
	"image"
	"math"

	"github.com/shoal-fleet/shoal/geo"
)

const (
	partsPerTask = 4            // n_max: the most vehicles in one task
	wholeTask    = partsPerTask // the part of a vehicle that has a task to itself
	taskAspect   = 2.5          // the paper's tasks are 25 cells along the lanes and 10 across
)

// task is one of the equal rectangles, and its four sub-regions.
type task struct {
	region image.Rectangle
	parts  [partsPerTask]part
	work   int     // wanted cells when they were last counted
	seenAt float64 // when a peer was last heard working in it
}

type part struct {
	region image.Rectangle
	cells  remaining
	work   int
}

// layOut cuts the box round the water into equal rectangles, numbered up each column of them.
func layOut(chart *geo.Chart, count int) []task {
	var box image.Rectangle
	for c := range geo.Cell(chart.Len()) {
		if col, row := chart.ColRow(c); !chart.Water.Empty(c) {
			box = box.Union(image.Rect(col, row, col+1, row+1))
		}
	}
	tasks := make([]task, count)
	for i, region := range split(box, columnsFor(box, count), count) {
		tasks[i] = task{region: region, seenAt: math.Inf(-1)}
		for k, quarter := range split(region, 2, partsPerTask) {
			tasks[i].parts[k] = part{region: quarter, cells: wetCells(chart, quarter)}
		}
	}
	return tasks
}

// columnsFor returns the divisor of count that gives tasks most like the paper's in shape.
func columnsFor(box image.Rectangle, count int) int {
	best, least := 1, math.Inf(1)
	for columns := 1; columns <= count; columns++ {
		// Only products and quotients, so that every CPU agrees.
		ratio := float64(box.Dx()*count) / float64(box.Dy()*columns*columns) / taskAspect
		if misfit := max(ratio, 1/ratio); count%columns == 0 && misfit < least {
			best, least = columns, misfit
		}
	}
	return best
}

func split(box image.Rectangle, columns, count int) []image.Rectangle {
	rows := count / columns
	corner := func(col, row int) image.Point {
		return box.Min.Add(image.Pt(box.Dx()*col/columns, box.Dy()*row/rows))
	}
	pieces := make([]image.Rectangle, count)
	for i := range pieces {
		pieces[i] = image.Rectangle{Min: corner(i/rows, i%rows), Max: corner(i/rows+1, i%rows+1)}
	}
	return pieces
}

func wetCells(chart *geo.Chart, region image.Rectangle) remaining {
	var cells remaining
	for row := region.Min.Y; row < region.Max.Y; row++ {
		for col := region.Min.X; col < region.Max.X; col++ {
			if c := chart.At(col, row); !chart.Water.Empty(c) {
				cells = append(cells, c)
			}
		}
	}
	return cells
}

// countWork counts the task's wanted cells.
func (t *task) countWork(w *cellMap) {
	t.work = 0
	for i := range t.parts {
		t.parts[i].work = t.parts[i].cells.count(w)
		t.work += t.parts[i].work
	}
}

// regionOf returns a sub-region, or the whole task.
func (t *task) regionOf(part int) image.Rectangle {
	if part == wholeTask {
		return t.region
	}
	return t.parts[part].region
}

func (t *task) workIn(part int) int {
	if part == wholeTask {
		return t.work
	}
	return t.parts[part].work
}

func centreOf(region image.Rectangle, cellSize float64) geo.Vec {
	return geo.Vec{X: float64(region.Min.X + region.Max.X), Y: float64(region.Min.Y + region.Max.Y)}.Scale(cellSize / 2)
}
