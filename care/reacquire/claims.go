package reacquire

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
)

// A claim's note starts with a byte that no other strategy's notes start with. Then come the vehicle's count of
// its claims, in two bytes, and the contact's id, in three.
const (
	claimNote  = 0xF0
	claimBytes = 6
)

// claims holds each vehicle's latest claim, by id. A claim holds only while the vehicle's heartbeat says that it
// is looking, so it lapses when the vehicle is lost or is given water.
type claims [256]claim

type claim struct {
	number  uint16
	contact uint32
}

// note takes in a note, and tells whether it was a claim.
func (c *claims) note(from uint8, note []byte) bool {
	if len(note) != claimBytes || note[0] != claimNote {
		return false
	}
	if number := uint16(note[1])<<8 | uint16(note[2]); number > c[from].number {
		c[from] = claim{number, uint32(note[3])<<16 | uint32(note[4])<<8 | uint32(note[5])}
	}
	return true
}

// next returns the note with which a vehicle claims a contact.
func (c *claims) next(self uint8, contact uint32) []byte {
	number := c[self].number + 1
	return []byte{claimNote, byte(number >> 8), byte(number), byte(contact >> 16), byte(contact >> 8), byte(contact)}
}

// heldBelow tells whether a peer with an id below the given one has claimed a contact. Of two vehicles that
// claim the same contact, the one with the lower id keeps it.
func (c *claims) heldBelow(id uint8, peers []care.Peer, contact uint32) bool {
	return slices.ContainsFunc(peers, func(p care.Peer) bool { return p.ID < id && looking(p) && c[p.ID].contact == contact })
}
