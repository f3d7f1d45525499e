package xtf_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"

	orbgeo "github.com/paulmach/orb/geo"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/detect"
	"github.com/shoal-fleet/shoal/sonar/internal/sonartest"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
	"github.com/shoal-fleet/shoal/sonar/internal/xtf"
)

const (
	samples     = 64
	recordBytes = 256 + 2*(64+2*samples)
	pingCount   = 9
)

var le = binary.LittleEndian

func sample(tb testing.TB) []byte {
	rig := synth.UsualRig()
	rig.Samples = samples
	var file bytes.Buffer
	require.NoError(tb, synth.NewPass(rig, synth.Seabed{}, 1, 1).WriteXTF(&file))
	return file.Bytes()
}

func offset(ping int) int { return 1024 + ping*recordBytes }

// edited returns the sample with a change made to every record.
func edited(t *testing.T, edit func(record []byte)) []byte {
	file := sample(t)
	for i := range pingCount {
		edit(file[offset(i):offset(i+1)])
	}
	return file
}

func readAll(t *testing.T, file []byte) (pings []sonar.Ping, damage sonar.Damage) {
	t.Helper()
	reader, err := xtf.NewReader(bytes.NewReader(file))
	require.NoError(t, err)
	return sonartest.ReadAll(t, reader)
}

func TestPingsAreRead(t *testing.T) {
	pings, damage := readAll(t, sample(t))
	require.Zero(t, damage)
	require.Len(t, pings, pingCount)
	require.Equal(t, 80*time.Millisecond, pings[1].At)
	require.InDelta(t, 0, orbgeo.Distance(synth.Origin(), pings[0].Fix.Position), 0.01)
	require.InDelta(t, math.Pi/2, pings[0].Fix.Heading, 1e-6)
	port := pings[0].SideScan.Port
	require.Equal(t, 30.0, port.End)
	require.Less(t, 10*slices.Max(port.Samples[:8]), slices.Max(port.Samples[56:]), "the water comes first")
}

func TestPortSamplesMayBeStoredEitherWay(t *testing.T) {
	want, _ := readAll(t, sample(t))
	got, _ := readAll(t, edited(t, func(record []byte) {
		port := record[320 : 320+2*samples]
		slices.Reverse(port)
		for i := 0; i < len(port); i += 2 {
			port[i], port[i+1] = port[i+1], port[i]
		}
	}))
	require.Equal(t, want, got)
}

func TestTimeMovesOnWithoutStamps(t *testing.T) {
	pings, _ := readAll(t, edited(t, func(record []byte) { clear(record[14:22]) }))
	require.Equal(t, 8*40*time.Millisecond, pings[8].At, "the echoes' own time, at least")
}

func TestDamageCostsOnlyThePingThatItHits(t *testing.T) {
	withLength := func(length uint32) []byte {
		file := sample(t)
		le.PutUint32(file[offset(3)+10:], length)
		return file
	}
	for name, c := range map[string]struct {
		file []byte
		lost int
		want sonar.Damage
	}{
		"bytes lost":        {slices.Delete(sample(t), offset(3)+300, offset(3)+401), 1, sonar.Damage{Places: 1}},
		"bytes added":       {slices.Insert(sample(t), offset(3), 1, 2, 0xCE, 0xFA, 5), 0, sonar.Damage{Places: 1}},
		"length too short":  {withLength(300), 1, sonar.Damage{Places: 1}},
		"length of three":   {withLength(3 * recordBytes), 1, sonar.Damage{Places: 1}},
		"length beyond end": {withLength(500_000), 1, sonar.Damage{Places: 1}},
		"truncated":         {sample(t)[:offset(8)+100], 1, sonar.Damage{Truncated: true}},
	} {
		pings, damage := readAll(t, c.file)
		require.Len(t, pings, pingCount-c.lost, name)
		require.Equal(t, c.want, damage, name)
	}
}

func TestHeadersThatCannotBeUsed(t *testing.T) {
	_, err := xtf.NewReader(bytes.NewReader(sample(t)[:500]))
	require.ErrorContains(t, err, "ends within its header")
	file := sample(t)
	file[256], file[384] = 3, 0
	_, err = xtf.NewReader(bytes.NewReader(file))
	require.ErrorContains(t, err, "no side-scan channel")
}

func FuzzReader(f *testing.F) {
	f.Add(sample(f)[:offset(3)])
	f.Fuzz(func(t *testing.T, file []byte) {
		reader, err := xtf.NewReader(bytes.NewReader(file))
		detector, last := detect.New(detect.Options{}), time.Duration(0)
		for err == nil {
			var ping sonar.Ping
			if ping, err = reader.Next(); err == nil {
				require.GreaterOrEqual(t, ping.At, last)
				last = ping.At
				detector.Take(ping)
			}
		}
		detector.Flush()
	})
}
