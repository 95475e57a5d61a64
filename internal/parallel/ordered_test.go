package parallel

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestResultsComeInOrderUpToTheFirstError(t *testing.T) {
	failure := errors.New("job 70 failed")
	job := func(_ context.Context, i int, emit func(int) bool) error {
		for range i * 3 { // past the backlog
			emit(i)
		}
		if i >= 70 {
			return errors.Join(failure)
		}
		return nil
	}
	for _, threads := range []int{1, 3, 200} {
		var got []int
		err := Ordered(t.Context(), 100, threads, job, func(i int) error { got = append(got, i); return nil })
		if !errors.Is(err, failure) || !slices.IsSorted(got) || len(got) != 3*70*71/2 {
			t.Errorf("%d threads: %d results, %v", threads, len(got), err)
		}
	}
}

func TestAConsumerThatStopsEndsTheJobs(t *testing.T) {
	stop := errors.New("enough")
	endless := func(_ context.Context, _ int, emit func(int) bool) error {
		for i := 0; i < 1e9 && emit(i); {
			i++
		}
		return nil
	}
	if err := Ordered(t.Context(), 1e6, 4, endless, func(int) error { return stop }); !errors.Is(err, stop) {
		t.Errorf("got %v", err)
	}
}
