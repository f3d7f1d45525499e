package coverage

import (
	"math"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// search is the working memory of a graph search, kept from one to the next.
type search struct {
	round  uint32
	pages  []*[visitsPerPage]visit // by node; a search of a large chart touches few of them
	queue  nodeQueue
	around []node
}

const visitsPerPage = 512

type visit struct {
	round  uint32 // odd once the node is settled
	cost   float32
	parent node
}

func (s *search) begin(nodes int) {
	s.round += 2
	s.queue = s.queue[:0]
	for len(s.pages)*visitsPerPage < nodes {
		s.pages = append(s.pages, nil)
	}
}

func (s *search) visit(n node) *visit {
	page := &s.pages[uint32(n)/visitsPerPage]
	if *page == nil {
		*page = new([visitsPerPage]visit)
	}
	return &(*page)[uint32(n)%visitsPerPage]
}

// offer records a way to n if it is the best yet. Nodes are settled in order of cost plus estimate.
func (s *search) offer(n, parent node, cost, estimate float64) {
	if v := s.visit(n); v.round < s.round || (v.round == s.round && float32(cost) < v.cost) {
		*v = visit{s.round, float32(cost), parent}
		s.queue.push(queued{float32(cost + estimate), n})
	}
}

// settle returns the next node to expand, or noNode.
func (s *search) settle() node {
	for len(s.queue) > 0 {
		if n := s.queue.pop().node; s.visit(n).round == s.round {
			s.visit(n).round++
			return n
		}
	}
	return noNode
}

func (s *search) settled(n node) bool { return s.visit(n).round > s.round }

// shortest runs A* between two places, which join the network at starts and at goals.
func (r *Router) shortest(from geo.Vec, starts []node, to geo.Vec, goals []node, limit float64) []geo.Vec {
	const greed = 1.25 // overrating the distance left saves most of the search, and straightening mends the path
	s := &r.search
	s.begin(r.net.len())
	for _, n := range starts {
		s.offer(n, noNode, from.Dist(r.net.position(n)), greed*to.Dist(r.net.position(n)))
	}
	for n := s.settle(); n != noNode; n = s.settle() {
		if slices.Contains(goals, n) {
			path := []geo.Vec{to}
			for ; n != noNode; n = s.visit(n).parent {
				path = append(path, r.net.position(n))
			}
			path = append(path, from)
			slices.Reverse(path)
			return path
		}
		here := r.net.position(n)
		if float64(s.visit(n).cost)+here.Dist(to) > 1.1*limit+r.m.Chart.Size {
			continue
		}
		s.around = r.net.neighbours(s.around[:0], n)
		for _, next := range s.around {
			if !s.settled(next) {
				there := r.net.position(next)
				s.offer(next, n, float64(s.visit(n).cost)+here.Dist(there), greed*to.Dist(there))
			}
		}
	}
	return nil
}

// Distances returns how far each of some cells is from a place by water, or +Inf. A metre along the X axis
// counts as stretch metres.
func (r *Router) Distances(from geo.Vec, cells []geo.Cell, stretch float64) []float64 {
	r.update()
	s := &r.search
	s.begin(r.net.len())
	for _, n := range r.net.entries(from, 1) {
		s.offer(n, noNode, 0, 0)
	}
	targets := make([]node, len(cells))
	awaited, waiting := make([]bool, r.net.len()), 0
	basin := r.Basin(from)
	for i, c := range cells {
		if targets[i] = r.nodeNear(c, basin); targets[i] != noNode && !awaited[targets[i]] {
			awaited[targets[i]] = true
			waiting++
		}
	}
	for n := s.settle(); n != noNode && waiting > 0; n = s.settle() {
		if awaited[n] {
			waiting--
		}
		here := r.net.position(n)
		s.around = r.net.neighbours(s.around[:0], n)
		for _, next := range s.around {
			if !s.settled(next) {
				step := r.net.position(next).Sub(here)
				s.offer(next, n, float64(s.visit(n).cost)+geo.Vec{X: step.X * stretch, Y: step.Y}.Len(), 0)
			}
		}
	}
	distances := make([]float64, len(cells))
	for i, n := range targets {
		distances[i] = math.Inf(1)
		if n != noNode && s.settled(n) {
			distances[i] = float64(s.visit(n).cost)
		}
	}
	return distances
}

// PlaceNear returns a place of the basin that is in a cell or, failing that, near it.
func (r *Router) PlaceNear(c geo.Cell, basin Basin) (geo.Vec, bool) {
	r.update()
	if n := r.nodeNear(c, basin); n != noNode {
		return r.net.position(n), true
	}
	return geo.Vec{}, false
}

// nodeNear returns a node of the basin that is in a cell or, failing that, nearest to it.
func (r *Router) nodeNear(c geo.Cell, basin Basin) node {
	if r.net.ways.navigable[c] && !r.m.nearMark(c) && r.net.basinOf(node(c)) == basin {
		return node(c)
	}
	for reach := 1; reach <= 2; reach++ {
		for _, n := range r.net.nearest(r.m.Chart.Centre(c), reach) {
			if r.net.basinOf(n) == basin {
				return n
			}
		}
	}
	return noNode
}
