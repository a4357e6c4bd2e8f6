package parallel_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gridverify/gridverify/internal/parallel"
)

func TestNestedLoopsRunEveryTaskOnce(t *testing.T) {
	for _, workers := range []int{1, 2, 7} {
		ctx := parallel.WithWorkers(t.Context(), workers)
		var runs [20][30]atomic.Int32
		err := parallel.For(ctx, len(runs), func(i int) error {
			return parallel.For(ctx, len(runs[i]), func(j int) error { runs[i][j].Add(1); return nil })
		})
		for i := range runs {
			for j := range runs[i] {
				if n := runs[i][j].Load(); n != 1 || err != nil {
					t.Fatalf("%d workers: task %d,%d ran %d times (%v)", workers, i, j, n, err)
				}
			}
		}
	}
}

// The inner tasks can only finish together, so the test hangs unless one outer task gets all workers.
func TestOneTaskSpreadsOverIdleWorkers(t *testing.T) {
	const workers = 4
	ctx := parallel.WithWorkers(t.Context(), workers)
	var together sync.WaitGroup
	together.Add(workers)
	err := parallel.For(ctx, 1, func(int) error {
		return parallel.For(ctx, workers, func(int) error { together.Done(); together.Wait(); return nil })
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestLimitHolds(t *testing.T) {
	var running atomic.Int32
	err := parallel.ForAtMost(parallel.WithWorkers(t.Context(), 8), 2000, 2, func(int) error {
		defer running.Add(-1)
		if n := running.Add(1); n > 2 {
			return fmt.Errorf("%d tasks at once", n)
		}
		runtime.Gosched()
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestFirstErrorWinsAndCancellationStops(t *testing.T) {
	err := parallel.For(parallel.WithWorkers(t.Context(), 5), 100, func(i int) error {
		if i >= 40 {
			return fmt.Errorf("task %d", i)
		}
		return nil
	})
	if err == nil || err.Error() != "task 40" {
		t.Errorf("got %v, want task 40", err)
	}
	ctx, cancel := context.WithCancel(parallel.WithWorkers(t.Context(), 1))
	ran := 0
	if err := parallel.For(ctx, 100, func(int) error { ran++; cancel(); return nil }); ran != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("%d tasks ran, and gave %v", ran, err)
	}
}
