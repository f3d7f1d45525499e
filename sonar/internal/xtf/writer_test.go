package xtf_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/sonartest"
	"github.com/shoal-fleet/shoal/sonar/internal/xtf"
)

func risingTrace(start, end float64, peak float32) sonar.Trace {
	trace := sonar.Trace{Start: start, End: end}
	for i := range 101 {
		trace.Samples = append(trace.Samples, peak*float32(i)/100)
	}
	return trace
}

func writeAndRead(t *testing.T, header xtf.Header, records ...xtf.Record) []sonar.Ping {
	var encoder xtf.Encoder
	file := bytes.Clone(encoder.Header(header))
	for i := range records {
		record := encoder.Ping(&records[i])
		require.Len(t, record, records[i].Size())
		require.Zero(t, len(record)%64)
		file = append(file, record...)
	}
	reader, err := xtf.NewReader(bytes.NewReader(file))
	require.NoError(t, err)
	pings, damage := sonartest.ReadAll(t, reader)
	require.Zero(t, damage)
	require.Len(t, pings, len(records))
	return pings
}

func TestWhatIsWrittenIsReadBackAtAnyScale(t *testing.T) {
	fix := sonar.Fix{Position: orb.Point{-4.2, 50.3}, HasHeading: true, Depth: 2, UTC: time.Date(2026, 2, 3, 4, 5, 6, 7e7, time.UTC)}
	for _, groundRange := range []bool{false, true} {
		var records []xtf.Record
		for _, peak := range []float32{1e-4, 1, 60000, 1e9} {
			trace := risingTrace(2, 30, peak)
			records = append(records, xtf.Record{UTC: fix.UTC, Fix: &fix, Scan: sonar.SideScan{Port: trace, Starboard: trace, Altitude: 4, GroundRange: groundRange}})
		}
		header := xtf.Header{Offsets: [2]geo.Vec{{X: 1, Y: 0.75}, {X: 1, Y: 0.25}}, GroundRange: groundRange}
		for i, ping := range writeAndRead(t, header, records...) {
			want := records[i].Scan.Port
			for _, got := range []sonar.Trace{ping.SideScan.Port, ping.SideScan.Starboard} {
				assert.InDeltaSlice(t, want.Samples, got.Samples, float64(want.Samples[100])/1000)
				assert.InDeltaSlice(t, []float64{2, 30}, []float64{got.Start, got.End}, 1e-4)
			}
			assert.Equal(t, groundRange, ping.SideScan.GroundRange)
			assert.Equal(t, 0.5, ping.SideScan.Separation)
			assert.Equal(t, sonar.Fix{Position: fix.Position, Heading: 2 * math.Pi, HasHeading: true, Depth: 2, UTC: fix.UTC, Offset: geo.Vec{X: 1, Y: 0.5}}, *ping.Fix)
		}
	}
}

func TestAMissingSideIsSilentAndBadSamplesSpoilNoOthers(t *testing.T) {
	trace := risingTrace(0, 30, 1000)
	trace.Samples[1], trace.Samples[2], trace.Samples[3] = float32(math.NaN()), -5, float32(math.Inf(1))
	ping := writeAndRead(t, xtf.Header{}, xtf.Record{Scan: sonar.SideScan{Starboard: trace}})[0]
	assert.Nil(t, ping.Fix)
	assert.Equal(t, make([]float32, 101), ping.SideScan.Port.Samples)
	assert.Equal(t, []float32{0, 0, 65535, 40}, ping.SideScan.Starboard.Samples[1:5])
}

// The reader finds the order of the port samples by itself, but other programs rely on the usual one.
func TestPortIsWrittenFarthestFirst(t *testing.T) {
	var encoder xtf.Encoder
	record := encoder.Ping(&xtf.Record{Scan: sonar.SideScan{Port: risingTrace(0, 30, 1000)}})
	assert.EqualValues(t, 1000, binary.LittleEndian.Uint16(record[256+64:]))
}
