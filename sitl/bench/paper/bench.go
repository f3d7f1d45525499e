package paper

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/shoal-fleet/shoal/care/baseline"
	"github.com/shoal-fleet/shoal/companion"
	"github.com/shoal-fleet/shoal/shore/results"
	"github.com/shoal-fleet/shoal/sitl/bench/internal/batch"
)

// Options choose what to run.
type Options struct {
	Experiments []string // optional; all
	Against     []string // optional; the strategies that scenarios 1 and 2 compare with CARE, otherwise all
	Seeds       int      // each set-up is run on the worlds of seeds 1 to this
	Jobs        int      // optional; runs at once, otherwise one on each core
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

// NewBench refuses options that make no sense, and names the flag to change.
func NewBench(options Options) (*Bench, error) {
	if options.Seeds < 1 {
		return nil, fmt.Errorf("--seeds is %d, and must be at least 1", options.Seeds)
	}
	if options.Jobs < 0 {
		return nil, fmt.Errorf("--jobs is %d, and cannot be negative", options.Jobs)
	}
	for _, name := range options.Against {
		if !slices.Contains(companion.Strategies(), name) {
			return nil, fmt.Errorf("--against names %q, and the strategies are %s", name, strings.Join(companion.Strategies(), ", "))
		}
	}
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
		outcomes, err := batch.Map(ctx, b.options.Jobs, len(b.setups), func(ctx context.Context, i int) (outcome, error) {
			measured, survey, err := b.setups[i].run(ctx, uint64(seed))
			if err != nil {
				return measured, fmt.Errorf("%s, seed %d: %w", b.names[i], seed, err)
			} else if seed == 1 && b.options.Surveys != "" {
				err = results.Write(filepath.Join(b.options.Surveys, b.names[i]), survey)
			}
			return measured, err
		})
		if err != nil {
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
