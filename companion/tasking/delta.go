package tasking

// An edit is sent as its changes from an earlier document. They are a series of steps, each of which copies some
// bytes from the earlier document and then adds some new ones: the offset to copy from, the number to copy, the
// number of new bytes, and those bytes.

// leastMatch is the shortest run of bytes that is worth copying.
const leastMatch = 8

// changes returns the steps that make next from base.
func changes(base, next []byte) (steps []byte) {
	offsets := map[[leastMatch]byte]int{}
	for at := len(base) - leastMatch; at >= 0; at-- {
		offsets[[leastMatch]byte(base[at:])] = at
	}
	match := func(at int) (offset int, found bool) {
		if at+leastMatch <= len(next) {
			offset, found = offsets[[leastMatch]byte(next[at:])]
		}
		return offset, found
	}
	for at := 0; at < len(next); {
		offset, found := match(at)
		copied := 0
		for found && offset+copied < len(base) && at < len(next) && base[offset+copied] == next[at] {
			copied, at = copied+1, at+1
		}
		added := at
		for ; at < len(next); at++ {
			if _, found := match(at); found {
				break
			}
		}
		steps = append(appendCount(appendCount(appendCount(steps, offset), copied), at-added), next[added:at]...)
	}
	return steps
}

// applyChanges is the inverse of changes. It returns nil if the steps do not fit base.
func applyChanges(base, steps []byte) (next []byte) {
	for in := (&reader{rest: steps}); len(in.rest) > 0; {
		offset, copied, added := in.count(), in.count(), in.bytes(in.count())
		if in.failed || offset+copied > len(base) || len(next)+copied > MaxSize {
			return nil
		}
		next = append(append(next, base[offset:offset+copied]...), added...)
	}
	return next
}
