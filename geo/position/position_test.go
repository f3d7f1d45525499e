package position_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	orbgeo "github.com/paulmach/orb/geo"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo/position"
)

func Example() {
	p, err := position.Parse("48°21'30\"N 4°30'45\"W")
	if err != nil {
		panic(err)
	}
	reference, _ := position.MGRS(p)
	fmt.Printf("%.4f, %.4f\n%s\n%s\n", p.Lat(), p.Lon(), position.DegreesMinutes(p), reference)
	// Output:
	// 48.3583, -4.5125
	// 48°21.500'N 004°30.750'W
	// 30U UU 87959 57234
}

// The grid references were computed with PROJ.
func TestEveryNotationGivesTheSamePlace(t *testing.T) {
	for want, texts := range map[orb.Point][]string{
		{-4.5125, 48.358333}: {
			"48.358333,-4.5125", "48.358333 -4.5125", "(48.358333, −4.5125)", "48,358333 -4,5125", "48,358333;-4,5125",
			"48,358333, -4,5125", "48,358333,-4,5125", "48.358333N 4.5125W", "N48.358333 W4.5125", "4.5125W 48.358333N",
			"48.358333° N, 4.5125° W", "48.358333 4.5125W", "lon=-4.5125 lat=48.358333", "Lat: 48.358333, Long: -4.5125",
			"48°21.5'N 004°30.75'W", "48 21.5 N 4 30.75 W", "N 48° 21.500' W 004° 30.750'", "48-21.5N 004-30.75W",
			"48°21,5′N, 4°30,75′W", "48°21'.5N 4°30'.75W", "48° 21′·50N., 4° 30′·75W.", "48°21',5N 4°30',75W", "48 21.5 -4 30.75",
			"48 21.5,-4 30.75", "48º21.5’n 4º30.75’w", "48Â°21.5'N 4Â°30.75'W", "48°21.5'N/004°30.75'W", "48°21.5'N - 004°30.75'W",
			`48°21'30"N 4°30'45"W`, "48°21′30″N,4°30′45″W", "48 21 30 N 4 30 45 W", "48:21:30N 4:30:45W", "48-21-30N 004-30-45W",
			"48d21m30sN 4d30m45sW", "48d 21m 30s N 4d 30m 45s W", "48°21'30''N 4°30'45''W", `48°21'30" -4°30'45"`,
			"48 deg 21.5 min North 4 deg 30.75 min West", `48°21.5'N 4°30'45"W`, "48°21.5'N4°30.75'W",
			"4821.500,N,00430.750,W", "4821.5N 00430.75W", "482130N 0043045W",
			"30U 387959 5357234", "30N 387959 5357234", "30 U 0387959 5357234", "UTM zone 30U 387959mE 5357234mN",
			"387959,5357234,30U", "30u 387959.0E 5357234.0N", "30U E 387959 N 5357234", "5357234N 387959E 30U",
			"30U UU 87959 57234", "30UUU8795957234", "30u uu 8795957234",
		},
		{-0.5, -0.25}:   {"0 15 S 0 30 W", "-0 15.0 -0 30.0", "0°15'S 0°30'W", "0d15m0s S 0d30m0s W"},
		{151.2, -33.85}: {"33°51'S 151°12'E", "56H 333472 6253018", "56S 333472 6253018", "56 south 333472 6253018", "56HLH3347253018"},
		{4.5, 52.5}:     {"52°30'N-004°30'E", "52-30N - 004-30E", "N52.5-E4.5"},
		{14.5, 35.9}:    {"33S 454879 3972973"},
		{1, 45}:         {"45,1", "45 1"},
	} {
		for _, text := range texts {
			got, err := position.Parse(text)
			if assert.NoError(t, err) {
				assert.Less(t, orbgeo.Distance(want, got), 1.5, "%s gave %v", text, got)
			}
		}
	}
}

func TestDoubtfulTextIsRefused(t *testing.T) {
	for text, cause := range map[string]string{
		"":                     "not one latitude",
		"48.3":                 "not one latitude",
		"48.3N 4.5S":           "not one latitude",
		"48 21 4":              "not one latitude",
		"1 48.3 4.5":           "where the latitude ends",
		"48 61.0 N 4 30.0 W":   "under 60",
		"48.21.30N 4.30.45W":   "two decimal points",
		"48 21.5 N 4 30.7 O":   "letter O",
		"148.3, 4.5":           "beyond 90",
		"387959 5357234":       "UTM zone",
		"30R 387959 5357234":   "not in band R",
		"30U UU 8795 57234":    "differ in length",
		"61U UU 87959 57234":   "grid reference",
		"48.3, 4.5-":           "sign",
		"48.3, (4.5)":          "sign",
		"48.3 - 4.5":           "sign",
		"NaN, NaN":             "not a number",
		"48.3, 4.5 or nearby ": "not a number",
	} {
		_, err := position.Parse(text)
		assert.ErrorContains(t, err, cause, text)
	}
}

func TestWrittenPositionsReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		p := orb.Point{360*random.Float64() - 180, 163*random.Float64() - 79.5}
		reference, err := position.MGRS(p)
		require.NoError(t, err)
		for _, text := range []string{position.DegreesMinutes(p), reference} {
			got, err := position.Parse(text)
			require.NoError(t, err)
			require.Less(t, orbgeo.DistanceHaversine(p, got), 1.5, text)
		}
	}
	require.Equal(t, "10°00.000'N 000°00.000'E", position.DegreesMinutes(orb.Point{-1e-9, 9.9999999}))
	_, err := position.MGRS(orb.Point{0, 89})
	require.ErrorContains(t, err, "no MGRS zone")
}
