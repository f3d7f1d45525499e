//go:build unix

package host

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/plugins/pluginv1"
)

func script(t *testing.T, body string) string {
	path := filepath.Join(t.TempDir(), "script")
	require.NoError(t, os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o700))
	return path
}

func TestAProgramThatIsNoPluginIsNamed(t *testing.T) {
	startDriver(t, script(t, "echo hello; sleep 600")).awaitLog(t, "it is not a Shoal plugin", 1)
}

// A frozen plugin answers nothing, and killing its wrapper alone would leave it holding the sonar.
func TestCloseEndsAFrozenPluginBehindAWrapper(t *testing.T) {
	w := &witness{}
	wrapper := script(t, "'"+os.Args[0]+"'; exit")
	process, err := pluginv1.Launch(t.Context(), wrapper, pluginv1.Role_ROLE_DRIVER, map[string]string{"does": "pry"}, w)
	require.NoError(t, err)
	inBackground(t, func(context.Context) { _ = process.Stream(func(*pluginv1.Ping) error { return nil }) })
	printed, _ := w.awaitLog(t, "secret=", 1)
	pid, err := strconv.Atoi(regexp.MustCompile(`pid=(\d+)`).FindStringSubmatch(printed)[1])
	require.NoError(t, err)
	require.NoError(t, syscall.Kill(pid, syscall.SIGSTOP))

	// Close returns only when every holder of the plugin's standard output has gone.
	closed := make(chan struct{})
	go func() {
		process.Close()
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(time.Minute):
		require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
		t.Fatal("the frozen plugin outlived Close")
	}
}
