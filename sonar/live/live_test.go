package live

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/nmea"
	"github.com/shoal-fleet/shoal/sonar/internal/ping"
)

func TestParse(t *testing.T) {
	spec, err := Parse("omniscan:tcp:127.0.0.1:51200,side=port, range=40,forward=-0.5,starboard=0.3,latency=80ms")
	require.NoError(t, err)
	mount := sonar.Mount{Offset: geo.Vec{X: -0.5, Y: -0.3}, Latency: 80 * time.Millisecond}
	require.Equal(t, Spec{Driver: Omniscan, Link: "tcp:127.0.0.1:51200", Source: sonar.Source{Mount: mount}, Range: 40, Side: sonar.Port}, spec)

	spec, err = Parse(`plugin:C:\driver.exe,range=fine,aid`)
	require.NoError(t, err)
	require.Equal(t, map[string]string{"range": "fine"}, spec.Options)
	require.True(t, spec.Source.Aid)

	for text, cause := range map[string]string{
		"serial:/dev/x": "no driver", "nmea": "add a link", "rangefinder:x": "no link", "omniscan:x": "side=port",
		"nmea:x,forward=1,5": "decimals", "nmea:x,range=NaN": "number", "nmea:x,latency=3": "150ms", "nmea:x,gain=2": "no option",
		"nmea:x,angle=90": "only a ping360",
	} {
		_, err := Parse(text)
		require.ErrorContains(t, err, cause, text)
	}
}

// connect runs a driver against the returned end of a pipe.
func connect(t *testing.T, text string, needed func() bool) (device net.Conn, readings chan sonar.Reading, stop func(), ended chan error) {
	spec, err := Parse(text)
	require.NoError(t, err)
	ours, device := net.Pipe()
	ctx, stop := context.WithCancel(t.Context())
	t.Cleanup(func() { ours.Close() })
	readings, ended, start := make(chan sonar.Reading, 1000), make(chan error, 1), time.Now()
	go func() {
		ended <- Run(ctx, spec, ours, Host{Now: func() time.Duration { return time.Since(start) }, Needed: needed, Emit: func(r sonar.Reading) { readings <- r }})
	}()
	return device, readings, stop, ended
}

func nextRequest(t *testing.T, device net.Conn) int {
	t.Helper()
	request := make([]byte, 100)
	_, err := device.Read(request)
	require.NoError(t, err)
	return int(binary.LittleEndian.Uint16(request[4:]))
}

func TestAPing1DIsStartedUntilItAnswersAndStoppedAtTheEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		device, readings, stop, ended := connect(t, "ping1d:test", nil)
		require.Equal(t, 1400, nextRequest(t, device))
		require.Equal(t, 1400, nextRequest(t, device))
		_, err := device.Write(ping.Encode(1211, []byte{0xB8, 0x0B, 0, 0, 100}))
		require.NoError(t, err)
		require.Equal(t, sonar.Reading{At: askAgain, Kind: sonar.Sounder, Bottom: true, Altitude: 3, Depth: 3}, <-readings)
		stop()
		require.Equal(t, 1401, nextRequest(t, device))
		require.ErrorIs(t, <-ended, context.Canceled)
	})
}

func TestAPing360IsAskedForEachBeam(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		device, readings, _, ended := connect(t, "ping360:test", nil)
		require.Equal(t, 2601, nextRequest(t, device))
		beam := make([]byte, 14+200)
		beam[7], beam[12] = 20, 200
		_, err := device.Write(ping.Encode(2300, beam))
		require.NoError(t, err)
		require.Equal(t, 2601, nextRequest(t, device))
		reading := <-readings
		require.Zero(t, reading.At)
		require.True(t, reading.Returns[0].Clear)
		device.Close()
		require.ErrorIs(t, <-ended, io.EOF)
	})
}

// Positions at 10 Hz must not make one depth a second into ten, nor keep a silent sounder alive.
func TestAnOldDepthIsNotSmearedAlongTheTrack(t *testing.T) {
	frame := geo.NewFrame(orb.Point{-4, 50})
	payload := sonar.NewPayload(sonar.Fit{Sources: []sonar.Source{{}}}, &frame)
	var readings []sonar.Reading
	feed := NewFeed(Spec{}, Host{Emit: func(r sonar.Reading) { readings = append(readings, r) }})
	soundings, credited := 0, map[int]bool{}
	for tenth := range 600 {
		text := "$GPGLL,5000.0,N,00400.0,W\n"
		if second := tenth / 10; tenth%10 == 0 && (second < 20 || second >= 40) {
			text += "$SDDPT,10,0\n"
		}
		now, reader := time.Duration(tenth)*100*time.Millisecond, nmea.NewReader(strings.NewReader(text))
		readings = nil
		for p, err := reader.Next(); err == nil; p, err = reader.Next() {
			p.At = now
			feed.Take(p)
		}
		soundings += len(readings)
		credited[tenth] = payload.Step(now, &sonar.Pose{At: now}, readings).Cover.Lapse == sonar.Sensing
	}
	require.Equal(t, 40, soundings)
	for tenth, on := range credited {
		require.Equal(t, tenth <= 210 || tenth >= 400, on, tenth)
	}
}

func TestASilentSonarIsFlushedOnceAndStaysSilent(t *testing.T) {
	var now time.Duration
	var readings []sonar.Reading
	feed := NewFeed(Spec{}, Host{Now: func() time.Duration { return now }, Emit: func(r sonar.Reading) { readings = append(readings, r) }})
	for i, depth := range []float64{9, 9, 9, 9, 9, 9, 9, 9, 9, 8, 8, 8, 9, 9, 9} {
		now = time.Duration(i) * time.Second
		feed.Take(sonar.Ping{At: now, Sounding: &sonar.Sounding{Range: depth, Confidence: 1}})
	}
	lastPing := readings[len(readings)-1]
	require.Equal(t, 5*time.Second, lastPing.Pending)
	for readings = nil; now < time.Minute; now += time.Second {
		feed.FlushIfSilent()
	}
	require.Len(t, readings, 1)
	require.Equal(t, lastPing.At, readings[0].At)
	require.Zero(t, readings[0].Pending)
	require.Len(t, readings[0].Detections, 1)
}

func TestAnOmniscanPingsOnlyWhileItIsNeeded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var needed atomic.Bool
		device, readings, _, ended := connect(t, "omniscan:test,side=port", needed.Load)
		toldToPing := func() bool {
			request := make([]byte, 100)
			_, err := device.Read(request)
			require.NoError(t, err)
			return request[8+32] == 1
		}
		require.False(t, toldToPing(), "a daemon that was killed may have left it pinging")
		require.Equal(t, sonar.Stopped, (<-readings).State)

		_, err := device.Write(ping.Encode(2198, make([]byte, 52)))
		require.NoError(t, err)
		require.False(t, toldToPing(), "it has not obeyed")

		time.Sleep(time.Minute)
		synctest.Wait()
		require.Greater(t, len(readings), 60, "the notice is repeated")
		for len(readings) > 0 {
			require.Equal(t, sonar.Stopped, (<-readings).State)
		}
		needed.Store(true)
		require.True(t, toldToPing())
		require.Equal(t, sonar.Starting, (<-readings).State)

		needed.Store(false)
		require.False(t, toldToPing())
		require.Equal(t, sonar.Stopped, (<-readings).State)
		device.Close()
		require.ErrorIs(t, <-ended, io.EOF)
	})
}
