package signing

import (
	"bytes"
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
	"unicode/utf8"
)

const (
	keySize     = 32
	maxFileSize = 1024
	// QGroundControl's way of turning a passphrase into a key.
	qgcSalt       = "QGroundControl-MAVLink-Signing-v1"
	qgcIterations = 600_000
)

type key [keySize]byte

// Secret is what an operator shares between a ground station and an autopilot: a key, or a passphrase.
//
// Ground stations turn the same passphrase into different keys. So a Secret stands for each key that it could mean,
// and a Signer settles on the one with which a signature first proves right.
type Secret struct {
	keys []func() key // the likeliest first; each is worked out when it is first needed, since one takes seconds on a small computer
}

// ReadSecret reads a file as ParseSecret does, and refuses one that other users can reach.
func ReadSecret(path string) (Secret, error) {
	file, err := os.Open(path)
	if err != nil {
		return Secret{}, fmt.Errorf("reading the signing key: %w", err)
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	info, statErr := file.Stat()
	if err = errors.Join(err, statErr); err != nil {
		return Secret{}, fmt.Errorf("reading the signing key: %w", err)
	}
	// Windows keeps access lists, of which the mode says nothing.
	if runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
		return Secret{}, fmt.Errorf("the signing key is open to other users (mode %03o); run chmod 600 %s", info.Mode().Perm(), path)
	}
	secret, err := ParseSecret(content)
	if err != nil {
		return Secret{}, fmt.Errorf("%s is not a signing key: %w", path, err)
	}
	return secret, nil
}

// ParseSecret takes a passphrase on one line, or a key of 32 bytes: as they are, in hexadecimal or in base64.
func ParseSecret(content []byte) (Secret, error) {
	const byteOrderMark = "\xEF\xBB\xBF" // Notepad may begin a file with it
	line := bytes.TrimRight(bytes.TrimPrefix(content, []byte(byteOrderMark)), "\r\n")
	isText := utf8.Valid(line) && len(content) <= maxFileSize && !bytes.ContainsFunc(line, func(r rune) bool { return r < ' ' })
	var s Secret
	raw := func(decoded []byte, err error) {
		if err == nil && len(decoded) == keySize {
			decoded := key(decoded)
			s.keys = append(s.keys, func() key { return decoded })
		}
	}
	if isText && len(bytes.TrimSpace(line)) > 0 {
		digits, passphrase := string(bytes.TrimSpace(line)), string(line)
		raw(hex.DecodeString(digits))
		raw(base64.StdEncoding.DecodeString(digits))
		s.keys = append(s.keys, sync.OnceValue(func() key { return sha256.Sum256([]byte(passphrase)) })) // Mission Planner and MAVProxy
		raw(content, nil)
		s.keys = append(s.keys, sync.OnceValue(func() key { return qgcKey(passphrase) }))
	} else if !isText {
		raw(content, nil)
	}
	switch {
	case len(s.keys) == 0:
		return Secret{}, errors.New("it must hold a passphrase on one line, or 32 bytes")
	case s.keys[0]() == key{}:
		return Secret{}, errors.New("a key of all zeros turns signing off")
	}
	return s, nil
}

func qgcKey(passphrase string) key {
	derived, err := pbkdf2.Key(sha256.New, passphrase, []byte(qgcSalt), qgcIterations, keySize)
	if err != nil {
		panic(err) // only a bad length fails, and that is a constant
	}
	return key(derived)
}

// String keeps the secret out of logs.
func (Secret) String() string { return "signing key" }

// fingerprint tells one secret from another without revealing it.
func (s Secret) fingerprint() string {
	first := s.keys[0]()
	sum := sha256.Sum256(append([]byte("fingerprint"), first[:]...))
	return hex.EncodeToString(sum[:4])
}
