package detect

import (
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/activity"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/flow"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// propose runs the first search, which needs no templates.
func (d *Detector) propose(w *Worker, blocks around) error {
	defer w.Scratch.Release(w.Scratch.Mark())
	const margin = 2 * track.Rate // lets the filters and the noise level settle
	b := blocks.Own()
	own := b.Span()
	// A short last block borrows from the one before, to have as many beats to learn from.
	borrowed := int64(BlockLength-own.Len()) / beats.Slot * beats.Slot
	t, covered := gatherSearchable(w.Scratch, blocks, base.Between(own.Start-borrowed, own.End).Widen(margin))
	w.searcher.Propose(w.Scratch, &b.proposal, t, int(own.Start-covered.Start), int(own.End-covered.Start))
	return nil
}

// A block is searched with the templates learnt up to lookahead blocks after it. While none is known,
// that goes up to furthestLookahead, since a recording may begin in noise.
const (
	lookahead         = 2
	furthestLookahead = 5
)

// learn gives a block its templates.
func (d *Detector) learn(w *Worker, blocks around) error {
	for ahead := d.learnt - blocks.Index; ahead <= furthestLookahead; ahead++ {
		next := blocks.At(ahead)
		if next == nil || ahead > lookahead && !d.library.IsEmpty() {
			break
		}
		d.library.Learn(w.Scratch, &next.proposal)
		d.learnt++
	}
	b := blocks.Own()
	b.classes = d.library.Classes(b.classes[:0])
	return nil
}

// borderSlack, in samples, is how far beyond its borders a block keeps the beats that it finds.
// Two blocks may place one beat on opposite sides of their border.
const borderSlack = 8

// confirm runs the second search, and describes the signal between the beats.
func (d *Detector) confirm(w *Worker, blocks around) error {
	scratch := w.Scratch
	defer scratch.Release(scratch.Mark())
	const margin = 6 * track.Rate // enough beats for the rhythm at the border to be known
	b := blocks.Own()
	own := b.Span()
	t, covered := gatherSearchable(scratch, blocks, own.Widen(margin))
	noise := flow.Gather(scratch, blocks, covered, beats.Slot, (*Block).Span, (*Block).Noise)
	w.searcher.Options = d.Options
	w.searcher.Confirm(scratch, &b.found, t, noise, b.classes)

	steps := make([]activity.Activity, activity.Steps(covered.Len()))
	activity.Describe(scratch, steps, t, b.found)
	first := int(own.Start-covered.Start) / activity.Step
	b.Activity = append(b.Activity[:0], steps[first:][:activity.Steps(own.Len())]...)
	for i, roughness := range b.Roughness {
		b.Activity[i].Roughness = roughness
	}

	b.found.Beats = slices.DeleteFunc(b.found.Beats, func(beat beats.Beat) bool {
		sample := d.SampleOf(beat)
		if !own.Widen(borderSlack).Holds(beat.Anchor) || sample < 0 || sample >= d.Samples {
			return true
		}
		step := max(0, min(int(t.Index(beat.Anchor))/activity.Step, len(steps)-1))
		return activity.Excludes(steps, step, beat)
	})
	b.Suspects = slices.DeleteFunc(b.found.Suspects, func(s beats.Suspect) bool { return !own.Holds(s.Anchor) })
	b.found.Spikes = slices.DeleteFunc(b.found.Spikes, func(at float64) bool { return !own.Holds(at) })
	b.found.Peaks = slices.DeleteFunc(b.found.Peaks, func(p beats.Peak) bool { return !own.Holds(p.Anchor) })
	return nil
}

// join makes one series of the blocks' beats, and measures its intervals.
func (d *Detector) join(w *Worker, blocks around) error {
	defer w.Scratch.Release(w.Scratch.Mark())
	b := blocks.Own()
	usable := w.Scratch.Zeros(len(b.Track.Usable[0]))
	for _, lead := range b.Searchable {
		vec.Add(usable, usable, lead)
	}
	b.Beats = d.tracker.Advance(b.Beats[:0], activity.Stretch{
		First: b.Track.First, Beats: b.found.Beats, Spikes: b.found.Spikes, Activity: b.Activity, Usable: usable,
	})
	return nil
}

// GatherTrack returns, in scratch, as much of a span of the track as the blocks hold, and that part.
func GatherTrack(scratch *vec.Arena, blocks around, want base.Span) (track.Track, base.Span) {
	return gather(scratch, blocks, want, func(b *Block) [][]float32 { return b.Track.Usable })
}

func gatherSearchable(scratch *vec.Arena, blocks around, want base.Span) (track.Track, base.Span) {
	return gather(scratch, blocks, want, func(b *Block) [][]float32 { return b.Searchable })
}

func gather(
	scratch *vec.Arena, blocks around, want base.Span, usableOf func(*Block) [][]float32,
) (track.Track, base.Span) {
	leadsOf := func(b *Block) [][]float32 { return b.Track.Leads }
	want = flow.Reachable(blocks, want, (*Block).Span)
	return track.Track{
		First:  want.Start,
		Leads:  flow.Gather(scratch, blocks, want, 1, (*Block).Span, leadsOf),
		Usable: flow.Gather(scratch, blocks, want, track.Cell, (*Block).Span, usableOf),
	}, want
}
