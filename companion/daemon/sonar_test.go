//go:build linux

package daemon_test

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/adrianmo/go-nmea"
	"github.com/creack/pty"
	"github.com/paulmach/orb/planar"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit/loopback"
	"github.com/shoal-fleet/shoal/mavlink/groundstation"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/model/pilot"
)

// sounder is an NMEA echo sounder on a pseudo-terminal, behind a symbolic link as a USB one would be.
type sounder struct {
	t      *testing.T
	name   string
	device *os.File
	port   *os.File // the daemon's end
}

func (s *sounder) plugIn(b *boat, connections float64) {
	device, port, err := pty.Open()
	require.NoError(s.t, err)
	s.t.Cleanup(func() { device.Close(); port.Close() })
	require.NoError(s.t, os.Symlink(port.Name(), s.name))
	b.awaitMetric(`shoal_link_connections_total{link="sonar1"}`, connections)
	s.device, s.port = device, port
}

func (s *sounder) unplugMidSentence() {
	_, err := io.WriteString(s.device, "$SDDPT,1")
	require.NoError(s.t, err)
	require.NoError(s.t, os.Remove(s.name))
	require.NoError(s.t, s.device.Close())
	s.device = nil
}

func (s *sounder) say(body string) {
	if s.device != nil {
		_, err := fmt.Fprintf(s.device, "$%s*%s\r\n", body, nmea.Checksum(body))
		require.NoError(s.t, err)
		s.awaitRead()
	}
}

// awaitRead holds virtual time until the daemon has taken the bytes. On a busy computer a terminal can keep
// them for what would pass for a silent sonar.
func (s *sounder) awaitRead() {
	deadline := time.Now().Add(loopback.Patience)
	for {
		time.Sleep(200 * time.Microsecond)
		if unread, err := unix.Poll([]unix.PollFd{{Fd: int32(s.port.Fd()), Events: unix.POLLIN}}, 0); err == nil && unread == 0 {
			return
		}
		require.True(s.t, time.Now().Before(deadline), "the daemon does not read its sonar")
	}
}

func (b *boat) awaitMetric(name string, least float64) {
	b.t.Helper()
	b.pond.Idle(name, func() bool { return b.metric(name) >= least })
}

// launchWithSounder starts a survey over a flat bottom.
func launchWithSounder(p *pond) (*boat, *sounder) {
	s := &sounder{t: p.t, name: filepath.Join(p.t.TempDir(), "sounder")}
	b := p.launch(pilot.Config{}, "--autostart", "--swath", "10", "--sonar", "nmea:serial:"+s.name+":4800")
	s.plugIn(b, 1)
	p.OnStep = func() { s.say("SDDPT,30.0,0.0") }
	p.Idle("the start", b.Armed)
	return b, s
}

func searched(survey *results.Survey, frame *geo.Frame, place geo.Vec) bool {
	for _, gap := range survey.Gaps {
		if planar.PolygonContains(gap.Outline, frame.ToLonLat(place)) {
			return false
		}
	}
	return true
}

func TestASonarThatIsUnpluggedEarnsNothingAndIsFoundAgain(t *testing.T) {
	p := newPond(t, 120, 30)
	b, s := launchWithSounder(p)
	b.awaitMidLane()
	lastHeard := b.Truth().Position
	s.unplugMidSentence()
	p.Run(15 * time.Second)
	stopped := b.Truth().Position
	require.Equal(t, "the sonar is silent", b.health().Reason)
	require.Less(t, b.speed(), 0.3)
	require.Greater(t, stopped.Dist(lastHeard), 10.0)

	b.awaitJournal()
	survey := exported(t, b)
	require.True(t, searched(survey, &p.Frame, lastHeard))
	require.False(t, searched(survey, &p.Frame, stopped))

	s.plugIn(b, 2)
	p.RunUntil("going on", time.Minute, func() bool { return b.speed() > 1 })
}

func TestAKillLosesNoContactAndLittleWater(t *testing.T) {
	p := newPond(t, 200, 30)
	b, s := launchWithSounder(p)
	b.awaitMidLane()
	s.say("RATLL,01,5200.0100,N,00500.0800,E,ROCK,120000.00,T,")
	p.awaitEvery(time.Second, "the contact", 20*time.Second, func() bool { return b.health().Contacts == 1 })

	var wake []geo.Vec
	for range 25 {
		wake = append(wake, b.Truth().Position)
		p.Step()
	}
	b.awaitJournal()
	b.crash()
	s.device = nil
	p.Run(30 * time.Second)
	require.Less(t, b.speed(), 0.1)
	require.True(t, p.holds(b.Truth().Position))

	b.boot()
	require.Equal(t, 1, b.health().Contacts)
	b.shutDown()
	survey := exported(t, b)
	require.Len(t, survey.Contacts, 1)
	ahead := wake[1].Sub(wake[0]).Unit().Scale(4) // near the edge of the swath, as it was 5 s before the kill
	require.True(t, searched(survey, &p.Frame, wake[0].Add(ahead)))
}

func TestAnOmniscanIsStoppedUntilTheStartAndDoesNotPreventIt(t *testing.T) {
	const requestBytes, enableAt = 46, 40
	device, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer device.Close()
	var pinging atomic.Bool // as it was last told; it never answers
	go func() {
		if conn, err := device.Accept(); err == nil {
			defer conn.Close()
			for request := make([]byte, requestBytes); err == nil; {
				_, err = io.ReadFull(conn, request)
				pinging.Store(request[enableAt] == 1)
			}
		}
	}()
	p := newPond(t, 200, 30)
	b := p.launch(pilot.Config{}, "--sonar", "omniscan:tcp:"+device.Addr().String()+",side=port")
	b.awaitMetric(`shoal_link_connections_total{link="sonar1"}`, 1)
	p.Run(10 * time.Second)
	require.False(t, pinging.Load())

	// The notice of standby is repeated by the wall clock, which is far slower than the pond's.
	p.Idle("the start", func() bool { return b.order(groundstation.Start, false) == accepted })
	p.Idle("arming", b.Armed)
	p.Run(time.Second)
	require.Eventually(t, pinging.Load, loopback.Patience, 10*time.Millisecond)
	b.awaitReason("the sonar is silent", 15*time.Second)
	require.True(t, pinging.Load(), "it is still asked, so that it can recover")

	require.Equal(t, accepted, b.order(groundstation.Pause, false))
	require.Eventually(t, func() bool { return !pinging.Load() }, loopback.Patience, 10*time.Millisecond)
}

func TestARecordingWithNoRoomIsAWarningAndNoFault(t *testing.T) {
	p, folder := newPond(t, 200, 30), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "earlier.xtf"), make([]byte, 1e6), 0o600))
	device, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer device.Close()
	b := p.launch(pilot.Config{}, "--sonar", "omniscan:tcp:"+device.Addr().String()+",side=port", "--record", folder, "--record-limit", "1")
	p.Run(5 * time.Second)
	health := b.health()
	require.Equal(t, []string{"Sonar recording has stopped: the limit of 1 MB is reached"}, health.Warnings)
	require.NotContains(t, strings.Join(health.Problems, "; "), "recording")
	require.Equal(t, 1.0, b.metric("shoal_warnings"))
}
