package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// outcome is what a user sees of one command line.
type outcome struct {
	status         int
	stdout, stderr string
}

func shoal(t *testing.T, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := execute(t.Context(), args, &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// requireRefusal asserts exit status 2 and one line that holds every one of the words.
func requireRefusal(t *testing.T, got outcome, words ...string) {
	t.Helper()
	require.Equal(t, exitBadInput, got.status, got.stderr)
	require.Equal(t, 1, strings.Count(got.stderr, "\n"), got.stderr)
	for _, word := range words {
		require.Contains(t, got.stderr, word)
	}
}

func TestUnknownFlagIsBadUsage(t *testing.T) {
	requireRefusal(t, shoal(t, "--no-such-flag"), "--no-such-flag")
}
