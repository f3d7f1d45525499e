package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

func TestKeygenWritesAKeyOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	got := shoal(t, "keygen")
	require.Equal(t, exitDone, got.status, got.stderr)
	key, err := mesh.LoadKey("fleet.key")
	require.NoError(t, err)
	require.Contains(t, got.stdout, key.Fingerprint())

	requireRefusal(t, shoal(t, "keygen", "fleet.key"), "fleet.key", "already exists")
	kept, err := mesh.LoadKey("fleet.key")
	require.NoError(t, err)
	require.Equal(t, key, kept)
}

func TestKeygenNamesAMissingFolder(t *testing.T) {
	requireRefusal(t, shoal(t, "keygen", filepath.Join(t.TempDir(), "absent", "fleet.key")), "absent")
}
