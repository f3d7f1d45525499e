// Package signing signs MAVLink 2 frames, and checks the signatures on others'.
//
// A signed frame ends with a link id, a timestamp, and six bytes of a SHA-256 over a shared key and the rest of the frame.
// The frames with one system id, component id and link id are a stream. A receiver accepts a frame only if its timestamp
// is later than the stream's last, which defeats a replay. It accepts the first frame of a stream only if that is at most a
// minute behind the latest timestamp that it knows.
//
// Timestamps are meant to count 10 µs steps since 2015, but this package reads no clock. A companion computer often has
// the wrong date, and one that signed with a date in the future would lock the ground station out, because the autopilot
// adopts the latest timestamp that it hears and keeps it through a reboot. So a Signer takes its time from the rightly
// signed frames that it hears, and counts on from there by one step for each frame that it sends. An autopilot that
// requires signatures also signs its own frames, so there is always one to hear first.
package signing

import (
	"crypto/subtle"
	"encoding/json"
	"sync"

	"github.com/bluenviron/gomavlib/v3/pkg/frame"

	"github.com/shoal-fleet/shoal/mavlink"
)

// maxLag is a minute, in a timestamp's steps.
const maxLag = 60 * 100_000

// stream is the system id, component id and link id, a byte each.
type stream uint32

// Signer signs and checks frames with one secret. Links that share a Signer refuse a frame that is replayed from one
// to another. Its methods may be called from any goroutine.
type Signer struct {
	secret Secret

	mu     sync.Mutex
	key    key
	proven bool // a signature has shown key to be the one that the secret means
	time   uint64
	last   map[stream]uint64 // the latest timestamp of each
	heard  map[stream]bool   // since this Signer was made
}

// New returns a Signer that has heard nothing.
func New(secret Secret) *Signer {
	return &Signer{secret: secret, key: secret.keys[0](), last: map[stream]uint64{}, heard: map[stream]bool{}}
}

// Sign adds a signature to a frame that already has its checksum and the flag that says it is signed.
// Each link needs its own id, since frames on different links arrive out of order. It should be the same at every start,
// because ArduPilot remembers only 16 streams and refuses any more.
func (s *Signer) Sign(f *frame.V2Frame, linkID uint8) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.time++
	f.SignatureLinkID, f.SignatureTimestamp = linkID, s.time
	f.Signature = f.GenerateSignature((*frame.V2Key)(&s.key))
}

// Check judges a signed frame, whose message must still be the raw bytes that arrived.
func (s *Signer) Check(f *frame.V2Frame) mavlink.Verdict {
	signedWith, right := s.findKey(f)
	if !right {
		return mavlink.WrongKey
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.key, s.proven = signedWith, true
	id, timestamp := stream(f.SystemID)<<16|stream(f.ComponentID)<<8|stream(f.SignatureLinkID), f.SignatureTimestamp
	if last, known := s.last[id]; known && timestamp <= last || !s.heard[id] && timestamp+maxLag < s.time {
		return mavlink.Stale
	}
	s.last[id], s.heard[id], s.time = timestamp, true, max(s.time, timestamp)
	return mavlink.Authentic
}

// findKey returns the key that f is signed with. It tries keys without the lock, since working one out is slow.
func (s *Signer) findKey(f *frame.V2Frame) (key, bool) {
	fits := func(k key) bool {
		return subtle.ConstantTimeCompare(f.GenerateSignature((*frame.V2Key)(&k))[:], f.Signature[:]) == 1
	}
	s.mu.Lock()
	current, proven := s.key, s.proven
	s.mu.Unlock()
	if proven {
		return current, fits(current)
	}
	for _, candidate := range s.secret.keys {
		if k := candidate(); fits(k) {
			return k, true
		}
	}
	return key{}, false
}

// history is what History writes.
type history struct {
	Key     string            `json:"key_fingerprint"`
	Streams map[stream]uint64 `json:"streams"`
}

// History returns the latest timestamp of each stream, as JSON. Without it, a Signer that is made after a restart
// would accept a replay of the last minute's frames. It holds nothing secret.
func (s *Signer) History() ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return json.Marshal(history{s.secret.fingerprint(), s.last})
}

// Restore takes in an earlier Signer's History. It ignores that of another secret.
func (s *Signer) Restore(data []byte) error {
	var h history
	if err := json.Unmarshal(data, &h); err != nil || h.Key != s.secret.fingerprint() {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for id, timestamp := range h.Streams {
		s.last[id], s.time = max(s.last[id], timestamp), max(s.time, timestamp)
	}
	return nil
}
