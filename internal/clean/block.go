package clean

import (
	"sync"

	"github.com/holter-ica/holter/ensemble"
	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/denoise"
	"github.com/holter-ica/holter/internal/clean/describe"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/clean/flow"
	"github.com/holter-ica/holter/internal/clean/model"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Block is one minute of the recording, with what each stage has found in it. Each group of fields
// is written by one stage, and only read after that. Rows are per lead.
type Block struct {
	// Read
	number     int
	samples    base.Span // of the recording
	span       base.Span // of the track
	numWindows int
	raw        [][]float32

	// Condition
	conditioned   [][]float32
	faults        [][]condition.FaultSpan
	filled        []base.Span   // of the recording
	leads, usable [][]float32   // the track
	clipped       [][]base.Span // of the recording
	mainsHz       []float64

	// Search, which shares the storage of the track
	search detect.Block

	// Label
	beats           []beats.Beat
	nearOscillation bool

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
	moving     [blockWindows]result.Electrodes

	// Score
	cleaned [][]float32
	chunk   store.Chunk
}

// Worker holds what one goroutine reuses from block to block.
type Worker struct {
	scratch    vec.Arena
	search     detect.Worker
	builder    model.Builder
	cleaner    denoise.Cleaner
	beats      []beats.Beat
	treatments []treatment
	levels     []denoise.Level
	average    ensemble.Average
	measurer   describe.Measurer
	// windowSums is by window and then by lead.
	windowSums, beatSums []scoreSums
}

func (p *Pipeline) window(b *Block, w int) base.Span {
	startS := float64(b.number*blockS + w*result.WindowS)
	return base.Between(p.sampleAt(startS), p.sampleAt(startS+result.WindowS))
}

func samplesOf(b *Block) base.Span { return b.samples }
func spanOf(b *Block) base.Span    { return b.span }

var (
	reachable = flow.Reachable[Block]
	gather    = flow.Gather[Block]
)

// gatherTrack returns the block's track with a margin of whole seconds, and the span that it covers.
func gatherTrack(scratch *vec.Arena, blocks around, marginS int) (track.Track, base.Span) {
	return gatherTrackOver(scratch, blocks, blocks.Own().span.Widen(int64(marginS*track.Rate)))
}

func gatherTrackOver(scratch *vec.Arena, blocks around, want base.Span) (track.Track, base.Span) {
	return detect.GatherTrack(scratch, flow.Parts(blocks, searchOf), want)
}

// gatherConditioned returns the block's conditioned leads with a margin, and the span that they cover.
func (p *Pipeline) gatherConditioned(scratch *vec.Arena, blocks around, marginS float64) ([][]float32, base.Span) {
	want := reachable(blocks, blocks.Own().samples.Widen(p.samples(marginS)), samplesOf)
	return gather(scratch, blocks, want, 1, samplesOf, func(b *Block) [][]float32 { return b.conditioned }), want
}

// gatherBeats returns the beats anchored in a span of the track. They are valid until the worker's next call.
func (w *Worker) gatherBeats(blocks around, span base.Span) []beats.Beat {
	const slack = track.Rate / 4 // a beat at the recording's edge may be anchored beyond it
	w.beats = w.beats[:0]
	for b := range blocks.All {
		for _, beat := range b.beats {
			if span.Widen(slack).Holds(beat.Anchor) {
				w.beats = append(w.beats, beat)
			}
		}
	}
	return w.beats
}

// racingReach, in samples, extends hands-off around racing, whose ends the net places roughly.
const racingReach = track.Rate / 2

// Cleaning stops above spareRacingOdds. That costs only noise, and so lies below what is reported.
const spareRacingOdds = -0.5

// mayRace reports whether the search or the net alone hears the ventricles race. Within a minute or so of
// an oscillation, a faint sign is enough: fibrillation waxes and wanes, and chest compressions hide it.
func (b *Block) mayRace(s *beats.Step) bool {
	return s.State.Races() || s.Racing > spareRacingOdds || b.nearOscillation && s.Racing > beats.FaintRacingOdds
}

// unmodelled yields the anchors of the beats that the model lacks, though they are more likely than not.
func (b *Block) unmodelled(yield func(anchor float64) bool) {
	for i := range b.beats {
		if beat := &b.beats[i]; isNewShape(beat) && !yield(beat.Anchor) {
			return
		}
	}
	for _, s := range b.search.Suspects {
		if s.Chance == 1 && !yield(s.Anchor) {
			return
		}
	}
}

// isNewShape tells a beat that matches no class because it has another shape, from one that a jolt has struck.
func isNewShape(b *beats.Beat) bool {
	const otherShapeOdds = -1
	return b.Class == 0 && b.Odds > 0 && b.VentricularOdds > otherShapeOdds
}

// guardOf returns, in scratch, the guard of a span. support tells for each beat how many others predict it.
func (p *Pipeline) guardOf(
	scratch *vec.Arena, blocks around, span base.Span, all []beats.Beat, support []float32,
) denoise.Guard {
	g := denoise.NewGuard(scratch, span.Start, span.Len()/track.Cell, all, support)
	for b := range blocks.All {
		g.AddSuspects(b.search.Suspects)
		for anchor := range b.unmodelled {
			g.Spare(anchor)
		}
		for i := range b.search.Steps {
			if start := b.span.Start + int64(i*beats.StepLength); b.mayRace(&b.search.Steps[i]) {
				g.Exclude(start-racingReach, start+beats.StepLength+racingReach)
			}
		}
	}
	g.Smooth(scratch)
	if p.Without.Guard {
		g.Disable()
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
