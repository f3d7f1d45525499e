package fleetstate

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/shoal-fleet/shoal/companion/record"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

// Replica keeps one node's State in step with the mesh and the journal. Every record reaches the State in the same
// way, whether this node made it, the radio brought it or the journal kept it.
type Replica struct {
	node    *mesh.Node
	state   *State
	applied func(entry mesh.Entry, r record.Record)
	unsaved []mesh.Entry
	since   []mesh.Entry // those that a snapshot lacks; nil unless one is being laid out
	sighted int          // the length of this run's Contacts log after its last sighting or sensitivity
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
	if swept, ok := made.(record.Swept); ok {
		swept.After = r.sighted
		made = swept
	}
	for _, body := range record.Encode(r.state.grain(), made) {
		entry := r.node.Append(record.StreamOf(made), body)
		switch made.(type) {
		case record.Sighting, record.Sensitivity:
			r.sighted = int(entry.Seq) + 1
		}
		r.add(entry)
	}
}

// Resume logs a pass that an earlier run of a vehicle left open. A pass can wait only for the sightings of its own
// run, so the vehicle's sightings near it are logged again first. A repeated sighting changes nothing.
func (r *Replica) Resume(vehicle uint8, swept record.Swept) {
	for _, contact := range r.state.Fusion.Contacts() {
		for _, s := range contact.Sightings {
			for i := 1; i < len(swept.Path) && s.ID.Vehicle == vehicle; i++ {
				if (geo.Segment{A: swept.Path[i-1], B: swept.Path[i]}).Dist(s.Position) <= swept.Radius+s.Error {
					r.Log(record.Sighting{Sighting: s})
					break
				}
			}
		}
	}
	r.Log(swept)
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

// Snapshot returns every entry so far, for NewLayout. The entries that come later are kept for SetLayout.
func (r *Replica) Snapshot() []mesh.Entry {
	r.since = []mesh.Entry{}
	return r.node.Entries()
}

// SetLayout brings a layout of the last snapshot up to date, and puts it in the state. With nil, the old one stays.
func (r *Replica) SetLayout(layout *Layout) {
	if layout != nil {
		for _, entry := range r.since {
			layout.applyEntry(entry)
		}
		r.state.Layout = layout
	}
	r.since = nil
}

// Replay calls applied again for the entries whose records match, for a caller that is starting over on a new layout.
func (r *Replica) Replay(match func(record.Record) bool) {
	for _, entry := range r.node.Entries() {
		if decoded, err := record.Decode(r.state.grain(), entry.Body); err == nil && match(decoded) {
			r.applied(entry, decoded)
		}
	}
}

func (r *Replica) add(entry mesh.Entry) {
	if r.since != nil {
		r.since = append(r.since, entry)
	}
	r.unsaved = append(r.unsaved, entry)
	r.apply(entry)
}

// apply ignores an entry that cannot be read. It is still kept and passed on, since a later version may know it.
func (r *Replica) apply(entry mesh.Entry) {
	if decoded, err := r.state.Apply(entry); err == nil {
		r.applied(entry, decoded)
	}
}
