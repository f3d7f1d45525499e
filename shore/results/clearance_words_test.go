package results_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/shore/results"
)

func TestTheStandardIsWordedWithItsZones(t *testing.T) {
	for want, clearance := range map[string]results.Clearance{
		"":                                       {},
		"90%":                                    {Asked: 0.9},
		"97% in one zone and one look elsewhere": {Zones: []float64{0.97}},
		"95% to 99% in 2 zones and 80% elsewhere": {Asked: 0.8, Zones: []float64{0.99, 0.95}},
	} {
		require.Equal(t, want, clearance.Standard())
	}
}
