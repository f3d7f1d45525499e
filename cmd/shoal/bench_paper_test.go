package main

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBenchPaperWritesItsTablesAndPlots(t *testing.T) {
	var stdout, stderr bytes.Buffer
	out := filepath.Join(t.TempDir(), "new")
	assert.Equal(t, exitDone, execute(t.Context(), []string{"bench", "paper", "computing", "--out", out}, &stdout, &stderr))
	assert.Contains(t, stdout.String(), "| Players | L = 50")
	assert.FileExists(t, filepath.Join(out, "computing.svg"))
}

func TestBenchPaperNamesBadInput(t *testing.T) {
	for bad, named := range map[string]string{"scenario9": "scenario9", "--seeds=0": "--seeds", "--jobs=-1": "--jobs", "--against=x": "--against"} {
		var stdout, stderr bytes.Buffer
		assert.Equal(t, exitBadInput, execute(t.Context(), []string{"bench", "paper", bad, "--out", t.TempDir()}, &stdout, &stderr))
		assert.Contains(t, stderr.String(), named)
	}
}
