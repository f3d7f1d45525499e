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

// shortest runs A* from a place moored to starts to one moored to goals.
func (r *Router) shortest(from geo.Vec, starts []node, to geo.Vec, goals []node, limit float64) []geo.Vec {
	const greed = 1.25 // overrating the distance left saves most of the search, and pulling the path mends it
	s := &r.search
	s.begin(r.len())
	for _, n := range starts {
		s.offer(n, noNode, from.Dist(r.position(n)), greed*to.Dist(r.position(n)))
	}
	for n := s.settle(); n != noNode; n = s.settle() {
		if slices.Contains(goals, n) {
			path := []geo.Vec{to}
			for ; n != noNode; n = s.visit(n).parent {
				path = append(path, r.position(n))
			}
			path = append(path, from)
			slices.Reverse(path)
			return path
		}
		here := r.position(n)
		if float64(s.visit(n).cost)+here.Dist(to) > 1.1*limit+r.m.Chart.Size {
			continue
		}
		s.around = r.neighbours(s.around[:0], n)
		for _, next := range s.around {
			if !s.settled(next) {
				there := r.position(next)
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
	s.begin(r.len())
	for _, n := range r.moorings(from, 1) {
		s.offer(n, noNode, 0, 0)
	}
	landings := make([]node, len(cells))
	awaited, waiting := make([]bool, r.len()), 0
	basin := r.Basin(from)
	for i, c := range cells {
		if landings[i] = r.nodeNear(c, basin); landings[i] != noNode && !awaited[landings[i]] {
			awaited[landings[i]] = true
			waiting++
		}
	}
	for n := s.settle(); n != noNode && waiting > 0; n = s.settle() {
		if awaited[n] {
			waiting--
		}
		here := r.position(n)
		s.around = r.neighbours(s.around[:0], n)
		for _, next := range s.around {
			if !s.settled(next) {
				step := r.position(next).Sub(here)
				s.offer(next, n, float64(s.visit(n).cost)+geo.Vec{X: step.X * stretch, Y: step.Y}.Len(), 0)
			}
		}
	}
	distances := make([]float64, len(cells))
	for i, n := range landings {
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
		return r.position(n), true
	}
	return geo.Vec{}, false
}

// nodeNear returns a node of the basin that is in a cell or, failing that, nearest to it.
func (r *Router) nodeNear(c geo.Cell, basin Basin) node {
	if r.ways.afloat[c] && !r.m.nearMark(c) && r.basinOf(node(c)) == basin {
		return node(c)
	}
	for reach := 1; reach <= 2; reach++ {
		for _, n := range r.nearest(r.m.Chart.Centre(c), reach) {
			if r.basinOf(n) == basin {
				return n
			}
		}
	}
	return noNode
}

// nodeQueue is a binary heap. container/heap would box every item, which triples the cost of a search.
type nodeQueue []queued

type queued struct {
	rank float32
	node node
}

func (q *nodeQueue) push(item queued) {
	heap := append(*q, item)
	at := len(heap) - 1
	for ; at > 0 && heap[(at-1)/2].rank > item.rank; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at], *q = item, heap
}

func (q *nodeQueue) pop() queued {
	heap := *q
	top, last := heap[0], heap[len(heap)-1]
	heap = heap[:len(heap)-1]
	at := 0
	for child := 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) && heap[child+1].rank < heap[child].rank {
			child++
		}
		if heap[child].rank >= last.rank {
			break
		}
		heap[at], at = heap[child], child
	}
	if len(heap) > 0 {
		heap[at] = last
	}
	*q = heap
	return top
}
