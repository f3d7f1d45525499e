package sonar_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sonar"
)

// reportAfter gives a payload each set of readings in turn, a fifth of a second apart.
func reportAfter(fit sonar.Fit, steps ...[]sonar.Reading) (report *sonar.Report) {
	payload := sonar.NewPayload(fit, &geo.Frame{})
	for i, readings := range steps {
		now := time.Duration(i+1) * 200 * time.Millisecond
		for source := range readings {
			readings[source].Source, readings[source].At, readings[source].Bottom = source, now, true
		}
		report = payload.Step(now, &sonar.Pose{At: now, Heading: geo.Vec{X: 1}}, readings)
	}
	return report
}

func TestEachSideIsLimitedByItsOwnAltitude(t *testing.T) {
	report := reportAfter(sonar.Fit{Sources: make([]sonar.Source, 2)}, []sonar.Reading{
		{Kind: sonar.SideScanner, Port: 50, Altitude: 2}, {Kind: sonar.SideScanner, Starboard: 50, Altitude: 6},
	})
	require.Equal(t, []float64{25, -25, 1.5}, []float64{report.Cover.Reach, report.Cover.Extra, report.Cover.Blind})
}

func TestASounderLimitsOnlyASideScan(t *testing.T) {
	sounder := func() []sonar.Reading { return []sonar.Reading{{Kind: sonar.Sounder, Altitude: 2, Depth: 2.3}} }
	alone := reportAfter(sonar.Fit{Sources: make([]sonar.Source, 1)}, sounder())
	require.Equal(t, []float64{math.Inf(1), 0, 2.3}, []float64{alone.Cover.Reach, alone.Cover.Blind, alone.Depth.Metres})
	require.Equal(t, 25.0, reportAfter(sonar.Fit{Sources: make([]sonar.Source, 1), Blind: 4}, sounder()).Cover.Reach)

	aided := reportAfter(sonar.Fit{Sources: []sonar.Source{{Aid: true}, {}}}, append(sounder(), sonar.Reading{Kind: sonar.SideScanner, Port: 50, Starboard: 20}))
	require.Equal(t, []float64{20, 5}, []float64{aided.Cover.Reach, aided.Cover.Extra})
}

func TestOneEchoFromAFishIsNotTheBed(t *testing.T) {
	at := func(depth float64) []sonar.Reading { return []sonar.Reading{{Kind: sonar.Sounder, Altitude: depth}} }
	fit := sonar.Fit{Sources: make([]sonar.Source, 1)}
	require.Equal(t, 5.0, reportAfter(fit, at(5), at(5), at(0.4)).Depth.Metres)
	require.Equal(t, 0.4, reportAfter(fit, at(5), at(0.4), at(0.4)).Depth.Metres)
}
