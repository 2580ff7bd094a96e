// Package clean has the stages that take a recording from samples to graded, cleaned leads.
//
// The recording is cut into blocks of one minute on a grid that starts with it. Each stage works on
// one block and may look at those around it, so memory does not depend on the recording's length,
// nor results on the number of workers.
package clean

import (
	"context"
	"slices"
	"time"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/store"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/clean/electrode"
	"github.com/holter-ica/holter/internal/clean/flow"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/clean/tuning"
)

// Source provides the leads in microvolts, NaN where invalid or in a gap.
type Source interface {
	Read(dst [][]float32, start int64) error
}

// Config describes a run.
type Config struct {
	Source  Source
	Leads   int
	RateHz  float64
	Samples int64
	Gaps    []result.Span

	// Span is the part of the recording whose results are wanted.
	Span result.Span
	// HighpassHz is 0 for none.
	HighpassHz float64
	// MainsHz lists the frequencies to look for. With ForceMains they are removed even if not found.
	MainsHz    []float64
	ForceMains bool
	Rules      gate.Rules
	// RestNegentropy has a value per lead, or is nil to find it among quiet windows nearby.
	RestNegentropy []float32
	Method         Method
	Tuning         tuning.Values
	// Detector has the weights of the beat search, or the zero value for those that are built in.
	Detector detect.Model
	// NoBorrow limits Guarded to separation, so that no part of a beat comes from others.
	NoBorrow bool
	// Montage tells which electrode a source of noise is.
	Montage electrode.Montage
	Without Ablation
	// Spent, if not nil, hears how long a stage took over a block.
	Spent func(stage string, took time.Duration)
}

// Ablation switches parts of the default method off, to measure what each earns.
type Ablation struct{ ICA, SWT, Templates, Guard bool }

const (
	blockWindows = store.ChunkWindows
	blockS       = blockWindows * result.WindowS
	blockTrack   = detect.BlockLength
	// A part is worked on with blocksBefore and blocksAfter of context. The first covers the rest
	// reference, which has the longest memory, and the second how far the stages look ahead together.
	// Templates have no end to their memory, so only a part whose context begins with the recording is
	// sure to equal a whole run.
	blocksBefore = restBlocks + 2
	blocksAfter  = 9
)

// Pipeline holds one run. Its exported methods are the stages.
type Pipeline struct {
	Config
	converter  track.Converter
	mains      *condition.MainsFilter
	hissFilter dsp.FIRHighpass
	// The stages are at work on so many blocks from one on.
	firstBlock, blocks int
	// worked is the span of the blocks.
	worked base.Span
	spare  spareRows

	// What follows belongs to the stages that run in order, each part to one of them.
	detector  detect.Detector
	memory    restMemory
	delivered delivered
}

// Stage is a step of the pipeline.
type Stage = flow.Stage[Block, Worker]

type around = flow.Around[Block]

// Emit receives the chunks in order, with their samples before cleaning. It may change the chunk, and not those.
type Emit func(chunk *store.Chunk, conditionedUV [][]float32) error

// Run cleans a recording on some cores. It stops at the first error of the source or of emit.
func Run(ctx context.Context, c Config, cores int, emit Emit) (Findings, error) {
	p := newPipeline(c)
	stages := slices.Concat(
		p.timed("read", p.Read()),
		p.timed("condition", p.Condition()),
		p.timed("beats", append(p.Search(), p.Label())...),
		p.timed("gates", p.Fit(), p.Gate()),
		p.timed("noise", p.Clean()), // ICA or SWT, under the guard
		p.timed("scores", p.Score()),
		p.timed("deliver", p.Deliver(emit)),
	)
	left := c.blocksToWork()
	for _, idle := range c.idleBlocks(left) {
		if err := p.runOn(ctx, base.Between(left.Start, idle.Start), cores, stages); err != nil {
			return Findings{}, err
		}
		if err := p.deliverIdle(ctx, idle, emit); err != nil {
			return Findings{}, err
		}
		left.Start = idle.End
	}
	err := p.runOn(ctx, left, cores, stages)
	return p.findings(), err
}

func (p *Pipeline) timed(name string, stages ...Stage) []Stage {
	for i := 0; i < len(stages) && p.Spent != nil; i++ {
		run := stages[i].Run
		stages[i].Run = func(w *Worker, blocks around) error {
			defer func(start time.Time) { p.Spent(name, time.Since(start)) }(time.Now())
			return run(w, blocks)
		}
	}
	return stages
}

// blocksToWork has the numbers of the wanted blocks, and of their context.
func (c Config) blocksToWork() base.Span {
	first, last := int64(c.Span.StartS/blockS), int64(c.Span.EndS/blockS)
	return base.Between(first-blocksBefore, last+blocksAfter+1).Within(c.allBlocks())
}

func (c Config) allBlocks() base.Span {
	return base.Between(0, base.WindowOf(c.Samples-1, c.RateHz)/blockWindows+1)
}

// Track returns a whole recording in memory, as the beat search is given it.
func Track(ctx context.Context, c Config) (track.Track, error) {
	p := newPipeline(c)
	t := track.Track{Leads: make([][]float32, c.Leads), Usable: make([][]float32, c.Leads)}
	collect := func(_ *Worker, blocks around) error {
		for lead := range t.Leads {
			t.Leads[lead] = append(t.Leads[lead], blocks.Own().leads[lead]...)
			t.Usable[lead] = append(t.Usable[lead], blocks.Own().search.Searchable[lead]...)
		}
		return nil
	}
	err := p.runOn(ctx, c.blocksToWork(), 1, []Stage{p.Read(), p.Condition(), {InOrder: true, Run: collect}})
	return t, err
}

func newPipeline(c Config) *Pipeline {
	p := &Pipeline{
		Config:     c,
		converter:  track.NewConverter(c.RateHz),
		mains:      condition.NewMainsFilter(c.RateHz, c.MainsHz, c.ForceMains),
		hissFilter: dsp.NewFIRHighpass(hissFromHz, c.RateHz),
		detector:   detect.Detector{RateHz: c.RateHz, Samples: c.Samples, Model: c.Detector},
	}
	if c.Detector.Net == nil {
		p.detector.Model = detect.Fitted()
	}
	if c.Without.Templates {
		p.detector.Weights = p.detector.Weights.NetAlone()
	}
	return p
}

// sampleAt returns the sample at a time, or the recording's length.
func (p *Pipeline) sampleAt(seconds float64) int64 { return min(p.Samples, p.samples(seconds)) }

// samples converts a duration to a number of the recording's samples.
func (p *Pipeline) samples(seconds float64) int64 { return base.Samples(seconds, p.RateHz) }

// sampleOf converts a position in the track to the recording's nearest sample.
func (p *Pipeline) sampleOf(position float64) int64 {
	return p.samples(position / track.Rate)
}
