// Package batch runs simulations side by side.
package batch

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Map calls run for each index below count, and returns the outcomes in order. It runs jobs at once, or one on each
// core if that is 0. The first error cancels the rest.
func Map[T any](ctx context.Context, jobs, count int, run func(ctx context.Context, i int) (T, error)) ([]T, error) {
	outcomes := make([]T, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(jobs, runtime.GOMAXPROCS(0)))
	for i := range outcomes {
		group.Go(func() (err error) {
			outcomes[i], err = run(ctx, i)
			return err
		})
	}
	return outcomes, group.Wait()
}
