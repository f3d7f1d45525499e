package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBenchFaultsSumsUpARange(t *testing.T) {
	got := shoal(t, "bench", "faults", "--seeds", "1-2")
	require.Equal(t, exitDone, got.status, got.stdout)
	require.Regexp(t, `^2 seeds, .* 0 violations`, got.stdout)
}

func TestBenchFaultsTellsOneSeedInFull(t *testing.T) {
	folder := t.TempDir()
	got := shoal(t, "bench", "faults", "--seeds", "1", "--out", folder)
	require.Equal(t, exitDone, got.status, got.stdout)
	require.Regexp(t, `(?s)^Seed 1: .*Survey started.*Every promise held`, got.stdout)
	require.FileExists(t, filepath.Join(folder, "report.html"))
}

func TestBenchFaultsRefusesBadFlags(t *testing.T) {
	requireRefusal(t, shoal(t, "bench", "faults", "--seeds", "9-1"), "--seeds", "9-1")
	requireRefusal(t, shoal(t, "bench", "faults", "--jobs", "-1"), "--jobs")
	requireRefusal(t, shoal(t, "bench", "faults", "--seeds", "1-5", "--out", t.TempDir()), "single seed")
}
