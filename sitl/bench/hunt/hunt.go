// Package hunt measures how well a simulated fleet finds targets.
package hunt

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/model/sensor"
)

// Targets is how many a trial hides.
const Targets = 60

// Scenario returns the default fleet on an area with clustered targets.
func Scenario(area geo.Area, seed uint64) sitl.Scenario {
	scenario := sitl.NewScenario(area)
	scenario.Targets, scenario.Layout, scenario.Seed = Targets, sensor.Clustered, seed
	return scenario
}

func run(ctx context.Context, scenario sitl.Scenario) (*sitl.Simulation, error) {
	simulation, err := sitl.New(scenario)
	if err != nil {
		return nil, err
	}
	return simulation, simulation.Run(ctx, nil)
}

// eachSeed runs a trial for seeds 1 to count, several at a time.
func eachSeed[T any](ctx context.Context, count int, trial func(context.Context, uint64) (T, error)) ([]T, error) {
	outcomes := make([]T, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range outcomes {
		group.Go(func() (err error) {
			outcomes[i], err = trial(ctx, uint64(i+1))
			return err
		})
	}
	return outcomes, group.Wait()
}
