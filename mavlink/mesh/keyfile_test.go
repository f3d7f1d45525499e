package mesh

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestKeysAreFreshPrivateAndNeverPrinted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.key")
	key, err := CreateKey(path)
	require.NoError(t, err)
	other, err := CreateKey(path + "2")
	require.NoError(t, err)
	require.NotEqual(t, key, other)
	loaded, err := LoadKey(path)
	require.NoError(t, err)
	require.Equal(t, key, loaded)
	require.Contains(t, fmt.Sprintf("%+v", Config{Key: key}), "Key:key "+key.Fingerprint()+" ")

	if runtime.GOOS != "windows" {
		require.NoError(t, os.Chmod(path, 0o640))
		_, err = LoadKey(path)
		require.ErrorContains(t, err, "chmod 600")
	}
}

func TestLoadKeyRefusesOtherFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fleet.key")
	_, err := LoadKey(path)
	require.ErrorIs(t, err, os.ErrNotExist)
	for _, text := range []string{"", "hunter2", keyPrefix + "abcd", keyPrefix + strings.Repeat("0", 64), strings.Repeat("a", 64)} {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		_, err = LoadKey(path)
		require.ErrorContains(t, err, "is not a fleet key")
	}
}
