package ais_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/adrianmo/go-nmea"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/companion/internal/devices/ais"
	"github.com/shoal-fleet/shoal/companion/traffic"
	"github.com/shoal-fleet/shoal/internal/testkit"
)

// message is built a field at a time, with a byte for each bit.
type message []byte

func newMessage(kind, mmsi, size int) message {
	return make(message, size).with(0, 6, kind).with(8, 30, mmsi)
}

func (m message) with(from, width, value int) message {
	for i := range width {
		m[from+i] = byte(value >> (width - 1 - i) & 1)
	}
	return m
}

func (m message) named(from int, name string) message {
	for i, letter := range name {
		m.with(from+6*i, 6, int(letter))
	}
	return m
}

// moving puts the vessel at 4.5° W, 33.25° S, at 10 knots on a course of 90°.
func (m message) moving(from int) message {
	return m.with(from, 10, 100).with(from+11, 28, -2_700_000).with(from+39, 27, -19_950_000).with(from+66, 12, 900)
}

func (m message) sentences(channel string) (lines []string) {
	const most = 60 * 6
	total := (len(m) + most - 1) / most
	for n := range total {
		part := m[n*most : min(len(m), (n+1)*most)]
		padding, text := (6-len(part)%6)%6, ""
		for i := 0; i < len(part); i += 6 {
			value := 0
			for j := i; j < i+6; j++ {
				if value <<= 1; j < len(part) {
					value |= int(part[j])
				}
			}
			text += string(rune(value + 48 + 8*min(value/40, 1)))
		}
		fields := fmt.Sprintf("AIVDM,%d,%d,3,%s,%s,%d", total, n+1, channel, text, padding)
		lines = append(lines, "!"+fields+"*"+nmea.Checksum(fields))
	}
	return lines
}

func readAll(t testing.TB, lines ...string) (reports []traffic.Report) {
	for reader := ais.NewReader(strings.NewReader(strings.Join(lines, "\r\n"))); ; {
		report, err := reader.Next()
		if err != nil {
			require.ErrorIs(t, err, io.EOF)
			return reports
		}
		reports = append(reports, report)
	}
}

const mmsi = 235_000_123

func TestEachKindOfMessageIsRead(t *testing.T) {
	underway := traffic.Report{ID: mmsi, Located: true, Position: orb.Point{-4.5, -33.25}, Velocity: traffic.Velocity(10*traffic.Knot, 90)}
	extended := underway
	extended.Name, extended.Bow, extended.Stern = "TERN", 7, 5
	for name, c := range map[string]struct {
		message message
		want    traffic.Report
	}{
		"class A":          {newMessage(1, mmsi, 168).moving(50), underway},
		"class B":          {newMessage(18, mmsi, 168).moving(46), underway},
		"class B extended": {newMessage(19, mmsi, 312).moving(46).named(143, "TERN").with(271, 9, 7).with(280, 9, 5), extended},
		"class A voyage": {
			newMessage(5, mmsi, 424).named(112, "SEA <B> 2  ").with(240, 9, 150).with(249, 9, 30),
			traffic.Report{ID: mmsi, Name: "SEA <B> 2", Bow: 150, Stern: 30},
		},
		"class B name":  {newMessage(24, mmsi, 160).named(40, "TERN"), traffic.Report{ID: mmsi, Name: "TERN"}},
		"class B size":  {newMessage(24, mmsi, 168).with(38, 2, 1).with(132, 9, 7).with(141, 9, 5), traffic.Report{ID: mmsi, Bow: 7, Stern: 5}},
		"unknown speed": {newMessage(3, mmsi, 168).moving(50).with(50, 10, 1023), traffic.Report{ID: mmsi, Located: true, Position: underway.Position}},
	} {
		require.Equal(t, []traffic.Report{c.want}, readAll(t, c.message.sentences("A")...), name)
	}
}

func TestLongMessagesMayInterleaveButNotLoseAPart(t *testing.T) {
	a, b := newMessage(5, mmsi, 424).named(112, "ALPHA").sentences("A"), newMessage(5, mmsi+1, 424).named(112, "BRAVO").sentences("B")
	reports := readAll(t, a[1], a[0], b[0], "$GPGLL,,,,,,V*06", a[1], b[1], b[1])
	require.Equal(t, []traffic.Report{{ID: mmsi, Name: "ALPHA"}, {ID: mmsi + 1, Name: "BRAVO"}}, reports)
}

func TestWhatIsNotAnotherVesselsReportIsSkipped(t *testing.T) {
	good := newMessage(1, mmsi, 168).moving(50).sentences("A")[0]
	own := strings.Replace(good[1:len(good)-3], "VDM", "VDO", 1)
	reports := readAll(t,
		strings.Replace(good, ",A,", ",B,", 1), "!"+own+"*"+nmea.Checksum(own), strings.Repeat("x", 100_000), "!*", "",
		newMessage(1, mmsi, 168).moving(50).with(61, 28, 181*600_000).sentences("A")[0],
		newMessage(1, mmsi, 168).moving(50)[:100].sentences("A")[0],
		newMessage(4, mmsi, 168).moving(50).sentences("A")[0],
		`\s:base,c:1700000000*00\`+good+",1700000000")
	require.Len(t, reports, 1)
}

func TestARealReceiversLogAgreesWithGpsd(t *testing.T) {
	log, err := os.ReadFile(testkit.ReferenceFile(t, "sonar/ais-harbour.nmea"))
	require.NoError(t, err)
	decoder := exec.CommandContext(t.Context(), "gpsdecode", "--unscaled")
	if decoder.Err != nil {
		t.Skip("gpsd's gpsdecode is not installed")
	}
	decoder.Stdin = bytes.NewReader(regexp.MustCompile(`(?m)^!AIVDO.*$`).ReplaceAll(log, nil)) // gpsd would list the receiver's own vessel
	decoded, err := decoder.Output()
	require.NoError(t, err)

	var want []traffic.Report
	for line := range bytes.Lines(decoded) {
		var m struct {
			Type                    int
			MMSI                    traffic.ID
			Lon, Lat, Speed, Course float64
			Shipname                string
			Bow                     float64 `json:"to_bow"`
			Stern                   float64 `json:"to_stern"`
		}
		require.NoError(t, json.Unmarshal(line, &m))
		switch report := (traffic.Report{ID: m.MMSI, Name: m.Shipname, Bow: m.Bow, Stern: m.Stern}); {
		case m.Type == 5:
			want = append(want, report)
		case (m.Type >= 1 && m.Type <= 3 || m.Type == 18) && m.Lon <= 180*600_000:
			report.Located, report.Position = true, orb.Point{m.Lon / 600_000, m.Lat / 600_000}
			if m.Speed > 0 && m.Speed < 1023 && m.Course < 3600 {
				report.Velocity = traffic.Velocity(m.Speed/10*traffic.Knot, m.Course/10)
			}
			want = append(want, report)
		}
	}
	require.Greater(t, len(want), 300)
	require.Equal(t, want, readAll(t, string(log)))
	t.Log(len(want), "reports agree")
}

func FuzzReader(f *testing.F) {
	f.Add("1,1,,A,13aENmgP1CPH,0")
	f.Add("2,2,9,B,H,5")
	f.Fuzz(func(t *testing.T, fields string) {
		line := "!AIVDM," + fields + "*" + nmea.Checksum("AIVDM,"+fields)
		for _, report := range readAll(t, line, line) {
			require.LessOrEqual(t, len(report.Name), traffic.MostName)
			require.LessOrEqual(t, report.Position.Lat(), 90.0)
		}
	})
}
