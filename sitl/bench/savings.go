package bench

import (
	"context"
	"fmt"

	"github.com/shoal-fleet/shoal/care"
	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/internal/markdown"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/stats"
)

// Savings splits the time that shoal saves over CARE into the part due to its lanes and the part due to its
// sharing. On each area it runs six boats, of which one dies early, with CARE as published, with CARE's sharing and
// Shoal's lanes, and with shoal. Each area has a seed of its own.
func Savings(ctx context.Context, areas []geo.Area, options Options) (string, error) {
	var runs []*run
	for i, area := range areas {
		shoal := sixWithADeath(area)
		shoal.Seed = uint64(i + 1)
		published := shoal
		published.Settings.Strategy = baseline.CARE
		lanes := published
		lanes.Adjust = func(m *companion.Mission) {
			strategy, _ := baseline.New(baseline.CARE, baseline.Options{Seed: shoal.Seed, Lanes: true})
			m.Strategy = func(*geo.Chart) care.Strategy { return strategy }
		}
		runs = append(runs, &run{name: area.Name + "-care", scenario: published}, &run{name: area.Name + "-lanes", scenario: lanes},
			&run{name: area.Name + "-shoal", scenario: shoal})
	}
	if err := runAll(ctx, runs, options); err != nil {
		return "", err
	}

	table := markdown.Table{{"Lake", "`care` (s)", "With Shoal's lanes (s)", "`shoal` (s)", "Lanes save (%)", "Sharing saves (%)", "Both save (%)", "Least swept"}}
	var byLanes, bySharing, byBoth []float64
	saving := func(from, to *run) float64 { return 100 * (1 - to.Time/from.Time) }
	for i, area := range areas {
		published, lanes, shoal := runs[3*i], runs[3*i+1], runs[3*i+2]
		byLanes, bySharing, byBoth = append(byLanes, saving(published, lanes)), append(bySharing, saving(lanes, shoal)), append(byBoth, saving(published, shoal))
		table.Add(area.Name, whole(published.Time), whole(lanes.Time), whole(shoal.Time), fmt.Sprintf("%.1f", byLanes[i]),
			fmt.Sprintf("%.1f", bySharing[i]), fmt.Sprintf("%.1f", byBoth[i]), percent(min(published.Coverage, lanes.Coverage, shoal.Coverage)))
	}
	table.Add("Mean", "", "", "", stats.Of(byLanes).Format(1), stats.Of(bySharing).Format(1), stats.Of(byBoth).Format(1), "")
	return fmt.Sprintf("%s\n± is the mean's 95%% interval.\n", table), nil
}
