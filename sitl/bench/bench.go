// Package bench measures how fast a simulated fleet searches, how well it finds targets, and how much computing it
// needs. Each benchmark writes Markdown tables.
package bench

import (
	"context"
	"fmt"
	"io"
	"log"
	"path/filepath"

	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/batch"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
)

// Options say what to do besides printing a table.
type Options struct {
	Out      string    // optional: a folder to keep each run's result files under
	Progress io.Writer // gets a line for each run
}

// run is one simulation of a benchmark.
type run struct {
	name     string // fit for a folder
	scenario sitl.Scenario
	audit.Figures
	closest sitl.Approach
}

// runAll simulates the runs on all cores, and fills in their figures.
func runAll(ctx context.Context, runs []*run, options Options) error {
	progress := log.New(options.Progress, "", 0) // a logger can be shared by goroutines
	_, err := batch.Map(ctx, 0, len(runs), func(ctx context.Context, i int) (*run, error) {
		r := runs[i]
		simulation, err := sitl.Simulate(ctx, r.scenario)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", r.name, err)
		}
		survey := simulation.Results()
		r.closest = simulation.Closest
		r.Figures = audit.Measure(audit.TruthOf(simulation.World), survey)
		if progress.Println("ran", r.name); options.Out == "" {
			return r, nil
		}
		return r, results.Write(filepath.Join(options.Out, r.name), survey)
	})
	return err
}

func percent(fraction float64) string { return fmt.Sprintf("%.2f%%", 100*fraction) }

func whole(value float64) string { return fmt.Sprintf("%.0f", value) }

func ratio(value float64) string { return fmt.Sprintf("%.3f", value) }

func mean[T any](items []T, value func(T) float64) (total float64) {
	for _, item := range items {
		total += value(item) / float64(len(items))
	}
	return total
}
