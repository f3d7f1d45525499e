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

func depths(pings []sonar.Ping) (ranges []float64) {
	for _, ping := range pings {
		ranges = append(ranges, ping.Sounding.Range)
	}
	return ranges
}

func TestDepths(t *testing.T) {
	pings, damage := readAll(t, sentences(
		"05DBT,32.8,f,10.0,M,5.5,F", "05DPT,10.02,0.3", // one sounding, said twice
		"SDDBT,20,f,,M,,F", "SDDBT,,f,,M,2,F", "SDDPT,7.5", "SDDPT,7.5,,", "SDDPT,,", "SDDPT,NaN,0", "GPGSV,1,1,00",
	))
	require.InDeltaSlice(t, []float64{10, 6.096, 3.6576, 7.5, 7.5, 0, 0}, depths(pings), 1e-9)
	require.Zero(t, damage)
}

func TestItFindsItsPlaceAgain(t *testing.T) {
	good := func(depth string) string { return strings.TrimSpace(sentences("SDDPT," + depth + ",0")) }
	pings, damage := readAll(t, "\uFEFF12:00:01 "+good("1")+"\r"+
		"$SDDPT,9"+good("2")+good("3")+" # a note\n"+
		strings.Replace(good("4"), "4", "9", 1)+"\n\x00\xFF\n$SDDPT,9\n"+
		"$"+strings.Repeat("x", 5000)+"\\s:gateway*00\\"+good("5")+"\n$SDDPT,9.")
	require.Equal(t, []float64{1, 2, 3, 5}, depths(pings))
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
