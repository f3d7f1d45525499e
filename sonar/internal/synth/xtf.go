package synth

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/shoal-fleet/shoal/sonar"
)

// WriteXTF writes the rest of a pass as an XTF file of two 16-bit channels.
func (p *Pass) WriteXTF(w io.Writer) error {
	le := binary.LittleEndian
	header := make([]byte, 1024)
	header[0], header[1] = 0x7B, 1
	copy(header[36:], "synthetic seabed")
	le.PutUint16(header[164:], 3) // degrees
	le.PutUint16(header[166:], 2)
	for channel := range 2 {
		info := header[256+128*channel:]
		info[0], info[4], info[6] = byte(channel+1), 1, 2
	}
	for record := header; ; {
		if _, err := w.Write(record); err != nil {
			return err
		}
		ping, err := p.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		record = xtfRecord(ping)
	}
}

func xtfRecord(ping sonar.Ping) []byte {
	le := binary.LittleEndian
	record := make([]byte, 256)
	le.PutUint16(record, 0xFACE)
	le.PutUint16(record[4:], 2)
	utc := time.Date(2026, time.June, 1, 12, 0, 0, 0, time.UTC).Add(ping.At)
	le.PutUint16(record[14:], uint16(utc.Year()))
	for i, part := range []int{int(utc.Month()), utc.Day(), utc.Hour(), utc.Minute(), utc.Second(), utc.Nanosecond() / 1e7} {
		record[16+i] = byte(part)
	}
	le.PutUint64(record[160:], math.Float64bits(ping.Fix.Position.Lat()))
	le.PutUint64(record[168:], math.Float64bits(ping.Fix.Position.Lon()))
	le.PutUint32(record[212:], math.Float32bits(float32(ping.Fix.Heading*180/math.Pi)))
	slices.Reverse(ping.SideScan.Port.Samples)
	for channel, trace := range []sonar.Trace{ping.SideScan.Port, ping.SideScan.Starboard} {
		info := make([]byte, 64)
		le.PutUint16(info, uint16(channel))
		le.PutUint32(info[4:], math.Float32bits(float32(trace.End)))
		le.PutUint32(info[42:], uint32(len(trace.Samples)))
		record = append(record, info...)
		for _, sample := range trace.Samples {
			record = le.AppendUint16(record, uint16(min(sample, math.MaxUint16)))
		}
	}
	le.PutUint32(record[10:], uint32(len(record)))
	return record
}
