package relook

import (
	"slices"

	"github.com/shoal-fleet/shoal/care"
)

// A claim's note is this byte, which no other strategy's notes start with, the number of the claim among its
// vehicle's in two bytes, and the contact in three.
const (
	claimNote  = 0xF0
	claimBytes = 6
)

// claims holds each vehicle's latest claim, by id. One holds only while the vehicle's heartbeat says that it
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

func (c *claims) next(self uint8, contact uint32) []byte {
	number := c[self].number + 1
	return []byte{claimNote, byte(number >> 8), byte(number), byte(contact >> 16), byte(contact >> 8), byte(contact)}
}

func (c *claims) holds(peer care.Peer, contact uint32) bool {
	return peer.Able && peer.Task == Task && c[peer.ID].contact == contact
}

func (c *claims) taken(scene *care.Situation, contact uint32) bool {
	return slices.ContainsFunc(scene.Peers, func(p care.Peer) bool { return c.holds(p, contact) })
}

// yields settles two claims on one contact in favour of the lower id.
func (c *claims) yields(scene *care.Situation, contact uint32) bool {
	return slices.ContainsFunc(scene.Peers, func(p care.Peer) bool { return p.ID < scene.Self.ID && c.holds(p, contact) })
}
