package mesh

import "time"

const (
	streams   = 3
	chunkSize = 32

	// What other nodes can make this one hold: two million entries, in about 60 MB.
	maxChunks = 1 << 16
	maxRuns   = 1 << 12
)

// slot holds one entry. It has no pointer, so the collector skips the bulk of the store.
type slot struct {
	held   bool
	queued uint8 // a bit for each link on which it waits to be sent again
	size   uint8
	data   [MaxEntry]byte
}

func (s *slot) body() []byte { return s.data[:s.size:s.size] }

// log is what this node holds of one stream of one origin.
type log struct {
	origin Origin
	stream Stream
	chunks map[uint32]*[chunkSize]slot
	count  uint32 // entries held
	whole  uint32 // every entry below this is held
	length uint32 // one past the last entry held
	known  uint32 // one past the last entry known to exist

	wanting bool // it is in Node.wanting
	wantAt  time.Duration
	tries   int   // wants sent since the last progress
	server  uint8 // the neighbour most likely to hold what is missing
	link    *link // where that neighbour was heard
}

// slot returns nil for an entry that is not held.
func (l *log) slot(seq uint32) *slot {
	if chunk := l.chunks[seq/chunkSize]; chunk != nil && chunk[seq%chunkSize].held {
		return &chunk[seq%chunkSize]
	}
	return nil
}

func (l *log) missing() int { return int(l.known - l.count) }

// gaps returns a bit for each of the 64 entries from seq onwards that exists but is not held.
func (l *log) gaps(seq uint32) uint64 {
	var gaps uint64
	for i := uint32(0); i < 64 && seq+i < l.known; i++ {
		if l.slot(seq+i) == nil {
			gaps |= 1 << i
		}
	}
	return gaps
}

// run holds the logs of one origin.
type run struct {
	origin Origin
	logs   [streams]log
	news   uint8 // a bit for each link on which its digest has not been sent since it grew
}

func (r *run) lengths() [streams]uint32 {
	return [streams]uint32{r.logs[0].length, r.logs[1].length, r.logs[2].length}
}

// store holds every log.
type store struct {
	runs   []*run
	byNode [256][]*run
	chunks int
	hash   uint16 // of the origins and entries held, whatever their order of arrival
}

func (s *store) find(origin Origin) *run {
	runs := s.byNode[origin.Node]
	for i := len(runs) - 1; i >= 0; i-- {
		if runs[i].origin == origin {
			return runs[i]
		}
	}
	return nil
}

func (s *store) open(origin Origin) *run {
	r := &run{origin: origin, news: allLinks}
	for stream := range r.logs {
		r.logs[stream] = log{origin: origin, stream: Stream(stream)}
	}
	s.runs = append(s.runs, r)
	s.byNode[origin.Node] = append(s.byNode[origin.Node], r)
	s.hash += itemHash(origin, streams, 0)
	return r
}

// put stores an entry that is not yet held.
func (s *store) put(r *run, stream Stream, seq uint32, body []byte) Entry {
	l := &r.logs[stream]
	chunk := l.chunks[seq/chunkSize]
	if chunk == nil {
		if l.chunks == nil {
			l.chunks = map[uint32]*[chunkSize]slot{}
		}
		chunk = new([chunkSize]slot)
		l.chunks[seq/chunkSize] = chunk
		s.chunks++
	}
	place := &chunk[seq%chunkSize]
	place.held, place.size = true, uint8(copy(place.data[:], body))
	l.count++
	l.length, l.known = max(l.length, seq+1), max(l.known, seq+1)
	if l.count == l.length {
		l.whole = l.length
	}
	for l.whole < l.length && l.slot(l.whole) != nil {
		l.whole++
	}
	r.news = allLinks
	s.hash += itemHash(r.origin, stream, seq)
	return Entry{Origin: r.origin, Stream: stream, Seq: seq, Body: place.body()}
}

// itemHash is SplitMix64's finaliser over the item's name.
func itemHash(origin Origin, stream Stream, seq uint32) uint16 {
	x := uint64(origin.Node)<<56 | uint64(origin.Boot)<<40 | uint64(stream)<<32 | uint64(seq)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return uint16(x ^ x>>31)
}
