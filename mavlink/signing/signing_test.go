package signing

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink"
)

const (
	second = 100_000
	today  = 300_000_000 * second
)

var testKey = key(bytes.Repeat([]byte{0x80, 7}, keySize/2))

func newSigner(t *testing.T, content string) *Signer {
	t.Helper()
	secret, err := ParseSecret([]byte(content))
	require.NoError(t, err)
	return New(secret)
}

func signed(k key, system, link uint8, timestamp uint64) *frame.V2Frame {
	f := &frame.V2Frame{
		IncompatibilityFlag: frame.V2FlagSigned, SystemID: system, ComponentID: 190, Message: &message.MessageRaw{ID: 76, Payload: []byte{1, 2}},
		SignatureLinkID: link, SignatureTimestamp: timestamp,
	}
	f.Signature = f.GenerateSignature((*frame.V2Key)(&k))
	return f
}

func TestEachGroundStationsFormOfTheKeyIsAccepted(t *testing.T) {
	const passphrase, thirtyTwo = "slack water ", "thirty-two letters in this line."
	forms := map[string]key{
		string(testKey[:]):                            testKey,
		hex.EncodeToString(testKey[:]) + "\n":         testKey,
		base64.StdEncoding.EncodeToString(testKey[:]): testKey,
		"\xEF\xBB\xBF" + passphrase + "\r\n":          sha256.Sum256([]byte(passphrase)),
		thirtyTwo:                                     sha256.Sum256([]byte(thirtyTwo)),
		thirtyTwo[:31] + "!":                          key([]byte(thirtyTwo[:31] + "!")),
	}
	if !testing.Short() {
		derived, err := hex.DecodeString("a7930008f54e1fb97233afc0c5a19ed8b89033b63bbc794758dc8dc8798e9f0c") // by Python's hashlib.pbkdf2_hmac
		require.NoError(t, err)
		forms[passphrase] = key(derived)
	}
	for content, k := range forms {
		s := newSigner(t, content)
		require.Equal(t, mavlink.Authentic, s.Check(signed(k, 255, 0, today)), "%q", content)
		own := signed(key{}, 1, 0, 0)
		s.Sign(own, 0)
		assert.Equal(t, signed(k, 1, 0, today+1), own, "it signs with the key that it heard, just after the time that it heard")
	}
}

func TestBadKeyFilesNameTheCause(t *testing.T) {
	for content, cause := range map[string]string{
		"": "on one line", " \n": "on one line", "two\nlines": "on one line", "\x00\x01": "32 bytes",
		string(make([]byte, keySize)): "all zeros", string(bytes.Repeat([]byte("a"), 2000)): "on one line",
	} {
		path := filepath.Join(t.TempDir(), "key")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		_, err := ReadSecret(path)
		assert.ErrorContains(t, err, cause)
	}
	path := filepath.Join(t.TempDir(), "key")
	_, err := ReadSecret(path)
	assert.ErrorIs(t, err, os.ErrNotExist)
	if runtime.GOOS != "windows" {
		require.NoError(t, os.WriteFile(path, []byte("slack water"), 0o600))
		require.NoError(t, os.Chmod(path, 0o644))
		_, err = ReadSecret(path)
		assert.ErrorContains(t, err, "chmod 600")
	}
}

func TestOnlyNewFramesWithTheRightKeyAreAuthentic(t *testing.T) {
	s := newSigner(t, string(testKey[:]))
	altered := signed(testKey, 255, 0, today+second)
	altered.SystemID = 254
	for _, step := range []struct {
		what  string
		frame *frame.V2Frame
		want  mavlink.Verdict
	}{
		{"another key, far in the future", signed(key{1}, 255, 0, 2*today), mavlink.WrongKey},
		{"the first", signed(testKey, 255, 0, today), mavlink.Authentic},
		{"its repeat", signed(testKey, 255, 0, today), mavlink.Stale},
		{"an earlier one", signed(testKey, 255, 0, today-1), mavlink.Stale},
		{"an altered one", altered, mavlink.WrongKey},
		{"a new stream, 59 s behind", signed(testKey, 255, 1, today-59*second), mavlink.Authentic},
		{"a new stream, 61 s behind", signed(testKey, 255, 2, today-61*second), mavlink.Stale},
		{"a sender with a fast clock", signed(testKey, 254, 0, today+3600*second), mavlink.Authentic},
		{"which does not lock out the first", signed(testKey, 255, 0, today+1), mavlink.Authentic},
	} {
		assert.Equal(t, step.want, s.Check(step.frame), step.what)
	}
}

func TestHistoryRefusesAReplayAfterARestart(t *testing.T) {
	before, order := newSigner(t, string(testKey[:])), signed(testKey, 255, 0, today)
	require.Equal(t, mavlink.Authentic, before.Check(order))
	history, err := before.History()
	require.NoError(t, err)

	after := newSigner(t, string(testKey[:]))
	require.NoError(t, after.Restore(history))
	assert.Equal(t, mavlink.Stale, after.Check(order))
	assert.Equal(t, mavlink.Authentic, after.Check(signed(testKey, 1, 0, today+3600*second)))
	assert.Equal(t, mavlink.Stale, after.Check(signed(testKey, 255, 0, today+second)), "one that was sent while it was off")
	assert.Equal(t, mavlink.Authentic, after.Check(signed(testKey, 255, 0, today+3600*second)))

	rekeyed := newSigner(t, "another")
	require.NoError(t, rekeyed.Restore(history))
	assert.Equal(t, mavlink.Authentic, rekeyed.Check(signed(sha256.Sum256([]byte("another")), 255, 0, 5)))
	assert.Error(t, rekeyed.Restore([]byte("{")))
}
