package mesh

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"slices"
)

// Packets are encrypted with AES-256-GCM, which is only safe while no nonce is used twice with one key. A counter
// on disk could not promise that, because a journal can be lost or copied. So each run derives a key of its own from
// the fleet key and a random salt, and uses its packet counter, which only rises, as the nonce.
const (
	tagSize = 12

	// A node's id can have a session that is obeyed, a restarted one, and a twin's or a recording's.
	sessionsPerNode = 3
)

// session is the key of one run.
type session struct {
	sessionID
	aead    cipher.AEAD
	highest uint32 // the highest counter used
}

func newSession(key Key, id sessionID) *session {
	// These fail only when given a wrong length, and the lengths are constants.
	derived, _ := hkdf.Key(sha256.New, key[:], id.appendTo(nil), "shoal mesh 2", len(key))
	block, _ := aes.NewCipher(derived)
	aead, _ := cipher.NewGCMWithTagSize(block, tagSize)
	return &session{sessionID: id, aead: aead}
}

// keyring encrypts a node's packets, and decrypts those of the sessions that it has seen named in a long header.
type keyring struct {
	key    Key
	own    *session
	byNode [256][]*session // the first is never forgotten

	// Reused between calls.
	nonce [12]byte
	plain [maxPacket]byte
	// Go's assembly writes the last block of ciphertext whole, which can run past the end of a short tag.
	sealed [maxPacket + aes.BlockSize]byte
}

func newKeyring(key Key, own sessionID) *keyring {
	k := &keyring{key: key, own: newSession(key, own)}
	k.byNode[own.sender.Node] = []*session{k.own} // a broadcast socket hears its own packets
	return k
}

// seal returns a whole packet, which is valid until the next call. The header's counter must exceed every earlier one.
func (k *keyring) seal(h header, records []byte) []byte {
	h.sessionID, k.own.highest = k.own.sessionID, h.counter
	return k.own.aead.Seal(h.appendTo(k.sealed[:0]), k.nonceFor(h.counter), records, h.appendTo(k.plain[:0]))
}

// open decrypts a packet and completes its header. The records are valid until the next call.
func (k *keyring) open(h *header, packet []byte) (records []byte, ok bool) {
	known := k.byNode[h.sender.Node]
	if h.long && !slices.ContainsFunc(known, func(s *session) bool { return s.sessionID == h.sessionID }) {
		met := newSession(k.key, h.sessionID)
		if records, ok = k.openWith(met, h, packet); ok {
			if len(known) == sessionsPerNode {
				known = slices.Delete(known, 1, 2)
			}
			k.byNode[h.sender.Node] = append(known, met)
		}
		return records, ok
	}
	for _, s := range known {
		if records, ok = k.openWith(s, h, packet); ok {
			break
		}
	}
	return records, ok
}

func (k *keyring) openWith(s *session, h *header, packet []byte) ([]byte, bool) {
	counter := h.counter
	if !h.long {
		counter = wholeCounter(counter, s.highest)
	}
	records, err := s.aead.Open(k.plain[:0], k.nonceFor(counter), packet[h.size():], packet[:h.size()])
	if err != nil {
		return nil, false
	}
	h.sessionID, h.counter, s.highest = s.sessionID, counter, max(s.highest, counter)
	return records, true
}

// keep protects a session that has just been opened, so that recordings of old ones cannot push it out.
func (k *keyring) keep(id sessionID) {
	known := k.byNode[id.sender.Node]
	if i := slices.IndexFunc(known, func(s *session) bool { return s.sessionID == id }); i > 0 {
		known[0], known[i] = known[i], known[0]
	}
}

func (k *keyring) knows(node uint8) bool { return len(k.byNode[node]) > 0 }

func (k *keyring) nonceFor(counter uint32) []byte {
	binary.LittleEndian.PutUint32(k.nonce[:], counter)
	return k.nonce[:]
}
