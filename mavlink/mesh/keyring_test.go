package mesh

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/require"
)

var sampleSession = sessionID{sender: sampleOrigin, survey: 0xcafe, salt: 0x0807060504030201}

func opens(k *keyring, packet []byte) bool {
	h, whole := decodeHeader(packet)
	_, ok := k.open(&h, packet)
	return whole && ok
}

// The packets were worked out independently, with Node.js's cryptography library.
func TestPacketsKeepTheirEncoding(t *testing.T) {
	sender, receiver := newKeyring(Key{1}, sampleSession), newKeyring(Key{1}, sessionID{sender: Origin{Node: 1}})
	for _, sample := range []struct {
		header header
		hex    string
	}{
		{header{sessionID: sampleSession, long: true, tick: 9, counter: 0x030201}, "e4020701feca010203040506070801020368f6e1cc89e08d4094a2a23ea255"},
		{header{sessionID: sampleSession, tick: 10, counter: 0x030402}, "a80202e0c7cc464bb1be5e0468e6238444"},
	} {
		packet := sender.seal(sample.header, []byte{0x81, 0xcc})
		require.Equal(t, sample.hex, hex.EncodeToString(packet))
		h, _ := decodeHeader(packet)
		records, ok := receiver.open(&h, packet)
		require.True(t, ok)
		require.Equal(t, sample.header, h)
		require.Equal(t, []byte{0x81, 0xcc}, records)
	}
}

func TestARunThatLostItsJournalUsesAnotherKey(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(200) {
		node, err := New(Config{ID: 1, Boot: 1, Key: Key{1}, Seed: seed})
		require.NoError(t, err)
		packet := string(node.outbox.keys.seal(header{counter: 1}, make([]byte, 8)))
		require.False(t, seen[packet], "seed %d", seed)
		seen[packet] = true
	}
}

func TestAShortHeaderNeedsARecentPacket(t *testing.T) {
	sender, receiver := newKeyring(Key{1}, sampleSession), newKeyring(Key{1}, sessionID{sender: Origin{Node: 1}})
	for _, step := range []struct {
		header header
		opens  bool
	}{
		{header{counter: 5000}, false},
		{header{counter: 5001, long: true}, true},
		{header{counter: 5700}, true},
		{header{counter: 5500}, true},
		{header{counter: 7000}, false},
		{header{counter: 7001, long: true}, true},
		{header{counter: 7002}, true},
	} {
		require.Equal(t, step.opens, opens(receiver, sender.seal(step.header, nil)), "packet %d", step.header.counter)
	}
}

func TestRecordingsOfOldRunsDoNotPushOutTheLiveOne(t *testing.T) {
	receiver := newKeyring(Key{1}, sessionID{sender: Origin{Node: 1}})
	greet := func(salt uint64) *keyring {
		sender := newKeyring(Key{1}, sessionID{sender: sampleOrigin, salt: salt})
		require.True(t, opens(receiver, sender.seal(header{long: true, counter: 1}, nil)))
		return sender
	}
	greet(0)
	live := greet(1)
	receiver.keep(live.own.sessionID)
	for salt := range uint64(20) {
		greet(2 + salt)
	}
	require.Len(t, receiver.byNode[sampleOrigin.Node], sessionsPerNode)
	require.True(t, opens(receiver, live.seal(header{counter: 2}, nil)))
}
