package recording_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/ping"
	"github.com/shoal-fleet/shoal/sonar/internal/synth"
	"github.com/shoal-fleet/shoal/sonar/recording"
)

func omniscanProfile(trace sonar.Trace, uptime int64, channel byte, vehicleHeading float64) []byte {
	p := make([]byte, 52)
	le.PutUint32(p[8:], uint32(trace.End*1000))
	le.PutUint32(p[12:], uint32(uptime))
	le.PutUint16(p[22:], uint16(len(trace.Samples)))
	p[26] = channel
	putFloat(p[36:], 100)
	putFloat(p[44:], 180*float64(channel)-90)
	putFloat(p[48:], vehicleHeading)
	for _, sample := range trace.Samples {
		p = le.AppendUint16(p, uint16(20*math.Log10(max(float64(sample), 1))/100*math.MaxUint16))
	}
	return ping.Encode(2198, p)
}

func TestASonarViewLogOfASouthwardLane(t *testing.T) {
	wrapped := func(format string, values ...any) []byte {
		return ping.Encode(150, fmt.Appendf(nil, `{"header":{"system_id":1},"message":{`+format+`}}`, values...))
	}
	for name, position := range map[string]func(at orb.Point, millis int64) []byte{
		"filtered": func(at orb.Point, millis int64) []byte {
			return wrapped(`"type":"GLOBAL_POSITION_INT","time_boot_ms":%d,"lat":%.0f,"lon":%.0f,"hdg":18000`, millis+77000, at.Lat()*1e7, at.Lon()*1e7)
		},
		"raw": func(at orb.Point, _ int64) []byte {
			return wrapped(`"type":"GPS_RAW_INT","fix_type":{"type":"GPS_FIX_TYPE_3D_FIX"},"lat":%.0f,"lon":%.0f`, at.Lat()*1e7, at.Lon()*1e7)
		},
		"NMEA": func(at orb.Point, _ int64) []byte {
			return ping.Encode(109, fmt.Appendf(nil, "$GPGLL,50%08.5f,N,004%08.5f,W", (at.Lat()-50)*60, (-at.Lon()-4)*60))
		},
	} {
		t.Run(name, func(t *testing.T) {
			pass, _ := passOverAMine()
			frame := geo.NewFrame(synth.Origin())
			log := ping.Encode(10, []byte(`{"session":"`+strings.Repeat("x", 20_000)+`"}`))
			for p, err := pass.Next(); err == nil; p, err = pass.Next() {
				millis := p.At.Milliseconds()
				if millis%240 == 0 {
					log = append(log, position(frame.ToLonLat(geo.Vec{Y: -pass.Rig.Speed * p.At.Seconds()}), millis)...)
					log = append(log, wrapped(`"type":"HEARTBEAT"`)...)
				}
				log = append(log, omniscanProfile(p.SideScan.Port, millis+5000, 0, 180)...)
				log = append(log, omniscanProfile(p.SideScan.Starboard, millis+900_000, 1, 180)...)
			}
			search(t, log).requireOnly(t, frame.ToLonLat(geo.Vec{X: -12, Y: -15}), 0.7)
		})
	}
}

// depthLog runs north, with a position and a depth each second.
func depthLog(seconds int, minutesPerSecond float64, depth string) []byte {
	var log []byte
	for second := range seconds {
		log = fmt.Appendf(log, "$GPGLL,50%06.3f,N,00400.000,W,1200%02d,A\n$SDDPT,%s,0\n", minutesPerSecond*float64(second), second, depth)
	}
	return log
}

func TestNoContactsMeansThatTheBottomWasExamined(t *testing.T) {
	require.NoError(t, search(t, depthLog(40, 0.001, "9")).refusal)
	file, _ := xtfOverAMine(t)
	for cause, data := range map[string][]byte{
		"too few":                 depthLog(5, 0.001, "9"),
		"hardly moved":            depthLog(40, 0, "9"),
		"bottom was not found":    depthLog(40, 0.001, ""),
		"no position and no time": bytes.Repeat([]byte("$SDDPT,9,0\n"), 40),
		"is damaged":              slices.Concat(depthLog(20, 0.001, "9"), bytes.Repeat([]byte("$SDDPT,9,0*00\n"), 40)),
		"ids 3012":                bytes.Repeat(ping.Encode(3012, make([]byte, 900)), 3),
		"truncated before":        file[:1500],
		"saw 1 object":            rewriteXTF(file, nil, func(p *xtfPing) { clear(p.header[160:176]) }),
		"XTF records of other":    rewriteXTF(file, nil, func(p *xtfPing) { p.header[2] = 2 }),
	} {
		require.ErrorContains(t, search(t, data).refusal, cause)
	}
}

func TestASideScanThatRunsOnAfterItsPassGivesAWarningAndOneWithNoBottomIsRefused(t *testing.T) {
	file, _ := xtfOverAMine(t)
	blankAfter := func(pings int) []byte {
		return rewriteXTF(file, nil, func(p *xtfPing) {
			if pings--; pings < 0 {
				clear(p.channels[0][64:])
				clear(p.channels[1][64:])
			}
		})
	}
	short := search(t, blankAfter(15))
	require.NoError(t, short.refusal)
	require.Empty(t, short.Contacts)
	require.Contains(t, short.notes, "warning: the bottom was not found in")
	require.ErrorContains(t, search(t, blankAfter(0)).refusal, "bottom was not found")
}

func reference(t *testing.T, name string) []byte {
	data, err := os.ReadFile(testkit.ReferenceFile(t, "odd-files/"+name))
	require.NoError(t, err)
	return data
}

func TestReferenceDepthLogs(t *testing.T) {
	for _, name := range []string{"sounder-dbs.nmea", "sounder-dpt-offset.nmea"} {
		got := search(t, reference(t, name))
		require.Len(t, got.Contacts, 1, name)
		require.InDelta(t, 8, got.Contacts[0].Depth, 0.1, name)
	}
	viewer := search(t, reference(t, "pingviewer.bin"))
	require.NotContains(t, viewer.notes, "damaged")
	require.Equal(t, 350, viewer.Soundings)
	require.ErrorContains(t, viewer.refusal, "saw 1 object, but the recording has no position")
}

func TestReferenceOmniscanLogsHaveTheSameSidesOnEitherHeading(t *testing.T) {
	var pings [2][]sonar.SideScan
	for i, heading := range []string{"0", "180"} {
		source, err := recording.Read(bytes.NewReader(reference(t, "omniscan-starboard-target-heading-"+heading+".svlog")))
		require.NoError(t, err)
		for p, err := source.Next(); err == nil; p, err = source.Next() {
			pings[i] = append(pings[i], *p.SideScan)
		}
	}
	require.Len(t, pings[0], 120)
	for i := range pings[0] {
		for _, log := range pings {
			require.Equal(t, i%2 == 1, len(log[i].Starboard.Samples) > 0)
		}
	}
}
