package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/geojson"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sonar/sonarbench"
)

func savedRecording(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "recording")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return path
}

func listedContacts(t *testing.T, args ...string) ([]*geojson.Feature, string) {
	t.Helper()
	got := shoal(t, append([]string{"contacts"}, args...)...)
	require.Equal(t, exitDone, got.status, got.stderr)
	collection, err := geojson.UnmarshalFeatureCollection([]byte(got.stdout))
	require.NoError(t, err)
	return collection.Features, got.stderr
}

// passOverMines is the example, with five mines in 120 m.
func passOverMines(t *testing.T) []byte {
	var file bytes.Buffer
	require.NoError(t, sonarbench.WriteExample(&file, 1))
	return file.Bytes()
}

// depthLog runs north at a thousandth of a minute a second, over a bottom with a rock at 50°00.031'.
func depthLog(rock float64) string {
	var log strings.Builder
	for second := range 60 {
		depth := 10.0
		if second >= 30 && second <= 32 {
			depth -= rock
		}
		fmt.Fprintf(&log, "$GPGLL,5000.%03d,N,00400.000,W,1200%02d,A\r\n$SDDPT,%.1f,0\r\n", second, second, depth)
	}
	return log.String()
}

func TestContactsDrawsAndPlacesASideScanObject(t *testing.T) {
	file := passOverMines(t)
	out := t.TempDir()
	found, _ := listedContacts(t, savedRecording(t, file), "--waterfall", filepath.Join(out, "pass.png"), "--thumbnails", out)
	require.Len(t, found, 5)
	require.Contains(t, found[0].Properties["utc"], "2026-06-01T12:0")
	for _, name := range []string{"pass.png", "C1-1.png"} {
		data, err := os.ReadFile(filepath.Join(out, name))
		require.NoError(t, err)
		picture, err := png.Decode(bytes.NewReader(data))
		require.NoError(t, err)
		require.Greater(t, picture.Bounds().Dy(), 30)
	}
	moved, _ := listedContacts(t, savedRecording(t, file), "--forward", "-3", "--starboard", "4")
	require.InDelta(t, 5, orbgeo.Distance(found[0].Point(), moved[0].Point()), 0.2)
}

func TestContactsGivesWhatATruncatedRecordingHolds(t *testing.T) {
	file := passOverMines(t)
	var archive bytes.Buffer
	zipper := gzip.NewWriter(&archive)
	_, err := zipper.Write(file)
	require.NoError(t, err)
	require.NoError(t, zipper.Close())
	for _, whole := range [][]byte{file, archive.Bytes()} {
		found, notes := listedContacts(t, savedRecording(t, whole[:len(whole)/4+1]))
		require.Len(t, found, 1)
		require.Contains(t, notes, "truncated")
	}
}

func TestContactsFindsARockInADepthLog(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(depthLog(1.5))
	require.NoError(t, err)
	for _, log := range []string{depthLog(1.5), wide} {
		found, _ := listedContacts(t, savedRecording(t, []byte(log)), "--waterfall", filepath.Join(t.TempDir(), "depths.png"))
		require.Len(t, found, 1)
		require.Less(t, orbgeo.Distance(orb.Point{-4, 50 + 0.031/60}, found[0].Point()), 1.0)
		require.InDelta(t, 1.5, found[0].Properties["height_m"], 0.1)
	}
}

func TestContactsGivesAnEmptyListOnlyForABottomThatWasExamined(t *testing.T) {
	found, notes := listedContacts(t, savedRecording(t, []byte(depthLog(0))))
	require.Empty(t, found)
	require.Contains(t, notes, "flat")
	requireRefusal(t, shoal(t, "contacts", savedRecording(t, []byte("$GPGLL,5000.0,N,00400.0,W\n"))), "no depths")
}

func TestContactsRefusals(t *testing.T) {
	for kind, data := range map[string]string{
		"empty": "", "GeoJSON": `{"type":"Point","coordinates":[1,2]}`, "PNG image": "\x89PNG\r\n\x1a\n....",
		"plain text": "a sounder costs $500\n", "KML": "<?xml version=\"1.0\"?><kml/>", "ends within its header": "{\x01",
		"spreadsheet": "$SDDPT;7,03;1,0\n",
	} {
		requireRefusal(t, shoal(t, "contacts", savedRecording(t, []byte(data))), kind)
	}
	log := savedRecording(t, []byte(depthLog(0)))
	requireRefusal(t, shoal(t, "contacts", log, log), "one recording")
	requireRefusal(t, shoal(t, "contacts", log+".absent"), "recording.absent")
	requireRefusal(t, shoal(t, "contacts", log, "--waterfall", log), "overwrite")
	requireRefusal(t, shoal(t, "contacts", log, "--waterfall", filepath.Join(log, "x.png")), "--waterfall")
	requireRefusal(t, shoal(t, "contacts", log, "--threshold", "2"), "--threshold")
	requireRefusal(t, shoal(t, "contacts", log, "--utm-zone", "61N"), "61N")
}

func TestContactsFindsTheRealWreck(t *testing.T) {
	found, _ := listedContacts(t, testkit.ReferenceFile(t, "sonar/wreck-scotsman-iver2.xtf"))
	require.LessOrEqual(t, len(found), 12)
	require.Less(t, orbgeo.Distance(orb.Point{-68.82804, 48.44572}, found[0].Point()), 10.0)
}

func TestContactsReadsRealDepthLogs(t *testing.T) {
	found, notes := listedContacts(t, testkit.ReferenceFile(t, "sonar/yacht-plaka-dbt.nmea"))
	require.Contains(t, notes, "7250 soundings")
	require.NotContains(t, notes, "warning")
	require.LessOrEqual(t, len(found), 4, "the yacht's log is full of spikes, which are not contacts")

	requireRefusal(t, shoal(t, "contacts", testkit.ReferenceFile(t, "sonar/gateway-numeric-talker.nmea")), "no position")
	requireRefusal(t, shoal(t, "contacts", testkit.ReferenceFile(t, "sonar/instruments-dbt-dpt.nmea")), "too few")
}
