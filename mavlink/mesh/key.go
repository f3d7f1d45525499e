package mesh

import (
	"crypto/hmac"
	"crypto/sha256"
	"hash"
)

// Key is the secret that a fleet shares.
type Key [32]byte

// signer computes packet tags without allocating.
type signer struct {
	mac hash.Hash
	sum [sha256.Size]byte
}

func newSigner(key Key) signer { return signer{mac: hmac.New(sha256.New, key[:])} }

// tag's result is valid until the next call.
func (s *signer) tag(signed []byte) []byte {
	s.mac.Reset()
	s.mac.Write(signed)
	return s.mac.Sum(s.sum[:0])[:tagSize]
}

func (s *signer) verify(packet []byte) bool {
	end := len(packet) - tagSize
	return hmac.Equal(s.tag(packet[:end]), packet[end:])
}
