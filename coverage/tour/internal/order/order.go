// Package order finds a short order, and a direction for each, in which to run some lines. That is a travelling
// salesman problem. It takes the nearest line each time, and improves on that by Lin and Kernighan's exchanges.
package order

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal-fleet/shoal/geo"
)

// End is one end of a line.
type End struct {
	Place   geo.Vec
	Outward geo.Vec // the vehicle's heading when it leaves by this end; zero for a line of no length
}

// Cost returns the cost of going between two ends, either way, which is no less than the distance between them.
// It returns false if there is no way, and may do so if the cost is over limit.
type Cost func(a, b End, limit float64) (float64, bool)

// Order is the best order found so far. Line i has ends 2i and 2i+1. One more line stands for the vehicle: the
// tour leaves its first end, where the vehicle is, and comes back to its second, which is the finish.
type Order struct {
	between Cost
	lines   [][]geo.Vec
	ends    []End
	mate    []int32              // by end: the one that the vehicle goes to from it, or comes to it from
	near    [][]int32            // by end: the others most worth pairing it with
	costs   []*[costPage]float32 // by pair of ends: the cost, or minus what it is known to exceed

	start, finish int32
	open          bool    // the finish is anywhere
	chain         []int32 // the ends of the exchange being tried
	pending       []int32 // ends whose pairing may yet be bettered
	isPending     []bool
}

// costPage is how many costs are allocated at once. Few pairs of ends are ever costed.
const costPage = 32

// unreachable is the cost of a way that does not exist.
const unreachable = 1e6

// breadths is how many new pairs are tried at each depth of an exchange.
var breadths = [...]int{8, 5, 3, 1}

// New orders lines of two or more points for a vehicle at start. With no finish, it may end anywhere.
func New(lines [][]geo.Vec, start End, finish *End, cost Cost) *Order {
	o := &Order{between: cost, lines: lines, start: int32(2 * len(lines)), finish: int32(2*len(lines) + 1)}
	for _, line := range lines {
		first, last := line[0], line[len(line)-1]
		o.ends = append(o.ends, End{first, first.Sub(line[1]).Unit()}, End{last, last.Sub(line[len(line)-2]).Unit()})
	}
	o.ends, o.open = append(o.ends, start, *cmp.Or(finish, &End{})), finish == nil
	o.mate, o.isPending = make([]int32, len(o.ends)), make([]bool, len(o.ends))
	o.costs = make([]*[costPage]float32, len(o.ends)*(len(o.ends)+1)/2/costPage+1)
	o.findNeighbours()
	o.takeNearest()
	for e := range o.finish {
		o.reconsider(e)
	}
	o.improve()
	return o
}

// bound is a cost that is quick to find and never too high.
func (o *Order) bound(a, b int32) float64 {
	if o.open && (a == o.finish || b == o.finish) {
		return 0
	}
	return o.ends[a].Place.Dist(o.ends[b].Place)
}

func (o *Order) cost(a, b int32) float64 { return o.costUnder(a, b, unreachable) }

// costUnder is cost, if that is under limit. Otherwise it is limit or more, and is found sooner.
func (o *Order) costUnder(a, b int32, limit float64) float64 {
	if o.open && (a == o.finish || b == o.finish) {
		return 0
	}
	a, b = max(a, b), min(a, b)
	pair := int(a)*int(a+1)/2 + int(b)
	if o.costs[pair/costPage] == nil {
		o.costs[pair/costPage] = new([costPage]float32)
	}
	known := &o.costs[pair/costPage][pair%costPage]
	if *known > 0 || float64(-*known) >= limit {
		return math.Abs(float64(*known))
	}
	limit = min(max(limit, -2*float64(*known)), unreachable) // so that it is not sought again and again
	length, found := o.between(o.ends[a], o.ends[b], limit)
	if !found {
		*known = float32(-limit)
		return limit
	}
	*known = float32(length + 1e-4)
	return float64(*known)
}

func (o *Order) findNeighbours() {
	o.near = make([][]int32, len(o.ends))
	for a := range o.finish {
		near, distances := make([]int32, 0, breadths[0]+1), make([]float64, 0, breadths[0]+1)
		for b := range o.finish + 1 {
			distance := o.bound(a, b)
			if a/2 == b/2 || (len(near) == breadths[0] && distance >= distances[len(near)-1]) {
				continue
			}
			at, _ := slices.BinarySearch(distances, distance)
			near, distances = slices.Insert(near, at, b), slices.Insert(distances, at, distance)
			near, distances = near[:min(len(near), breadths[0])], distances[:min(len(near), breadths[0])]
		}
		o.near[a] = near
	}
}

func (o *Order) pair(a, b int32) { o.mate[a], o.mate[b] = b, a }

// takeNearest makes the first tour, by always taking the nearest line.
func (o *Order) takeNearest() {
	taken := make([]bool, len(o.lines))
	at := o.start
	for range o.lines {
		next := int32(-1)
		for e := range o.start {
			if !taken[e/2] && (next < 0 || o.bound(at, e) < o.bound(at, next)) {
				next = e
			}
		}
		for e, tries := int32(0), 0; e < o.start && tries < breadths[0]; e++ {
			if !taken[e/2] && e != next && o.bound(at, e) < o.cost(at, next) {
				if tries++; o.costUnder(at, e, o.cost(at, next)) < o.cost(at, next) {
					next = e
				}
			}
		}
		o.pair(at, next)
		taken[next/2], at = true, next^1
	}
	o.pair(at, o.finish)
}

func (o *Order) reconsider(e int32) {
	if !o.isPending[e] {
		o.isPending[e], o.pending = true, append(o.pending, e)
	}
}

// improve makes exchanges in the manner of Lin and Kernighan until none helps.
func (o *Order) improve() {
	for len(o.pending) > 0 {
		first := o.pending[0]
		o.pending, o.isPending[first] = o.pending[1:], false
		o.chain = append(o.chain[:0], first, o.mate[first])
		if o.exchange(o.cost(first, o.mate[first])) {
			for _, e := range o.chain {
				o.reconsider(e)
			}
		}
	}
}

// exchange pairs the chain's loose end with another, which frees that one's mate, until pairing the last
// freed end with the first gives a whole and shorter tour.
func (o *Order) exchange(gain float64) bool {
	const worthwhile = 1e-2
	first, loose, depth := o.chain[0], o.chain[len(o.chain)-1], len(o.chain)/2-1
	tries := 0
	for _, next := range o.near[loose] {
		if tries == breadths[depth] || o.bound(loose, next) >= gain {
			break
		}
		if slices.Contains(o.chain, next) || o.costUnder(loose, next, gain) >= gain {
			continue
		}
		tries++
		freed := o.mate[next]
		total := gain - o.cost(loose, next) + o.cost(next, freed)
		o.chain = append(o.chain, next, freed)
		if total-o.bound(freed, first) > worthwhile && o.closes(total-worthwhile) {
			return true
		}
		if depth+1 < len(breadths) && o.exchange(total) {
			return true
		}
		o.chain = o.chain[:len(o.chain)-2]
	}
	return false
}

// closes applies the chain if that leaves one whole tour, and the last pair costs less than budget.
func (o *Order) closes(budget float64) bool {
	for i := 1; i < len(o.chain); i += 2 {
		o.pair(o.chain[i], o.chain[(i+1)%len(o.chain)])
	}
	visited := 0
	for e := o.mate[o.start]; e != o.finish; e = o.mate[e^1] {
		visited++
	}
	if visited == len(o.lines) && o.costUnder(o.chain[len(o.chain)-1], o.chain[0], budget) < budget {
		return true
	}
	for i := 0; i < len(o.chain); i += 2 {
		o.pair(o.chain[i], o.chain[i+1])
	}
	return false
}

// exits returns the ends by which the tour leaves, in order.
func (o *Order) exits() []int32 {
	exits := append(make([]int32, 0, len(o.lines)+1), o.start)
	for e := o.mate[o.start]; e != o.finish; e = o.mate[e^1] {
		exits = append(exits, e^1)
	}
	return exits
}

func (o *Order) linksLength() float64 {
	total := 0.0
	for _, e := range o.exits() {
		total += o.cost(e, o.mate[e])
	}
	return total
}

// Len returns the number of lines.
func (o *Order) Len() int { return len(o.lines) }

// Length returns the length of the lines, and the cost of going between them.
func (o *Order) Length() float64 {
	total := o.linksLength()
	for _, line := range o.lines {
		total += geo.PathLength(line)
	}
	return total
}

// Perturb escapes local optima: it swaps stretches of the tour at four places that lie near each other,
// improves the result, and keeps it if it is shorter.
func (o *Order) Perturb(times int, seed uint64) {
	const bridges = 4
	if len(o.lines) < 2*bridges {
		return
	}
	random := rand.New(rand.NewPCG(seed, uint64(len(o.lines))))
	best, least := slices.Clone(o.mate), o.linksLength()
	place := make([]int, len(o.ends))
	for range times {
		exits := o.exits()
		for i, e := range exits {
			place[e], place[o.mate[e]] = i, i
		}
		var cuts []int
		for e, tries := random.Int32N(o.finish), 0; len(cuts) < bridges && tries < 8*bridges; tries++ {
			if !slices.Contains(cuts, place[e]) {
				cuts = append(cuts, place[e])
			}
			if next := o.near[e][random.IntN(len(o.near[e]))]; next < o.start {
				e = next ^ random.Int32N(2)
			}
		}
		if len(cuts) < bridges {
			continue
		}
		slices.Sort(cuts)
		var entries [bridges]int32
		for i, cut := range cuts {
			entries[i] = o.mate[exits[cut]]
		}
		for i, cut := range cuts {
			o.pair(exits[cut], entries[(i+2)%bridges])
			o.reconsider(exits[cut])
			o.reconsider(entries[i])
		}
		o.improve()
		if length := o.linksLength(); length < least {
			least = length
			copy(best, o.mate)
		} else {
			copy(o.mate, best)
		}
	}
}

// Lines returns the lines as they are to be run.
func (o *Order) Lines() (ordered [][]geo.Vec) {
	for _, exit := range o.exits()[1:] {
		line := slices.Clone(o.lines[exit/2])
		if exit%2 == 0 {
			slices.Reverse(line)
		}
		ordered = append(ordered, line)
	}
	return ordered
}
