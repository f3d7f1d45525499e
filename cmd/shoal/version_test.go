package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestVersionNamesThePlatform(t *testing.T) {
	require.Regexp(t, `^shoal \S+ go\S+ \w+/\w+\n$`, shoal(t, "version").stdout)
}

func TestShellCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		require.Contains(t, shoal(t, "completion", shell).stdout, "__complete", shell)
	}
	require.Contains(t, shoal(t, "__complete", "area", "--poly").stdout, "--polygon")
}
