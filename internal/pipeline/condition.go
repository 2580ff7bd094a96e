package pipeline

import (
	"math"
	"slices"
	"sort"

	"github.com/holter-ica/holter/internal/rhythm"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/condition"
	"github.com/holter-ica/holter/internal/track"
	"github.com/holter-ica/holter/internal/vec"
)

// Read takes a block's samples from the source.
func (p *Pipeline) Read() Stage {
	return Stage{InOrder: true, Run: func(_ *Worker, blocks around) error {
		b := blocks.Own()
		b.number = p.firstBlock + blocks.Index
		startS := float64(b.number * blockS)
		b.samples = extent{p.sampleAt(startS), p.sampleAt(startS + blockS)}
		lengthS := min(blockS, float64(p.Samples)/p.RateHz-startS)
		b.span.start = int64(b.number) * blockTrack
		b.span.end = b.span.start + int64(math.Ceil(lengthS*track.CellRate))*track.Cell
		b.numWindows = min(blockWindows, int((float64(b.samples.end-1)/p.RateHz-startS)/result.WindowS)+1)
		b.raw = p.takeRows(b.samples.len())
		return p.Source.Read(b.raw, b.samples.start)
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
		covered := reachable(blocks, b.samples.widen(p.samples(marginS)), samplesOf)
		leads := gather(&w.scratch, blocks, covered, 1, samplesOf, func(b *Block) [][]float32 { return b.raw })
		gaps := p.gapsIn(covered)

		b.conditioned = vec.ResizeRows(b.conditioned, p.Leads, b.samples.len())
		b.leads = vec.ResizeRows(b.leads, p.Leads, b.span.len())
		b.usable = vec.ResizeRows(b.usable, p.Leads, b.span.len()/track.Cell)
		b.faults, b.mainsHz = vec.Resize(b.faults, p.Leads), b.mainsHz[:0]
		b.roughness = vec.Resize(b.roughness, (b.span.len()+rhythm.Step-1)/rhythm.Step)
		clear(b.roughness)
		for lead, x := range leads {
			p.markFaults(b, lead, x, covered, gaps)
			p.conditionLead(&w.scratch, b, lead, x, covered, gaps)
		}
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

// gapsIn returns the gaps in an extent, counted from its start.
func (p *Pipeline) gapsIn(e extent) []condition.Span {
	var gaps []condition.Span
	first := sort.Search(len(p.Gaps), func(i int) bool { return p.samples(p.Gaps[i].EndS) > e.start })
	for _, gap := range p.Gaps[first:] {
		part := extent{p.samples(gap.StartS), p.samples(gap.EndS)}.within(e)
		if part.start >= e.end {
			break
		}
		gaps = append(gaps, condition.Span{Start: int(part.start - e.start), End: int(part.end - e.start)})
	}
	return gaps
}

// markFaults records a lead's faults, counted from the block's start, and its usable cells.
func (p *Pipeline) markFaults(b *Block, lead int, x []float32, covered extent, gaps []condition.Span) {
	// Some recorders mark the clipped tip of a QRS complex as invalid. The beat around it still counts.
	const tipS = 0.05
	faults := condition.FindFaults(b.faults[lead][:0], x, p.RateHz)
	b.faults[lead] = faults[:0]
	vec.Fill(b.usable[lead], 1)
	for _, f := range faults {
		at := extent{covered.start + int64(f.Start), covered.start + int64(f.End)}
		if float64(at.len()) > tipS*p.RateHz || slices.ContainsFunc(gaps, f.Overlaps) {
			toCell := func(sample int64) int {
				return int(math.Floor((float64(sample)/p.RateHz*track.Rate - float64(b.span.start)) / track.Cell))
			}
			clear(track.Clip(b.usable[lead], toCell(at.start)-1, toCell(at.end)+2))
		}
		if own := at.within(b.samples); own.len() > 0 {
			f.Start, f.End = int(own.start-b.samples.start), int(own.end-b.samples.start)
			b.faults[lead] = append(b.faults[lead], f)
		}
	}
}

func (p *Pipeline) conditionLead(scratch *vec.Arena, b *Block, lead int, x []float32, covered extent, gaps []condition.Span) {
	defer scratch.Release(scratch.Mark())
	baseline := scratch.Zeros(len(x))
	stretches := condition.Bridge(x, p.RateHz, gaps)
	p.addRoughness(scratch, b, b.samples.of(x, covered))
	for _, s := range stretches {
		stretch, first := x[s.Start:s.End], covered.start+int64(s.Start)
		condition.Baseline(scratch, baseline[s.Start:s.End], stretch, first, p.cornerHz(), p.RateHz)
		vec.Sub(stretch, stretch, baseline[s.Start:])
		near := extent{first, first + int64(len(stretch))}.within(b.samples.widen(p.samples(leastMarginS)))
		p.mains.Remove(scratch, near.of(x, covered), near.start, func(hz float64) {
			if !slices.Contains(b.mainsHz, hz) {
				b.mainsHz = append(b.mainsHz, hz)
			}
		})
	}
	p.converter.Down(b.leads[lead], b.span.start, x, covered.start)
	if p.HighpassHz == 0 {
		vec.Add(x, x, baseline)
	}
	copy(b.conditioned[lead], b.samples.of(x, covered))
}

func (p *Pipeline) addRoughness(scratch *vec.Arena, b *Block, x []float32) {
	steps := scratch.Vector(len(x) - 1)
	vec.Sub(steps, x[1:], x)
	for i := range b.roughness {
		b.roughness[i] += vec.Power(track.Clip(steps, int(p.samples(float64(i)*rhythm.StepS)), int(p.samples(float64(i+1)*rhythm.StepS))))
	}
}

// faultShares has the share of some time that each kind of fault takes.
type faultShares [condition.Saturated + 1]float32

func (s faultShares) total() (sum float32) {
	for _, share := range s {
		sum += share
	}
	return sum
}

func faultShare(b *Block, lead int, e extent) (shares faultShares) {
	for _, f := range b.faults[lead] {
		at := extent{b.samples.start + int64(f.Start), b.samples.start + int64(f.End)}
		shares[f.Fault] += float32(at.within(e).len()) / float32(e.len())
	}
	return shares
}
