//go:build unix

package daemon_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/journal"
	"github.com/shoal-fleet/shoal/companion/tasking"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// format1 unpacks a survey that the last release of journal format 1 ran, and returns its two folders. The journals
// are from "shoal sitl --vehicles 2 --targets 10 --fail 2@60 --fail 1@130" on ArduPilot Rover, so both end in the
// middle of a lane. The results are that release's export of them. Never write the fixture again.
func format1(t *testing.T) (journals, released string) {
	archive, err := zip.OpenReader("testdata/format-1.zip")
	require.NoError(t, err)
	defer archive.Close()
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, archive))
	return filepath.Join(folder, "journals"), filepath.Join(folder, "results")
}

func TestFormat1JournalsExportAsTheyDid(t *testing.T) {
	journals, released := format1(t)
	out := t.TempDir()
	require.NoError(t, results.WriteExports(out, exportOf(t, journals)))
	names, err := fs.Glob(os.DirFS(released), "*json")
	require.NoError(t, err)
	require.Len(t, names, 5)
	for _, name := range names {
		requireKept(t, name, readJSON(t, released, name), readJSON(t, out, name))
	}
}

func TestFormat1JournalsResumeTheirSurveyAndFinishIt(t *testing.T) {
	journals, _ := format1(t)
	require.False(t, exportOf(t, journals).Summary.Complete)
	requireResumed(t, journals)
}

func TestReferenceJournalsExportAsTheyDidAndResume(t *testing.T) {
	folder := testkit.ReferenceFile(t, "released-journals")
	paths, err := journal.List(folder)
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range append(paths, folder) { // the release gave these figures for each alone, and for all together
		survey := exportOf(t, path)
		summary := survey.Summary
		require.True(t, summary.Complete, path)
		require.InEpsilonSlice(t, []float64{0.995026983, 2517, 104217.0996, 39.1552734},
			[]float64{summary.CoverageRatio, summary.CoverageTime, summary.Water, summary.Unreachable}, 1e-7, path)
		require.Len(t, survey.Contacts, 8, path)
		require.Len(t, survey.Gaps, 68, path)
		require.Len(t, survey.Tracks, 2, path)
		require.NotContains(t, survey.Describe(), "could not be read", path)
	}
	requireResumed(t, folder)
}

// requireResumed gives each of a fleet's journals to a daemon, whose boat lies where the journal's track ends and
// holds the same fence. The fleet must go on from there to the end of the survey, and lose nothing.
func requireResumed(t *testing.T, folder string) {
	before := exportOf(t, folder)
	paths, err := journal.List(folder)
	require.NoError(t, err)
	f := newFleet(newPond(t, 0, 0), 0)
	f.Frame = geo.NewFrame(before.Fence.Bound().Center())
	for _, path := range paths {
		contents, err := journal.Read(path)
		require.NoError(t, err)
		fence, err := tasking.InForce(contents.Entries).Bounds().FenceWithin(70)
		require.NoError(t, err)
		b := f.moor(pilot.Config{Fence: fence, Start: f.Frame.ToLocal(contents.Track[len(contents.Track)-1].Position)}, f.key)
		require.Equal(t, contents.Node, b.System)
		original, copied := readFile(t, path), filepath.Join(b.state, filepath.Base(path))
		require.NoError(t, os.WriteFile(copied, original, 0o600))

		b.boot()
		health := b.health()
		require.Equal(t, copied, health.Journal)
		require.True(t, health.Started)
		require.Len(t, exportOf(t, path).Contacts, health.Contacts)
		require.InDelta(t, exportOf(t, path).Summary.CoverageRatio, health.Coverage, 0.01)
		require.True(t, bytes.Equal(original, readFile(t, copied+".v1")))
	}
	f.meet()
	for _, b := range f.boats { // they have been switched off, so they wait for this
		require.Equal(t, accepted, b.order(groundstation.Resume, false))
	}
	f.awaitEnd()
	for _, b := range f.boats {
		b.shutDown()
	}

	after := exported(t, f.boats...)
	require.True(t, after.Summary.Complete)
	require.GreaterOrEqual(t, after.Summary.CoverageRatio, before.Summary.CoverageRatio)
	require.Equal(t, before.Contacts, after.Contacts)
	for i, track := range before.Tracks {
		require.True(t, slices.Contains(after.Tracks[i].Points, track.Points[len(track.Points)/2]), "vehicle %d's old track", track.Vehicle)
	}
}

func readFile(t *testing.T, path string) []byte {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

func readJSON(t *testing.T, folder, name string) (value any) {
	require.NoError(t, json.Unmarshal(readFile(t, filepath.Join(folder, name)), &value))
	return value
}

// requireKept compares two JSON values. An object may have gained members, and a number may differ by another CPU's rounding.
func requireKept(t *testing.T, where string, old, now any) {
	t.Helper()
	require.IsType(t, old, now, where)
	switch old := old.(type) {
	case map[string]any:
		for key, value := range old {
			requireKept(t, where+"."+key, value, now.(map[string]any)[key])
		}
	case []any:
		require.Len(t, now, len(old), where)
		for i, value := range old {
			requireKept(t, fmt.Sprintf("%s[%d]", where, i), value, now.([]any)[i])
		}
	case float64:
		require.InDelta(t, old, now, 2e-7, where)
	default:
		require.Equal(t, old, now, where)
	}
}
