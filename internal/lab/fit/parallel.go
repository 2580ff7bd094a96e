package fit

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// inParallel calls work with the numbers below count on all cores, and joins the results in order.
func inParallel[T any](ctx context.Context, count int, work func(context.Context, int) ([]T, error)) ([]T, error) {
	parts := make([][]T, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range count {
		group.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				parts[i], err = work(ctx, i)
			}
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(parts...), err
}
