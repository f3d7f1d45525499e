package link

import (
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink"
)

func ping(n int) mavlink.Message {
	return mavlink.Message{System: 7, Component: 191, Body: &common.MessagePing{Seq: uint32(n), TargetComponent: 1}}
}

func framed(tb testing.TB, m mavlink.Message) []byte {
	tb.Helper()
	data, err := new(Encoder).Encode(m)
	require.NoError(tb, err)
	return data
}

func TestGoodFramesBehindDamageSurvive(t *testing.T) {
	tooLong := framed(t, ping(9))
	tooLong[1] = 40
	unknown := framed(t, ping(9))
	unknown[9] = 0x7F
	data := slices.Concat([]byte("Init ArduRover\n"), framed(t, ping(1)), tooLong, framed(t, ping(2)),
		unknown, framed(t, ping(3))[:12], framed(t, ping(4)))

	for _, chunk := range []int{1, 7, len(data)} {
		var decoder Decoder
		var got []mavlink.Message
		for part := range slices.Chunk(data, chunk) {
			decoder.Decode(part, false, func(m mavlink.Message) { got = append(got, m) })
		}
		require.Equal(t, []mavlink.Message{ping(1), ping(2), ping(4)}, got)
		require.EqualValues(t, len(data)-3*len(unknown), decoder.noise)
	}
}

func TestEachSenderIsNumberedApart(t *testing.T) {
	var encoder Encoder
	var numbers []byte
	for _, system := range []uint8{1, 1, 2, 1, 2} {
		data, err := encoder.Encode(mavlink.Message{System: system, Component: 1, Body: &common.MessageHeartbeat{}})
		require.NoError(t, err)
		numbers = append(numbers, data[4])
	}
	require.Equal(t, []byte{0, 1, 0, 2, 1}, numbers)
}

func FuzzDecoderKeepsNothingPastTheEnd(f *testing.F) {
	f.Add(framed(f, ping(1)))
	f.Add([]byte{0xFE, 0, 0, 0, 0, 0, 0xFD, 255, 1})
	f.Fuzz(func(t *testing.T, data []byte) {
		var decoder Decoder
		decoder.Decode(data, false, func(mavlink.Message) {})
		require.Less(t, len(decoder.pending), v2Header+255+checksum+signature)
		decoder.Decode(nil, true, func(mavlink.Message) {})
		require.Empty(t, decoder.pending)
	})
}
