package fleetstate

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Replica keeps one node's State in step with the mesh and the journal. Every record reaches the State in the same
// way, whether this node made it, the radio brought it or the journal kept it.
type Replica struct {
	node    *mesh.Node
	state   *State
	applied func(entry mesh.Entry, r record.Record)
	unsaved []mesh.Entry
}

// NewReplica returns a replica that calls applied for each record, once the state includes it.
func NewReplica(node *mesh.Node, state *State, applied func(entry mesh.Entry, r record.Record)) *Replica {
	return &Replica{node: node, state: state, applied: applied}
}

// Restore takes back the entries of a journal. It must come before the first Log.
func (r *Replica) Restore(entries []mesh.Entry) {
	r.node.Restore(entries)
	for _, entry := range entries {
		r.apply(entry)
	}
}

// Log shares a record of this node's with the fleet and the journal, and applies it at once.
func (r *Replica) Log(made record.Record) {
	for _, body := range record.Encode(r.state.Map.Chart, made) {
		r.add(r.node.Append(record.StreamOf(made), body))
	}
}

// Receive takes in a packet and applies its entries. The update also holds the packet's heartbeats.
func (r *Replica) Receive(now time.Duration, link int, packet *common.MessageTunnel) mesh.Update {
	update := r.node.Receive(now, link, packet)
	for _, entry := range update.Entries {
		r.add(entry)
	}
	return update
}

// TakeUnsaved returns the entries that are new since the last call, for the journal.
func (r *Replica) TakeUnsaved() []mesh.Entry {
	entries := r.unsaved
	r.unsaved = nil
	return entries
}

func (r *Replica) add(entry mesh.Entry) {
	r.unsaved = append(r.unsaved, entry)
	r.apply(entry)
}

// apply ignores an entry that cannot be read. It is still kept and passed on, since a later version may know it.
func (r *Replica) apply(entry mesh.Entry) {
	if decoded, err := r.state.Apply(entry); err == nil {
		r.applied(entry, decoded)
	}
}
