package mesh_test

import (
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// sentBy returns the recorded packets of one node; a packet's second byte is its sender.
func (f *fleet) sentBy(id uint8) []*common.MessageTunnel {
	return slices.DeleteFunc(slices.Clone(f.recorded), func(m *common.MessageTunnel) bool { return m.Payload[1] != id })
}

// requireRefused asserts that every packet is counted, and that none is obeyed.
func (f *fleet) requireRefused(m *member, packets []*common.MessageTunnel) {
	f.t.Helper()
	require.NotEmpty(f.t, packets)
	before := m.Stats()
	for _, packet := range packets {
		update := f.receive(m, 0, packet)
		require.Empty(f.t, update.Entries)
		require.Empty(f.t, update.Statuses)
	}
	require.Equal(f.t, before.Accepted, m.Stats().Accepted)
	require.EqualValues(f.t, len(packets), m.Stats().Refused()-before.Refused())
}

func busyPair(t *testing.T, seed uint64) *fleet {
	f := newFleet(t, 2, seed, preset(t, "ideal", 0))
	f.survey(time.Minute, 5*time.Second)
	return f
}

func TestAlteredAndTruncatedPacketsAreRefused(t *testing.T) {
	f := busyPair(t, 1)
	f.write(f.members[0], mesh.Claims, 1, 20)
	genuine := f.members[0].Flush(f.now + time.Second)[0].Message
	var damaged []*common.MessageTunnel
	for bit := range 8 * int(genuine.PayloadLength) {
		altered := *genuine
		altered.Payload[bit/8] ^= 1 << (bit % 8)
		damaged = append(damaged, &altered)
	}
	for length := range 256 {
		if resized := *genuine; length != int(genuine.PayloadLength) {
			resized.PayloadLength = uint8(length)
			damaged = append(damaged, &resized)
		}
	}
	f.requireRefused(f.members[1], damaged)
	require.NotEmpty(t, f.receive(f.members[1], 0, genuine).Entries)
}

func TestWrongKeyOrNoKeyIsRefused(t *testing.T) {
	for _, key := range []mesh.Key{{}, {9}} {
		f := busyPair(t, 1)
		config := f.config(3, 1)
		config.Key = key
		outsider := f.join(config)
		f.survey(time.Minute, 5*time.Second)
		require.NotContains(t, f.members[0].statuses, uint8(3))
		require.Empty(t, outsider.statuses)
		require.InDelta(t, outsider.Stats().Sent, f.members[0].Stats().Forged+f.members[0].Stats().Unproven, 12)
		require.Positive(t, f.members[0].Stats().Forged)
		require.Less(t, f.members[0].Stats().Sent, uint64(90), "asking a stranger for its session must die down")
	}
}

func TestReplaysAreRefused(t *testing.T) {
	cases := map[string]func(f *fleet){
		"at once":                    func(*fleet) {},
		"long afterwards":            func(f *fleet) { f.run(20 * time.Minute) },
		"after the sender reboots":   func(f *fleet) { f.start(f.members[0], f.config(1, 2), nil); f.run(time.Minute) },
		"as the receiver reboots":    func(f *fleet) { f.start(f.members[1], f.config(2, 2), nil) },
		"after the receiver reboots": func(f *fleet) { f.start(f.members[1], f.config(2, 2), nil); f.run(time.Minute) },
		"in a later survey whose boot counters began again": func(f *fleet) {
			f.members[0].off = true
			f.start(f.members[1], f.config(2, 1), nil)
			f.run(10 * time.Second)
		},
	}
	for name, interlude := range cases {
		t.Run(name, func(t *testing.T) {
			f := busyPair(t, 1)
			recording := f.sentBy(1)
			f.members[0].off = true
			f.step() // the last packet lands
			f.members[0].off = false
			interlude(f)
			for range 3 {
				f.requireRefused(f.members[1], recording)
				f.run(5 * time.Second)
			}
			require.Empty(t, f.members[1].strangers)
		})
	}
}

func TestReplayFloodNeitherRevivesTheDeadNorStarvesTheLiving(t *testing.T) {
	f := newFleet(t, 3, 1, preset(t, "sik", 0))
	f.survey(time.Minute, 5*time.Second)
	recording := f.sentBy(3)
	f.members[2].off = true
	f.start(f.members[0], f.config(1, 2), nil)
	died := f.now
	for range time.Minute / step {
		for _, packet := range recording {
			f.receive(f.members[0], 0, packet)
		}
		f.step()
	}
	heard, _ := f.members[0].LastHeard(3)
	require.LessOrEqual(t, heard, died)
	require.Less(t, f.members[0].Stats().SentBytes, uint64(60*400))
	f.converge(time.Second)
}

func TestOwnEchoesAreIgnored(t *testing.T) {
	f := busyPair(t, 1)
	before := f.members[0].Stats()
	for _, packet := range f.sentBy(1) {
		f.receive(f.members[0], 0, packet)
	}
	require.Equal(t, before, f.members[0].Stats())
	require.Empty(t, f.members[0].strangers)
}

func TestAnotherSurveyIsNamedOnceAndNotMerged(t *testing.T) {
	f := busyPair(t, 1)
	config := f.config(3, 1)
	config.Survey++
	other := f.join(config)
	f.survey(time.Minute, 5*time.Second)
	require.Equal(t, []mesh.Stranger{{Node: 3, Reason: mesh.OtherSurvey}}, f.members[0].strangers)
	require.Len(t, other.strangers, 2)
	for name := range f.members[0].held {
		require.NotEqualValues(t, 3, name.origin.Node)
	}
}

func TestSurveysThatShareAShortFingerprintAreNotMerged(t *testing.T) {
	f := busyPair(t, 1)
	config := f.config(3, 1)
	config.Survey ^= 1 << 40
	other := f.join(config)
	f.run(time.Minute)
	require.Empty(t, other.held)
	require.NotContains(t, f.members[0].statuses, uint8(3))
}

func TestDuplicateIDIsNamedAndTheFirstKeepsIt(t *testing.T) {
	for name, boot := range map[string]uint16{"different boots": 7, "the same boot": 1} {
		t.Run(name, func(t *testing.T) {
			f := busyPair(t, 1)
			twin := f.join(f.config(1, boot))
			f.run(time.Minute)
			duplicate := []mesh.Stranger{{Node: 1, Reason: mesh.DuplicateID}}
			require.Equal(t, duplicate, f.members[0].strangers)
			require.Equal(t, duplicate, twin.strangers)

			holder := f.members[1].statuses[1].Body[8]
			for range time.Minute / step {
				f.step()
				require.Equal(t, holder, f.members[1].statuses[1].Body[8], "the status flickers between the twins")
			}
			if boot != 1 {
				require.Equal(t, duplicate, f.members[1].strangers)
				require.EqualValues(t, 1, holder)
				f.members[0].off = true
				f.run(time.Minute)
				require.Equal(t, twin.radio, f.members[1].statuses[1].Body[8])
			}
		})
	}
}

func TestNothingCrossesTheAirInTheClear(t *testing.T) {
	f := busyPair(t, 1)
	secret := "mine at 57.0N 19.0E"
	f.keep(f.members[0], f.members[0].Append(mesh.Contacts, []byte(secret)))
	f.converge(10 * time.Second)
	for _, message := range f.recorded {
		require.NotContains(t, string(message.Payload[:]), secret[:6])
	}
}
