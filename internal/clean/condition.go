package clean

import (
	"math"
	"slices"
	"sort"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Read takes a block's samples from the source.
func (p *Pipeline) Read() Stage {
	return Stage{InOrder: true, Run: func(_ *Worker, blocks around) error {
		b := blocks.Own()
		b.number = p.firstBlock + blocks.Index
		startS := float64(b.number * blockS)
		b.samples = base.Between(p.sampleAt(startS), p.sampleAt(startS+blockS))
		lengthS := min(blockS, float64(p.Samples)/p.RateHz-startS)
		b.span.Start = int64(b.number) * blockTrack
		b.span.End = b.span.Start + int64(math.Ceil(lengthS*track.CellRate))*track.Cell
		b.numWindows = int(base.WindowOf(b.samples.End-1, p.RateHz)%blockWindows) + 1
		b.raw = p.takeRows(b.samples.Len())
		return p.Source.Read(b.raw, b.samples.Start)
	}}
}

// leastMarginS covers the hum's votes, and a flat span that began before the block.
const leastMarginS = 4

// Condition marks faults, removes drift and hum, and brings the leads to the track's rate.
func (p *Pipeline) Condition() Stage {
	return Stage{Reach: 1, Run: func(w *Worker, blocks around) error {
		defer w.scratch.Release(w.scratch.Mark())
		b := blocks.Own()
		marginS := max(leastMarginS, condition.SettleS(p.cornerHz()))
		covered := reachable(blocks, b.samples.Widen(p.samples(marginS)), samplesOf)
		leads := gather(&w.scratch, blocks, covered, 1, samplesOf, func(b *Block) [][]float32 { return b.raw })
		gaps := p.gapsIn(covered)
		filled := p.findLostPackets(b, leads, covered)

		b.conditioned = vec.ResizeRows(b.conditioned, p.Leads, b.samples.Len())
		b.leads = vec.ResizeRows(b.leads, p.Leads, b.span.Len())
		b.usable = vec.ResizeRows(b.usable, p.Leads, b.span.Len()/track.Cell)
		b.search.Searchable = vec.ResizeRows(b.search.Searchable, p.Leads, b.span.Len()/track.Cell)
		b.faults = vec.Resize(b.faults, p.Leads)
		b.clipped = vec.Resize(b.clipped, p.Leads)
		b.mainsHz = b.mainsHz[:0]
		b.search.Roughness = vec.Resize(b.search.Roughness, beats.Steps(b.span.Len()))
		clear(b.search.Roughness)
		for lead, x := range leads {
			p.markFaults(b, lead, x, covered, gaps, filled)
			p.markClipped(&w.scratch, b, lead, x, covered)
			for _, run := range filled {
				vec.Fill(x[run.Start:run.End], vec.NaN()) // so that the filters step over it
			}
			p.conditionLead(&w.scratch, b, lead, x, covered, gaps)
		}
		b.search.Track = track.Track{First: b.span.Start, Leads: b.leads, Usable: b.usable}
		return nil
	}}
}

// cornerHz is the high-pass of the track, which needs one even if the output is to have none.
func (p *Pipeline) cornerHz() float64 {
	if p.HighpassHz == 0 {
		return condition.DefaultHighpassHz
	}
	return p.HighpassHz
}

// gapsIn returns the gaps in a span, counted from its start.
func (p *Pipeline) gapsIn(e base.Span) []base.Span {
	var gaps []base.Span
	first := sort.Search(len(p.Gaps), func(i int) bool { return p.samples(p.Gaps[i].EndS) > e.Start })
	for _, gap := range p.Gaps[first:] {
		part := base.SpanOf(gap, p.RateHz).Within(e)
		if part.Start >= e.End {
			break
		}
		gaps = append(gaps, part.Shift(-e.Start))
	}
	return gaps
}

func (p *Pipeline) conditionLead(
	scratch *vec.Arena, b *Block, lead int, x []float32, covered base.Span, gaps []base.Span,
) {
	defer scratch.Release(scratch.Mark())
	baseline := scratch.Zeros(len(x))
	stretches := condition.Bridge(x, p.RateHz, gaps)
	p.addRoughness(scratch, b, b.samples.Of(x, covered))
	for _, s := range stretches {
		stretch := x[s.Start:s.End]
		first := covered.Start + s.Start
		condition.Baseline(scratch, baseline[s.Start:s.End], stretch, first, p.cornerHz(), p.RateHz)
		vec.Sub(stretch, stretch, baseline[s.Start:s.End])
		near := base.Between(first, first+int64(len(stretch))).Within(b.samples.Widen(p.samples(leastMarginS)))
		p.mains.Remove(scratch, near.Of(x, covered), near.Start, func(hz float64) {
			if !slices.Contains(b.mainsHz, hz) {
				b.mainsHz = append(b.mainsHz, hz)
			}
		})
	}
	p.converter.Down(b.leads[lead], b.span.Start, x, covered.Start)
	if p.HighpassHz == 0 {
		vec.Add(x, x, baseline)
	}
	copy(b.conditioned[lead], b.samples.Of(x, covered))
}

func (p *Pipeline) addRoughness(scratch *vec.Arena, b *Block, x []float32) {
	steps := scratch.Vector(len(x) - 1)
	vec.Difference(steps, x, 1)
	for i := range b.search.Roughness {
		step := base.Between(p.samples(float64(i)*beats.StepS), p.samples(float64(i+1)*beats.StepS))
		b.search.Roughness[i] += vec.Power(track.Clip(steps, int(step.Start), int(step.End)))
	}
}
