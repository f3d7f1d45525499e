package radio

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Direction says which frames a Partition stops.
type Direction uint8

// The directions.
const (
	BothWays Direction = iota
	Deaf               // the group hears nobody outside it, but is heard
	Mute               // the group hears the others, but is not heard
)

// Partition cuts a group of radios off from the rest for a time. They still hear each other.
type Partition struct {
	IDs       []uint8
	From, To  time.Duration
	Direction Direction
}

// ParsePartition reads IDS@FROM-TO, in seconds, as in 1,2@600-1800. A suffix of :deaf or :mute
// cuts one direction only.
func ParsePartition(text string) (Partition, error) {
	fail := func(why string) (Partition, error) {
		return Partition{}, fmt.Errorf("partition %q: %s; write IDS@FROM-TO, as in 1,2@600-1800", text, why)
	}
	var p Partition
	rest, direction, directed := strings.Cut(text, ":")
	switch {
	case direction == "deaf":
		p.Direction = Deaf
	case direction == "mute":
		p.Direction = Mute
	case directed:
		return fail("the suffix must be :deaf or :mute")
	}
	ids, span, _ := strings.Cut(rest, "@")
	for field := range strings.SplitSeq(ids, ",") {
		id, err := strconv.ParseUint(strings.TrimSpace(field), 10, 8)
		if err != nil || id == 0 {
			return fail(fmt.Sprintf("%q is not a vehicle id", field))
		}
		p.IDs = append(p.IDs, uint8(id))
	}
	from, to, _ := strings.Cut(span, "-")
	var fromOK, toOK bool
	p.From, fromOK = parseSeconds(from)
	p.To, toOK = parseSeconds(to)
	switch {
	case !fromOK || !toOK:
		return fail("it needs a start and an end in seconds")
	case p.To <= p.From:
		return fail("it must end after it starts")
	}
	return p, nil
}

func parseSeconds(text string) (time.Duration, bool) {
	seconds, err := strconv.ParseFloat(text, 64)
	return time.Duration(seconds * float64(time.Second)), err == nil && seconds >= 0 && seconds <= 1e9
}

func (p *Partition) cuts(now time.Duration, from, to uint8) bool {
	if now < p.From || now >= p.To {
		return false
	}
	fromInside, toInside := slices.Contains(p.IDs, from), slices.Contains(p.IDs, to)
	return fromInside && !toInside && p.Direction != Deaf || toInside && !fromInside && p.Direction != Mute
}
