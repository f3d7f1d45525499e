package link

import (
	"bufio"
	"bytes"
	"fmt"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/signing"
)

// Sizes of a frame's parts, in bytes.
const (
	v1Header  = 6
	v2Header  = 10
	checksum  = 2
	signature = 13
)

// messages is ArduPilot's dialect, which includes the common one that PX4 speaks.
var messages = sync.OnceValue(func() *dialect.ReadWriter {
	rw := &dialect.ReadWriter{Dialect: ardupilotmega.Dialect}
	if err := rw.Initialize(); err != nil {
		panic(err) // the dialect is compiled in
	}
	return rw
})

// Encoder makes MAVLink 2 frames, numbering each sender's apart. Its zero value is ready.
type Encoder struct {
	Signer *signing.Signer // if set, it signs each frame
	linkID uint8           // goes in each signature

	sequence map[[2]uint8]uint8
}

// Encode returns m's frame.
func (e *Encoder) Encode(m mavlink.Message) ([]byte, error) { return e.encode(m, e.Signer) }

// reencode returns the frame in which to pass on another sender's message. It has that sender's signature, or none.
func (e *Encoder) reencode(m mavlink.Message) ([]byte, error) {
	if m.Signature != nil {
		return m.Signature.Frame, nil
	}
	return e.encode(m, nil)
}

func (e *Encoder) encode(m mavlink.Message, signer *signing.Signer) ([]byte, error) {
	codec := messages().GetMessage(m.Body.GetID())
	if codec == nil {
		return nil, fmt.Errorf("MAVLink message %d is unknown", m.Body.GetID())
	}
	raw, isRaw := m.Body.(*message.MessageRaw)
	if !isRaw {
		raw = codec.Write(m.Body, true)
	}
	if e.sequence == nil {
		e.sequence = map[[2]uint8]uint8{}
	}
	sender := [2]uint8{m.System, m.Component}
	framed := &frame.V2Frame{SequenceNumber: e.sequence[sender], SystemID: m.System, ComponentID: m.Component, Message: raw}
	e.sequence[sender]++
	if signer != nil {
		framed.IncompatibilityFlag = frame.V2FlagSigned
	}
	framed.Checksum = framed.GenerateChecksum(codec.CRCExtra())
	if signer != nil {
		signer.Sign(framed, e.linkID)
	}

	var out bytes.Buffer
	writer := frame.Writer{ByteWriter: &out}
	if err := writer.Initialize(); err != nil {
		return nil, err
	}
	err := writer.Write(framed)
	return out.Bytes(), err
}

// Decoder finds MAVLink 1 and 2 frames in bytes. Its zero value is ready.
//
// It picks out the frames itself, because gomavlib's reader believes the length in a damaged frame,
// and so swallows the good ones behind it, and passes unknown messages unchecked.
type Decoder struct {
	Signer *signing.Signer // if set, it judges each signature; no message is dropped for its verdict
	noise  uint64          // bytes skipped so far

	pending []byte
	source  bytes.Reader
	reader  frame.Reader
}

// Decode calls deliver with each message that data completes. If last is set, no later bytes
// continue these, as at the end of a datagram or a connection.
func (d *Decoder) Decode(data []byte, last bool, deliver func(mavlink.Message)) {
	d.pending = append(d.pending, data...)
	rest := d.pending
	for len(rest) > 0 {
		size := frameSize(rest)
		if size > len(rest) && !last {
			break
		}
		if size > 0 && size <= len(rest) {
			if m, ok := d.decodeFrame(rest[:size]); ok {
				deliver(m)
				rest = rest[size:]
				continue
			}
		}
		d.noise++
		rest = rest[1:]
	}
	d.pending = append(d.pending[:0], rest...)
}

// frameSize returns how many bytes are needed to judge the frame that data starts with, or 0 if it
// cannot be a known message.
func frameSize(data []byte) int {
	var id uint32
	var size int
	switch data[0] {
	case frame.V1MagicByte:
		if len(data) < v1Header {
			return v1Header
		}
		id, size = uint32(data[5]), v1Header
	case frame.V2MagicByte:
		if len(data) < v2Header {
			return v2Header
		}
		id, size = uint32(data[7])|uint32(data[8])<<8|uint32(data[9])<<16, v2Header
		if data[2] == frame.V2FlagSigned {
			size += signature
		} else if data[2] != 0 {
			return 0
		}
	default:
		return 0
	}
	if messages().GetMessage(id) == nil {
		return 0
	}
	return size + int(data[1]) + checksum
}

func (d *Decoder) decodeFrame(data []byte) (mavlink.Message, bool) {
	framed, err := d.read(data, messages())
	if err != nil {
		return mavlink.Message{}, false
	}
	m := mavlink.Message{System: framed.GetSystemID(), Component: framed.GetComponentID(), Body: framed.GetMessage()}
	if v2, ok := framed.(*frame.V2Frame); ok && v2.IsSigned() {
		m.Signature = &mavlink.Signature{Frame: bytes.Clone(data), Verdict: d.judge(data)}
	}
	return m, true
}

// judge reads a signed frame again without decoding its message, since the signature covers the bytes as they were sent.
func (d *Decoder) judge(data []byte) mavlink.Verdict {
	if d.Signer == nil {
		return mavlink.Unchecked
	}
	framed, _ := d.read(data, nil)
	if raw, ok := framed.(*frame.V2Frame); ok {
		return d.Signer.Check(raw)
	}
	return mavlink.WrongKey
}

func (d *Decoder) read(data []byte, known *dialect.ReadWriter) (frame.Frame, error) {
	if d.reader.BufByteReader == nil {
		d.reader.BufByteReader = bufio.NewReaderSize(nil, 512)
	}
	d.source.Reset(data)
	d.reader.BufByteReader.Reset(&d.source)
	d.reader.DialectRW = known
	return d.reader.Read()
}
