package pipeline

import (
	"sync"

	"github.com/holter-ica/holter/ensemble"
	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/beats"
	"github.com/holter-ica/holter/internal/condition"
	"github.com/holter-ica/holter/internal/denoise"
	"github.com/holter-ica/holter/internal/model"
	"github.com/holter-ica/holter/internal/rhythm"
	"github.com/holter-ica/holter/internal/track"
	"github.com/holter-ica/holter/internal/vec"
)

// Block is one minute of the recording, with what each stage has found in it. Each group of fields
// is written by one stage, and only read after that. Rows are per lead.
type Block struct {
	// Read
	number     int
	samples    extent // of the recording
	span       extent // of the track
	numWindows int
	raw        [][]float32

	// Condition
	conditioned   [][]float32
	faults        [][]condition.FaultSpan
	leads, usable [][]float32 // the track
	mainsHz       []float64
	roughness     []float32 // by step of the rhythm

	// Propose, Learn
	proposal beats.Proposal
	classes  []beats.Class

	// Confirm: found may reach a little beyond the block.
	found    beats.Findings
	activity []rhythm.Activity

	// Label
	beats []beats.Beat

	// Fit: wander and noise have a value per cell.
	wander, noise [][]float32
	measures      []measure // by window, then by lead
	whitening     []float32 // by window
	profile       denoise.Profile

	// Gate
	rest     []float32
	heart    denoise.Profile
	verdicts []gate.Verdict // by window
	noisy    []bool         // by window, then by lead

	// Clean: the artifact reaches seamS beyond the block, and fades there.
	artifact   [][]float32
	treatments []treatment // by window, then by lead

	// Score
	cleaned [][]float32
	chunk   result.Chunk
}

// extent is a half-open range of samples.
type extent struct{ start, end int64 }

func (e extent) len() int { return int(e.end - e.start) }

func (e extent) holds(position float64) bool {
	return position >= float64(e.start) && position < float64(e.end)
}

func (e extent) widen(by int64) extent { return extent{e.start - by, e.end + by} }

func (e extent) within(other extent) extent {
	start := max(e.start, other.start)
	return extent{start, max(start, min(e.end, other.end))}
}

// of returns the part of x, which covers another extent, that lies in e.
func (e extent) of(x []float32, covered extent) []float32 {
	return track.Clip(x, int(e.start-covered.start), int(e.end-covered.start))
}

// Worker holds what one goroutine reuses from block to block.
type Worker struct {
	scratch    vec.Arena
	searcher   beats.Searcher
	builder    model.Builder
	cleaner    denoise.Cleaner
	beats      []beats.Beat
	treatments []treatment
	levels     []denoise.Level
	average    ensemble.Average
	// windowSums is by window and then by lead.
	windowSums, beatSums []scoreSums
}

func (p *Pipeline) window(b *Block, w int) extent {
	startS := float64(b.number*blockS + w*result.WindowS)
	return extent{p.sampleAt(startS), p.sampleAt(startS + result.WindowS)}
}

func samplesOf(b *Block) extent { return b.samples }
func spanOf(b *Block) extent    { return b.span }

// reachable cuts an extent down to what the blocks within reach hold.
func reachable(blocks around, want extent, extentOf func(*Block) extent) extent {
	all := extentOf(blocks.Own())
	for b := range blocks.All {
		all = extent{min(all.start, extentOf(b).start), max(all.end, extentOf(b).end)}
	}
	return want.within(all)
}

// gather joins rows from neighbouring blocks, in scratch. The rows have a value for every per
// samples, and want begins at a multiple of per.
func gather(scratch *vec.Arena, blocks around, want extent, per int, extentOf func(*Block) extent, rowsOf func(*Block) [][]float32) [][]float32 {
	joined := scratch.Rows(len(rowsOf(blocks.Own())), (want.len()+per-1)/per)
	for b := range blocks.All {
		held := extentOf(b)
		if part := want.within(held); part.len() > 0 {
			for i, row := range rowsOf(b) {
				copy(joined[i][int(part.start-want.start)/per:], row[int(part.start-held.start)/per:])
			}
		}
	}
	return joined
}

// gatherTrack returns the block's track with a margin of whole seconds, and the extent that it covers.
func gatherTrack(scratch *vec.Arena, blocks around, marginS int) (track.Track, extent) {
	return gatherTrackOver(scratch, blocks, blocks.Own().span.widen(int64(marginS*track.Rate)))
}

func gatherTrackOver(scratch *vec.Arena, blocks around, want extent) (track.Track, extent) {
	want = reachable(blocks, want, spanOf)
	return track.Track{
		First:  want.start,
		Leads:  gather(scratch, blocks, want, 1, spanOf, func(b *Block) [][]float32 { return b.leads }),
		Usable: gather(scratch, blocks, want, track.Cell, spanOf, func(b *Block) [][]float32 { return b.usable }),
	}, want
}

// gatherConditioned returns the block's conditioned leads with a margin, and the extent that they cover.
func (p *Pipeline) gatherConditioned(scratch *vec.Arena, blocks around, marginS float64) ([][]float32, extent) {
	want := reachable(blocks, blocks.Own().samples.widen(p.samples(marginS)), samplesOf)
	return gather(scratch, blocks, want, 1, samplesOf, func(b *Block) [][]float32 { return b.conditioned }), want
}

// gatherBeats returns the beats anchored in a span of the track. They are valid until the worker's next call.
func (w *Worker) gatherBeats(blocks around, span extent) []beats.Beat {
	const slack = track.Rate / 4 // a beat at the recording's edge may be anchored beyond it
	w.beats = w.beats[:0]
	for b := range blocks.All {
		for _, beat := range b.beats {
			if span.widen(slack).holds(beat.Anchor) {
				w.beats = append(w.beats, beat)
			}
		}
	}
	return w.beats
}

// wavyReach, in samples, extends hands-off around an oscillation. Fibrillation waxes and wanes,
// and its lulls may hold a few false beats.
const wavyReach = 2 * track.Rate

// guardOf returns, in scratch, the guard of a span. support tells for each beat how many others predict it.
func (p *Pipeline) guardOf(scratch *vec.Arena, blocks around, span extent, all []beats.Beat, support []float32) denoise.Guard {
	g := denoise.NewGuard(scratch, span.start, span.len()/track.Cell, all, support)
	for b := range blocks.All {
		g.Spare(b.found.Suspects)
		for i, a := range b.activity {
			if start := b.span.start + int64(i*rhythm.Step); a.Wavy {
				g.HandsOff(start-wavyReach, start+rhythm.Step+wavyReach)
			}
		}
	}
	if g.Soften(scratch); p.Without.Guard {
		g.Drop()
	}
	return g
}

// keep copies part of each row into storage that the block owns.
func keep(dst, rows [][]float32, from, n int) [][]float32 {
	dst = vec.ResizeRows(dst, len(rows), n)
	for i, row := range rows {
		copy(dst[i], row[from:])
	}
	return dst
}

// spareRows recycles the buffers at the recording's rate that a block needs for only a few stages.
type spareRows struct {
	mu   sync.Mutex
	free [][][]float32
}

func (p *Pipeline) takeRows(n int) [][]float32 {
	p.spare.mu.Lock()
	defer p.spare.mu.Unlock()
	if last := len(p.spare.free) - 1; last >= 0 {
		rows := p.spare.free[last]
		p.spare.free = p.spare.free[:last]
		return vec.ResizeRows(rows, p.Leads, n)
	}
	longest := int(min(p.Samples, p.samples(blockS+1)))
	return vec.ResizeRows(vec.ResizeRows(nil, p.Leads, longest), p.Leads, n)
}

func (p *Pipeline) giveRows(rows [][]float32) {
	if rows == nil {
		return
	}
	p.spare.mu.Lock()
	defer p.spare.mu.Unlock()
	p.spare.free = append(p.spare.free, rows)
}
