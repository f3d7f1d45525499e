package coverage

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// network is the waterways as one vehicle's marks leave them: links that pass too near a mark are cut, and
// detour nodes lead round the marks and between them. What depends on marks is worked out when first needed.
type network struct {
	ways *Waterways
	m    *Map
	seen int // how many of the map's changes have been taken in

	patches []*patch // in the order of their detours' numbers
	patchAt []*patch // by cell; nil until there is a mark
	links   map[node][]node
	labels  labels
}

// patch is one cell's nodes, where marks are near.
type patch struct {
	first   node // the number of its first detour
	fresh   bool
	nodes   []node
	detours []geo.Vec
}

const detoursPerCell = 8

// refresh forgets what changed marks have outdated, telling outdated of each cell.
func (w *network) refresh(outdated func(geo.Cell)) {
	changed := slices.Clone(w.m.changes[w.seen:])
	slices.Sort(changed)
	w.seen = len(w.m.changes)
	w.labels.reset()
	if w.patchAt == nil {
		w.patchAt = make([]*patch, w.m.Chart.Len())
	}
	for _, home := range slices.Compact(changed) {
		for c := range w.m.Chart.Around(home, w.m.markReach()+1) {
			p := w.patchAt[c]
			if p == nil {
				p = &patch{first: node(w.len())}
				w.patches, w.patchAt[c] = append(w.patches, p), p
			}
			for _, n := range p.nodes {
				delete(w.links, n)
			}
			p.fresh = false
		}
		for c := range w.m.Chart.Around(home, w.m.markReach()+2) {
			outdated(c)
		}
	}
}

func (w *network) len() int { return w.ways.len() + len(w.patches)*detoursPerCell }

func (w *network) position(n node) geo.Vec {
	detour := int(n) - w.ways.len()
	if detour < 0 {
		return w.ways.position(n)
	}
	return w.patches[detour/detoursPerCell].detours[detour%detoursPerCell]
}

// basinOf returns the basin of a node that exists.
func (w *network) basinOf(n node) Basin {
	if w.m.near == nil {
		return w.ways.basins.of[n]
	}
	return w.labels.basinOf(w, n)
}

// nodesIn appends a cell's nodes.
func (w *network) nodesIn(nodes []node, c geo.Cell) []node {
	if !w.m.nearMark(c) {
		return w.ways.nodesIn(nodes, c)
	}
	p := w.patchAt[c]
	if !p.fresh {
		p.fresh = true
		p.nodes = slices.DeleteFunc(w.ways.nodesIn(p.nodes[:0], c), func(n node) bool {
			at := w.ways.position(n)
			return !w.m.ClearOfMarks(geo.Segment{A: at, B: at}, 0)
		})
		p.detours = w.detoursIn(c)
		for i := range p.detours {
			p.nodes = append(p.nodes, p.first+node(i))
		}
	}
	return append(nodes, p.nodes...)
}

// detoursIn spreads points over a cell, and backs those that are near marks off into the best water nearby.
func (w *network) detoursIn(c geo.Cell) []geo.Vec {
	const across = 4
	chart := w.m.Chart
	if int(w.m.near[c]) > w.m.markReach()+1 {
		return nil
	}
	type candidate struct {
		place geo.Vec
		slack float64
	}
	var candidates []candidate
	wanted := chart.Size / 8
	for i := range across * across {
		start := geo.Vec{X: float64(i%across) + 0.5, Y: float64(i/across) + 0.5}.Scale(chart.Size / across).Add(chart.Corner(c))
		if w.m.ClearOfMarks(geo.Segment{A: start, B: start}, chart.Size/across) {
			continue
		}
		if place, slack := w.backOff(start, wanted); slack > 0 && chart.CellAt(place) == c && chart.Shore.Contains(place) {
			candidates = append(candidates, candidate{place, slack})
		}
	}
	// The tightest places are the ones that no other node can stand in for.
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.slack, b.slack) })
	var detours []geo.Vec
	for _, next := range candidates {
		crowded := slices.ContainsFunc(detours, func(p geo.Vec) bool { return p.Dist(next.place) < chart.Size/across })
		if !crowded && len(detours) < detoursPerCell {
			detours = append(detours, next.place)
		}
	}
	return detours
}

// backOff moves p away from hazards until it has the wanted slack, or is midway between two of them.
func (w *network) backOff(p geo.Vec, wanted float64) (geo.Vec, float64) {
	hazard, slack := w.m.NearestHazard(p, wanted)
	step := math.Inf(1)
	for range 5 {
		if slack >= 0.9*wanted {
			break
		}
		step = min(step, wanted-slack)
		next := p.Add(p.Sub(hazard).Unit().Scale(step))
		if nextHazard, nextSlack := w.m.NearestHazard(next, wanted); nextSlack > slack {
			p, hazard, slack = next, nextHazard, nextSlack
		} else {
			step /= 2
		}
	}
	return p, slack
}

// neighbours appends the nodes linked to n.
func (w *network) neighbours(nodes []node, n node) []node {
	if w.m.near == nil || !w.m.nearMark(w.m.Chart.CellAt(w.position(n))) {
		return w.ways.neighbours(nodes, n)
	}
	links, known := w.links[n]
	if !known {
		around := make([]node, 0, 64)
		for c := range w.m.Chart.Around(w.m.Chart.CellAt(w.position(n)), 1) {
			around = w.nodesIn(around, c)
		}
		links = slices.Clone(slices.DeleteFunc(around, func(other node) bool {
			return other == n || !w.m.Clear(geo.Segment{A: w.position(min(n, other)), B: w.position(max(n, other))}, 0)
		}))
		w.links[n] = links
	}
	return append(nodes, links...)
}

// nearest returns the nodes within reach cells of p, nearest first.
func (w *network) nearest(p geo.Vec, reach int) []node {
	nodes := make([]node, 0, 48)
	for c := range w.m.Chart.Within(geo.BoxOf(p).Padded(float64(reach) * w.m.Chart.Size)) {
		nodes = w.nodesIn(nodes, c)
	}
	// Positive floats sort as their bits do, and plain integers sort several times faster than pairs.
	keys := make([]uint64, 0, 48)
	for _, n := range nodes {
		offset := w.position(n).Sub(p)
		keys = append(keys, uint64(math.Float32bits(float32(offset.Dot(offset))))<<32|uint64(n))
	}
	slices.Sort(keys)
	for i, key := range keys {
		nodes[i] = node(uint32(key))
	}
	return nodes
}

// entries returns the nearest few nodes that a vehicle at p can reach in a straight line. One that is
// already too near something may stay as near, but come no nearer.
func (w *network) entries(p geo.Vec, most int) []node {
	slack := w.m.Slack(p, 0) - 1e-6
	for _, reach := range [2]int{1, w.m.markReach() + 2} {
		var found []node
		for _, n := range w.nearest(p, reach) {
			if w.m.Clear(geo.Segment{A: p, B: w.position(n)}, slack) {
				if found = append(found, n); len(found) == most {
					break
				}
			}
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}
