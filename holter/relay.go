package holter

import "context"

// relay runs work on a goroutine of its own, and on the present one each function that work passes
// to onCaller. If one of those panics or exits its goroutine, the work has stopped before that goes on.
func relay(ctx context.Context, work func(ctx context.Context, onCaller func(func() error) error) error) error {
	ctx, cancel := context.WithCancel(ctx)
	calls, replies, gone := make(chan func() error), make(chan error), make(chan struct{})
	var workErr error
	go func() {
		defer close(calls)
		workErr = work(ctx, func(call func() error) error {
			calls <- call
			select {
			case err := <-replies:
				return err
			case <-gone:
				return context.Canceled
			}
		})
	}()
	defer func() {
		cancel()
		close(gone)
		for range calls {
		}
	}()
	for call := range calls {
		replies <- call()
	}
	return workErr
}
