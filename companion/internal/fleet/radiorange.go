package fleet

// radioRange learns whether the radio's range is shorter than the fleet's spread. Where it is, a distant vehicle's
// silence says nothing of its health, and dividing its water each time it goes out of range would waste time.
type radioRange struct {
	furthest float64 // metres at which a peer has been heard directly
	failedAt float64 // the least distance at which a living peer could not be; 0 if that has not happened
}

func (r *radioRange) heard(distance float64) {
	if r.furthest = max(r.furthest, distance); r.furthest > 1.3*r.failedAt {
		r.failedAt = 0 // the silence had some other cause than distance
	}
}

// missed notes a peer that turns out to have been sending all along, unheard. A vehicle that has never heard any
// peer directly talks through the shore, and learns nothing about range from it.
func (r *radioRange) missed(distance float64) {
	if r.furthest > 0 && distance >= 0.9*r.furthest && (r.failedAt == 0 || distance < r.failedAt) {
		r.failedAt = distance
	}
}

// explains tells whether distance is a likely reason for a peer's silence.
func (r *radioRange) explains(distance float64) bool {
	return r.failedAt > 0 && distance >= 0.7*r.furthest
}
