package mesh_test

import (
	"encoding/binary"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Radios that serve one vehicle well are known to choke when a few more share them.
func TestCrowdedLossyLink(t *testing.T) {
	for _, size := range []int{2, 4, 8} {
		t.Run(fmt.Sprint(size, " boats"), func(t *testing.T) {
			model := preset(t, "sik", 0.3)
			model.BytesPerSecond = 2000
			f := newFleet(t, size, 1, model)
			for range 30 {
				for _, m := range f.members {
					f.write(m, mesh.Contacts, 1, 22)
				}
				_, verdicts := f.survey(time.Minute, 15*time.Second)
				require.Zero(t, verdicts)
				for _, m := range f.members {
					require.Less(t, m.Backlog().Unsent, 20)
					require.Zero(t, f.channels[0].Dropped(m.radio))
				}
			}
			f.converge(time.Minute) // the fleet fails any entry that arrives twice
			t.Logf("%.0f B/s a boat", f.bytesPerSecond())
			require.Less(t, f.bytesPerSecond(), 100.0)
		})
	}
}

func TestAcousticFramesCarryTheLargestEntries(t *testing.T) {
	f := newFleet(t, 6, 1, preset(t, "acoustic", 0.2))
	for _, m := range f.members {
		f.write(m, mesh.Contacts, 3, mesh.MaxEntry)
	}
	_, verdicts := f.survey(time.Hour, time.Minute)
	require.Zero(t, verdicts)
	f.converge(20 * time.Minute)
	for _, m := range f.members {
		require.Zero(t, f.channels[0].Dropped(m.radio))
	}
	for _, message := range f.recorded {
		require.LessOrEqual(t, mesh.FrameSize(message), 64)
	}
}

func TestClaimsOvertakeContactsAndContactsTheMap(t *testing.T) {
	f := newFleet(t, 2, 1, preset(t, "acoustic", 0))
	f.run(3 * time.Minute)
	for _, stream := range []mesh.Stream{mesh.Map, mesh.Contacts, mesh.Claims} {
		f.write(f.members[0], stream, 10, 20)
	}
	f.converge(5 * time.Minute)
	for i, entry := range f.members[1].journal {
		require.EqualValues(t, i/10, entry.Stream)
	}
}

func TestFiftyBoatsMeetAndStayQuiet(t *testing.T) {
	f := newFleet(t, 50, 1, preset(t, "sik", 0))
	f.run(time.Minute)
	before := len(f.recorded)
	suspicions, _ := f.survey(time.Minute, 15*time.Second)
	require.Zero(t, suspicions)
	require.Less(t, len(f.recorded)-before, 15*60)
	for _, m := range f.members {
		require.Len(t, m.statuses, 49)
	}
}

func TestTimingScalesWithLinkLossAndFleet(t *testing.T) {
	timing := func(size int, name string, loss float64) mesh.Timing {
		f := newFleet(t, size, 1, preset(t, name, loss))
		f.run(3 * time.Minute)
		return f.members[0].Timing()
	}
	usual := timing(6, "sik", 0)
	require.Equal(t, 2*time.Second, usual.Heartbeat)
	require.Greater(t, timing(6, "sik", 0.5).Suspect, usual.Suspect*3/2)
	require.Greater(t, timing(25, "sik", 0).Heartbeat, usual.Heartbeat)
	require.Greater(t, timing(6, "acoustic", 0).Heartbeat, 10*usual.Heartbeat)
}

func TestFullRadioBufferLeavesOnlyHeartbeats(t *testing.T) {
	f := newFleet(t, 2, 1, preset(t, "sik", 0))
	f.run(10 * time.Second)
	sender := f.members[0]
	before := sender.Stats().Sent
	f.write(sender, mesh.Claims, 300, 20)
	for range 20 {
		sender.RadioStatus(0, 5)
		f.run(time.Second)
	}
	require.InDelta(t, 11, sender.Stats().Sent-before, 1)
	f.converge(time.Minute) // although the radio never reports again
}

func TestSendSoonQuadruplesHeartbeats(t *testing.T) {
	f := newFleet(t, 2, 1, preset(t, "sik", 0))
	f.run(10 * time.Second)
	before := f.members[0].Stats().Sent
	for range time.Minute / step {
		f.members[0].SendSoon()
		f.step()
	}
	require.InDelta(t, 120, f.members[0].Stats().Sent-before, 15)
}

func BenchmarkReceive(b *testing.B) {
	f := newFleet(b, 2, 1, preset(b, "sik", 0))
	f.run(10 * time.Second)
	sender, receiver := f.members[0], f.members[1]
	for b.Loop() {
		b.StopTimer()
		var batch []mesh.Outbound
		for len(batch) < 1000 {
			f.now += 2 * time.Second
			batch = append(batch, sender.Flush(f.now)...)
		}
		b.StartTimer()
		for _, out := range batch {
			receiver.Receive(f.now, 0, out.Message)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/1000, "ns/packet")
}

func TestABusyLoRaRadioKeepsWithinItsDutyLimit(t *testing.T) {
	f := newFleet(t, 2, 1, preset(t, "lora", 0))
	f.write(f.members[0], mesh.Claims, 12_000, mesh.MaxEntry)
	f.run(70 * time.Minute)
	require.Zero(t, f.channels[0].Dropped(1), "the modelled radio refuses whatever is over the limit")
	require.Greater(t, len(f.members[1].held), 4000, "most of the allowance is used")
}

func TestTenBoatsTakeTurnsOnALoRaChannel(t *testing.T) {
	f := newFleet(t, 10, 3, preset(t, "lora", 0))
	f.run(3 * time.Minute)
	before := f.members[2].Stats()
	suspicions, _ := f.survey(30*time.Minute, 15*time.Second)
	require.Zero(t, suspicions)
	after := f.members[2].Stats()
	heard := float64(after.Accepted-before.Accepted) / float64(9*(after.Sent-before.Sent))
	t.Logf("%.1f%% of packets arrive", 100*heard)
	require.Greater(t, heard, 0.95, "sending at random would lose a quarter")
	f.converge(time.Minute)
}

func TestAHubPassesNewsBetweenItsLinksAtOnce(t *testing.T) {
	pair := preset(t, "sik", 0)
	f := newFleet(t, 3, 1, pair, pair)
	f.channels[1].Power(0, 1, false)
	f.channels[0].Power(0, 2, false)
	f.run(30 * time.Second)
	for range 100 {
		f.step()
		sentAt := time.Duration(binary.LittleEndian.Uint64(f.members[1].statuses[1].Body))
		require.LessOrEqual(t, f.now-sentAt, f.members[0].Timing().Heartbeat+3*step)
	}
	f.write(f.members[0], mesh.Claims, 1, 20)
	f.converge(4 * step)
}
