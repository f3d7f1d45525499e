package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/plugins"
	"github.com/shoal-fleet/shoal/plugins/plugintest"
	"github.com/shoal-fleet/shoal/plugins/pluginv1"
)

func TestClassifiesBySize(t *testing.T) {
	verdicts := plugintest.Verdicts(t, plugintest.Build(t, "."), plugins.Options{"longest": "2"},
		&pluginv1.Detection{Length: 1.8, Width: 0.5},
		&pluginv1.Detection{Length: 1, Width: 2.5},
		&pluginv1.Detection{Length: 30, Width: 6},
		&pluginv1.Detection{Height: 1},
	)
	var classes []string
	for _, verdict := range verdicts {
		classes = append(classes, verdict.GetClass().String())
	}
	require.Equal(t, []string{"CLASS_MILCO", "CLASS_UNKNOWN", "CLASS_NON_MILCO", "CLASS_UNKNOWN"}, classes)
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, options := range map[string]plugins.Options{
		`no option "longets": the plugin has shortest, longest`: {"longets": "2"},
		`option shortest is "NaN", which is not a number`:       {"shortest": "NaN"},
		`shortest=4 and longest=3 are not a range of lengths`:   {"shortest": "4"},
	} {
		_, err := open(options)
		require.EqualError(t, err, want)
	}
}
