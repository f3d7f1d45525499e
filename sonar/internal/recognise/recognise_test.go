package recognise_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar/internal/recognise"
)

const columns, objectAlong, objectAcross = 120, 60, 70

// rowAt returns speckled seabed with one oblique cylinder on it, which has a shadow behind it.
func rowAt(random *rand.Rand, along, length float64) recognise.Row {
	row := recognise.Row{Length: length, Altitude: 20, Near: 5, Ratios: make([]float32, columns)}
	for i := range row.Ratios {
		ratio := math.Exp(0.15 * random.NormFloat64())
		if beyond := float64(i) - objectAcross - (along-objectAlong)/3; math.Abs(along-objectAlong) < 8 && beyond > -2 {
			if beyond < 2 {
				ratio *= 3
			} else if beyond < 18 {
				ratio *= 0.2
			}
		}
		row.Ratios[i] = float32(ratio)
	}
	return row
}

// scan returns the peaks in 130 pixels of imagery, and checks that none comes from before what was pending.
func scan(t *testing.T, rowLength float64, hurry func(along float64) bool) (peaks []recognise.Peak) {
	random, scanner := rand.New(rand.NewPCG(1, 1)), recognise.NewScanner(recognise.BuiltIn(), columns, 0.5)
	pending := 0.0
	note := func(found []recognise.Peak) {
		for _, p := range found {
			require.GreaterOrEqual(t, p.Along, pending)
		}
		peaks, pending = append(peaks, found...), max(pending, scanner.Pending())
	}
	for along := rowLength / 2; along < 130; along += rowLength {
		if note(scanner.Take(rowAt(random, along, rowLength))); hurry(along) {
			note(scanner.Hurry())
			require.InDelta(t, along+rowLength/2, pending, 1e-6)
		}
		require.Less(t, along-pending, 55.0)
	}
	note(scanner.Hurry())
	return peaks
}

func TestAnObjectIsOnePeakAtAnyPingRate(t *testing.T) {
	for _, rowLength := range []float64{0.5, 1, 1.7, 3} {
		peaks := scan(t, rowLength, func(float64) bool { return false })
		require.Len(t, peaks, 1, rowLength)
		require.InDelta(t, objectAlong, peaks[0].Along, 4, rowLength)
		require.InDelta(t, objectAcross, peaks[0].Across, 4, rowLength)
	}
}

func TestAnObjectIsOnePeakWhereverTheScannerIsHurried(t *testing.T) {
	for at := objectAlong - 12; at < objectAlong+40; at += 3 {
		peaks := scan(t, 1, func(along float64) bool { return int(along) == at })
		require.Len(t, peaks, 1, at)
		require.InDelta(t, objectAlong, peaks[0].Along, 9, at)
	}
}

func TestTheGridInterpolatesBetweenRows(t *testing.T) {
	var grid recognise.Grid
	var levels []float32
	for _, level := range []float64{1, 3, 5} {
		row := recognise.Row{Length: 2, Ratios: []float32{float32(math.Exp(level))}}
		grid.Take(row, func(line *recognise.Line) { levels = append(levels, line.Levels...) })
	}
	require.Len(t, levels, 5)
	require.InDeltaSlice(t, []float32{1, 1.5, 2.5, 3.5, 4.5}, levels, 1e-5)
}

func TestAModelSurvivesSavingAndATruncatedOneIsRefused(t *testing.T) {
	data, err := recognise.BuiltIn().MarshalBinary()
	require.NoError(t, err)
	model, err := recognise.ParseModel(data)
	require.NoError(t, err)
	require.Equal(t, recognise.BuiltIn(), model)
	_, err = recognise.ParseModel(data[:len(data)-4])
	require.ErrorContains(t, err, "this network needs")
}
