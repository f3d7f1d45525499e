package hunt

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/stats"
	"github.com/shoal-fleet/shoal/sonar/prior"
)

// Intelligence is how good a prior map is. None knows where any one target lies.
type Intelligence int

// The kinds of prior.
const (
	NoPrior Intelligence = iota
	Exact                // the clusters' true centres and spreads
	Rough                // each centre one spread out, and the spreads half as wide again
	Wrong                // the clusters of another seed
)

func (i Intelligence) String() string { return [...]string{"none", "exact", "rough", "wrong"}[i] }

// priorFor draws the map of the clusters that a scenario's targets come from.
func priorFor(scenario sitl.Scenario, quality Intelligence) (prior.Map, error) {
	if quality == NoPrior {
		return nil, nil
	}
	if quality == Wrong {
		scenario.Seed = ^scenario.Seed
	}
	world, err := sitl.NewWorld(scenario)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(scenario.Seed, 0))
	var zones prior.Map
	for _, patch := range world.Field.Patches {
		centre, spread := patch.Axis.A, patch.Spread
		if quality == Rough {
			centre, spread = centre.Add(geo.Polar(spread, 2*math.Pi*random.Float64())), 1.5*spread
		}
		zones = append(zones, prior.Zone{Line: orb.LineString{world.Truth.Frame.ToLonLat(centre)}, Spread: spread, Targets: float64(patch.Targets)})
	}
	return zones, nil
}

// Timing is when a survey had found 90% of the targets, and when it ended, in seconds. Each is NaN if it
// never came to that.
type Timing struct{ Found, Covered float64 }

// MeasurePrior runs a scenario of clustered targets with a prior of some quality.
func MeasurePrior(ctx context.Context, scenario sitl.Scenario, quality Intelligence) (timing Timing, err error) {
	if scenario.Prior, err = priorFor(scenario, quality); err != nil {
		return timing, err
	}
	survey, err := sitl.Simulate(ctx, scenario)
	if err != nil {
		return timing, err
	}
	timing = Timing{math.NaN(), math.NaN()}
	if found := survey.Summary.DiscoveryTime["90"]; found != nil {
		timing.Found = *found
	}
	if survey.Summary.Complete {
		timing.Covered = survey.Summary.CoverageTime
	}
	return timing, nil
}

// WritePriorTable measures each kind of prior on the same targets, and writes a Markdown table.
func WritePriorTable(ctx context.Context, w io.Writer, area geo.Area, seeds int) error {
	fmt.Fprintf(w, "%s: four boats, %d clustered targets, the ideal sonar; seeds 1 to %d.\n\n", area.Name, Targets, seeds)
	fmt.Fprintln(w, "| Prior | 90% found (s) | Against none | Coverage time (s) | Against none | Complete |\n|---|---|---|---|---|---|")
	var baseFound, baseCovered stats.Estimate
	for quality := range Wrong + 1 {
		timings, err := eachSeed(ctx, seeds, func(ctx context.Context, seed uint64) (Timing, error) {
			return MeasurePrior(ctx, Scenario(area, seed), quality)
		})
		if err != nil {
			return err
		}
		var founds, covers []float64
		for _, timing := range timings {
			founds, covers = append(founds, timing.Found), append(covers, timing.Covered)
		}
		found, covered := stats.Of(founds), stats.Of(covers)
		if quality == NoPrior {
			baseFound, baseCovered = found, covered
		}
		fmt.Fprintf(w, "| %s | %s | %+.1f%% | %s | %+.1f%% | %d of %d |\n", quality, found.Format(0), 100*(found.Mean/baseFound.Mean-1),
			covered.Format(0), 100*(covered.Mean/baseCovered.Mean-1), covered.Count, seeds)
	}
	fmt.Fprintln(w, "\n± is the mean's 95% interval.")
	return nil
}
