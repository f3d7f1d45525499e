package mesh

// packet is a packet being filled.
type packet struct {
	header   header
	bytes    []byte // the records
	limit    int
	overflow bool // a record did not fit
	lastLog  *log // of the last record, if that is an entry
	lastSeq  uint32
}

func (p *packet) begin(frame int, h header) {
	*p = packet{header: h, bytes: p.bytes[:0], limit: frame - framing - h.size() - tagSize}
}

func (p *packet) empty() bool { return len(p.bytes) == 0 }

// add appends a record if it fits.
func (p *packet) add(r *record) bool {
	before := len(p.bytes)
	if p.bytes = r.appendTo(p.bytes); len(p.bytes) > p.limit {
		p.bytes, p.overflow = p.bytes[:before], true
		return false
	}
	p.lastLog = nil
	return true
}

// reserve takes a record's size off the limit and returns it, or 0 if the record does not fit.
func (p *packet) reserve(r *record) int {
	before := len(p.bytes)
	p.add(r)
	size := len(p.bytes) - before
	p.bytes, p.limit = p.bytes[:before], p.limit-size
	return size
}

func (p *packet) addEntry(l *log, seq uint32) bool {
	r := record{kind: kindEntry, origin: l.origin, stream: l.stream, number: seq, body: l.slot(seq).body()}
	if p.lastLog == l && p.lastSeq+1 == seq {
		r.kind = kindNextEntry
	}
	if !p.add(&r) {
		return false
	}
	p.lastLog, p.lastSeq = l, seq
	return true
}
