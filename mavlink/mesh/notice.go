package mesh

import (
	"crypto/hmac"
	"crypto/sha256"
	"time"
)

// A notice is how nodes of different versions name each other. It has the layout of a version 1 packet, which
// every version can check: the version in the first four bits, the sender in the second byte, and at the end
// the first 48 bits of an HMAC-SHA-256 under the fleet key. Nothing else in it is ever obeyed.
const (
	noticeTagSize = 6
	noticeSize    = 9 + noticeTagSize
	noticePeriod  = time.Minute
)

func isNotice(packet []byte) bool { return packet[0]&encryptedBit == 0 }

func newNotice(key Key, version, node uint8) []byte {
	signed := make([]byte, noticeSize-noticeTagSize, noticeSize)
	signed[0], signed[1] = version<<4, node
	return append(signed, noticeTag(key, signed)...)
}

func readNotice(key Key, packet []byte) (version, node uint8, genuine bool) {
	end := len(packet) - noticeTagSize
	return packet[0] >> 4, packet[1], hmac.Equal(noticeTag(key, packet[:end]), packet[end:])
}

func noticeTag(key Key, signed []byte) []byte {
	mac := hmac.New(sha256.New, key[:])
	mac.Write(signed)
	return mac.Sum(nil)[:noticeTagSize]
}
