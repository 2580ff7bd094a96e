// Package flow runs a series of stages over a series of blocks, on several cores, in bounded memory.
//
// A stage writes only to its own block, and reads only what earlier stages wrote to the blocks
// around it. Its result then cannot depend on the number of workers or on the order of the work.
package flow

import (
	"context"
	"sync"

	"github.com/holter-ica/holter/internal/base"
)

// Stage is one step of the work, done once per block.
type Stage[Block, Worker any] struct {
	// Reach is how many blocks on each side the stage reads.
	Reach int
	// InOrder makes the stage take one block at a time, first to last, so that it may keep state.
	InOrder bool
	Run     func(w *Worker, blocks Around[Block]) error
}

// Around is a stage's view of the blocks within its reach.
type Around[Block any] struct {
	// Index is the number of the block to work on.
	Index        int
	block        func(index int) *Block
	count, reach int
}

// Parts returns a view of one part of each block, for stages that know nothing of the rest.
func Parts[Block, Part any](a Around[Block], partOf func(*Block) *Part) Around[Part] {
	return Around[Part]{a.Index, func(index int) *Part { return partOf(a.block(index)) }, a.count, a.reach}
}

// Own returns the block to work on. Its storage is reused, and holds an older block's content.
func (a Around[Block]) Own() *Block { return a.At(0) }

// At returns the block at an offset from the stage's own, or nil beyond the first or the last.
func (a Around[Block]) At(offset int) *Block {
	if offset < -a.reach || offset > a.reach {
		panic("flow: block out of the stage's reach")
	}
	if i := a.Index + offset; i >= 0 && i < a.count {
		return a.block(i)
	}
	return nil
}

// All yields the blocks within reach, in order.
func (a Around[Block]) All(yield func(*Block) bool) {
	for offset := -a.reach; offset <= a.reach; offset++ {
		if b := a.At(offset); b != nil && !yield(b) {
			return
		}
	}
}

type progress struct {
	started, finished int // every block below finished is done
	done              map[int]bool
}

type scheduler[Block, Worker any] struct {
	stages []Stage[Block, Worker]
	ring   []Block
	count  int

	mu       sync.Mutex
	changed  *sync.Cond
	progress []progress
	err      error
}

// Run takes count blocks through the stages, and returns the first error.
func Run[Block, Worker any](ctx context.Context, count, workers int, stages []Stage[Block, Worker]) error {
	workers = max(1, min(workers, count))
	ahead, behind := 0, 0
	for _, stage := range stages {
		ahead += stage.Reach
		behind = max(behind, stage.Reach)
	}
	s := &scheduler[Block, Worker]{stages: stages, count: count}
	s.ring = make([]Block, min(count, ahead+behind+workers+1))
	s.changed = sync.NewCond(&s.mu)
	for range stages {
		s.progress = append(s.progress, progress{done: map[int]bool{}})
	}
	var group sync.WaitGroup
	for range workers {
		group.Go(func() { s.work(ctx) })
	}
	group.Wait()
	return s.err
}

func (s *scheduler[Block, Worker]) work(ctx context.Context) {
	worker := new(Worker)
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.err == nil && s.progress[len(s.stages)-1].finished < s.count {
		stage, ok := s.nextReady()
		if !ok {
			s.changed.Wait()
			continue
		}
		p := &s.progress[stage]
		index := p.started
		p.started++
		s.mu.Unlock()
		err := s.run(ctx, worker, stage, index)
		s.mu.Lock()
		if s.err == nil {
			s.err = err
		}
		p.done[index] = true
		for p.done[p.finished] {
			delete(p.done, p.finished)
			p.finished++
		}
		s.changed.Broadcast()
	}
}

func (s *scheduler[Block, Worker]) run(ctx context.Context, w *Worker, stage, index int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = base.Recovered(cause)
		}
	}()
	if err := ctx.Err(); err != nil {
		return err
	}
	return s.stages[stage].Run(w, Around[Block]{index, s.block, s.count, s.stages[stage].Reach})
}

func (s *scheduler[Block, Worker]) block(index int) *Block { return &s.ring[index%len(s.ring)] }

// nextReady prefers late stages, which free blocks for new input.
func (s *scheduler[Block, Worker]) nextReady() (stage int, ok bool) {
	oldestNeeded := s.count
	for stage = len(s.stages) - 1; stage >= 0; stage-- {
		p, spec := s.progress[stage], s.stages[stage]
		oldestNeeded = min(oldestNeeded, max(0, p.finished-spec.Reach))
		switch {
		case p.started == s.count, spec.InOrder && p.started > p.finished:
		case stage == 0:
			return 0, p.started < oldestNeeded+len(s.ring)
		case s.progress[stage-1].finished >= min(p.started+spec.Reach+1, s.count):
			return stage, true
		}
	}
	return 0, false
}
