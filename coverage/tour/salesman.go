package tour

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// salesman orders passes. Pass i has ends 2i and 2i+1. One more pass stands for the vehicle: the tour leaves
// its first end, where the vehicle is, and comes back to its second, which is no distance from anywhere.
// A tour pairs every end with the one that the vehicle goes to from it, or comes to it from.
type salesman struct {
	*planner
	passes []pass
	ends   []end
	mate   []int32
	near   [][]int32            // by end: the others most worth pairing it with
	costs  []*[costPage]float32 // by pair of ends: the cost, or minus what it is known to exceed

	start, finish int32
	chain         []int32 // the ends of the exchange being tried
	pending       []int32 // ends whose pairing may yet be bettered
	isPending     []bool
}

type end struct {
	place   geo.Vec
	outward geo.Vec // the vehicle's heading when it leaves by this end; zero for a stop
}

// costPage is how many costs are allocated at once. Few pairs of ends are ever costed.
const costPage = 32

// unreachable is the cost of a way that does not exist.
const unreachable = 1e6

// breadths is how many new pairs are tried at each depth of an exchange.
var breadths = [...]int{8, 5, 3, 1}

func (p *planner) newSalesman(passes []pass) *salesman {
	s := &salesman{planner: p, passes: passes, start: int32(2 * len(passes)), finish: int32(2*len(passes) + 1)}
	for _, line := range passes {
		first, last := line[0], line[len(line)-1]
		s.ends = append(s.ends, end{first, first.Sub(line[1]).Unit()}, end{last, last.Sub(line[len(line)-2]).Unit()})
	}
	s.ends = append(s.ends, end{p.From, p.Heading}, end{})
	s.mate, s.isPending = make([]int32, len(s.ends)), make([]bool, len(s.ends))
	s.costs = make([]*[costPage]float32, len(s.ends)*(len(s.ends)+1)/2/costPage+1)
	s.findNeighbours()
	s.goNearest()
	for e := range s.finish {
		s.touch(e)
	}
	s.improve()
	return s
}

// bound is a cost that is quick to find and never too high.
func (s *salesman) bound(a, b int32) float64 {
	if a == s.finish || b == s.finish {
		return 0
	}
	return s.ends[a].place.Dist(s.ends[b].place)
}

// cost is the way through the water between two ends, with an allowance for turning.
func (s *salesman) cost(a, b int32) float64 { return s.costUnder(a, b, unreachable) }

// costUnder is cost, if that is under limit. Otherwise it is limit or more, and is found sooner.
func (s *salesman) costUnder(a, b int32, limit float64) float64 {
	if a == s.finish || b == s.finish {
		return 0
	}
	a, b = max(a, b), min(a, b)
	pair := int(a)*int(a+1)/2 + int(b)
	if s.costs[pair/costPage] == nil {
		s.costs[pair/costPage] = new([costPage]float32)
	}
	known := &s.costs[pair/costPage][pair%costPage]
	if *known > 0 || float64(-*known) >= limit {
		return math.Abs(float64(*known))
	}
	from, to := s.ends[a], s.ends[b]
	turning := func(u, v geo.Vec) float64 { return s.TurnRadius * 0.6 * (u.Len()*v.Len() - u.Dot(v)) }
	limit = min(max(limit, -2*float64(*known)), unreachable) // so that it is not sought again and again
	length := turning(from.outward, to.outward.Scale(-1))
	if from.place != to.place {
		way := s.Router.RouteWithin(from.place, to.place, limit)
		if way == nil {
			*known = float32(-limit)
			return limit
		}
		last := len(way) - 1
		length = geo.PathLength(way) + turning(from.outward, way[1].Sub(way[0]).Unit()) + turning(to.outward, way[last-1].Sub(way[last]).Unit())
	}
	*known = float32(length + 1e-4)
	return float64(*known)
}

func (s *salesman) findNeighbours() {
	s.near = make([][]int32, len(s.ends))
	for a := range s.finish {
		near, distances := make([]int32, 0, breadths[0]+1), make([]float64, 0, breadths[0]+1)
		for b := range s.finish + 1 {
			distance := s.bound(a, b)
			if a/2 == b/2 || (len(near) == breadths[0] && distance >= distances[len(near)-1]) {
				continue
			}
			at, _ := slices.BinarySearch(distances, distance)
			near, distances = slices.Insert(near, at, b), slices.Insert(distances, at, distance)
			near, distances = near[:min(len(near), breadths[0])], distances[:min(len(near), breadths[0])]
		}
		s.near[a] = near
	}
}

func (s *salesman) pair(a, b int32) { s.mate[a], s.mate[b] = b, a }

// goNearest makes the first tour, by always taking the nearest pass.
func (s *salesman) goNearest() {
	taken := make([]bool, len(s.passes))
	at := s.start
	for range s.passes {
		next := int32(-1)
		for e := range s.start {
			if !taken[e/2] && (next < 0 || s.bound(at, e) < s.bound(at, next)) {
				next = e
			}
		}
		for e, tries := int32(0), 0; e < s.start && tries < breadths[0]; e++ {
			if !taken[e/2] && e != next && s.bound(at, e) < s.cost(at, next) {
				if tries++; s.costUnder(at, e, s.cost(at, next)) < s.cost(at, next) {
					next = e
				}
			}
		}
		s.pair(at, next)
		taken[next/2], at = true, next^1
	}
	s.pair(at, s.finish)
}

func (s *salesman) touch(e int32) {
	if !s.isPending[e] {
		s.isPending[e], s.pending = true, append(s.pending, e)
	}
}

// improve makes exchanges in the manner of Lin and Kernighan until none helps.
func (s *salesman) improve() {
	for len(s.pending) > 0 {
		first := s.pending[0]
		s.pending, s.isPending[first] = s.pending[1:], false
		s.chain = append(s.chain[:0], first, s.mate[first])
		if s.exchange(s.cost(first, s.mate[first])) {
			for _, e := range s.chain {
				s.touch(e)
			}
		}
	}
}

// exchange pairs the chain's loose end with another, which frees that one's mate, until pairing the last
// freed end with the first gives a whole and shorter tour.
func (s *salesman) exchange(gain float64) bool {
	const worthwhile = 1e-2
	first, loose, depth := s.chain[0], s.chain[len(s.chain)-1], len(s.chain)/2-1
	tries := 0
	for _, next := range s.near[loose] {
		if tries == breadths[depth] || s.bound(loose, next) >= gain {
			break
		}
		if slices.Contains(s.chain, next) || s.costUnder(loose, next, gain) >= gain {
			continue
		}
		tries++
		freed := s.mate[next]
		total := gain - s.cost(loose, next) + s.cost(next, freed)
		s.chain = append(s.chain, next, freed)
		if total-s.bound(freed, first) > worthwhile && s.closes(total-worthwhile) {
			return true
		}
		if depth+1 < len(breadths) && s.exchange(total) {
			return true
		}
		s.chain = s.chain[:len(s.chain)-2]
	}
	return false
}

// closes applies the chain if that leaves one whole tour, and the last pair costs less than budget.
func (s *salesman) closes(budget float64) bool {
	for i := 1; i < len(s.chain); i += 2 {
		s.pair(s.chain[i], s.chain[(i+1)%len(s.chain)])
	}
	visited := 0
	for e := s.mate[s.start]; e != s.finish; e = s.mate[e^1] {
		visited++
	}
	if visited == len(s.passes) && s.costUnder(s.chain[len(s.chain)-1], s.chain[0], budget) < budget {
		return true
	}
	for i := 0; i < len(s.chain); i += 2 {
		s.pair(s.chain[i], s.chain[i+1])
	}
	return false
}

// exits returns the ends by which the tour leaves, in order.
func (s *salesman) exits() []int32 {
	exits := append(make([]int32, 0, len(s.passes)+1), s.start)
	for e := s.mate[s.start]; e != s.finish; e = s.mate[e^1] {
		exits = append(exits, e^1)
	}
	return exits
}

func (s *salesman) linksLength() float64 {
	total := 0.0
	for _, e := range s.exits() {
		total += s.cost(e, s.mate[e])
	}
	return total
}

func (s *salesman) length() float64 {
	total := s.linksLength()
	for _, line := range s.passes {
		total += geo.PathLength(line)
	}
	return total
}

// shake escapes local optima: it swaps stretches of the tour at four places that lie near each other,
// improves the result, and keeps it if it is shorter.
func (s *salesman) shake(times int, seed uint64) {
	const bridges = 4
	if len(s.passes) < 2*bridges {
		return
	}
	random := rand.New(rand.NewPCG(seed, uint64(len(s.passes))))
	best, least := slices.Clone(s.mate), s.linksLength()
	place := make([]int, len(s.ends))
	for range times {
		exits := s.exits()
		for i, e := range exits {
			place[e], place[s.mate[e]] = i, i
		}
		var cuts []int
		for e, tries := random.Int32N(s.finish), 0; len(cuts) < bridges && tries < 8*bridges; tries++ {
			if !slices.Contains(cuts, place[e]) {
				cuts = append(cuts, place[e])
			}
			if next := s.near[e][random.IntN(len(s.near[e]))]; next < s.start {
				e = next ^ random.Int32N(2)
			}
		}
		if len(cuts) < bridges {
			continue
		}
		slices.Sort(cuts)
		var entries [bridges]int32
		for i, cut := range cuts {
			entries[i] = s.mate[exits[cut]]
		}
		for i, cut := range cuts {
			s.pair(exits[cut], entries[(i+2)%bridges])
			s.touch(exits[cut])
			s.touch(entries[i])
		}
		s.improve()
		if length := s.linksLength(); length < least {
			least = length
			copy(best, s.mate)
		} else {
			copy(s.mate, best)
		}
	}
}

// passesInOrder returns the passes as they are to be run.
func (s *salesman) passesInOrder() (ordered []pass) {
	for _, exit := range s.exits()[1:] {
		line := slices.Clone(s.passes[exit/2])
		if exit%2 == 0 {
			slices.Reverse(line)
		}
		ordered = append(ordered, line)
	}
	return ordered
}
