package mesh

import (
	"encoding/hex"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/require"
)

var sampleOrigin = Origin{Node: 2, Boot: 0x0107}

// sampleRecords pins version 2 of the format: changing a byte here needs a new Version.
var sampleRecords = []struct {
	record record
	hex    string
}{
	{record{kind: kindEntry, stream: Map, origin: sampleOrigin, number: 300, body: []byte{0xaa, 0xbb}}, "42020701ac02aabb"},
	{record{kind: kindStatus, body: []byte{0xcc}}, "81cc"},
	{record{kind: kindRelay, origin: sampleOrigin, number: 0x030201, age: 1500 * time.Millisecond, body: []byte{0xcc}}, "a10207010102030f00cc"},
	{record{kind: kindWant, stream: Contacts, node: 5, origin: sampleOrigin, number: 4, wanted: 0b101}, "e1050207010405"},
	{record{kind: kindSummary, number: 0xbeef, lengths: [streams]uint32{1, 2, 3}}, "e3efbe010203"},
	{record{kind: kindDigest, origin: sampleOrigin, lengths: [streams]uint32{1, 0, 128}}, "e402070101008001"},
	{record{kind: kindAsk, node: 2, age: time.Second}, "e5020a00"},
	{record{kind: kindChallenge, number: 0x04030201, body: []byte{2, 3}}, "e601020304020203"},
	{record{kind: kindAnswer, node: 1, number: 0x04030201}, "e70101020304"},
}

func TestRecordsKeepTheirEncoding(t *testing.T) {
	for _, sample := range sampleRecords {
		encoded := sample.record.appendTo(nil)
		require.Equal(t, sample.hex, hex.EncodeToString(encoded))
		decoded, ok := decodeRecords(nil, encoded)
		require.True(t, ok)
		require.Equal(t, []record{sample.record}, decoded)
		for length := 1; length < len(encoded); length++ {
			_, ok := decodeRecords(nil, encoded[:length])
			require.False(t, ok, "%s cut to %d bytes", sample.hex, length)
		}
	}
}

func TestLargestRecordsFitTheSmallestFrame(t *testing.T) {
	for _, r := range []record{
		{kind: kindEntry, number: maxSeq, body: make([]byte, MaxEntry)},
		{kind: kindRelay, body: make([]byte, MaxStatus)},
		{kind: kindWant, number: maxSeq, wanted: 1 << 63},
	} {
		require.LessOrEqual(t, framing+shortHeaderSize+len(r.appendTo(nil))+tagSize, SmallestFrame)
	}
	for _, r := range []record{
		{kind: kindChallenge, body: make([]byte, maxChallenged)},
		{kind: kindAnnouncement, body: make([]byte, maxAnnouncement)},
	} {
		require.LessOrEqual(t, framing+longHeaderSize+len(r.appendTo(nil))+tagSize, SmallestFrame)
	}
}

// insider holds the key and is trusted by a node, but sends it whatever it likes.
type insider struct {
	node    *Node
	keys    *keyring
	counter uint32
	now     time.Duration
}

func newInsider(t testing.TB) *insider {
	node, err := New(Config{ID: 1, Boot: 1, Links: []Profile{{BytesPerSecond: 3000, MaxFrame: SmallestFrame}}})
	require.NoError(t, err)
	node.advance(0)
	require.True(t, node.members.adopt(node.members.peer(sampleOrigin.Node), sampleOrigin.Boot, 0, 0))
	return &insider{node: node, keys: newKeyring(Key{}, sessionID{sender: sampleOrigin})}
}

func (i *insider) send(records []byte) Update {
	i.counter++
	h := header{long: i.counter == 1, counter: i.counter}
	return i.deliver(i.keys.seal(h, records[:min(len(records), maxPacket-h.size()-tagSize)]))
}

func (i *insider) deliver(packet []byte) Update {
	message := &common.MessageTunnel{PayloadType: payloadType, PayloadLength: uint8(len(packet))}
	copy(message.Payload[:], packet)
	return i.node.Receive(i.now, 0, message)
}

func TestAnotherVersionIsNamedWithWhatToDo(t *testing.T) {
	for version, advice := range map[uint8]string{1: "node 2 runs an older Shoal: upgrade it", 3: "node 2 runs a newer Shoal: upgrade this one"} {
		update := newInsider(t).deliver(newNotice(Key{}, version, 2))
		require.Len(t, update.Strangers, 1)
		require.Equal(t, advice, update.Strangers[0].String())
	}
	require.Empty(t, newInsider(t).deliver(newNotice(Key{}, wireVersion, 2)).Strangers, "a notice meant for an older node")
	require.Empty(t, newInsider(t).deliver(newNotice(Key{9}, 1, 2)).Strangers, "another fleet")
}

func TestAVersionOneNodeIsToldWhyItIsNotUnderstood(t *testing.T) {
	i, notices := newInsider(t), 0
	for ; i.now < 90*time.Second; i.now += time.Second {
		i.deliver(newNotice(Key{}, 1, 2))
		for _, out := range i.node.Flush(i.now) {
			if version, node, genuine := readNotice(Key{}, out.Message.Payload[:out.Message.PayloadLength]); genuine {
				require.Equal(t, []uint8{wireVersion, 1}, []uint8{version, node})
				notices++
			}
		}
	}
	require.Equal(t, 2, notices)
}

func TestMalformedPacketIsNotObeyedInPart(t *testing.T) {
	i := newInsider(t)
	require.Empty(t, i.send(append(sampleRecords[0].record.appendTo(nil), 0xff)).Entries)
	require.EqualValues(t, 1, i.node.Stats().Malformed)
}

func TestMemoryIsBoundedEvenAgainstAKeyHolder(t *testing.T) {
	i := newInsider(t)
	random := rand.New(rand.NewPCG(1, 1))
	for range maxChunks / 4 {
		var records []byte
		for range 6 {
			origin := Origin{Node: uint8(2 + random.IntN(250)), Boot: uint16(random.IntN(18))}
			entry := record{kind: kindEntry, origin: origin, number: random.Uint32N(maxSeq)}
			want := record{kind: kindWant, origin: origin, number: entry.number, wanted: 1}
			records = want.appendTo(entry.appendTo(records))
		}
		i.send(records)
	}
	require.Equal(t, maxChunks, i.node.store.chunks)
	require.Len(t, i.node.store.runs, maxRuns)
	require.Len(t, i.node.senders[0].server.repairs[Claims], maxRepairs)
	require.Positive(t, i.node.Stats().Overflows)
	require.Equal(t, []byte{7}, i.node.Append(Map, []byte{7}).Body, "its own logs go on")
}

// FuzzReceive encrypts its input, which would otherwise never get past the tag.
func FuzzReceive(f *testing.F) {
	var all []byte
	for _, sample := range sampleRecords {
		all = sample.record.appendTo(all)
		f.Add(sample.record.appendTo(nil), all)
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		i := newInsider(t)
		i.node.Append(Claims, []byte{1})
		for _, records := range [][]byte{first, second, first} {
			for _, entry := range i.send(records).Entries {
				require.LessOrEqual(t, len(entry.Body), MaxEntry)
				require.Less(t, entry.Stream, Stream(streams))
			}
			i.now += 3 * time.Second
			for _, out := range i.node.Flush(i.now) {
				require.LessOrEqual(t, FrameSize(out.Message), SmallestFrame)
				sent := out.Message.Payload[:out.Message.PayloadLength]
				h, _ := decodeHeader(sent)
				plain, ok := i.keys.open(&h, sent)
				require.True(t, ok, "a neighbour cannot decrypt the packet")
				_, ok = decodeRecords(nil, plain)
				require.True(t, ok, "the node sent a malformed packet")
			}
		}
		require.EqualValues(t, 3, i.node.Stats().Accepted+i.node.Stats().Refused())
	})
}

func TestWindowAdmitsEachRecentCounterOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const floor = 1000
	w, seen, highest := newWindow(floor), map[uint32]bool{}, uint32(floor)
	for range 20000 {
		counter := highest + 20 - random.Uint32N(320)
		if random.IntN(500) == 0 {
			counter += 500
		}
		fresh := counter >= floor && !seen[counter] && counter+windowSize > highest
		require.Equal(t, fresh, w.admit(counter))
		seen[counter], highest = true, max(highest, counter)
	}
}
