// Package host runs the plugins that a vehicle's settings name, and restarts those that fail.
// It works in its own goroutines and only ever hands readings on, so no plugin can hold up steering.
package host

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/shoal-fleet/shoal/plugins/pluginv1"
)

const (
	firstPause   = 500 * time.Millisecond
	longestPause = 30 * time.Second
	// healthyRun is how long a plugin must last for its next failure to count as its first.
	healthyRun = time.Minute
)

// Plugin names a program, and the options to open it with.
type Plugin struct {
	Path    string
	Options map[string]string
}

// Parse reads PATH[,key=value...].
func Parse(text string) (Plugin, error) {
	parts := strings.Split(text, ",")
	plugin := Plugin{Path: parts[0], Options: map[string]string{}}
	if plugin.Path == "" {
		return Plugin{}, fmt.Errorf("plugin %q has no path: write PATH[,key=value...]", text)
	}
	for _, option := range parts[1:] {
		key, value, paired := strings.Cut(option, "=")
		if !paired || key == "" {
			return Plugin{}, fmt.Errorf("plugin %s: option %q is not key=value", plugin.Path, option)
		}
		if _, repeated := plugin.Options[key]; repeated {
			return Plugin{}, fmt.Errorf("plugin %s: option %s is given twice", plugin.Path, key)
		}
		plugin.Options[key] = value
	}
	return plugin, nil
}

// Check reports a path that cannot be run, so that the daemon can refuse it at once.
func (p Plugin) Check() error {
	info, err := os.Stat(p.Path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("plugin %s: no such file (PATH is not searched)", p.Path)
	case err != nil:
		return fmt.Errorf("plugin: %w", err)
	case !info.Mode().IsRegular() || (runtime.GOOS != "windows" && info.Mode()&0o111 == 0):
		return fmt.Errorf("plugin %s is not an executable file", p.Path)
	}
	return nil
}

// supervise gives work a running plugin, again and again, until ctx ends.
func (p Plugin) supervise(ctx context.Context, role pluginv1.Role, log *slog.Logger, work func(*pluginv1.Process) error) {
	log = log.With("plugin", p.Path)
	output := &outputLog{log: log}
	var pause time.Duration
	for {
		began := time.Now()
		process, err := pluginv1.Launch(ctx, p.Path, role, p.Options, output)
		if err == nil {
			log.Info("plugin started", "name", process.Name)
			err = work(process)
			process.Close()
		}
		if ctx.Err() != nil {
			return
		}
		pause = nextPause(pause, time.Since(began))
		log.Warn("plugin failed", "why", err, "restart_in", pause)
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

func nextPause(last, lasted time.Duration) time.Duration {
	if lasted >= healthyRun {
		return firstPause
	}
	return min(max(2*last, firstPause), longestPause)
}
