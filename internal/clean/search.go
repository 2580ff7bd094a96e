package clean

import (
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/activity"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Propose runs the first beat search.
func (p *Pipeline) Propose() Stage {
	return Stage{Reach: 1, Run: func(w *Worker, blocks around) error {
		defer w.scratch.Release(w.scratch.Mark())
		const marginS = 2
		b := blocks.Own()
		p.giveRows(b.raw)
		// A short last block borrows from the one before, to have as many beats to learn from.
		want := base.Between(b.span.Start-int64(blockTrack-b.span.Len())/beats.Slot*beats.Slot, b.span.End)
		t, covered := gatherTrackOver(&w.scratch, blocks, want.Widen(marginS*track.Rate))
		w.searcher.Propose(&w.scratch, &b.proposal, t, int(b.span.Start-covered.Start), int(b.span.End-covered.Start))
		return nil
	}}
}

// Learn gives each block the beat shapes seen up to two blocks after it. While none is known it
// looks further, since a recording may begin in noise.
func (p *Pipeline) Learn() Stage {
	const ahead, furthest = 2, 5
	return Stage{Reach: furthest, InOrder: true, Run: func(w *Worker, blocks around) error {
		for ; p.learnt < p.blocks && (p.learnt <= blocks.Index+ahead || p.library.IsEmpty() && p.learnt <= blocks.Index+furthest); p.learnt++ {
			p.library.Learn(&w.scratch, &blocks.At(p.learnt-blocks.Index).proposal)
		}
		b := blocks.Own()
		b.classes = p.library.Classes(b.classes[:0])
		return nil
	}}
}

// borderSlack, in samples of the track, is how far beyond its borders a block keeps the beats that
// it finds. Two blocks may place one beat on opposite sides of their border.
const borderSlack = 8

// Confirm runs the second beat search, and describes the signal between the beats.
func (p *Pipeline) Confirm() Stage {
	return Stage{Reach: 1, Run: func(w *Worker, blocks around) error {
		defer w.scratch.Release(w.scratch.Mark())
		const marginS = 6 // enough beats for the rhythm at the border to be known
		b := blocks.Own()
		t, covered := gatherTrack(&w.scratch, blocks, marginS)
		noise := gather(&w.scratch, blocks, covered, beats.Slot, spanOf, func(b *Block) [][]float32 { return b.proposal.Noise })
		w.searcher.EnergyOnly = p.Without.SecondSearch
		w.searcher.Confirm(&w.scratch, &b.found, t, noise, b.classes)
		steps := make([]activity.Activity, (covered.Len()+activity.Step-1)/activity.Step)
		activity.Describe(&w.scratch, steps, t, b.found.Beats, beats.Amplitudes(&w.scratch, b.classes))
		first := int(b.span.Start-covered.Start) / activity.Step
		b.activity = append(b.activity[:0], steps[first:][:(b.span.Len()+activity.Step-1)/activity.Step]...)
		for i, roughness := range b.roughness {
			b.activity[i].Roughness = roughness
		}

		b.found.Beats = slices.DeleteFunc(b.found.Beats, func(beat beats.Beat) bool {
			sample := p.sampleOf(beat.R())
			return !b.span.Widen(borderSlack).Holds(beat.Anchor) || sample < 0 || sample >= p.Samples ||
				steps[max(0, min(int(t.Index(beat.Anchor))/activity.Step, len(steps)-1))].Oscillating && !beat.IsClear()
		})
		b.found.Suspects = slices.DeleteFunc(b.found.Suspects, func(s beats.Suspect) bool { return !b.span.Holds(s.Anchor) })
		return nil
	}}
}

// Label joins the blocks' beats into one series, measures its intervals, and labels the beats.
func (p *Pipeline) Label() Stage {
	return Stage{Reach: 1, InOrder: true, Run: func(w *Worker, blocks around) error {
		defer w.scratch.Release(w.scratch.Mark())
		b := blocks.Own()
		b.beats = p.tracker.Advance(b.beats[:0], p.stretchOf(&w.scratch, b))
		p.markSpikes(&w.scratch, b)
		w.beats = append(w.beats[:0], b.beats...)
		if next := blocks.At(1); next != nil {
			w.beats = p.tracker.Peek(w.beats, p.stretchOf(&w.scratch, next))
		}
		for i := 1; i < len(w.beats); i++ {
			w.beats[i-1].NextRR = w.beats[i].RR
		}
		p.labeller.Label(&w.scratch, w.beats, len(b.beats), b.classes)
		copy(b.beats, w.beats)
		return nil
	}}
}

func (p *Pipeline) stretchOf(scratch *vec.Arena, b *Block) activity.Stretch {
	usable := scratch.Zeros(len(b.usable[0]))
	for _, lead := range b.usable {
		vec.Add(usable, usable, lead)
	}
	return activity.Stretch{First: b.span.Start, Beats: b.found.Beats, Activity: b.activity, Usable: usable}
}
