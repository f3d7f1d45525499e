package sonar_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/sonar"
)

func TestTheConditionsAreThoseOfTheWorseSide(t *testing.T) {
	conditions := func(starboardRoughness float64) sonar.Conditions {
		return reportAfter(sonar.Fit{Sources: []sonar.Source{{}, {}, {Aid: true}}}, []sonar.Reading{
			{Kind: sonar.SideScanner, Port: 50, Altitude: 4, Roughness: 1},
			{Kind: sonar.SideScanner, Starboard: 40, Altitude: 4, Roughness: starboardRoughness},
			{Kind: sonar.SideScanner, Port: 10, Altitude: 2, Roughness: 5},
		}).Cover.Conditions
	}
	require.Equal(t, sonar.Conditions{Altitude: 4, Roughness: 2, Reach: 40}, conditions(2))
	require.Zero(t, conditions(0).Roughness, "one side's is unknown")
}
