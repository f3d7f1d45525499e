package paper

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/shore/results"
)

// Options choose what to run.
type Options struct {
	Experiments []string // optional; all
	Against     []string // optional; the strategies that scenarios 1 and 2 compare with CARE, otherwise all
	Seeds       int      // each set-up is run on the worlds of seeds 1 to this
	Jobs        int      // runs at once
	Surveys     string   // optional; a folder for the result files of seed 1

	Progress func(seedsDone int) // optional
}

// Bench is some experiments, and what has been measured for them so far.
type Bench struct {
	options     Options
	experiments []experiment
	setups      []setup // the rows' set-ups, once each
	names       []string
	seeds       [][]outcome // by seed, then as setups
}

// NewBench refuses options that name no experiment.
func NewBench(options Options) (*Bench, error) {
	for _, name := range options.Experiments {
		if !slices.Contains(Experiments(), name) {
			return nil, fmt.Errorf("there is no experiment %q: choose from %s", name, strings.Join(Experiments(), ", "))
		}
	}
	b := &Bench{options: options}
	for _, e := range experiments() {
		if !b.wants(e.name) {
			continue
		}
		e.rows = slices.DeleteFunc(e.rows, func(r row) bool {
			return r.setup.strategy != baseline.CARE && len(options.Against) > 0 && !slices.Contains(options.Against, r.setup.strategy)
		})
		b.experiments = append(b.experiments, e)
		for _, r := range e.rows {
			if !slices.Contains(b.setups, r.setup) {
				b.setups, b.names = append(b.setups, r.setup), append(b.names, e.name+"-"+r.label)
			}
		}
	}
	return b, nil
}

func (b *Bench) wants(name string) bool {
	return len(b.options.Experiments) == 0 || slices.Contains(b.options.Experiments, name)
}

// Run measures seed after seed. If it is cut short, the seeds that it finished can still be reported.
func (b *Bench) Run(ctx context.Context) error {
	for seed := 1; seed <= b.options.Seeds && len(b.setups) > 0; seed++ {
		outcomes := make([]outcome, len(b.setups))
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(max(1, b.options.Jobs))
		for i, s := range b.setups {
			group.Go(func() (err error) {
				var survey *results.Survey
				if outcomes[i], survey, err = s.run(ctx, uint64(seed)); err != nil {
					return fmt.Errorf("%s, seed %d: %w", b.names[i], seed, err)
				}
				if seed == 1 && b.options.Surveys != "" {
					return results.Write(filepath.Join(b.options.Surveys, b.names[i]), survey)
				}
				return nil
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		if b.seeds = append(b.seeds, outcomes); b.options.Progress != nil {
			b.options.Progress(seed)
		}
	}
	return nil
}

// SeedsDone returns how many seeds have been run for every set-up.
func (b *Bench) SeedsDone() int { return len(b.seeds) }

// values returns one figure of a set-up, by seed.
func (b *Bench) values(s setup, figure func(outcome) float64) []float64 {
	values, at := make([]float64, len(b.seeds)), slices.Index(b.setups, s)
	for seed, outcomes := range b.seeds {
		values[seed] = figure(outcomes[at])
	}
	return values
}
