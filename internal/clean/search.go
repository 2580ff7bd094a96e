package clean

import (
	"slices"

	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/clean/flow"
)

func searchOf(b *Block) *detect.Block { return &b.search }

// Search returns the stages that find the beats.
func (p *Pipeline) Search() []Stage {
	var stages []Stage
	for _, inner := range p.detector.Stages() {
		run := func(w *Worker, blocks around) error {
			w.search.Scratch = &w.scratch
			return inner.Run(&w.search, flow.Parts(blocks, searchOf))
		}
		stages = append(stages, Stage{Reach: inner.Reach, InOrder: inner.InOrder, Run: run})
	}
	// Once the search may start on a block, its neighbours are conditioned and its raw samples can go.
	first := stages[0].Run
	stages[0].Run = func(w *Worker, blocks around) error {
		p.giveRows(blocks.Own().raw)
		return first(w, blocks)
	}
	return stages
}

func oscillates(s beats.Step) bool { return s.State == beats.Oscillation }

// Label gives each beat the interval after it, and a provisional label.
func (p *Pipeline) Label() Stage {
	return Stage{Reach: 1, Run: func(w *Worker, blocks around) error {
		b := blocks.Own()
		w.beats = w.beats[:0]
		first := 0
		b.nearOscillation = false
		for near := range blocks.All {
			if near == b {
				first = len(w.beats)
			}
			w.beats = append(w.beats, near.search.Beats...)
			b.nearOscillation = b.nearOscillation || slices.ContainsFunc(near.search.Steps, oscillates)
		}
		for i := 1; i < len(w.beats); i++ {
			w.beats[i-1].NextRR = w.beats[i].RR
		}
		beats.Label(w.beats, first, first+len(b.search.Beats))
		b.beats = append(b.beats[:0], w.beats[first:][:len(b.search.Beats)]...)
		return nil
	}}
}
