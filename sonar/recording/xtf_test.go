package recording_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

var le = binary.LittleEndian

// searched is what a user is told of a recording.
type searched struct {
	*recording.Findings
	notes   string
	refusal error
}

func search(t *testing.T, file []byte) searched {
	t.Helper()
	source, err := recording.Read(bytes.NewReader(file))
	require.NoError(t, err)
	findings, err := recording.Search(t.Context(), source, recording.Options{})
	require.NoError(t, err)
	return searched{findings, strings.Join(source.Notes(findings), "\n"), source.Check(findings)}
}

func (s searched) requireOnly(t *testing.T, want orb.Point, within float64) {
	t.Helper()
	require.NoError(t, s.refusal)
	require.Len(t, s.Contacts, 1)
	require.Less(t, orbgeo.Distance(want, s.Contacts[0].Frame.ToLonLat(s.Contacts[0].Position)), within)
	require.NotContains(t, s.notes, "warning")
}

func putFloat(b []byte, value float64) { le.PutUint32(b, math.Float32bits(float32(value))) }

// xtfPing is one record of the pass, which runs due east, in parts that a test may change.
type xtfPing struct {
	header   []byte
	channels [][]byte // each with its own header
}

// shift moves the sensor's position by metres east and north.
func (p *xtfPing) shift(by geo.Vec) {
	frame := geo.NewFrame(synth.Origin())
	at := orb.Point{math.Float64frombits(le.Uint64(p.header[168:])), math.Float64frombits(le.Uint64(p.header[160:]))}
	at = frame.ToLonLat(frame.ToLocal(at).Add(by))
	le.PutUint64(p.header[160:], math.Float64bits(at.Lat()))
	le.PutUint64(p.header[168:], math.Float64bits(at.Lon()))
}

func (p *xtfPing) copyToShip() { copy(p.header[128:], p.header[160:176]) }

// resample gives each channel count samples, taking each from the slant range that slantOf gives for its share of the way out.
func (p *xtfPing) resample(count int, slantOf func(share float64) float64) {
	for side, channel := range p.channels {
		old, fresh := channel[64:], make([]byte, 2*count)
		for i := range count {
			from, to := int(slantOf((float64(i)+0.5)/float64(count))/30*600), i
			if side == 0 {
				from, to = 599-from, count-1-i
			}
			copy(fresh[2*to:], old[2*from:][:2])
		}
		le.PutUint32(channel[42:], uint32(count))
		p.channels[side] = append(channel[:64], fresh...)
	}
}

func rewriteXTF(file []byte, header func([]byte), ping func(*xtfPing)) []byte {
	const channelBytes = 64 + 2*600
	out := slices.Clone(file[:1024])
	if header != nil {
		header(out)
	}
	for record := range slices.Chunk(slices.Clone(file[1024:]), 256+2*channelBytes) {
		p := xtfPing{record[:256], slices.Collect(slices.Chunk(record[256:], channelBytes))}
		if ping != nil {
			ping(&p)
		}
		body := slices.Concat(p.channels...)
		le.PutUint16(p.header[4:], uint16(len(p.channels)))
		le.PutUint32(p.header[10:], uint32(256+len(body)))
		out = append(append(out, p.header...), body...)
	}
	return out
}

func xtfOverAMine(t *testing.T) ([]byte, orb.Point) {
	pass, mine := passOverAMine()
	var file bytes.Buffer
	require.NoError(t, pass.WriteXTF(&file))
	return file.Bytes(), mine
}

func TestEveryWayOfWritingXTFPlacesTheMineAlike(t *testing.T) {
	const altitude, reach = 5.3, 29.0
	fourChannels := func(h []byte) { h[166] = 4; copy(h[512:], h[256:512]) }
	secondPair := func(p *xtfPing) { p.channels[0][0], p.channels[1][0] = 2, 3 }
	groundRange := func(h []byte) { h[258], h[386] = 2, 2 }
	toGround := func(p *xtfPing) {
		p.resample(500, func(share float64) float64 { return math.Hypot(share*reach, altitude) })
		for _, channel := range p.channels {
			putFloat(channel[4:], math.Hypot(reach, altitude))
			putFloat(channel[8:], reach)
		}
	}
	delayed := func(slant float64) func(*xtfPing) {
		return func(p *xtfPing) {
			putFloat(p.header[196:], altitude)
			p.resample(450, func(share float64) float64 { return 7.5 + 22.5*share })
			for _, channel := range p.channels {
				putFloat(channel[4:], slant)
				putFloat(channel[12:], 0.01)
				putFloat(channel[16:], 0.03)
			}
		}
	}
	towed := func(p *xtfPing) { p.shift(geo.Vec{X: 40}); p.copyToShip(); putFloat(p.header[184:], 40) }
	file, mine := xtfOverAMine(t)
	for name, c := range map[string]struct {
		header     func([]byte)
		ping       func(*xtfPing)
		note       string
		leastError float64
	}{
		"layback":                {nil, towed, "40 m behind", 8},
		"layback, no heading":    {nil, func(p *xtfPing) { towed(p); clear(p.header[212:216]) }, "layback", 8},
		"layback, only the ship": {nil, func(p *xtfPing) { towed(p); clear(p.header[160:176]) }, "layback", 8},
		"layback, no ship":       {nil, func(p *xtfPing) { towed(p); clear(p.header[128:144]) }, "there already", 40},
		"layback applied":        {nil, func(p *xtfPing) { towed(p); p.shift(geo.Vec{X: -40}) }, "", 0},
		"cable out": {nil, func(p *xtfPing) {
			towed(p)
			clear(p.header[184:188])
			p.header[182] = 50
			putFloat(p.header[192:], 30)
		}, "length of cable", 12},
		"degrees called metres":       {func(h []byte) { h[164] = 0 }, nil, "they are degrees", 0},
		"second pair":                 {fourChannels, secondPair, "", 0},
		"second pair, described once": {nil, secondPair, "", 0},
		"second pair, first is silent": {fourChannels, func(p *xtfPing) {
			silent := [][]byte{slices.Clone(p.channels[0]), slices.Clone(p.channels[1][:64])}
			clear(silent[0][64:])
			clear(silent[1][42:46])
			secondPair(p)
			p.channels = append(silent, p.channels...)
		}, "", 0},
		"ground range": {groundRange, toGround, "", 0},
		"ground range, not stated": {groundRange, func(p *xtfPing) {
			toGround(p)
			putFloat(p.header[196:], altitude)
			clear(p.channels[0][8:12])
			clear(p.channels[1][8:12])
		}, "", 0},
		"delay, range to the far edge": {nil, delayed(30), "", 0},
		"delay, range recorded":        {nil, delayed(22.5), "", 0},
		"navigation latency":           {func(h []byte) { le.PutUint32(h[204:], 2000) }, func(p *xtfPing) { p.shift(geo.Vec{X: -3}) }, "", 0},
		"antenna offset": {
			func(h []byte) { putFloat(h[216:], 4); putFloat(h[220:], 3) }, func(p *xtfPing) { p.shift(geo.Vec{X: 4, Y: -3}) }, "", 0,
		},
		"transducer offsets": {
			func(h []byte) {
				putFloat(h[304:], -1)
				putFloat(h[432:], 3)
				putFloat(h[308:], -5)
				putFloat(h[436:], -5)
			},
			func(p *xtfPing) { p.shift(geo.Vec{X: 5, Y: 3}) }, "", 0,
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := search(t, rewriteXTF(file, c.header, c.ping))
			got.requireOnly(t, mine, 0.7)
			require.Contains(t, got.notes, c.note)
			require.InDelta(t, c.leastError+2, got.Contacts[0].Error, 2)
			require.InDelta(t, 0.5, got.Contacts[0].Height, 0.15)
		})
	}
}

func TestALocalGridIsNotTakenForDegrees(t *testing.T) {
	file, _ := xtfOverAMine(t)
	east := 1.0
	got := search(t, rewriteXTF(file, func(h []byte) { h[164] = 0 }, func(p *xtfPing) {
		east += 0.12
		le.PutUint64(p.header[168:], math.Float64bits(east))
	}))
	require.ErrorContains(t, got.refusal, "--utm-zone")
}
