// Package xtf reads and writes side-scan recordings in Triton's eXtended Format.
//
// A file is a header that describes its channels, and then records. A sonar record holds one ping: the time, the
// positions of the ship and of the sensor, and the samples of each channel.
package xtf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/geo"
)

var le = binary.LittleEndian

const (
	fileFormat      = 0x7B
	headerBlock     = 1024
	channelsAt      = 256
	channelBytes    = 128
	navUnitsAt      = 164
	navUnitsDegrees = 3
	latencyAt       = 204
	navOffsetAt     = 216
	groundRangeFlag = 2 // of a channel's CorrectionFlags

	mostChannels = 64
	mostLatency  = time.Minute
	mostOffset   = 1000 // metres
)

// Channel types.
const (
	portChannel      = 1
	starboardChannel = 2
)

// Sample formats that the size alone does not tell.
const (
	ibmFloat  = 1
	ieeeFloat = 5
)

// channel is what the file header says of one channel.
type channel struct {
	kind, format byte
	sampleBytes  int
	samples      uint32  // in files too old to give a count in each ping
	groundRange  bool    // its samples have been corrected for slant range
	offset       geo.Vec // of the transducer from the vessel's reference point
	yaw          float64 // of the transducer, in degrees clockwise
}

// Recognise tells whether data, the first bytes of a file, can be an XTF header. JSON starts with the same
// byte, but has no zeros.
func Recognise(data []byte) bool {
	if len(data) < 2 || data[0] != fileFormat {
		return false
	}
	if len(data) < navUnitsAt+4 {
		return data[1] == 1
	}
	return le.Uint16(data[navUnitsAt:]) <= navUnitsDegrees && le.Uint16(data[navUnitsAt+2:]) <= mostChannels
}

// header is what a file's header says.
type header struct {
	channels []channel
	degrees  bool          // it says that positions are longitude and latitude
	latency  time.Duration // of the positions
	antenna  geo.Vec       // from the vessel's reference point: X is ahead and Y is to port
	yaw      float64       // of the heading sensor, in degrees clockwise from the bow
}

func readHeader(source io.Reader) (header, error) {
	data := make([]byte, headerBlock)
	if _, err := io.ReadFull(source, data); err != nil {
		return header{}, fmt.Errorf("the XTF file ends within its header: %w", err)
	}
	if !Recognise(data) {
		return header{}, errors.New("not an XTF file")
	}
	count := min(int(le.Uint16(data[navUnitsAt+2:]))+int(le.Uint16(data[navUnitsAt+4:])), mostChannels)
	blocks := (channelsAt + count*channelBytes + headerBlock - 1) / headerBlock
	data = append(data, make([]byte, (blocks-1)*headerBlock)...)
	if _, err := io.ReadFull(source, data[headerBlock:]); err != nil {
		return header{}, fmt.Errorf("the XTF file ends within its header: %w", err)
	}
	h := header{
		degrees: le.Uint16(data[navUnitsAt:]) == navUnitsDegrees,
		antenna: offsetAt(data, navOffsetAt, navOffsetAt+4), yaw: boundedAt(data, navOffsetAt+12, 360),
	}
	if latency := time.Duration(int32(le.Uint32(data[latencyAt:]))) * time.Millisecond; latency.Abs() <= mostLatency {
		h.latency = latency
	}
	// Every place for a channel is read: a file that logs only its second pair may count two, and number them 2 and 3.
	for info := range slices.Chunk(data[channelsAt:], channelBytes) {
		h.channels = append(h.channels, channel{
			kind: info[0], format: info[74], sampleBytes: int(le.Uint16(info[6:])), samples: le.Uint32(info[8:]),
			groundRange: le.Uint16(info[2:]) == groundRangeFlag, offset: offsetAt(info, 52, 48), yaw: boundedAt(info, 60, 360),
		})
	}
	return h, h.check()
}

func (h *header) check() error {
	if slices.ContainsFunc(h.channels, channel.readable) {
		return nil
	}
	if i := slices.IndexFunc(h.channels, channel.sideScan); i >= 0 {
		return fmt.Errorf("XTF channel %d has %d bytes a sample, not 1, 2 or 4", i, h.channels[i].sampleBytes)
	}
	return errors.New("the XTF file has no side-scan channel: it looks like bathymetry or sub-bottom data")
}

// offsetAt reads a mounting offset, which the format gives as metres forward and metres to starboard.
func offsetAt(b []byte, forward, starboard int) geo.Vec {
	return geo.Vec{X: boundedAt(b, forward, mostOffset), Y: -boundedAt(b, starboard, mostOffset)}
}

func (c channel) sideScan() bool { return c.kind == portChannel || c.kind == starboardChannel }

func (c channel) readable() bool {
	return c.sideScan() && (c.sampleBytes == 1 || c.sampleBytes == 2 || c.sampleBytes == 4)
}

// decode returns the amplitudes in data, times scale.
func (c channel) decode(data []byte, scale float32) []float32 {
	samples := make([]float32, len(data)/c.sampleBytes)
	for i := range samples {
		switch c.sampleBytes {
		case 1:
			samples[i] = float32(data[i])
		case 2:
			samples[i] = float32(le.Uint16(data[2*i:]))
		default:
			samples[i] = c.wide(le.Uint32(data[4*i:]))
		}
		samples[i] *= scale
	}
	return samples
}

func (c channel) wide(bits uint32) float32 {
	switch c.format {
	case ieeeFloat:
		return math.Float32frombits(bits &^ (1 << 31))
	case ibmFloat:
		return float32(math.Ldexp(float64(bits&0xFFFFFF), 4*(int(bits>>24&0x7F)-64)-24))
	}
	return float32(bits)
}
