//go:build unix

package daemon_test

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adrianmo/go-nmea"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/mavlink"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/mavlink/link"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// fleet is boats whose daemons share a radio channel that the test carries. The channel runs through their
// autopilots' links, so that every packet takes exactly one step of virtual time.
type fleet struct {
	*pond
	key    string
	boats  []*boat
	cutOff map[int]bool
	onAir  func(from int, m mavlink.Message)
}

// newKey writes a key that is the same in every run, as the daemons' seeds are.
func newKey(t *testing.T, name string) string {
	path := filepath.Join(t.TempDir(), "fleet.key")
	require.NoError(t, os.WriteFile(path, fmt.Appendf(nil, "shoal-key-1:%x\n", sha256.Sum256([]byte(name))), 0o600))
	return path
}

func newFleet(p *pond, size int) *fleet {
	f := &fleet{pond: p, key: newKey(p.t, "fleet"), cutOff: map[int]bool{}}
	p.OnStep = f.carry
	for range size {
		f.join(f.key)
	}
	f.meet()
	return f
}

// all tells whether every daemon's health meets a condition.
func (f *fleet) all(met func(daemon.Health) bool) bool {
	return !slices.ContainsFunc(f.boats, func(b *boat) bool { return !met(b.health()) })
}

func (f *fleet) meet() {
	f.awaitEvery(time.Second, "the fleet's meeting", time.Minute, func() bool {
		return f.all(func(h daemon.Health) bool { return h.Heard >= len(f.boats)-1 })
	})
}

func (f *fleet) awaitEnd() {
	f.t.Helper()
	f.awaitEvery(5*time.Second, "the end", 10*time.Minute, func() bool { return f.all(func(h daemon.Health) bool { return h.Stopped }) })
}

func (f *fleet) join(key string, args ...string) *boat {
	b := f.moor(pilot.Config{}, key, args...)
	b.boot()
	return b
}

// moor floats a boat with a radio on the fleet's channel, and leaves its daemon to be started.
func (f *fleet) moor(config pilot.Config, key string, args ...string) *boat {
	args = append(args, "--mesh", "autopilot", "--key", key)
	f.boats = append(f.boats, f.float(config, args...))
	return f.boats[len(f.boats)-1]
}

func (f *fleet) carry() {
	for from, b := range f.boats {
		for _, m := range b.packets {
			if f.onAir != nil {
				f.onAir(from, m)
			}
			for to, other := range f.boats {
				if to != from && !f.cutOff[from] && !f.cutOff[to] {
					require.NoError(f.t, other.Link.Send(m))
				}
			}
		}
		b.packets = nil
	}
}

func (f *fleet) start() {
	f.t.Helper()
	require.Equal(f.t, accepted, f.boats[0].order(groundstation.Start, true))
	f.RunUntil("the fleet's start", 30*time.Second, func() bool {
		return !slices.ContainsFunc(f.boats, func(b *boat) bool { return b.speed() < 1 })
	})
}

func TestDaemonsConvergeAfterAKillAndACutLink(t *testing.T) {
	f := newFleet(newPond(t, 200, 124), 3)
	f.start()
	f.Run(15 * time.Second)
	f.boats[1].crash()
	f.cutOff[2] = true
	f.Run(45 * time.Second)
	require.Zero(t, f.boats[0].health().Peers)
	f.boats[1].boot()
	f.Run(10 * time.Second)
	f.cutOff[2] = false

	f.awaitEnd()
	for _, b := range f.boats { // so that nothing more is swept
		b.OperatorHold()
	}
	f.Run(20 * time.Second)
	var first *journal.Contents
	for _, b := range f.boats { // time stands still, so none sees the others go
		path := b.health().Journal
		b.terminate()
		<-b.exited
		require.True(t, exported(t, b).Summary.Complete, "vehicle %d's own journal", b.System)
		contents, err := journal.Read(path)
		require.NoError(t, err)
		if first == nil {
			first = contents
		}
		require.Equal(t, len(first.Entries), len(contents.Entries))
		require.True(t, slices.EqualFunc(first.Entries, contents.Entries, func(a, b mesh.Entry) bool {
			return a.Origin == b.Origin && a.Stream == b.Stream && a.Seq == b.Seq && slices.Equal(a.Body, b.Body)
		}))
	}
	require.Len(t, exported(t, f.boats...).Tracks, 3)
}

func TestTheOthersTakeTheShareOfABoatThatIsTakenOver(t *testing.T) {
	f := newFleet(newPond(t, 160, 70), 2)
	f.start()
	taken, other := f.boats[0], f.boats[1]
	for _, takeOver := range []func(){taken.OperatorManual, taken.OperatorHold} {
		require.Equal(t, accepted, taken.order(groundstation.Resume, false))
		f.RunUntil("a lane", 30*time.Second, func() bool { return taken.speed() > 1.5 })
		f.awaitEvery(time.Second, "rejoining", 10*time.Second, func() bool { return other.health().Peers == 1 })

		takeOver()
		f.Step() // the daemon hears of it
		taken.requireLeftAlone(10 * time.Second)
		require.Equal(t, "taken over", taken.health().Reason)
		require.Zero(t, other.health().Peers)
	}
	require.Less(t, other.health().Coverage, 0.6)
	setpoints := taken.setpoints
	other.awaitReason("survey finished", 10*time.Minute)
	require.Equal(t, setpoints, taken.setpoints)
	other.shutDown()
	require.Greater(t, exported(t, other).Summary.CoverageRatio, 0.98)
}

func TestStepsInTheDateDisturbNothing(t *testing.T) {
	f := newFleet(newPond(t, 400, 70), 1)
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(t, err)
	defer listener.Close()
	b := f.join(f.key, "--sonar", "nmea:tcp:"+listener.Addr().String()+",aid=true")
	require.NoError(t, listener.SetDeadline(time.Now().Add(loopback.Patience)))
	tracker, err := listener.Accept()
	require.NoError(t, err)
	defer tracker.Close()
	f.meet()
	f.start()
	last := f.Now
	b.onHear = func(m mavlink.Message) {
		if _, ok := m.Body.(*common.MessageHeartbeat); ok {
			require.LessOrEqual(t, f.Now-last, 1200*time.Millisecond)
			last = f.Now
		}
	}
	today := time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)
	dates := []time.Time{time.Unix(60, 0), today, today.Add(-time.Hour)}
	for i, date := range dates {
		for second := range time.Duration(12) {
			b.Send(&common.MessageSystemTime{TimeUnixUsec: uint64(date.Add(second * time.Second).UnixMicro())})
			f.Run(time.Second)
		}
		require.InDelta(t, f.boats[0].health().Elapsed, b.health().Elapsed, 5)

		target := fmt.Sprintf("RATLL,%02d,5200.0100,N,00500.%02d00,E,ROCK,120000.00,T,", i+1, 4*(i+1))
		_, err := fmt.Fprintf(tracker, "$%s*%s\r\n", target, nmea.Checksum(target))
		require.NoError(t, err)
		f.Idle("the new contact, with the earlier ones", func() bool { return f.boats[0].health().Contacts == i+1 })
	}
	for _, each := range f.boats {
		require.Equal(t, len(dates), each.health().Contacts)
		require.False(t, each.said("dropped out"))
		require.Equal(t, 1, each.health().Peers)
	}
	b.shutDown()
	contacts := exported(t, b).Contacts
	require.Len(t, contacts, len(dates))
	for _, contact := range contacts { // the one from 1970 too
		seen, err := time.Parse(time.RFC3339, contact.UTC)
		require.NoError(t, err)
		require.WithinDuration(t, today, seen, 2*time.Minute)
	}
}

func TestBadPacketsAreCountedAndNotObeyed(t *testing.T) {
	f := newFleet(newPond(t, 1000, 70), 2)
	sender, target := f.boats[0], f.boats[1]
	f.start()

	// A pause that the target is known to obey is recorded, and then undone.
	var recording []*common.MessageTunnel
	f.onAir = func(from int, m mavlink.Message) {
		if from == 0 {
			recording = append(recording, m.Body.(*common.MessageTunnel))
		}
	}
	require.Equal(t, accepted, sender.order(groundstation.Pause, true))
	target.awaitReason("paused", 10*time.Second)
	f.onAir = nil
	require.Equal(t, accepted, sender.order(groundstation.Resume, true))
	target.awaitReason("", 10*time.Second)

	// A vehicle with another key orders a pause too.
	f.cutOff[0] = true
	outsider := f.join(newKey(t, "outsider"))
	outsider.order(groundstation.Start, true)
	outsider.order(groundstation.Pause, true)
	f.Run(15 * time.Second)
	require.Positive(t, target.metric(`shoal_mesh_refused_packets_total{reason="forged"}`))
	// That takes five packets with whole headers, and only some of the target's have them.
	f.awaitEvery(time.Second, "the outsider's doubt of its key", time.Minute, func() bool {
		return strings.Contains(strings.Join(outsider.health().Problems, "; "), "the same key?")
	})
	outsider.crash()
	f.Run(2 * time.Second)

	obeyed, refused := target.metric("shoal_mesh_accepted_packets_total"), target.metric("shoal_mesh_refused_packets_total")
	const bursts, burst = 60, 100 // a burst must fit in a socket's buffer
	random := rand.New(rand.NewPCG(1, 1))
	for range bursts {
		for n := range burst {
			packet := *recording[random.IntN(len(recording))]
			switch size := int(packet.PayloadLength); n % 3 {
			case 0:
				packet.Payload[random.IntN(size)] ^= 1 << random.IntN(8)
			case 1:
				packet.PayloadLength = uint8(random.IntN(size))
			}
			require.NoError(t, target.Link.Send(mavlink.Message{System: 1, Component: mavlink.CompanionComponent, Body: &packet}))
		}
		refused += burst
		f.Step()
	}
	require.Equal(t, refused, target.metric("shoal_mesh_refused_packets_total"))
	require.Equal(t, obeyed, target.metric("shoal_mesh_accepted_packets_total"))
	require.Equal(t, 1, strings.Count(target.logged(), "paused"))
	require.Less(t, target.metric("go_memstats_heap_inuse_bytes"), 32e6)

	// Nor does a restart make the recording good again.
	target.shutDown()
	target.boot()
	f.Run(3 * time.Second)
	for _, packet := range recording {
		require.NoError(t, target.Link.Send(mavlink.Message{System: 1, Component: mavlink.CompanionComponent, Body: packet}))
	}
	f.Step()
	require.EqualValues(t, len(recording), target.metric("shoal_mesh_refused_packets_total"))
	require.Zero(t, target.metric("shoal_mesh_accepted_packets_total"))
}

// These daemons are as shoal run makes them, with slow work done beside the steering loop.
func TestTheMeshCanHaveALinkOfItsOwn(t *testing.T) {
	p, key := newPond(t, 200, 70), newKey(t, "fleet")
	var radios [2]*link.Link
	var boats [2]*boat
	for i := range boats {
		radio, err := link.Open(link.URL{Kind: link.UDPListen, Address: "127.0.0.1:0"})
		require.NoError(t, err)
		t.Cleanup(func() { radio.Close() })
		radios[i], boats[i] = radio, p.float(pilot.Config{}, "--mesh", "udp:"+radio.URL().Address, "--key", key)
		boats[i].process = startProcess(t, nil, boats[i].args...)
		p.Pace(boats[i].Vehicle)
	}
	p.OnStep = func() {
		for i, radio := range radios {
			for _, m := range radio.Drain(nil) {
				require.NoError(t, radios[1-i].Send(m))
			}
		}
	}
	p.Idle("meeting", func() bool { return boats[0].health().Heard+boats[1].health().Heard == 2 })
	require.Empty(t, boats[0].packets, "none went through the autopilot")
}
