// Package browser drives headless Chromium in tests, over the DevTools protocol on a pipe.
package browser

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// patience is generous, since a loaded machine must not fail a test.
const patience = 90 * time.Second

// Browser is one Chromium with one tab. It ends with its test.
type Browser struct {
	tb        testing.TB
	commands  *os.File
	replies   chan message
	calls     int
	session   string
	downloads string
	touch     bool

	watching sync.Mutex
	problems []string
	requests []string
}

type message struct {
	ID     int             `json:"id"`
	Result json.RawMessage `json:"result"`
	Error  json.RawMessage `json:"error"`
	Method string          `json:"method"`
	Params json.RawMessage `json:"params"`
}

type params = map[string]any

// Start runs Chromium with a window of the given size, and skips the test where it is absent.
func Start(tb testing.TB, width, height int) *Browser {
	tb.Helper()
	program := findChromium(tb)
	commandsIn, commands, err := os.Pipe()
	require.NoError(tb, err)
	answers, answersOut, err := os.Pipe()
	require.NoError(tb, err)
	// Not TempDir, which fails the test if a helper process outlives Chromium and writes there.
	profile, err := os.MkdirTemp("", "shoal-chromium-")
	require.NoError(tb, err)

	chromium := exec.Command(program, "--headless", "--remote-debugging-pipe", "--user-data-dir="+profile,
		"--no-sandbox", // containers lack what the sandbox needs, and only our own pages are opened
		"--disable-gpu", "--disable-dev-shm-usage", "--no-first-run", "--disable-extensions", "--disable-component-update",
		"--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"--no-startup-window")
	chromium.ExtraFiles = []*os.File{commandsIn, answersOut}
	require.NoError(tb, chromium.Start())
	_, _ = commandsIn.Close(), answersOut.Close()

	b := &Browser{tb: tb, commands: commands, replies: make(chan message, 1), downloads: tb.TempDir()}
	go b.listen(answers)
	tb.Cleanup(func() {
		_ = commands.Close() // Chromium exits when its pipe closes
		defer time.AfterFunc(10*time.Second, func() { _ = chromium.Process.Kill() }).Stop()
		_, _, _ = chromium.Wait(), answers.Close(), os.RemoveAll(profile)
	})
	b.openTab(width, height)
	return b
}

func findChromium(tb testing.TB) string {
	tb.Helper()
	if runtime.GOOS == "windows" {
		tb.Skip("Chromium cannot be handed a pipe on Windows")
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	tb.Skip("Chromium is not on the PATH")
	return ""
}

func (b *Browser) openTab(width, height int) {
	var tab struct{ TargetID, SessionID string }
	b.call("Browser.setDownloadBehavior", params{"behavior": "allow", "downloadPath": b.downloads}, nil)
	b.call("Target.createTarget", params{"url": "about:blank"}, &tab)
	b.call("Target.attachToTarget", params{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	for _, domain := range []string{"Runtime", "Log", "Network"} {
		b.call(domain+".enable", params{}, nil)
	}
	b.call("Emulation.setDeviceMetricsOverride", params{"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false}, nil)
}

func (b *Browser) listen(answers *os.File) {
	defer close(b.replies)
	reader := bufio.NewReader(answers)
	for {
		text, err := reader.ReadBytes(0)
		var m message
		if err != nil || json.Unmarshal(text[:len(text)-1], &m) != nil {
			return
		}
		if m.ID != 0 {
			b.replies <- m
		} else {
			b.note(m)
		}
	}
}

func (b *Browser) note(event message) {
	b.watching.Lock()
	defer b.watching.Unlock()
	var detail struct {
		Request struct{ URL string }
		Entry   struct{ Level string }
	}
	_ = json.Unmarshal(event.Params, &detail) // most events have neither
	switch {
	case event.Method == "Network.requestWillBeSent":
		b.requests = append(b.requests, detail.Request.URL)
	case event.Method == "Runtime.exceptionThrown", event.Method == "Runtime.consoleAPICalled", detail.Entry.Level == "error":
		b.problems = append(b.problems, string(event.Params))
	}
}

func (b *Browser) call(method string, arguments params, result any) {
	b.tb.Helper()
	b.calls++
	command := params{"id": b.calls, "method": method, "params": arguments}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	text, err := json.Marshal(command)
	require.NoError(b.tb, err)
	_, err = b.commands.Write(append(text, 0))
	require.NoError(b.tb, err)
	select {
	case reply, running := <-b.replies:
		require.True(b.tb, running, "Chromium exited during %s", method)
		require.Empty(b.tb, string(reply.Error), method)
		if result != nil {
			require.NoError(b.tb, json.Unmarshal(reply.Result, result))
		}
	case <-time.After(patience):
		require.FailNow(b.tb, "Chromium did not answer "+method)
	}
}

// Problems returns the uncaught exceptions, failed loads and console messages so far.
func (b *Browser) Problems() []string {
	b.watching.Lock()
	defer b.watching.Unlock()
	return slices.Clone(b.problems)
}

// Requests returns the address of everything that pages have asked for.
func (b *Browser) Requests() []string {
	b.watching.Lock()
	defer b.watching.Unlock()
	return slices.Clone(b.requests)
}
