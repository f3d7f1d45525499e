package record

import (
	"cmp"
	"encoding/binary"
)

// Selection says which survey a node is on.
//
// Each survey has its own logs, so nodes on different surveys share nothing but their selections. A node that
// hears one which outranks its own takes it up. That is how a station moves a whole fleet to a new survey, or back
// to an old one, and how a vehicle that knows nothing finds the fleet's. The zero Selection is no survey at all.
type Selection struct {
	Survey uint64 `json:"survey,string"`
	// Epoch counts the times that a station has moved the fleet. It is 0 for a survey that a node took from its own
	// fence or area file.
	Epoch uint16 `json:"epoch"`
	// Edited says that a station has sent the survey a tasking.
	Edited bool `json:"edited"`
}

// MaxEpoch keeps an order's clock within 31 bits.
const MaxEpoch = 1<<15 - 1

// Commanded tells whether a station chose the survey.
func (s Selection) Commanded() bool { return s.Epoch > 0 || s.Edited }

// Outranks tells whether a node on the other selection must take this one up. Of two surveys that no station chose,
// neither does, because a vehicle with the wrong fence must not draw the fleet away.
func (s Selection) Outranks(other Selection) bool {
	if s.MeshID() == other.MeshID() || s.Survey == 0 {
		return false
	}
	if !s.Commanded() || !other.Commanded() {
		return s.Commanded() || other.Survey == 0
	}
	return cmp.Or(cmp.Compare(s.Epoch, other.Epoch), cmp.Compare(s.Survey, other.Survey)) > 0
}

// MeshID is the same for nodes that may merge their logs.
func (s Selection) MeshID() uint64 { return s.Survey ^ uint64(s.Epoch)*0x9e3779b97f4a7c15 }

// OrdersAfter returns the clock that an order must exceed to count. The orders of an earlier epoch are still in the
// logs when the fleet goes back to a survey, and yesterday's start must not set it moving today.
func (s Selection) OrdersAfter() int { return int(s.Epoch) << 16 }

// Encode returns the selection as the mesh announces it.
func (s Selection) Encode() []byte {
	return append(binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint64(nil, s.Survey), s.Epoch), bit(s.Edited, 0))
}

// DecodeSelection is the inverse of Encode. What cannot be read is no survey.
func DecodeSelection(b []byte) Selection {
	if len(b) < 11 {
		return Selection{}
	}
	return Selection{Survey: binary.LittleEndian.Uint64(b), Epoch: min(binary.LittleEndian.Uint16(b[8:]), MaxEpoch), Edited: b[10]&1 == 1}
}
