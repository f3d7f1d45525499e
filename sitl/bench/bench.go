// Package bench measures the default strategy's speed, on the water and in the computer.
package bench

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/shoal-fleet/shoal/geo"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl"
	"github.com/shoal-fleet/shoal/sitl/internal/audit"
)

// Site is an area to measure on.
type Site struct {
	Name string // fit for a folder
	Area geo.Area
}

// Options say what to do besides printing a table.
type Options struct {
	Out      string    // optional: a folder to keep each run's result files under
	Progress io.Writer // gets a line for each run
}

// trial is one run of a table.
type trial struct {
	name     string
	scenario sitl.Scenario
	audit.Figures
}

// runAll runs the trials on all cores, and fills in their figures.
func runAll(ctx context.Context, trials []*trial, options Options) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	done := make(chan string, len(trials))
	for _, t := range trials {
		group.Go(func() error {
			if err := t.run(ctx, options.Out); err != nil {
				return fmt.Errorf("%s: %w", t.name, err)
			}
			done <- t.name
			return nil
		})
		for len(done) > 0 {
			fmt.Fprintln(options.Progress, "ran", <-done)
		}
	}
	return group.Wait()
}

func (t *trial) run(ctx context.Context, out string) error {
	simulation, err := sitl.New(t.scenario)
	if err != nil {
		return err
	}
	if err := simulation.Run(ctx, nil); err != nil {
		return err
	}
	survey := simulation.Results()
	t.Figures = audit.Measure(simulation.Truth, survey)
	if out == "" {
		return nil
	}
	return results.Write(filepath.Join(out, t.name), survey)
}

// table is a Markdown table.
type table struct{ strings.Builder }

func newTable(headings ...string) *table {
	t := &table{}
	t.row(headings...)
	fmt.Fprintf(t, "|---|%s\n", strings.Repeat("--:|", len(headings)-1))
	return t
}

func (t *table) row(cells ...string) { fmt.Fprintf(t, "| %s |\n", strings.Join(cells, " | ")) }

func percent(fraction float64) string { return fmt.Sprintf("%.2f%%", 100*fraction) }

func whole(value float64) string { return fmt.Sprintf("%.0f", value) }

func ratio(value float64) string { return fmt.Sprintf("%.3f", value) }

func mean[T any](items []T, value func(T) float64) (total float64) {
	for _, item := range items {
		total += value(item) / float64(len(items))
	}
	return total
}
