// Package plugintest checks a plugin from its author's tests. It runs the real program, in the way that Shoal
// does and under the same limits, and fails the test where Shoal would restart the plugin.
package plugintest

import (
	"bytes"
	"errors"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/shoal-fleet/shoal/plugins"
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
)

// Build compiles a main package, such as ".", and returns the program's path. It is removed after the test.
func Build(t testing.TB, pkg string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "plugin")
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", program, pkg).CombinedOutput(); err != nil {
		t.Fatalf("go build %s: %v\n%s", pkg, err, output)
	}
	return program
}

// Pings runs a driver, and returns its first count pings.
func Pings(t testing.TB, program string, options plugins.Options, count int) []*pluginv1.Ping {
	t.Helper()
	process := launch(t, program, pluginv1.Role_ROLE_DRIVER, options)
	defer process.Close()
	var pings []*pluginv1.Ping
	enough := errors.New("enough")
	err := process.Stream(func(ping *pluginv1.Ping) error {
		if pings = append(pings, ping); len(pings) >= count {
			return enough
		}
		return nil
	})
	if !errors.Is(err, enough) {
		t.Fatalf("the driver failed after %d pings: %v", len(pings), err)
	}
	return pings
}

// Verdicts runs a classifier, and returns its verdict on each detection. It first shows the classifier a
// detection with no size and no image, as a sonar may.
func Verdicts(t testing.TB, program string, options plugins.Options, detections ...*pluginv1.Detection) []*pluginv1.Verdict {
	t.Helper()
	process := launch(t, program, pluginv1.Role_ROLE_CLASSIFIER, options)
	defer process.Close()
	if _, err := process.Classify(&pluginv1.Detection{}); err != nil {
		t.Fatalf("the classifier failed on a detection with no size and no image: %v", err)
	}
	verdicts := make([]*pluginv1.Verdict, len(detections))
	for i, detection := range detections {
		var err error
		if verdicts[i], err = process.Classify(detection); err != nil {
			t.Fatalf("the classifier failed on detection %d: %v", i, err)
		}
	}
	return verdicts
}

func launch(t testing.TB, program string, role pluginv1.Role, options plugins.Options) *pluginv1.Process {
	t.Helper()
	output := &transcript{}
	t.Cleanup(func() {
		if text := output.text(); text != "" {
			t.Logf("the plugin printed:\n%s", text)
		}
	})
	process, err := pluginv1.Launch(t.Context(), program, role, options, output)
	if err != nil {
		t.Fatalf("the plugin did not open: %v", err)
	}
	return process
}

// transcript keeps the beginning of what a plugin prints.
type transcript struct {
	mu   sync.Mutex
	kept bytes.Buffer
}

const transcriptBytes = 64 << 10

func (r *transcript) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.kept.Write(p[:min(len(p), transcriptBytes-r.kept.Len())])
	return len(p), nil
}

func (r *transcript) text() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.kept.String()
}
