package companion

// earshot learns whether the radio's range is short of the fleet's spread. Where it is, a distant vehicle's
// silence says nothing of its health, and dividing its water at every parting would only waste time.
type earshot struct {
	furthest float64 // metres at which a peer has been heard directly
	failedAt float64 // the least distance at which a living peer could not be; 0 if that has not happened
}

func (e *earshot) heard(distance float64) {
	if e.furthest = max(e.furthest, distance); e.furthest > 1.3*e.failedAt {
		e.failedAt = 0 // it was not distance after all
	}
}

// missed notes a peer that turns out to have been sending all along, unheard.
func (e *earshot) missed(distance float64) {
	if distance >= 0.9*e.furthest && (e.failedAt == 0 || distance < e.failedAt) {
		e.failedAt = distance
	}
}

// explains tells whether distance is a likely reason for a peer's silence.
func (e *earshot) explains(distance float64) bool {
	return e.failedAt > 0 && distance >= 0.7*e.furthest
}
