package coverage

import "github.com/shoal-fleet/shoal/geo"

// labels names the basins of a network with marks, as they are asked for. The first node asked about is
// given a name at once. From any other, a search heads for that one: it either meets a node of the first
// basin, or runs out and has then found the whole of another. So a vehicle pays only for the water that
// it asks about, however often distant marks change.
type labels struct {
	of          []Basin // by node; out of date if below first
	first, last Basin
	seed        geo.Vec // the place of the first node asked about
	queue       nodeQueue
	found       []node
	around      []node
}

func (l *labels) forget() { l.first = l.last + 1 }

// basinOf returns the basin of a node that exists.
func (w *network) basinOf(n node) Basin {
	if w.m.near == nil {
		return w.ways.basins[n]
	}
	l := &w.labels
	if len(l.of) < w.len() {
		l.of = append(l.of, make([]Basin, w.len()-len(l.of))...)
	}
	if l.of[n] >= l.first {
		return l.of[n]
	}
	l.last++
	if l.of[n] = l.last; l.last == l.first {
		l.seed = w.position(n)
	} else if w.floodMeetsFirst(n) {
		for _, found := range l.found {
			l.of[found] = l.first
		}
		l.last--
	}
	return l.of[n]
}

// floodMeetsFirst spreads a node's label until it touches the first basin, if it ever does.
func (w *network) floodMeetsFirst(from node) bool {
	l := &w.labels
	l.found, l.queue = append(l.found[:0], from), append(l.queue[:0], queued{0, from})
	for len(l.queue) > 0 {
		l.around = w.neighbours(l.around[:0], l.queue.pop().node)
		met := false
		for _, next := range l.around {
			if met = met || l.of[next] == l.first; l.of[next] < l.first {
				l.of[next], l.found = l.last, append(l.found, next)
				l.queue.push(queued{float32(w.position(next).Dist(l.seed)), next})
			}
		}
		if met {
			return true
		}
	}
	return false
}
