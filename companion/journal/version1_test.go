package journal

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
)

// version1 puts a journal that the release of format 1 wrote into a new folder. Never write the fixture again.
func version1(t *testing.T) (folder, path string, data []byte) {
	packed, err := os.ReadFile("testdata/version-1.journal.gz")
	require.NoError(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	data, err = io.ReadAll(reader)
	require.NoError(t, err)
	folder = t.TempDir()
	path = Path(folder, header.Survey, header.Node)
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return folder, path, data
}

func requireVersion1Contents(t *testing.T, path string) {
	bay := orb.MultiPolygon{{{{179.998, -16.502}, {180.002, -16.502}, {180.002, -16.498}, {179.998, -16.502}}}}
	area := tasking.Tasking{Fence: bay, Spec: geo.Spec{CellSize: 27, Standoff: 8, Channel: 2}, Overlap: tasking.OwnOverlap}
	want := sample
	want.Entries = slices.Concat(sample.Entries, tasking.FirstEntries(area))
	contents, err := Read(path)
	require.NoError(t, err)
	require.Equal(t, header, contents.Header)
	require.Equal(t, want, contents.Batch)
}

func TestVersion1IsReadWholeAndMigratedWhenOpened(t *testing.T) {
	folder, path, original := version1(t)
	requireVersion1Contents(t, path)
	require.Greater(t, write(t, folder, header).Boot, uint16(1))
	requireVersion1Contents(t, path)

	migrated, err := Read(path)
	require.NoError(t, err)
	require.False(t, migrated.version1)
	kept, err := os.ReadFile(path + ".v1")
	require.NoError(t, err)
	require.True(t, bytes.Equal(original, kept))
}

func TestAFailedMigrationLeavesTheOriginal(t *testing.T) {
	for _, obstacle := range []string{".v1.new", ".new"} {
		folder, path, _ := version1(t)
		require.NoError(t, os.MkdirAll(path+obstacle+"/in-the-way", 0o700))
		requireRefusedUntouched(t, folder, header, "left as it was")
	}
}
