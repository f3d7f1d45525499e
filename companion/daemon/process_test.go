//go:build unix

package daemon_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/daemon"
	"github.com/shoal-fleet/shoal/companion/settings"
	"github.com/shoal-fleet/shoal/internal/testkit/daemontest"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
)

const (
	// asDaemon makes the test binary a daemon, so that tests have real processes to kill.
	asDaemon = "SHOAL_TEST_AS_DAEMON"
	// lockstepSeed makes it one that keeps in step with virtual time, and gives its seed. See NewInLockstep.
	lockstepSeed = "SHOAL_TEST_LOCKSTEP_SEED"
)

func TestMain(m *testing.M) {
	if os.Getenv(asDaemon) == "" {
		os.Exit(m.Run())
	}
	ctx, stop := context.WithCancel(context.Background())
	go func() { // a test that dies must leave no daemon behind
		_, _ = io.Copy(io.Discard, os.Stdin)
		stop()
	}()
	open := daemon.New
	if seed, err := strconv.ParseUint(os.Getenv(lockstepSeed), 10, 64); err == nil {
		open = func(loaded settings.Loaded) (*daemon.Daemon, error) { return daemon.NewInLockstep(loaded, seed) }
	}
	if err := daemontest.Run(ctx, os.Args[1:], open); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// process is a running daemon.
type process struct {
	t      *testing.T
	cmd    *exec.Cmd
	exited chan struct{}

	mu  sync.Mutex
	log bytes.Buffer
}

func startProcess(t *testing.T, env []string, args ...string) *process {
	t.Helper()
	p := &process{t: t, exited: make(chan struct{})}
	p.cmd = exec.Command(os.Args[0], append([]string{"--metrics", "127.0.0.1:0"}, args...)...)
	// On one thread a daemon spends far less in waking up for each step.
	p.cmd.Env, p.cmd.Stderr = append(env, asDaemon+"=1", "GOMAXPROCS=1"), p
	_, err := p.cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			t.Logf("daemon %v:\n%s", args, p.logged())
		}
	})
	return p
}

func (p *process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.Write(data)
}

func (p *process) logged() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.String()
}

// said may lag behind the daemon. To require a text, use await.
func (p *process) said(text string) bool { return strings.Contains(p.logged(), text) }

// await waits for the log to match a pattern, and returns its last group.
func (p *process) await(pattern string) string {
	p.t.Helper()
	var match []string
	require.Eventually(p.t, func() bool {
		match = regexp.MustCompile(pattern).FindStringSubmatch(p.logged())
		return match != nil
	}, loopback.Patience, 5*time.Millisecond, "the log never said %q", pattern)
	return match[len(match)-1]
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// terminate returns once the daemon has taken the signal.
func (p *process) terminate() {
	require.NoError(p.t, p.cmd.Process.Signal(syscall.SIGTERM))
	p.await("msg=stopping")
}

func (p *process) ended() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) get(path string) (status int, body []byte) {
	p.t.Helper()
	response, err := http.Get("http://" + p.await(`address=(\S+)\n`) + path)
	require.NoError(p.t, err)
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	require.NoError(p.t, err)
	return response.StatusCode, body
}

func (p *process) health() (health daemon.Health) {
	p.t.Helper()
	status, body := p.get("/healthz")
	require.NoError(p.t, json.Unmarshal(body, &health))
	require.Equal(p.t, health.Healthy, status == http.StatusOK)
	return health
}

// metric sums the series whose name and labels begin with prefix.
func (p *process) metric(prefix string) (sum float64) {
	p.t.Helper()
	_, body := p.get("/metrics")
	series := regexp.MustCompile(`(?m)^`+regexp.QuoteMeta(prefix)+`.* (\S+)$`).FindAllSubmatch(body, -1)
	require.NotEmpty(p.t, series, prefix)
	for _, match := range series {
		value, err := strconv.ParseFloat(string(match[1]), 64)
		require.NoError(p.t, err)
		sum += value
	}
	return sum
}
