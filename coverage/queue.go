package coverage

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
