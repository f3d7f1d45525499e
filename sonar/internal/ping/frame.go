// Package ping speaks Blue Robotics' Ping protocol, for the Ping1D, the Ping360 and the Omniscan 450.
//
// A message is "BR", the payload's length, the message's id, two address bytes, the payload, and the sum of all those
// bytes. Numbers are little-endian. The package also reads two kinds of log. SonarView's (.svlog) is a plain run of
// messages, some of which wrap the vehicle's MAVLink or NMEA. Ping Viewer's (.bin) wraps the messages in timed records.
package ping

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/shoal-fleet/shoal/sonar"
)

// Message ids.
const (
	idRequest        = 6
	idNMEA           = 109
	idMAVLink        = 150
	idDistanceSimple = 1211
	idDistance       = 1212
	idProfile        = 1300
	idStreamStart    = 1400
	idStreamStop     = 1401
	idOmniscanSetup  = 2197
	idOmniscanTrace  = 2198
	idSector         = 2300
	idAutoSector     = 2301
	idTransducer     = 2601
	idMotorOff       = 2903
)

const (
	headerBytes   = 8
	checksumBytes = 2
	mostPayload   = 8192
)

var le = binary.LittleEndian

// longestPayload bounds a message's length, so that a damaged one does not hold a live stream up while
// the reader waits for bytes that were never part of it.
func longestPayload(id uint16) int {
	switch id {
	case idDistanceSimple, idDistance:
		return 32
	case idProfile, idSector, idAutoSector:
		return 1280
	case idOmniscanTrace:
		return mostPayload
	}
	return 512
}

// Encode frames a message.
func Encode(id uint16, payload []byte) []byte {
	frame := le.AppendUint16([]byte("BR"), uint16(len(payload)))
	frame = append(le.AppendUint16(frame, id), 0, 0)
	frame = append(frame, payload...)
	return le.AppendUint16(frame, checksum(frame))
}

func checksum(data []byte) (sum uint16) {
	for _, b := range data {
		sum += uint16(b)
	}
	return sum
}

// framer finds messages in a byte stream.
type framer struct {
	source *bufio.Reader
	damage sonar.Damage
	lost   bool
	log    bool // the source is a file, so waiting for a long message holds nothing up
}

func newFramer(source io.Reader) framer {
	return framer{source: bufio.NewReaderSize(source, headerBytes+math.MaxUint16+checksumBytes)}
}

// next returns the next sound message. The payload is valid until the next call.
func (f *framer) next() (id uint16, payload []byte, err error) {
	for {
		header, err := f.source.Peek(headerBytes)
		if err != nil {
			f.damage.Truncated = f.damage.Truncated || len(header) > 0 && !f.lost
			return 0, nil, err
		}
		length, id := int(le.Uint16(header[2:])), le.Uint16(header[4:])
		if header[0] != 'B' || header[1] != 'R' || !f.log && length > longestPayload(id) {
			f.skip()
			continue
		}
		frame, err := f.source.Peek(headerBytes + length + checksumBytes)
		switch body := headerBytes + length; {
		case errors.Is(err, io.EOF): // sound messages may yet lie within what it claims
			f.damage.Truncated, f.lost = true, true
			f.skip()
		case err != nil:
			return 0, nil, err
		case checksum(frame[:body]) != le.Uint16(frame[body:]):
			f.skip()
		default:
			if f.damage.Truncated {
				f.damage = sonar.Damage{Places: f.damage.Places + 1}
			}
			f.lost = false
			_, err = f.source.Discard(len(frame))
			return id, frame[headerBytes:body], err
		}
	}
}

func (f *framer) skip() {
	if !f.lost {
		f.damage.Places++
	}
	f.lost = true
	_, _ = f.source.Discard(1) // it has been peeked at
}
