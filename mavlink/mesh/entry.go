// Package mesh spreads opaque bytes among vehicles over lossy broadcast links.
//
// Each node has a status, of which only the latest matters, and append-only logs, which every node
// ends up holding whole. It does no I/O and reads no clock.
package mesh

// The most that a caller may send at once, so that every packet fits a 64-byte acoustic frame.
const (
	MaxStatus       = 20
	MaxEntry        = 25
	maxAnnouncement = 12
)

// Stream is one of a node's logs. A lower one is sent first.
type Stream uint8

// The streams, in order of priority.
const (
	Claims   Stream = iota // orders, claims and obstacles
	Contacts               // sightings and their classes
	Map                    // swept water and the history of games
)

// Origin names one run of one node. A node that restarts begins new logs.
type Origin struct {
	Node uint8
	Boot uint16
}

// Common is the origin of entries that belong to no node: any number of nodes may make the same ones, and
// give them to Restore. No run has a Boot of 0.
func Common() Origin { return Origin{Node: 255} }

// Entry is one item of a log. Entries may arrive in any order, and each is delivered once.
type Entry struct {
	Origin Origin
	Stream Stream
	Seq    uint32
	Body   []byte // never changed once made
}
