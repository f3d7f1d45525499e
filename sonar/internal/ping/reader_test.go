package ping

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/sonartest"
)

func distance(millimetres, number uint32) []byte {
	p := le.AppendUint32(nil, millimetres)
	p = le.AppendUint32(append(p, 90, 0, 0, 0), number)
	return Encode(idDistance, append(p, make([]byte, 12)...))
}

func beam(gradians uint16, samples ...byte) []byte {
	p := make([]byte, 14)
	le.PutUint16(p[2:], gradians)
	le.PutUint16(p[6:], 40000)
	le.PutUint16(p[12:], uint16(len(samples)))
	return Encode(idSector, append(p, samples...))
}

func trace(uptime uint32, heading float32) []byte {
	p := make([]byte, 52)
	le.PutUint32(p[4:], 1000)
	le.PutUint32(p[8:], 29000)
	le.PutUint32(p[12:], uptime)
	le.PutUint16(p[22:], 2)
	le.PutUint32(p[36:], math.Float32bits(60))
	le.PutUint32(p[40:], math.Float32bits(20))
	le.PutUint32(p[44:], math.Float32bits(heading))
	return Encode(idOmniscanTrace, append(p, 0, 0, 0xFF, 0xFF))
}

func readAll(t *testing.T, parts ...[]byte) (pings []sonar.Ping, damage sonar.Damage) {
	t.Helper()
	return sonartest.ReadAll(t, NewReader(bytes.NewReader(slices.Concat(parts...))))
}

func TestFraming(t *testing.T) {
	require.Equal(t, []byte{'B', 'R', 2, 0, 6, 0, 0, 0, 5, 0, 0xA1, 0}, Encode(idRequest, []byte{5, 0}))
}

func TestEachDeviceIsDecoded(t *testing.T) {
	pings, damage := readAll(t,
		Encode(idDistanceSimple, []byte{0xE8, 3, 0, 0, 100}), distance(4500, 7), distance(4500, 7), Encode(1, []byte{0, 0}),
		beam(300, 0, 255), beam(100), trace(5000, 270), trace(7000, 90), trace(5050, 270))
	require.Zero(t, damage)
	require.Len(t, pings, 6, "a repeated answer, an ack and an empty beam are not pings")
	require.Equal(t, 1.0, pings[0].Sounding.Range)
	require.Equal(t, sonar.Sounding{Range: 4.5, Confidence: 0.9, MinRange: 0.3}, *pings[1].Sounding)
	require.InDelta(t, math.Pi/2, pings[2].Sector.Bearing, 1e-9)
	require.InDelta(t, 1.5, pings[2].Sector.Trace.End, 1e-9)
	require.Equal(t, sonar.Trace{Start: 1, End: 30, Samples: []float32{10, 1000}}, pings[3].SideScan.Port)
	require.Len(t, pings[4].SideScan.Starboard.Samples, 2)
	require.Equal(t, 50*time.Millisecond, pings[5].At-pings[3].At, "each side has a clock of its own")
}

func TestItFindsItsPlaceAgain(t *testing.T) {
	flipped, overlong := distance(9000, 2), trace(0, 0)
	flipped[9] ^= 1
	overlong[3] = 20
	pings, damage := readAll(t, []byte("noise BRB"), distance(1000, 1), flipped, distance(2000, 3), distance(9000, 4)[:11],
		distance(3000, 5), overlong, distance(4000, 6), distance(9000, 7)[:20])
	require.Len(t, pings, 4)
	for i, ping := range pings {
		require.Equal(t, float64(i+1), ping.Sounding.Range)
	}
	require.Equal(t, sonar.Damage{Places: 4, Truncated: true}, damage)
}

func request(t *testing.T, frame []byte) (uint16, []byte) {
	t.Helper()
	f := newFramer(bytes.NewReader(frame))
	id, payload, err := f.next()
	require.NoError(t, err)
	return id, payload
}

func TestRequests(t *testing.T) {
	id, p := request(t, Ping1D{}.Start())
	require.Equal(t, []uint16{1400, 1300}, []uint16{id, le.Uint16(p)})

	id, p = request(t, Omniscan{Range: 40}.Start())
	require.Equal(t, []int{2197, 36, 40000, 1}, []int{int(id), len(p), int(le.Uint32(p[4:])), int(p[32])})
	_, p = request(t, Omniscan{Range: 40}.Stop())
	require.Zero(t, p[32])

	scanner, bearings := &Ping360{Range: 30}, []int{}
	for range 141 {
		id, p = request(t, scanner.Continue())
		require.Equal(t, []int{2601, 14, 1}, []int{int(id), len(p), int(p[12])})
		require.InDelta(t, 30, float64(le.Uint16(p[6:]))*float64(le.Uint16(p[10:]))*25e-9*750, 0.1)
		bearings = append(bearings, int(le.Uint16(p[2:]))-200)
	}
	require.Equal(t, []int{-70, -66, 70, 66, -70}, []int{bearings[0], bearings[1], bearings[35], bearings[36], bearings[140]})
}

func TestAPing360ThatIsMountedAskewStillSweepsAcrossTheBow(t *testing.T) {
	for _, degrees := range []float64{0, 90, -135, 180, 360} {
		angle := degrees * math.Pi / 180
		_, p := request(t, (&Ping360{Range: 30, Angle: angle}).Start())
		require.Less(t, le.Uint16(p[2:]), uint16(400))
		reader := NewReader(bytes.NewReader(beam(le.Uint16(p[2:]), 1)))
		reader.Angle = angle
		ping, err := reader.Next()
		require.NoError(t, err)
		require.InDelta(t, -63, ping.Sector.Bearing*180/math.Pi, 1e-6, degrees)
	}
	reader := NewReader(bytes.NewReader(beam(200, 1)))
	reader.Angle = math.Pi / 2
	ping, err := reader.Next()
	require.NoError(t, err)
	require.InDelta(t, math.Pi/2, ping.Sector.Bearing, 1e-9, "the sonar's front is to starboard")
}

func TestAnOmniscansSideOnEveryHeading(t *testing.T) {
	type writer struct {
		channels    [2]byte
		trueHeading bool
	}
	for _, w := range []writer{{[2]byte{0, 1}, false}, {[2]byte{0, 1}, true}, {[2]byte{0, 0}, false}, {[2]byte{255, 255}, false}, {[2]byte{255, 255}, true}} {
		for _, first := range []float64{0, 37, 180} {
			if first == 180 && w.channels[1] != 1 {
				continue // nothing in such a log tells the sides apart until the vehicle turns
			}
			var chooser sideChooser
			for vehicle := first; vehicle < first+400; vehicle += 13 {
				for i, want := range []sonar.Side{sonar.Port, sonar.Starboard} {
					transducer := float64(180*i - 90)
					if w.trueHeading {
						transducer = math.Mod(vehicle+transducer+360, 360)
					}
					require.Equal(t, want, chooser.choose(w.channels[i], transducer, math.Mod(vehicle, 360)), "%v on %g°", w, vehicle)
				}
			}
			require.Zero(t, chooser.disagreements)
		}
	}
}

func viewerField(data []byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), data...)
}

func viewerText(text string) []byte {
	var wide []byte
	for _, c := range []byte(text) {
		wide = append(wide, 0, c)
	}
	return viewerField(wide)
}

func TestAPingViewerLog(t *testing.T) {
	second := distance(2000, 2)
	records := slices.Concat(
		viewerText("00:00:01.000"), viewerField(slices.Concat(distance(1000, 1), second[:9])),
		viewerText("00:00:01.250"), viewerField(second[9:]),
		viewerText("00:00:03.000"), viewerField(distance(3000, 3)))
	header := slices.Concat(viewerText(viewerTitle), []byte{0, 0, 0, 1}, viewerText("abc"), make([]byte, 8))
	for name, c := range map[string]struct {
		log    []byte
		pings  int
		damage sonar.Damage
	}{
		"whole":     {slices.Concat(header, records), 3, sonar.Damage{}},
		"no header": {records, 3, sonar.Damage{}},
		"truncated": {records[:len(records)-5], 2, sonar.Damage{Truncated: true}},
		"damaged":   {slices.Concat(records, []byte("noise"), records), 6, sonar.Damage{Places: 1}},
	} {
		require.True(t, Recognise(c.log), name)
		pings, damage := sonartest.ReadAll(t, NewLogReader(bytes.NewReader(c.log), c.log))
		require.Len(t, pings, c.pings, name)
		require.Equal(t, c.damage, damage, name)
		require.Equal(t, 250*time.Millisecond, pings[1].At, name)
	}
}

// FuzzReader also frames its input, since random bytes rarely pass a checksum.
func FuzzReader(f *testing.F) {
	for _, frame := range [][]byte{distance(1, 1), beam(1, 2, 3), trace(1, 1)} {
		f.Add(le.Uint16(frame[4:]), frame[headerBytes:len(frame)-checksumBytes])
		f.Add(uint16(0), frame)
	}
	f.Fuzz(func(t *testing.T, id uint16, data []byte) {
		pings, _ := readAll(t, Encode(id, data), data, make([]byte, mostPayload+headerBytes+checksumBytes), distance(1234, 0))
		require.InDelta(t, 1.234, pings[len(pings)-1].Sounding.Range, 1e-9)
	})
}
