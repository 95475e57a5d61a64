package te

import (
	"context"
	"sync"
	"sync/atomic"
)

// forEach runs jobs 0 to n-1 on up to o.Threads goroutines and reports their
// progress. Each goroutine calls newWorker once, so that it can own buffers.
func (o Options) forEach(ctx context.Context, n int, newWorker func() func(job int)) error {
	var (
		wg   sync.WaitGroup
		next atomic.Int64
		mu   sync.Mutex // guards done and calls of o.Progress
		done int
	)
	for range min(max(o.Threads, 1), n) {
		wg.Go(func() {
			work := newWorker()
			for job := int(next.Add(1)) - 1; job < n && ctx.Err() == nil; job = int(next.Add(1)) - 1 {
				work(job)
				if o.Progress != nil {
					mu.Lock()
					done++
					o.Progress(done, n)
					mu.Unlock()
				}
			}
		})
	}
	wg.Wait()
	return ctx.Err()
}

// silent returns the options for a step that is only a part of the work.
func (o Options) silent() Options {
	o.Progress = nil
	return o
}

func (o Options) report(done, total int) {
	if o.Progress != nil {
		o.Progress(done, total)
	}
}
