package bench

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/batch"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/stats"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// priorQuality is how good a prior map is. None knows where any one target lies.
type priorQuality int

// The kinds of prior.
const (
	noPrior    priorQuality = iota
	exactPrior              // the clusters' true centres and spreads
	roughPrior              // each centre one spread out, and the spreads half as wide again
	wrongPrior              // the clusters of another seed
)

func (i priorQuality) String() string { return [...]string{"none", "exact", "rough", "wrong"}[i] }

// priorFor draws the map of the clusters that a scenario's targets come from.
func priorFor(scenario sitl.Scenario, quality priorQuality) (prior.Map, error) {
	if quality == noPrior {
		return nil, nil
	}
	if quality == wrongPrior {
		scenario.Seed = ^scenario.Seed
	}
	world, err := sitl.NewWorld(scenario)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(scenario.Seed, 0))
	var zones prior.Map
	for _, patch := range world.TargetField.Patches {
		centre, spread := patch.Axis.A, patch.Spread
		if quality == roughPrior {
			centre, spread = centre.Add(geo.Polar(spread, 2*math.Pi*random.Float64())), 1.5*spread
		}
		zones = append(zones, prior.Zone{Line: orb.LineString{world.Truth.Frame.ToLonLat(centre)}, Spread: spread, Targets: float64(patch.Targets)})
	}
	return zones, nil
}

// surveyTimes is when a survey had found 90% of the targets, and when it ended, in seconds. Each is NaN if it
// never came to that.
type surveyTimes struct{ Found, Covered float64 }

// measurePrior runs a scenario of clustered targets with a prior of some quality.
func measurePrior(ctx context.Context, scenario sitl.Scenario, quality priorQuality) (timing surveyTimes, err error) {
	if scenario.Prior, err = priorFor(scenario, quality); err != nil {
		return timing, err
	}
	simulation, err := sitl.Simulate(ctx, scenario)
	if err != nil {
		return timing, err
	}
	survey := simulation.Results()
	timing = surveyTimes{math.NaN(), math.NaN()}
	if found := survey.Summary.DiscoveryTime["90"]; found != nil {
		timing.Found = *found
	}
	if survey.Summary.Complete {
		timing.Covered = survey.Summary.CoverageTime
	}
	return timing, nil
}

// Prior measures each kind of prior on the same targets, and writes a Markdown table.
func Prior(ctx context.Context, w io.Writer, area geo.Area, seeds int) error {
	fmt.Fprintf(w, "%s: four boats, %d clustered targets, the ideal sonar; seeds 1 to %d.\n\n", area.Name, hiddenTargets, seeds)
	table := markdown.Table{{"Prior", "90% found (s)", "Against none", "Coverage time (s)", "Against none", "Complete"}}
	var baseFound, baseCovered stats.Estimate
	for quality := range wrongPrior + 1 {
		timings, err := batch.Map(ctx, 0, seeds, func(ctx context.Context, i int) (surveyTimes, error) {
			return measurePrior(ctx, clusteredScenario(area, uint64(i+1)), quality)
		})
		if err != nil {
			return err
		}
		var founds, covers []float64
		for _, timing := range timings {
			founds, covers = append(founds, timing.Found), append(covers, timing.Covered)
		}
		found, covered := stats.Of(founds), stats.Of(covers)
		if quality == noPrior {
			baseFound, baseCovered = found, covered
		}
		table.Add(quality.String(), found.Format(0), fmt.Sprintf("%+.1f%%", 100*(found.Mean/baseFound.Mean-1)),
			covered.Format(0), fmt.Sprintf("%+.1f%%", 100*(covered.Mean/baseCovered.Mean-1)), fmt.Sprintf("%d of %d", covered.Count, seeds))
	}
	_, err := fmt.Fprintf(w, "%s\n± is the mean's 95%% interval.\n", table)
	return err
}
