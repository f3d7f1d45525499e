package coverage

import "github.com/shoal-fleet/shoal/geo"

// Basin numbers a body of water within which a vehicle can go anywhere. Numbers hold until a mark comes or goes.
type Basin int32

// NoBasin is the basin of a place where no vehicle can be.
const NoBasin Basin = 0

// graph is nodes with places, and links that run both ways.
type graph interface {
	len() int
	position(node) geo.Vec
	neighbours([]node, node) []node
}

// labels numbers the basins of a graph as they are asked for. The first node asked about is given a number at
// once. From any other, a search heads for that one: it either meets a node of the first basin, or runs out and
// has then found the whole of another. So a vehicle pays only for the water that it asks about, however often
// distant marks change.
type labels struct {
	of            []Basin // by node; out of date if below first
	first, last   Basin
	seed          geo.Vec // the place of the first node asked about
	queue         nodeQueue
	found, around []node
}

// reset must be called before the first use, and whenever the graph changes.
func (l *labels) reset() { l.first = l.last + 1 }

func (l *labels) basinOf(g graph, n node) Basin {
	if len(l.of) < g.len() {
		l.of = append(l.of, make([]Basin, g.len()-len(l.of))...)
	}
	if l.of[n] >= l.first {
		return l.of[n]
	}
	l.last++
	if l.of[n] = l.last; l.last == l.first {
		l.seed = g.position(n)
	} else if l.floodMeetsFirst(g, n) {
		for _, found := range l.found {
			l.of[found] = l.first
		}
		l.last--
	}
	return l.of[n]
}

// floodMeetsFirst spreads a node's label until it touches the first basin, if it ever does.
func (l *labels) floodMeetsFirst(g graph, from node) (met bool) {
	l.found, l.queue = append(l.found[:0], from), append(l.queue[:0], queued{0, from})
	for len(l.queue) > 0 && !met {
		l.around = g.neighbours(l.around[:0], l.queue.pop().node)
		for _, next := range l.around {
			if met = met || l.of[next] == l.first; l.of[next] < l.first {
				l.of[next], l.found = l.last, append(l.found, next)
				l.queue.push(queued{float32(g.position(next).Dist(l.seed)), next})
			}
		}
	}
	return met
}
