package mesh

// Stats counts a node's traffic since it started.
type Stats struct {
	Sent, SentBytes uint64 // packets, and their bytes with framing
	Accepted        uint64 // packets
	Repairs         uint64 // entries sent on request
	Overflows       uint64 // requests and entries dropped because a queue or the store was full

	// Packets refused.
	Malformed  uint64 // too short, or not made of whole records
	Forged     uint64 // altered, made with another key, or too old to decrypt
	Replayed   uint64 // seen before, or older than the sender's proof of life
	Unproven   uint64 // from a run that has not answered a challenge: a new one, or a recording
	Mismatched uint64 // from a Stranger
}

// Refused returns the number of packets that were not obeyed.
func (s Stats) Refused() uint64 {
	return s.Malformed + s.Forged + s.Replayed + s.Unproven + s.Mismatched
}

// Backlog tells how far a node is from agreeing with its neighbours.
type Backlog struct {
	Unsent  int  // entries waiting for airtime, on the link that has the fewest
	Missing int  // entries known to exist but not held; some may have died with their origin
	InSync  bool // every neighbour in earshot last reported holding just what this node holds
}
