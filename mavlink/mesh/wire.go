package mesh

import (
	"encoding/binary"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// wireVersion is the protocol's version.
const wireVersion = 2

// payloadType marks the mesh's TUNNEL messages. MAVLink has no type registered for them.
const payloadType = common.MAV_TUNNEL_PAYLOAD_TYPE_UNKNOWN

const (
	framing   = 12 + 5 // MAVLink 2, then TUNNEL's own fields
	maxPacket = 128

	maxCounter = 1<<24 - 1
	maxSeq     = 1<<21 - 1 // three bytes as a varint

	ageUnit = 100 * time.Millisecond
	maxAge  = 0xffff * ageUnit
)

// FrameSize returns the bytes that a message takes on a link as an unsigned MAVLink 2 frame.
func FrameSize(message *common.MessageTunnel) int { return framing + int(message.PayloadLength) }

// kind is a record's first byte. In kinds with a body, the low five bits hold its length instead.
type kind uint8

const (
	kindEntry        kind = 0x00 // the stream is in bits 5 and 6
	kindNextEntry    kind = 0x60 // the entry that follows the previous record's in its log
	kindStatus       kind = 0x80 // the sender's own
	kindRelay        kind = 0xa0 // another node's status
	kindWant         kind = 0xe0 // the stream is in bits 0 and 1
	kindSummary      kind = 0xe3 // a hash of all that the sender holds, and the lengths of its own logs
	kindDigest       kind = 0xe4 // the lengths of one origin's logs
	kindAsk          kind = 0xe5 // for a node's status, newer than the given age
	kindChallenge    kind = 0xe6
	kindAnswer       kind = 0xe7
	kindAnnouncement kind = 0xe8 // for nodes that are on another survey
	kindBulletin     kind = 0xe9 // passing news
	kindDatagram     kind = 0xea

	lengthBits = 0x1f
)

// record is one item in a packet. Its kind says which fields count.
type record struct {
	kind    kind
	stream  Stream
	node    uint8 // who should serve a want (0: anyone); whom an ask is about; whom an answer is for; whose bulletin is passed on
	origin  Origin
	number  uint32 // a sequence number, a relayed packet counter, a hash or a nonce
	lengths [streams]uint32
	wanted  uint64 // bit i stands for entry number+i
	age     time.Duration
	body    []byte // an entry, a status, or the nodes challenged (none: all)
}

func (r *record) appendTo(b []byte) []byte {
	head, size := byte(r.kind), byte(len(r.body))
	switch r.kind {
	case kindEntry:
		b = appendOrigin(append(b, byte(r.stream)<<5|size), r.origin)
		b = binary.AppendUvarint(b, uint64(r.number))
	case kindNextEntry, kindStatus:
		b = append(b, head|size)
	case kindRelay:
		b = appendAge(appendCounter(appendOrigin(append(b, head|size), r.origin), r.number), r.age)
	case kindWant:
		b = appendOrigin(append(b, head|byte(r.stream), r.node), r.origin)
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(r.number)), r.wanted)
	case kindSummary:
		b = appendLengths(binary.LittleEndian.AppendUint16(append(b, head), uint16(r.number)), r.lengths)
	case kindDigest:
		b = appendLengths(appendOrigin(append(b, head), r.origin), r.lengths)
	case kindAsk:
		b = appendAge(append(b, head, r.node), r.age)
	case kindChallenge:
		b = append(binary.LittleEndian.AppendUint32(append(b, head), r.number), size)
	case kindAnnouncement, kindDatagram:
		b = append(b, head, size)
	case kindBulletin:
		b = append(b, head, r.node, size)
	case kindAnswer:
		b = binary.LittleEndian.AppendUint32(append(b, head, r.node), r.number)
	}
	return append(b, r.body...)
}

func appendOrigin(b []byte, origin Origin) []byte {
	return binary.LittleEndian.AppendUint16(append(b, origin.Node), origin.Boot)
}

func appendCounter(b []byte, counter uint32) []byte {
	return append(b, byte(counter), byte(counter>>8), byte(counter>>16))
}

// appendAge rounds up, so that relaying never makes news look fresher.
func appendAge(b []byte, age time.Duration) []byte {
	return binary.LittleEndian.AppendUint16(b, uint16((min(age, maxAge)+ageUnit-1)/ageUnit))
}

func appendLengths(b []byte, lengths [streams]uint32) []byte {
	for _, length := range lengths {
		b = binary.AppendUvarint(b, uint64(length))
	}
	return b
}

// decodeRecords appends a packet's records to into, and tells whether all were well formed.
// It turns each kindNextEntry into a kindEntry. Bodies point into data.
func decodeRecords(into []record, data []byte) ([]record, bool) {
	r := reader{rest: data}
	for len(r.rest) > 0 && !r.failed {
		into = append(into, record{})
		next := &into[len(into)-1]
		r.record(next)
		if next.kind != kindNextEntry {
			continue
		}
		if len(into) < 2 {
			return into, false
		}
		last := &into[len(into)-2]
		r.require(last.kind == kindEntry && last.number < maxSeq)
		next.kind, next.origin, next.stream, next.number = kindEntry, last.origin, last.stream, last.number+1
	}
	return into, !r.failed
}

// reader yields zeros once it has failed, so that callers check only at the end.
type reader struct {
	rest   []byte
	failed bool
}

func (r *reader) record(out *record) {
	head := r.uint8()
	size := int(head & lengthBits)
	out.kind = kind(head)
	if out.kind < kindWant {
		out.kind &^= lengthBits
	}
	switch out.kind {
	case kindEntry, kindEntry | 1<<5, kindEntry | 2<<5:
		out.kind, out.stream = kindEntry, Stream(head>>5)
		out.origin, out.number, out.body = r.origin(), r.seq(), r.body(size, MaxEntry)
	case kindNextEntry:
		out.body = r.body(size, MaxEntry)
	case kindStatus:
		out.body = r.body(size, MaxStatus)
	case kindRelay:
		out.origin, out.number, out.age, out.body = r.origin(), r.counter(), r.age(), r.body(size, MaxStatus)
	case kindWant, kindWant | 1, kindWant | 2:
		out.kind, out.stream = kindWant, Stream(head&3)
		out.node, out.origin, out.number, out.wanted = r.uint8(), r.origin(), r.seq(), r.varint()
	case kindSummary:
		out.number, out.lengths = uint32(r.uint16()), r.lengths()
	case kindDigest:
		out.origin, out.lengths = r.origin(), r.lengths()
	case kindAsk:
		out.node, out.age = r.uint8(), r.age()
	case kindChallenge:
		out.number = r.uint32()
		out.body = r.body(int(r.uint8()), maxChallenged)
	case kindAnnouncement:
		out.body = r.body(int(r.uint8()), maxAnnouncement)
	case kindDatagram:
		out.body = r.body(int(r.uint8()), maxDatagram)
	case kindBulletin:
		out.node = r.uint8()
		out.body = r.body(int(r.uint8()), MaxBulletin)
	case kindAnswer:
		out.node, out.number = r.uint8(), r.uint32()
	default:
		r.failed = true
	}
}

func (r *reader) require(condition bool) { r.failed = r.failed || !condition }

func (r *reader) uint8() uint8 {
	if len(r.rest) == 0 {
		r.failed = true
		return 0
	}
	value := r.rest[0]
	r.rest = r.rest[1:]
	return value
}

func (r *reader) uint16() uint16     { return uint16(r.uint8()) | uint16(r.uint8())<<8 }
func (r *reader) counter() uint32    { return uint32(r.uint16()) | uint32(r.uint8())<<16 }
func (r *reader) uint32() uint32     { return uint32(r.uint16()) | uint32(r.uint16())<<16 }
func (r *reader) age() time.Duration { return time.Duration(r.uint16()) * ageUnit }

func (r *reader) lengths() [streams]uint32 { return [streams]uint32{r.seq(), r.seq(), r.seq()} }

func (r *reader) origin() Origin {
	origin := Origin{Node: r.uint8(), Boot: r.uint16()}
	r.require(origin.Node != 0)
	return origin
}

func (r *reader) varint() uint64 {
	value, size := binary.Uvarint(r.rest)
	r.require(size > 0)
	r.rest = r.rest[max(size, 0):]
	return value
}

func (r *reader) seq() uint32 {
	value := r.varint()
	r.require(value <= maxSeq)
	return uint32(value)
}

func (r *reader) body(size, limit int) []byte {
	if size > limit || size > len(r.rest) {
		r.failed = true
		return nil
	}
	body := r.rest[:size:size]
	r.rest = r.rest[size:]
	return body
}
