package nmea

import (
	"strings"
	"testing"
	"time"

	gonmea "github.com/adrianmo/go-nmea"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
	"github.com/shoal-fleet/shoal/sonar/internal/sonartest"
)

func sentences(bodies ...string) string {
	var text strings.Builder
	for _, body := range bodies {
		text.WriteString("$" + body + "*" + gonmea.Checksum(body) + "\r\n")
	}
	return text.String()
}

func readAll(t *testing.T, text string) (pings []sonar.Ping, damage sonar.Damage) {
	t.Helper()
	return sonartest.ReadAll(t, NewReader(strings.NewReader(text)))
}

func ranges(pings []sonar.Ping) (metres []float64) {
	for _, ping := range pings {
		metres = append(metres, ping.Sounding.Range)
	}
	return metres
}

func TestDepthsInAnyUnit(t *testing.T) {
	pings, damage := readAll(t, sentences(
		"SDDBT,32.8,f,10.0,M,5.5,F", "SDDBT,20,f,,M,,F", "SDDBT,,f,,M,2,F", "SDDBT,,,7.5", "SDDBT,,,,,,", "SDDBT,,f,NaN,M", "GPGSV,1,1,00",
	))
	require.InDeltaSlice(t, []float64{10, 6.096, 3.6576, 7.5, 0, 0}, ranges(pings), 1e-9)
	require.Zero(t, damage)
}

// The water is 8 m deep, the transducer is 1 m down, and the keel is 0.5 m below that.
func TestEveryDepthSentenceGivesOneSeriesOnOneDatum(t *testing.T) {
	const dbs, dbt, dbk = "SDDBS,,f,8,m,,F", "SDDBT,,f,7,M,,F", "SDDBK,,f,6.5,M,,F"
	for _, c := range []struct {
		cycle []string
		depth float64
		note  string
	}{
		{[]string{dbs}, 8, ""},
		{[]string{"SDDPT,7,1"}, 8, ""},
		{[]string{dbt, "SDDPT,7,1"}, 8, ""},
		{[]string{dbk, dbs, dbt}, 8, ""},
		{[]string{dbs, "IIDPT,7,-0.5", dbk}, 8, ""},
		{[]string{dbk, dbs}, 8, ""},
		{[]string{dbt, dbk}, 7, "below the transducer"},
		{[]string{"SDDPT,7,-0.5"}, 7, "below the transducer"},
		{[]string{dbk}, 6.5, "below the keel"},
	} {
		reader := NewReader(strings.NewReader(strings.Repeat(sentences(c.cycle...), 10)))
		pings, damage := sonartest.ReadAll(t, reader)
		require.Zero(t, damage, c.cycle)
		require.Len(t, pings, 10, c.cycle)
		for _, ping := range pings[2:] {
			require.Equal(t, c.depth, ping.Sounding.Range+ping.Sounding.Draught, c.cycle)
		}
		require.Equal(t, c.note == "", len(reader.Notes()) == 0, c.cycle)
		require.Contains(t, strings.Join(reader.Notes(), ""), c.note)
	}
}

func TestAnotherSounderTakesOverFromOneThatStops(t *testing.T) {
	pings, _ := readAll(t, sentences("SDDBT,,f,7,M,,F")+strings.Repeat(sentences("IIDPT,9,0"), 5))
	require.Equal(t, []float64{7, 9, 9, 9}, ranges(pings))
}

func TestSeveralDollarsOnALineAreNotDamage(t *testing.T) {
	for _, line := range []string{
		sentences("SDVLW,$SDVLW,,N,12.5,N,$SDVLW,,N", "SDDPT,4,0"),
		"$SDVLW,$SDVLW,,N,12.5,N*00\n$$" + sentences("SDDPT,4,0"),
		"$SDMTW,12,C$SDDPT,4,0$WIMWV,1,R\n",
		"$SDDPT,4,0" + sentences("GPGSV,1,1,00"),
		strings.TrimSpace(sentences("GPGSV,1,1,00")) + sentences("SDDPT,4,0"),
	} {
		pings, damage := readAll(t, strings.Repeat(line, 2))
		require.Equal(t, []float64{4, 4}, ranges(pings), line)
		require.Zero(t, damage, line)
	}
}

func TestItFindsItsPlaceAgain(t *testing.T) {
	good := func(depth string) string { return strings.TrimSpace(sentences("SDDPT," + depth + ",0")) }
	pings, damage := readAll(t, "\uFEFF12:00:01 "+good("1")+"\r"+
		"$SDDPT,9"+good("2")+good("3")+" # a note\n"+
		strings.Replace(good("4"), "4", "9", 1)+"\n\x00\xFF\n$SDDPT,9\n"+
		"$"+strings.Repeat("x", 5000)+"\\s:gateway*00\\"+good("5")+"\n$SDDPT,9.")
	require.Equal(t, []float64{1, 2, 3, 5}, ranges(pings))
	require.Equal(t, sonar.Damage{Places: 4, Truncated: true}, damage)
}

func TestAnOldInstrumentNeedsNoChecksum(t *testing.T) {
	pings, _ := readAll(t, "$SDDBT,9.8,f,3.0,M,,F\n$GPGLL,5000.0,N,00400.0,W\n")
	require.Equal(t, 3.0, pings[0].Sounding.Range)
	require.Equal(t, -4.0, pings[1].Fix.Position.Lon())
}

func TestPositionsAndTimeAcrossMidnight(t *testing.T) {
	pings, damage := readAll(t, sentences(
		"GPRMC,235958,V,,,,,,,311225,,", "GPGGA,235958,5000.0,N,00400.0,W,0,00,,,M,,M,,",
		"GPRMC,235959,A,5000.0,N,00400.0,W,3,90,311225,,", "HEHDT,90,T",
		"GPGGA,000001,5000.1,N,00400.0,W,1,08,1,0,M,0,M,,", "GPGLL,0000.0,N,00000.0,E,000002,A",
	))
	require.Len(t, pings, 2)
	require.Zero(t, damage)
	require.Equal(t, 2*time.Second, pings[1].At-pings[0].At)
	require.Equal(t, time.Date(2026, 1, 1, 0, 0, 1, 0, time.UTC), pings[1].Fix.UTC)
	require.True(t, pings[1].Fix.HasHeading)
}

func TestTargets(t *testing.T) {
	pings, _ := readAll(t, sentences(
		"SDTLL,07,5030.0,N,00415.0,W,rock,120000,T,", "SDTLL,08,5030.0,N,00415.0,W,,120000,L,",
		"RATTM,01,0.1,90,T,0,0,T,,,K,,T,", "RATTM,02,0.01,90,R,0,0,T,,,N,,Q,,120000,A", "RATTM,03,,,T,,,T,,,N,,T,",
	))
	require.Len(t, pings, 3)
	require.Equal(t, 50.5, pings[0].Target.Detection.Position.Lat())
	east, starboard := pings[1].Target.Detection, pings[2].Target.Detection
	require.Equal(t, sonar.FromNorth, east.Reference)
	require.InDelta(t, 100, east.Offset.X, 1e-9)
	require.Equal(t, sonar.FromBow, starboard.Reference)
	require.InDelta(t, -18.52, starboard.Offset.Y, 1e-9)
}

func FuzzReader(f *testing.F) {
	f.Add("$SDDBT,9.8,f,3.0,M,,F\n$GPRMC,235959,A,5000.0,N,00400.0,W,3,90,311225,,\n$RATTM,01,0.1,90,T,0,0,T,,,K,,T,\n$GNGNS,1,2\n")
	f.Fuzz(func(t *testing.T, text string) {
		pings, _ := readAll(t, text)
		for i := 1; i < len(pings); i++ {
			require.GreaterOrEqual(t, pings[i].At, pings[i-1].At)
		}
	})
}
