package hijack

import (
	"context"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// A Simulator runs trials on one goroutine, and keeps its memory from run to run.
type Simulator struct {
	setting
	kernels kernels
	plain   *plain  // made on first use
	vector  *vector // likewise
	divided bool    // vector knows the adopters
}

// NewSimulator returns a simulator of the given scenario.
func (net *Internet) NewSimulator(scenario Scenario) *Simulator {
	return &Simulator{setting: setting{Internet: net, Scenario: scenario}, kernels: fastestKernels()}
}

// Switch changes the scenario. It must also be called after a change to the list of adopters.
func (s *Simulator) Switch(scenario Scenario) {
	s.Scenario, s.divided, s.peaceKnown = scenario, false, false
}

// Run plays the trials and writes their outcomes, which must be as many. It fails only when ctx ends.
func (s *Simulator) Run(ctx context.Context, trials []Trial, outcomes []Outcome) error {
	if !s.Vectorizes(s.Scenario) {
		for i := 0; i < len(trials) && ctx.Err() == nil; i++ {
			outcomes[i] = s.plainEngine().run(trials[i])
		}
		return ctx.Err()
	}
	engine := s.vectorEngine()
	var batch [lanes]Trial
	var results [lanes]Outcome
	for picked := range slices.Chunk(engine.arrange(trials), lanes) {
		for lane, i := range picked {
			batch[lane] = trials[i]
		}
		left := engine.run(batch[:len(picked)], results[:])
		for lane, i := range picked {
			if outcomes[i] = results[lane]; left>>lane&1 != 0 && ctx.Err() == nil {
				outcomes[i] = s.plainEngine().run(trials[i])
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Simulator) plainEngine() *plain {
	if s.plain == nil {
		s.plain = newPlain(&s.setting)
	}
	return s.plain
}

func (s *Simulator) vectorEngine() *vector {
	if s.vector == nil {
		s.vector = newVector(&s.setting, s.kernels)
	}
	if !s.divided {
		s.vector.divide(s.layout(), s.Adopters)
		s.divided = true
	}
	return s.vector
}

// Work says how to run a long computation.
type Work struct {
	Threads int
	// Progress, if not nil, is told of every so many trials done, from any goroutine.
	Progress func(trials int)
}

// Run plays the trials on several goroutines, and gives their outcomes in order.
func (net *Internet) Run(ctx context.Context, scenario Scenario, trials []Trial, work Work) ([]Outcome, error) {
	outcomes := make([]Outcome, len(trials))
	// A long piece makes better batches, but each thread needs many to end when the others do.
	const leastPieces, mostBatches = 16, 64
	size := 1
	if net.Vectorizes(scenario) {
		size = lanes * min(1+len(trials)/(lanes*leastPieces*max(work.Threads, 1)), mostBatches)
	}
	err := net.inParallel(ctx, scenario, (len(trials)+size-1)/size, work, func(s *Simulator, piece int) (int, error) {
		first, end := piece*size, min((piece+1)*size, len(trials))
		return end - first, s.Run(ctx, trials[first:end], outcomes[first:end])
	})
	return outcomes, err
}

// inParallel calls do for each task, with a simulator that no other goroutine uses. do returns the
// number of trials that it ran.
func (net *Internet) inParallel(ctx context.Context, scenario Scenario, tasks int, work Work, do func(s *Simulator, task int) (int, error)) error {
	var group errgroup.Group
	var next atomic.Int64
	for range min(max(work.Threads, 1), tasks) {
		group.Go(func() error {
			s := net.NewSimulator(scenario)
			for task := int(next.Add(1) - 1); task < tasks && ctx.Err() == nil; task = int(next.Add(1) - 1) {
				trials, err := do(s, task)
				if err != nil {
					return err
				}
				if work.Progress != nil {
					work.Progress(trials)
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}
