package journal

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"

	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/mavlink/mesh"
)

var header = Header{
	Survey:   0x030201,
	Settings: companion.Setup{Settings: companion.Settings{Strategy: "shoal", Swath: 30, Overlap: 0.1, Speed: 2, Standoff: 8}, Name: "Bay <1>", Vehicle: "boat", AlwaysOn: true},
	Node:     3,
}

var sample = Batch{
	Entries: []mesh.Entry{
		{Origin: mesh.Origin{Node: 2, Boot: 300}, Stream: mesh.Contacts, Seq: 70000, Body: []byte("contact")},
		{Origin: mesh.Origin{Node: 3, Boot: 1}, Stream: mesh.Map, Seq: 0, Body: []byte("stroke")},
	},
	Track:      []Fix{{0, orb.Point{179.9999999, -16.5}}, {1200 * time.Millisecond, orb.Point{-179.9999, -16.5}}},
	Thumbnails: map[string][]byte{"C2-1": []byte("image")},
	Checkpoint: []byte("tail"),
}

// write runs once with the given batches, and returns what the run began with.
func write(t *testing.T, folder string, h Header, batches ...Batch) *Contents {
	t.Helper()
	j, contents, err := Open(folder, h, nil, 0)
	require.NoError(t, err)
	for _, batch := range batches {
		j.Append(batch)
	}
	require.NoError(t, j.Close())
	return contents
}

func TestARestartFindsEverything(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new")
	first := write(t, folder, header, Batch{Checkpoint: []byte("old")}, sample)
	require.Zero(t, first.Batch)
	later := Batch{Entries: sample.Entries, Track: []Fix{{time.Hour, orb.Point{1, 2}}}}
	second := write(t, folder, header, later)
	require.Equal(t, header, second.Header)
	require.Equal(t, sample, second.Batch)
	require.Greater(t, second.Boot, first.Boot)

	contents, err := Read(Path(folder, header.Survey, header.Node))
	require.NoError(t, err)
	require.Equal(t, sample.Entries, contents.Entries, "a repeated entry is kept once")
	require.Equal(t, []Fix{sample.Track[0], sample.Track[1], later.Track[0]}, contents.Track)
}

func TestOtherVesselsAreKept(t *testing.T) {
	folder := t.TempDir()
	fixes := []traffic.Fix{{ID: 230000001, Time: time.Second, Position: orb.Point{-5, 50}, Name: "TERN", Length: 40}, {ID: 230000002}}
	write(t, folder, header, Batch{Vessels: fixes})
	require.Equal(t, fixes, write(t, folder, header).Vessels)

	encoded := encodeVessels(fixes[:1])
	for size := 1; size < len(encoded); size++ {
		require.Error(t, new(Contents).takeVessels(encoded[:size]), "cut to %d bytes", size)
	}
}

func TestAJournalServesOnlyItsOwnSurvey(t *testing.T) {
	folder := t.TempDir()
	write(t, folder, header, sample)
	other := header
	other.Survey++
	require.Zero(t, write(t, folder, other).Batch)
	paths, err := List(folder)
	require.NoError(t, err)
	require.Len(t, paths, 2)

	require.NoError(t, os.Rename(Path(folder, header.Survey, header.Node), Path(folder, other.Survey, other.Node)))
	requireRefusedUntouched(t, folder, other, "another survey")
}

func requireRefusedUntouched(t *testing.T, folder string, h Header, cause string) {
	t.Helper()
	before, err := os.ReadFile(Path(folder, h.Survey, h.Node))
	require.NoError(t, err)
	_, _, err = Open(folder, h, nil, 0)
	require.ErrorContains(t, err, cause)
	after, err := os.ReadFile(Path(folder, h.Survey, h.Node))
	require.NoError(t, err)
	require.True(t, bytes.Equal(before, after))
}

func TestANewerFormatIsLeftAlone(t *testing.T) {
	folder := t.TempDir()
	j, _, err := Open(folder, header, nil, 0)
	require.NoError(t, err)
	require.NoError(t, update(j.db, func(b *bbolt.Bucket) error { return put(b, []byte{keyVersion}, []byte{0, 3}) }))
	require.NoError(t, j.Close())
	requireRefusedUntouched(t, folder, header, "format version 3")
}

func TestAnOpenJournalCanBeReadButNotOpenedAgain(t *testing.T) {
	folder := t.TempDir()
	j, _, err := Open(folder, header, nil, 0)
	require.NoError(t, err)
	defer j.Close()
	j.Append(sample)
	require.Eventually(t, func() bool { return j.Status().Commits > 0 }, time.Minute, time.Millisecond)

	contents, err := Read(j.Path())
	require.NoError(t, err)
	require.Equal(t, sample, contents.Batch)
	_, _, err = Open(folder, header, nil, 0)
	require.ErrorIs(t, err, errInUse)
}

func TestAppendDoesNotWaitForTheDisk(t *testing.T) {
	j, _, err := Open(t.TempDir(), header, nil, 0)
	require.NoError(t, err)
	stall, err := j.db.Begin(true)
	require.NoError(t, err)
	j.Append(sample)
	j.Append(Batch{Checkpoint: []byte("later")})
	require.Zero(t, j.Status().Commits)
	require.NoError(t, stall.Rollback())
	require.NoError(t, j.Close())

	contents, err := Read(j.Path())
	require.NoError(t, err)
	require.Equal(t, "later", string(contents.Checkpoint))
}

func TestRecordsWaitOutADiskThatRefusesThem(t *testing.T) {
	j, _, err := Open(t.TempDir(), header, nil, 0)
	require.NoError(t, err)
	limit := func(size int) {
		require.NoError(t, j.db.Update(func(*bbolt.Tx) error { j.db.MaxSize = size; return nil }))
	}
	limit(1 << 20)
	large := Batch{Thumbnails: map[string][]byte{"C3-1": make([]byte, 2<<20)}, Checkpoint: []byte("tail")}
	j.Append(large)
	require.Eventually(t, func() bool { return j.Status().Problem != nil }, time.Minute, time.Millisecond)
	require.ErrorContains(t, j.Status().Problem, j.Path())

	limit(0)
	require.NoError(t, j.Close())
	contents, err := Read(j.Path())
	require.NoError(t, err)
	require.Len(t, contents.Thumbnails["C3-1"], 2<<20)
}

func TestADamagedJournalIsKept(t *testing.T) {
	for name, damage := range map[string]func([]byte) []byte{
		"emptied":     func([]byte) []byte { return []byte{} },
		"overwritten": func(data []byte) []byte { return bytes.Repeat([]byte("junk"), len(data)/4) },
		"cut short":   func(data []byte) []byte { return data[:2*os.Getpagesize()] },
		"one bit":     func(data []byte) []byte { return bytes.ReplaceAll(data, []byte("stroke"), []byte("strokd")) },
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			write(t, folder, header, sample)
			path := Path(folder, header.Survey, header.Node)
			data, err := os.ReadFile(path)
			require.NoError(t, err)
			data = damage(data)
			require.NoError(t, os.WriteFile(path, data, 0o600))

			j, contents, err := Open(folder, header, nil, 0)
			require.NoError(t, err)
			defer j.Close()
			require.Zero(t, contents.Batch)
			require.ErrorIs(t, j.KeptDamaged(), ErrDamaged)
			require.ErrorContains(t, j.KeptDamaged(), ".damaged-1")
			kept, err := os.ReadFile(path + ".damaged-1")
			require.NoError(t, err)
			require.True(t, bytes.Equal(data, kept))
		})
	}
}

func TestRandomDamageNeverYieldsFalseRecords(t *testing.T) {
	folder := t.TempDir()
	var batch Batch
	for seq := range uint32(500) {
		batch.Entries = append(batch.Entries, mesh.Entry{Stream: mesh.Map, Seq: seq, Body: []byte("a pass of some length")})
	}
	write(t, folder, header, batch)
	sound, err := os.ReadFile(Path(folder, header.Survey, header.Node))
	require.NoError(t, err)
	sound = bytes.TrimRight(sound, "\x00")
	metaPages := 2 * os.Getpagesize() // damage here loses the last commit, as a power cut may

	random, caught := rand.New(rand.NewPCG(1, 2)), 0
	for range 300 {
		data := append(bytes.Clone(sound), make([]byte, metaPages)...)
		data[metaPages+random.IntN(len(sound)-metaPages)] ^= 1 << random.IntN(8)
		contents, err := loadBytes(data)
		if err != nil {
			require.ErrorIs(t, err, ErrDamaged)
			caught++
		} else {
			require.Equal(t, batch.Entries, contents.Entries)
		}
	}
	require.Greater(t, caught, 50)
}
