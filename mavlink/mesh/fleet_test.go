package mesh_test

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
	"github.com/shoal-fleet/shoal/sitl/model/radio"
)

const step = 200 * time.Millisecond

var fleetKey = mesh.Key{1, 2, 3}

// member is a node with a record of all that it was told.
type member struct {
	*mesh.Node
	radio     uint8
	journal   []mesh.Entry
	held      map[entryName]string
	statuses  map[uint8]mesh.Status
	strangers []mesh.Stranger
	off       bool
}

type entryName struct {
	origin mesh.Origin
	stream mesh.Stream
	seq    uint32
}

// fleet runs nodes over modelled channels, one for each link.
type fleet struct {
	t        testing.TB
	now      time.Duration
	profiles []mesh.Profile
	channels []*radio.Channel[*common.MessageTunnel]
	members  []*member // member i has radio i+1
	recorded []*common.MessageTunnel
	seed     uint64
}

func preset(t testing.TB, name string, loss float64) radio.Model {
	model, err := radio.Preset(name)
	require.NoError(t, err)
	model.Loss = loss
	return model
}

func newFleet(t testing.TB, size int, seed uint64, models ...radio.Model) *fleet {
	f := &fleet{t: t, seed: seed << 16}
	for _, model := range models {
		f.profiles = append(f.profiles, model.Profile)
		f.channels = append(f.channels, radio.New[*common.MessageTunnel](model, seed))
	}
	for id := 1; id <= size; id++ {
		f.join(f.config(uint8(id), 1))
	}
	return f
}

func (f *fleet) config(id uint8, boot uint16) mesh.Config {
	f.seed++
	return mesh.Config{ID: id, Boot: boot, Key: fleetKey, Survey: 0x1234_5678_9abc_def0, Links: f.profiles, Seed: f.seed}
}

func (f *fleet) join(config mesh.Config) *member {
	m := &member{radio: uint8(len(f.members) + 1)}
	f.members = append(f.members, m)
	f.place(m, 0)
	f.start(m, config, nil)
	return m
}

func (f *fleet) start(m *member, config mesh.Config, journal []mesh.Entry) {
	node, err := mesh.New(config)
	require.NoError(f.t, err)
	*m = member{Node: node, radio: m.radio, held: map[entryName]string{}, statuses: map[uint8]mesh.Status{}}
	m.Restore(journal)
	for _, entry := range journal {
		f.keep(m, entry)
	}
}

func (f *fleet) place(m *member, x float64) {
	for _, channel := range f.channels {
		channel.Place(m.radio, geo.Vec{X: x})
	}
}

func (f *fleet) keep(m *member, entry mesh.Entry) {
	name := entryName{entry.Origin, entry.Stream, entry.Seq}
	if _, twice := m.held[name]; twice {
		f.t.Fatalf("node %d was given %v twice", m.radio, name)
	}
	m.held[name] = string(entry.Body)
	m.journal = append(m.journal, entry)
}

func (f *fleet) write(m *member, stream mesh.Stream, count, size int) {
	for range count {
		body := make([]byte, size)
		body[0], body[size-1] = m.radio, byte(len(m.journal))
		f.keep(m, m.Append(stream, body))
	}
}

func (f *fleet) receive(m *member, link int, message *common.MessageTunnel) mesh.Update {
	update := m.Receive(f.now, link, message)
	for _, entry := range update.Entries {
		f.keep(m, entry)
	}
	for _, status := range update.Statuses {
		status.Body = append([]byte(nil), status.Body...)
		m.statuses[status.Origin.Node] = status
	}
	m.strangers = append(m.strangers, update.Strangers...)
	return update
}

// step advances the fleet. Each status holds the time at which it was set, and the sender's radio.
func (f *fleet) step() {
	f.now += step
	for link, channel := range f.channels {
		for _, delivery := range channel.Deliver(f.now) {
			if m := f.members[delivery.To-1]; !m.off {
				f.receive(m, link, delivery.Frame)
			}
		}
	}
	for _, m := range f.members {
		if m.off {
			continue
		}
		status := [mesh.MaxStatus]byte{8: m.radio}
		binary.LittleEndian.PutUint64(status[:], uint64(f.now))
		m.SetStatus(status[:])
		for _, out := range m.Flush(f.now) {
			f.channels[out.Link].Send(f.now, m.radio, mesh.FrameSize(out.Message), out.Message)
			f.recorded = append(f.recorded, out.Message)
		}
	}
}

func (f *fleet) run(span time.Duration) {
	for end := f.now + span; f.now < end; {
		f.step()
	}
}

// survey runs with each node logging a Map entry at the given interval, and counts the steps at
// which one living node would have suspected another, or given it up for dead.
func (f *fleet) survey(span, interval time.Duration) (suspicions, verdicts int) {
	for end := f.now + span; f.now < end; {
		f.step()
		for i, m := range f.members {
			if m.off {
				continue
			}
			if (f.now+time.Duration(i)*7*step)%interval == 0 {
				f.write(m, mesh.Map, 1, 12+len(m.journal)%14)
			}
			for _, other := range f.members {
				if heard, ok := m.LastHeard(other.radio); ok && !other.off && f.now-heard > m.Timing().Suspect {
					suspicions++
					if f.now-heard > m.Timing().Dead {
						verdicts++
					}
				}
			}
		}
	}
	return suspicions, verdicts
}

// converge runs until the living nodes hold the same entries, and returns how long that took.
func (f *fleet) converge(limit time.Duration) time.Duration {
	f.t.Helper()
	start, all := f.now, map[entryName]string{}
	for _, m := range f.members {
		for name, body := range m.held {
			if !m.off {
				all[name] = body
			}
		}
	}
	for _, m := range f.members {
		for !m.off && len(m.held) < len(all) {
			if f.now-start >= limit {
				f.t.Fatalf("after %v node %d holds %d of %d entries: %+v", limit, m.radio, len(m.held), len(all), m.Backlog())
			}
			f.step()
		}
		if !m.off {
			require.Equal(f.t, all, m.held)
		}
	}
	return f.now - start
}

// bytesPerSecond is the mean for one node since the start, on the first link.
func (f *fleet) bytesPerSecond() float64 {
	var total int64
	for _, m := range f.members {
		total += f.channels[0].BytesSent(m.radio)
	}
	return float64(total) / float64(len(f.members)) / f.now.Seconds()
}
