package radio

import (
	"slices"
	"time"
)

// loraAirtime is Semtech's formula for spreading factor 7 at 125 kHz, with coding rate 4/5, a checksum,
// an explicit header and a preamble of eight symbols.
func loraAirtime(size int) time.Duration {
	const symbol = 1024 * time.Microsecond
	blocks := (8*size + 16 + 27) / 28
	return symbol*49/4 + symbol*time.Duration(8+5*blocks)
}

// serialLag is the most that a frame waits before its radio sends it. Without it, simulated computers, which all
// step at the same instants, would behave as if their clocks were synchronised.
const serialLag = 200 * time.Millisecond

// span is a time for which a radio was sending.
type span struct{ from, to time.Duration }

// airLog records when one radio sent, over the last hour.
type airLog struct {
	spans []span
	total time.Duration
}

// add records a frame, unless it would take the radio beyond the given share of an hour.
func (a *airLog) add(s span, duty float64) bool {
	for len(a.spans) > 0 && a.spans[0].to < s.to-time.Hour {
		a.total, a.spans = a.total-(a.spans[0].to-a.spans[0].from), a.spans[1:]
	}
	if duty > 0 && (a.total+s.to-s.from).Hours() > duty {
		return false
	}
	a.total, a.spans = a.total+s.to-s.from, append(a.spans, s)
	return true
}

// freeAt returns when the radio will have sent all that it has been given.
func (a *airLog) freeAt() time.Duration {
	if len(a.spans) == 0 {
		return 0
	}
	return a.spans[len(a.spans)-1].to
}

func (a *airLog) overlaps(s span) bool {
	for _, sent := range slices.Backward(a.spans) {
		if sent.from < s.to {
			return sent.to > s.from
		}
	}
	return false
}
