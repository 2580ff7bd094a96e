package detect

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/activity"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/flow"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/waveform"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// propose runs the net, which needs no templates, and clusters its beats.
func (d *Detector) propose(w *Worker, blocks around) error {
	scratch := w.Scratch
	defer scratch.Release(scratch.Mark())
	const margin = 4 * track.Rate // nearly all that the net makes use of
	b := blocks.Own()
	own := b.Span()
	// A short last block borrows from the one before, to have as many beats to learn from.
	borrowed := int64(BlockLength-own.Len()) / beats.StepLength * beats.StepLength
	t, covered := gatherSearchable(scratch, blocks, base.Between(own.Start-borrowed, own.End).Widen(margin))
	from, to := int(own.Start-covered.Start), int(own.End-covered.Start)
	odds := d.Net.Read(scratch, t)
	b.odds = vec.ResizeRows(b.odds, len(odds), (own.Len()+waveform.Frame-1)/waveform.Frame)
	for output, row := range odds {
		copy(b.odds[output], row[from/waveform.Frame:])
	}
	b.proposal.Propose(scratch, t, &odds, from, to)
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

const weighMargin = 2 * track.Rate

// weigh joins the evidence of the net and of the templates.
func (d *Detector) weigh(w *Worker, blocks around) error {
	scratch := w.Scratch
	defer scratch.Release(scratch.Mark())
	b := blocks.Own()
	own := b.Span()
	t, covered := gatherSearchable(scratch, blocks, own.Widen(weighMargin))
	noise := flow.Gather(scratch, blocks, covered, beats.Slot, (*Block).Span, (*Block).Noise)
	oddsOf := func(b *Block) [][]float32 { return b.odds }
	odds := waveform.Odds(flow.Gather(scratch, blocks, covered, waveform.Frame, (*Block).Span, oddsOf))
	from := int(own.Start - covered.Start)
	b.lattice.Weigh(scratch, t, &odds, noise, b.classes, &d.Weights, from, from+own.Len())
	b.lattice.Candidates = slices.DeleteFunc(b.lattice.Candidates, func(c beats.Beat) bool {
		return d.SampleOf(c) < 0 || d.SampleOf(c) >= d.Samples
	})
	if len(b.classes) == 0 {
		markStill(b.lattice.Steps, t, from)
	}
	return nil
}

// markStill stands in for the templates while there are none. Only a still baseline can then be a pause: no
// usable lead moves as much as the smallest beat would, nor drifts as an electrode does that is off.
func markStill(steps []beats.Step, t track.Track, first int) {
	// No amplifier is as quiet as faintestUV, but an ECG in the wrong unit is.
	const faintestUV, smallestQRSUV, driftUV = 5, 80, 150
	for i := range steps {
		at := first + i*beats.StepLength
		rangeWithin := func(reach int) (rangeUV float32) {
			for lead, x := range t.Leads {
				if near := track.Clip(x, at-reach, at+reach); t.UsableShare(lead, at, at+1) > 0 {
					rangeUV = max(rangeUV, vec.Max(near)-vec.Min(near))
				}
			}
			return rangeUV
		}
		driftingUV := rangeWithin(weighMargin)
		if driftingUV > faintestUV && driftingUV < driftUV && rangeWithin(beats.StepLength) < smallestQRSUV {
			steps[i].Quiet = 1<<len(t.Leads) - 1
		} else {
			steps[i].Disturbed = true
		}
	}
}

// aheadSteps is how far the search looks beyond the block that it settles.
const aheadSteps = 20 * track.Rate / beats.StepLength

// search settles a block's beats and states, and measures its intervals.
func (d *Detector) search(w *Worker, blocks around) error {
	defer w.Scratch.Release(w.Scratch.Mark())
	b := blocks.Own()
	own := b.Span()
	steps := append(b.Steps[:0], b.lattice.Steps...)
	roughness := append(w.Scratch.Vector(2 * len(steps))[:0], b.Roughness...)
	if next := blocks.At(1); next != nil {
		steps = append(steps, next.lattice.Steps[:min(len(next.lattice.Steps), aheadSteps)]...)
		roughness = append(roughness, next.Roughness...)
	}
	// A match may move a candidate across the border of its block.
	reach := base.Between(own.Start, own.Start+int64(len(steps)*beats.StepLength))
	d.candidates = d.candidates[:0]
	for near := range blocks.All {
		for _, c := range near.lattice.Candidates {
			if reach.Holds(c.Anchor) || near == b && blocks.At(cmp.Compare(c.Anchor, float64(own.Start))) == nil {
				d.candidates = append(d.candidates, c)
			}
		}
	}
	slices.SortStableFunc(d.candidates, func(a, b beats.Beat) int { return cmp.Compare(a.Anchor, b.Anchor) })
	count := len(b.lattice.Steps)
	d.markHumming(steps, roughness, own.Start, count)
	b.Beats = d.viterbi.Advance(b.Beats[:0], &d.Weights, own.Start, d.candidates, steps, count)
	b.Steps = steps[:count]
	settled := slices.DeleteFunc(d.candidates, func(c beats.Beat) bool { return !own.Holds(c.Anchor) })
	b.Suspects = beats.Suspects(b.Suspects[:0], settled, b.Beats)

	usable := w.Scratch.Zeros(len(b.Track.Usable[0]))
	for _, lead := range b.Searchable {
		vec.Add(usable, usable, lead)
	}
	d.tracker.Advance(activity.Stretch{
		First: own.Start, Beats: b.Beats, Steps: b.Steps, Spikes: b.lattice.Spikes, Usable: usable,
	})
	return nil
}

// markHumming finds the steps that are far rougher than the last ones with a beat. An electrode that comes
// off picks up hum, which conditioning removes, and what is left would pass for a pause.
func (d *Detector) markHumming(steps []beats.Step, roughness []float32, first int64, count int) {
	const hummingRatio, memoryBeats = 3, 4
	usual, pending := d.beatRoughness, d.candidates
	for i := range steps {
		end := float64(first) + float64((i+1)*beats.StepLength)
		for ; len(pending) > 0 && pending[0].Anchor < end; pending = pending[1:] {
			if pending[0].Odds > 0 {
				usual = cmp.Or(usual, roughness[i])
				usual += (roughness[i] - usual) / memoryBeats
			}
		}
		near := steps[max(0, i-1):min(len(steps), i+2)]
		nearSpike := slices.ContainsFunc(near, func(s beats.Step) bool { return s.HasSpike })
		if usual > 0 && roughness[i] > hummingRatio*usual && !nearSpike {
			steps[i].Disturbed = true
		}
		if i == count-1 {
			d.beatRoughness = usual
		}
	}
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
