package mesh

import "encoding/binary"

// A packet begins with a header in the clear. The long form names the sender's session in full. The short form
// leaves out what a neighbour remembers from a long one, so that the largest entry still fits the smallest frame.
const (
	shortHeaderSize = 3
	longHeaderSize  = 17

	encryptedBit = 0x80
	longBit      = 0x40

	shortCounterSpan = 1 << 10 // a short header has only the counter's low bits
)

// sessionID tells a run's packets from those of every other run that has ever used the fleet key.
type sessionID struct {
	sender Origin
	survey uint16 // the low bits of the survey's fingerprint
	salt   uint64 // drawn at random for each run
}

type header struct {
	sessionID
	long    bool
	tick    uint8  // counts the sender's packets on one link, modulo 16, to measure loss
	counter uint32 // counts the sender's packets on all links, to refuse replays
}

func (h header) size() int {
	if h.long {
		return longHeaderSize
	}
	return shortHeaderSize
}

func (h header) appendTo(b []byte) []byte {
	first := encryptedBit | h.tick&15<<2
	if !h.long {
		return append(b, first|byte(h.counter>>8&3), h.sender.Node, byte(h.counter))
	}
	return appendCounter(h.sessionID.appendTo(append(b, first|longBit)), h.counter)
}

func (id sessionID) appendTo(b []byte) []byte {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint16(appendOrigin(b, id.sender), id.survey), id.salt)
}

// decodeHeader also tells whether the packet is long enough for its header and a tag.
func decodeHeader(packet []byte) (header, bool) {
	r := reader{rest: packet}
	first := r.uint8()
	h := header{long: first&longBit != 0, tick: first >> 2 & 15}
	if h.long {
		h.sessionID = sessionID{sender: r.origin(), survey: r.uint16(), salt: uint64(r.uint32()) | uint64(r.uint32())<<32}
		h.counter = r.counter()
	} else {
		h.sender.Node = r.uint8()
		h.counter = uint32(first&3)<<8 | uint32(r.uint8())
	}
	return h, !r.failed && h.sender.Node != 0 && len(r.rest) >= tagSize
}

// wholeCounter returns the counter with the given low bits that lies from windowSize below the highest seen.
func wholeCounter(low, highest uint32) uint32 {
	least := highest - min(highest, windowSize)
	return least + (low-least)%shortCounterSpan
}
