package coverage

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// node numbers a place that routes may pass through: first every cell's centre, then the shore's own places.
type node int32

const noNode node = -1

// ShorePasses is the most passes parallel to the shore that the spokes are long enough for.
const ShorePasses = 3

// Waterways is the network of routes that a chart allows. Cell centres carry it over open water; places
// along the shore and down the middle of channels carry it where cells do not fit. It never changes, so any
// number of vehicles and goroutines may share it.
type Waterways struct {
	Chart        *geo.Chart
	Spokes       [][]geo.Spoke // lines from the fence into the water, along which passes are offset from it
	RegionSpokes [][]geo.Spoke // the same from the survey region's outline, if that is not the fence

	navigable  []bool    // by cell: its centre is a node
	open       []bool    // by cell: all eight neighbours' centres are linked to it, and nothing else
	shore      []geo.Vec // sorted by cell
	firstShore []int32   // by cell, into shore
	firstLink  []int32   // by node, into links
	links      []node
	basins     labels // complete, so never written again
}

// NewWaterways builds a chart's network.
func NewWaterways(chart *geo.Chart) *Waterways {
	offset := chart.Margin() + chart.Size/2
	limit := offset + (ShorePasses-0.5)*chart.Size
	w := &Waterways{Chart: chart, Spokes: chart.Shore.Spokes(offset, chart.Size/2, limit)}
	if chart.Region != chart.Shore {
		w.RegionSpokes = chart.Region.Spokes(offset, chart.Size/2, limit)
	}
	w.placeCentres()
	w.placeShoreNodes(chart.Margin() + chart.Size/4)
	w.link()
	w.basins.reset()
	for n := range node(w.len()) {
		if w.exists(n) {
			w.basins.basinOf(w, n)
		}
	}
	return w
}

func (w *Waterways) len() int { return w.Chart.Len() + len(w.shore) }

func (w *Waterways) exists(n node) bool { return int(n) >= len(w.navigable) || w.navigable[n] }

func (w *Waterways) position(n node) geo.Vec {
	if int(n) < w.Chart.Len() {
		return w.Chart.Centre(geo.Cell(n))
	}
	return w.shore[int(n)-w.Chart.Len()]
}

// nodesIn appends a cell's nodes.
func (w *Waterways) nodesIn(nodes []node, c geo.Cell) []node {
	if w.navigable[c] {
		nodes = append(nodes, node(c))
	}
	for i := w.firstShore[c]; i < w.firstShore[c+1]; i++ {
		nodes = append(nodes, node(w.Chart.Len())+node(i))
	}
	return nodes
}

// neighbours appends the nodes linked to n.
func (w *Waterways) neighbours(nodes []node, n node) []node {
	if int(n) < len(w.open) && w.open[n] {
		up, down := n+node(w.Chart.Cols), n-node(w.Chart.Cols)
		return append(nodes, n-1, n+1, down, up, down-1, down+1, up-1, up+1)
	}
	return append(nodes, w.links[w.firstLink[n]:w.firstLink[n+1]]...)
}

func (w *Waterways) placeCentres() {
	chart := w.Chart
	inside := geo.Rasterise(chart.Tiling, chart.Shore.Rings)
	w.navigable = make([]bool, chart.Len())
	for c := range geo.Cell(chart.Len()) {
		if centre := chart.Centre(c); !inside.Empty(c) && chart.Shore.Clear(geo.Segment{A: centre, B: centre}, chart.Margin()) {
			w.navigable[c] = inside.Full(c) || chart.Shore.Contains(centre)
		}
	}
}

// placeShoreNodes puts nodes at offset from the shore, and closer together the less room there is.
func (w *Waterways) placeShoreNodes(offset float64) {
	chart := w.Chart
	for _, spokes := range w.Spokes {
		var last geo.Vec
		lastRoom := math.Inf(-1)
		for i, spoke := range spokes {
			room := min(spoke.Reach, offset) - chart.Margin()
			place, next := spoke.At(offset), spokes[(i+1)%len(spokes)].At(offset)
			crowded := next.Dist(last) < min(2.5*min(room, lastRoom), 0.6*chart.Size)
			if room > 0 && !crowded && chart.CellAt(place) != geo.NoCell && chart.Shore.Contains(place) {
				w.shore, last, lastRoom = append(w.shore, place), place, room
			}
		}
	}
	slices.SortStableFunc(w.shore, func(a, b geo.Vec) int { return cmp.Compare(chart.CellAt(a), chart.CellAt(b)) })
	w.firstShore = make([]int32, chart.Len()+1)
	for _, place := range w.shore {
		w.firstShore[chart.CellAt(place)+1]++
	}
	for c := range chart.Len() {
		w.firstShore[c+1] += w.firstShore[c]
	}
}

// link joins each node to those in its own and the neighbouring cells that it can reach in a straight line.
func (w *Waterways) link() {
	chart := w.Chart
	w.open = make([]bool, chart.Len())
	w.firstLink = make([]int32, w.len()+1)
	var around []node
	for n := range node(w.len()) {
		if w.exists(n) {
			from := w.position(n)
			around = around[:0]
			for c := range chart.Around(chart.CellAt(from), 1) {
				around = w.nodesIn(around, c)
			}
			around = slices.DeleteFunc(around, func(other node) bool {
				// Both directions must agree, so both test the same segment.
				way := geo.Segment{A: w.position(min(n, other)), B: w.position(max(n, other))}
				return other == n || !chart.Shore.Clear(way, chart.Margin())
			})
			if int(n) < chart.Len() && len(around) == 8 && int(slices.Max(around)) < chart.Len() {
				w.open[n] = true
			} else {
				w.links = append(w.links, around...)
			}
		}
		w.firstLink[n+1] = int32(len(w.links))
	}
}
