//go:build linux

package link

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"
)

// plugIn points name at a new pseudo-terminal, and returns the device's end of it.
func plugIn(t *testing.T, name string) *os.File {
	t.Helper()
	device, port, err := pty.Open()
	require.NoError(t, err)
	t.Cleanup(func() { device.Close(); port.Close() })
	require.NoError(t, os.Symlink(port.Name(), name))
	return device
}

func TestSerialDeviceReturnsUnderAnotherNumber(t *testing.T) {
	name := filepath.Join(t.TempDir(), "autopilot")
	l := open(t, Serial, name)
	eventually(t, func() bool { return l.Status().Problem != nil })
	require.ErrorContains(t, l.Status().Problem, name)

	for n := 1; n <= 2; n++ {
		device := plugIn(t, name)
		eventually(t, func() bool { return l.Status().Up })
		_, err := device.Write(append(framed(t, ping(n)), framed(t, ping(0))[:11]...))
		require.NoError(t, err)
		require.Equal(t, ping(n), next(t, l))

		require.NoError(t, os.Remove(name))
		require.NoError(t, device.Close())
		eventually(t, func() bool { return !l.Status().Up })
		require.Equal(t, n, l.Status().Connections)
	}
}

func TestJammedPortBlocksNeitherSendNorClose(t *testing.T) {
	name := filepath.Join(t.TempDir(), "radio")
	plugIn(t, name) // and never read it
	l := open(t, Serial, name)
	eventually(t, func() bool { return l.Status().Up })
	eventually(t, func() bool {
		for range outboxSize {
			if l.Send(ping(1)) != nil {
				return true
			}
		}
		return false
	})
	require.Positive(t, l.Status().DroppedOut)
	require.NoError(t, l.Close())
}
