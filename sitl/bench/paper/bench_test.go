package paper

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/internal/testkit"
	"github.com/shoal-fleet/shoal/shore/results"
)

func TestCARECoversThePapersFieldThroughTwoFailures(t *testing.T) {
	testkit.Long(t)
	measured, survey, err := published(2).run(t.Context(), 1)
	require.NoError(t, err)
	assert.True(t, measured.Complete)
	assert.Greater(t, measured.CoverageRatio, 0.99)
	assert.GreaterOrEqual(t, measured.TargetsFound, measured.TargetsTotal*99/100)
	assert.IsIncreasing(t, measured.discovery[:deciles-1])
	assert.Len(t, survey.Failures, 2)
	require.NotEmpty(t, measured.Games)
	assert.Equal(t, "resilience", measured.Games[0].Kind)
	assert.Equal(t, 7, measured.Games[0].Trigger)
	assert.Len(t, measured.Games[0].Players, 3)
}

func TestSmallerTeamsAreThePapers(t *testing.T) {
	s := published(3)
	s.robots = 6
	assert.Equal(t, []int{1, 2, 3, 4, 5, 9}, s.team())
	s.robots = 4
	assert.Equal(t, 3, s.failures()[0].Vehicle, "robot 4 is the third of 2, 3, 4 and 5")
}

func TestSetUpSharedByExperimentsIsRunOnce(t *testing.T) {
	bench, err := NewBench(Options{Seeds: 1, Experiments: []string{"team", "kappa2"}})
	require.NoError(t, err)
	assert.Len(t, bench.setups, 4+6-1)

	_, err = NewBench(Options{Seeds: 1, Experiments: []string{"scenario9"}})
	assert.ErrorContains(t, err, `"scenario9"`)
}

func TestReportPairsRunsBySeedAndFlagsMissingFigures(t *testing.T) {
	bench, err := NewBench(Options{Seeds: 1, Experiments: []string{"scenario2"}, Against: []string{baseline.FirstResponder}})
	require.NoError(t, err)
	run := func(seconds, nearlyAllFound float64) outcome {
		o := outcome{Summary: results.Summary{CoverageTime: seconds, TargetsTotal: 1}}
		o.discovery[4], o.discovery[8] = seconds/2, nearlyAllFound
		return o
	}
	bench.seeds = [][]outcome{{run(80, 70), run(100, math.NaN())}, {run(800, 70), run(1000, 900)}}
	report := bench.Report()
	assert.Contains(t, report.Tables, "| first-responder | 20.0 ± 0.0 | 20.0 | 20.0 ± 0.0 | 17.46% saved |")
	assert.Contains(t, report.Tables, "900 (1 seeds)")
	for _, metric := range []string{"cr", "ct", "rr", "notf", "totd"} {
		assert.Contains(t, string(report.Files["scenario2-"+metric+".svg"]), "first-responder")
	}
}
