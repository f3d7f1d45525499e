package mesh

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strings"
)

// Key is the secret that a fleet shares.
type Key [32]byte

const keyPrefix = "shoal-key-1:"

// CreateKey writes a new random key to a file that only its owner can read. It never overwrites.
func CreateKey(path string) (Key, error) {
	var key Key
	if _, err := rand.Read(key[:]); err != nil {
		return Key{}, fmt.Errorf("drawing a key: %w", err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return Key{}, fmt.Errorf("%s already exists; a fleet may depend on it, so remove it yourself or name another file", path)
	}
	if err != nil {
		return Key{}, err
	}
	_, err = fmt.Fprintf(file, "%s%x\n", keyPrefix, key[:])
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		_ = os.Remove(path) // half a key is worse than none
		return Key{}, fmt.Errorf("writing %s: %w", path, err)
	}
	return key, nil
}

// LoadKey reads a file that CreateKey wrote, and refuses one that other users can reach.
func LoadKey(path string) (Key, error) {
	file, err := os.Open(path)
	if err != nil {
		return Key{}, fmt.Errorf("reading the fleet key: %w", err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, 1024))
	if err != nil {
		return Key{}, fmt.Errorf("reading the fleet key: %w", err)
	}
	digits, prefixed := strings.CutPrefix(strings.TrimSpace(string(text)), keyPrefix)
	secret, err := hex.DecodeString(digits)
	if !prefixed || err != nil || len(secret) != len(Key{}) || Key(secret) == (Key{}) {
		return Key{}, fmt.Errorf("%s is not a fleet key; make one with shoal keygen", path)
	}
	info, err := file.Stat()
	if err != nil {
		return Key{}, fmt.Errorf("reading the fleet key: %w", err)
	}
	// Windows keeps access lists, of which the mode says nothing.
	if runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
		return Key{}, fmt.Errorf("the fleet key is open to other users (mode %03o); run chmod 600 %s", info.Mode().Perm(), path)
	}
	return Key(secret), nil
}

// Fingerprint is a short name for a key, safe to show, by which to compare two vehicles' copies.
func (k Key) Fingerprint() string {
	sum := sha256.Sum256(append([]byte(keyPrefix), k[:]...))
	return hex.EncodeToString(sum[:4])
}

// String keeps the secret out of logs.
func (k Key) String() string { return "key " + k.Fingerprint() }
