package faults

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"
)

// Seeds is a range of seeds, both ends included.
type Seeds struct{ From, To uint64 }

// ParseSeeds reads FROM-TO, or one seed.
func ParseSeeds(text string) (Seeds, error) {
	first, last, ranged := strings.Cut(text, "-")
	if !ranged {
		last = first
	}
	from, fromErr := strconv.ParseUint(first, 10, 63)
	to, toErr := strconv.ParseUint(last, 10, 63)
	if fromErr != nil || toErr != nil || to < from {
		return Seeds{}, fmt.Errorf("%q is not a seed or a rising range of seeds, such as 1-500", text)
	}
	return Seeds{from, to}, nil
}

// Count returns how many seeds there are.
func (s Seeds) Count() uint64 { return s.To - s.From + 1 }

// Campaign runs seeds on several goroutines. It calls report once for each, in the order of the seeds and never
// concurrently, and returns the tally of those reported even if it is interrupted.
func Campaign(ctx context.Context, seeds Seeds, workers int, report func(Outcome, Tally)) (Tally, error) {
	const lookAhead = 16 // seeds for each worker, so that a slow one holds up nobody
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	pending := make(chan chan Outcome, lookAhead*workers)
	go func() {
		defer close(pending)
		for seed := seeds.From; seed <= seeds.To && ctx.Err() == nil; seed++ {
			done := make(chan Outcome, 1)
			pending <- done
			group.Go(func() error {
				defer close(done)
				outcome, err := Run(ctx, Draw(seed), nil)
				if err == nil {
					done <- outcome
				}
				return err
			})
		}
	}()
	var tally Tally
	for done := range pending {
		if outcome, ran := <-done; ran {
			tally.add(outcome)
			report(outcome, tally)
		}
	}
	interrupted := ctx.Err()
	if err := group.Wait(); err != nil {
		return tally, err
	}
	return tally, interrupted
}
