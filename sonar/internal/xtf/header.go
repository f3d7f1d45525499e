// Package xtf reads side-scan recordings in Triton's eXtended Format.
package xtf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

var le = binary.LittleEndian

const (
	fileFormat      = 0x7B
	headerBlock     = 1024
	channelsAt      = 256
	channelBytes    = 128
	navUnitsAt      = 164
	navUnitsDegrees = 3
	mostChannels    = 64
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
	samples      uint32 // in files too old to give a count in each ping
	used         bool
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

// readHeader picks the first port and the first starboard channel: a second pair is the same bottom at
// another frequency.
func readHeader(source io.Reader) (channels []channel, degrees bool, err error) {
	header := make([]byte, headerBlock)
	if _, err := io.ReadFull(source, header); err != nil {
		return nil, false, fmt.Errorf("the XTF file ends within its header: %w", err)
	}
	if !Recognise(header) {
		return nil, false, errors.New("not an XTF file")
	}
	count := min(int(le.Uint16(header[navUnitsAt+2:]))+int(le.Uint16(header[navUnitsAt+4:])), mostChannels)
	blocks := (channelsAt + count*channelBytes + headerBlock - 1) / headerBlock
	header = append(header, make([]byte, (blocks-1)*headerBlock)...)
	if _, err := io.ReadFull(source, header[headerBlock:]); err != nil {
		return nil, false, fmt.Errorf("the XTF file ends within its header: %w", err)
	}
	taken := map[byte]bool{}
	for i := range count {
		info := header[channelsAt+i*channelBytes:]
		c := channel{kind: info[0], format: info[74], sampleBytes: int(le.Uint16(info[6:])), samples: le.Uint32(info[8:])}
		if (c.kind == portChannel || c.kind == starboardChannel) && !taken[c.kind] {
			if c.sampleBytes != 1 && c.sampleBytes != 2 && c.sampleBytes != 4 {
				return nil, false, fmt.Errorf("XTF channel %d has %d bytes a sample, not 1, 2 or 4", i, c.sampleBytes)
			}
			c.used, taken[c.kind] = true, true
		}
		channels = append(channels, c)
	}
	if len(taken) == 0 {
		return nil, false, errors.New("the XTF file has no side-scan channel: it looks like bathymetry or sub-bottom data")
	}
	return channels, le.Uint16(header[navUnitsAt:]) == navUnitsDegrees, nil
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
