package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSitlRefusesBadInputBeforeStartingAnything(t *testing.T) {
	dir := t.TempDir()
	rover, out := filepath.Join(dir, "ardurover.exe"), filepath.Join(dir, "out")
	require.NoError(t, os.WriteFile(rover, []byte("ArduRover V4.6.2"), 0o755))
	for want, args := range map[string][]string{
		"--firmware is needed": {},
		"no such file":         {"--firmware", filepath.Join(dir, "absent")},
		"--param":              {"--firmware", rover, "--param", "WP_SPEED"},
		"--vehicle sub":        {"--firmware", rover, "--vehicle", "sub"},
		"--speedup":            {"--firmware", rover, "--speedup", "0"},
		"names vehicle 9":      {"--firmware", rover, "--fail", "9@10"},
		"--gcs":                {"--firmware", rover, "--gcs", "tcp-listen:127.0.0.1:0"},
	} {
		var stdout, stderr strings.Builder
		args = append([]string{"sitl", "--out", out, "--gcs", "none", "--listen", "none"}, args...)
		assert.Equal(t, exitBadInput, execute(t.Context(), args, &stdout, &stderr), want)
		assert.Contains(t, stderr.String(), want)
		assert.Equal(t, 1, strings.Count(stderr.String(), "\n"), stderr.String())
		assert.NoDirExists(t, out)
	}
}
