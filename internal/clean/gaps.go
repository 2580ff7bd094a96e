package clean

import (
	"context"
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/flow"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// A long gap costs nothing but its rows: the stages run on the blocks before it, and anew on those after it.

// idleBlocks returns the numbers of the blocks, among some, that lie deep in gaps.
func (c Config) idleBlocks(blocks base.Span) (idle []base.Span) {
	// No stage reads further into a gap than marginBlocks. Fewer than fewestBlocks are not worth draining the stages
	// for.
	const marginBlocks, fewestBlocks = 2, 10
	for _, gap := range c.Gaps {
		inside := base.Between(int64(math.Ceil(gap.StartS/blockS)), int64(gap.EndS/blockS))
		if deep := base.Between(inside.Start+marginBlocks,
			inside.End-marginBlocks); deep.End-deep.Start >= fewestBlocks {
			if deep = deep.Within(blocks); deep.Len() > 0 {
				idle = append(idle, deep)
			}
		}
	}
	return idle
}

// runOn takes some blocks through the stages.
func (p *Pipeline) runOn(ctx context.Context, blocks base.Span, cores int, stages []Stage) error {
	if blocks.Len() == 0 {
		return nil
	}
	p.firstBlock, p.blocks = int(blocks.Start), blocks.Len()
	p.worked = base.Between(p.sampleAt(float64(blocks.Start*blockS)), p.sampleAt(float64(blocks.End*blockS)))
	p.detector.Resume()
	p.memory = restMemory{}
	return flow.Run(ctx, p.blocks, cores, stages)
}

// deliverIdle emits what the stages would make of some blocks in a gap.
func (p *Pipeline) deliverIdle(ctx context.Context, blocks base.Span, emit Emit) error {
	longest := int(p.samples(blockS)) + 1
	invalid, zeros := make([]float32, longest), make([]float32, longest)
	vec.Fill(invalid, vec.NaN())
	var scratch vec.Arena
	var windows []result.Window
	for number := blocks.Start; number < blocks.End && ctx.Err() == nil; number++ {
		samples := base.Between(p.sampleAt(float64(number*blockS)), p.sampleAt(float64((number+1)*blockS)))
		if samples = samples.Within(base.SpanOf(p.Span, p.RateHz)); samples.Len() == 0 {
			continue
		}
		windows = windows[:0]
		for i := range blockWindows * p.Leads {
			windows = append(windows, windowInGap(number*blockWindows+int64(i/p.Leads), i%p.Leads))
		}
		chunk := p.partOf(store.Chunk{Windows: windows, IsGap: true}, samples)
		scratch.Release(vec.Mark{})
		chunk.LeadsUV = scratch.List(p.Leads)
		conditioned := scratch.List(p.Leads)
		for lead := range p.Leads {
			chunk.LeadsUV[lead], conditioned[lead] = invalid[:samples.Len()], zeros[:samples.Len()]
		}
		if err := emit(&chunk, conditioned); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func windowInGap(index int64, lead int) result.Window {
	unknown := vec.NaN()
	return result.Window{
		Index: index, Lead: lead, Route: result.RouteNone, Reason: result.ReasonInvalid, Quality: result.Unreadable,
		Negentropy: unknown, NegentropyRest: unknown, Whitening: unknown, CorrBefore: unknown, CorrAfter: unknown,
		QRSRatio: unknown, STShiftUV: unknown,
	}
}
