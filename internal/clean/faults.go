package clean

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// tipS is the longest fault that leaves a lead usable. Some recorders mark the clipped tip of a
	// QRS complex as invalid, and the beat around it still counts.
	tipS = 0.05
	// clippedWaveS is the longest that a wide complex, or its T wave, rests on a rail. The search
	// goes on through that, since ventricular beats are the first to outgrow a recorder's range.
	clippedWaveS = 0.2
)

// markFaults records a lead's faults, counted from the block's start, and its usable cells.
func (p *Pipeline) markFaults(b *Block, lead int, x []float32, covered base.Span, gaps, filled []base.Span) {
	faults := p.findFaults(b.faults[lead][:0], x, filled)
	b.faults[lead] = faults[:0]
	vec.Fill(b.usable[lead], 1)
	vec.Fill(b.search.Searchable[lead], 1)
	for _, f := range faults {
		at := f.Shift(covered.Start)
		lengthS := float64(at.Len()) / p.RateHz
		if lengthS > tipS || slices.ContainsFunc(gaps, f.Overlaps) {
			clear(p.cellsAround(b, b.usable[lead], at))
			if f.Fault != condition.Saturated || lengthS > clippedWaveS {
				clear(p.cellsAround(b, b.search.Searchable[lead], at))
			}
		}
		if own := at.Within(b.samples); own.Len() > 0 {
			f.Span = own.Shift(-b.samples.Start)
			b.faults[lead] = append(b.faults[lead], f)
		}
	}
}

// findLostPackets returns the runs of one value that stand in for samples, counted from the start of the leads.
func (p *Pipeline) findLostPackets(b *Block, leads [][]float32, covered base.Span) []base.Span {
	// Every block that such a run reaches sees both of its ends. A longer one is flat, like a lead that is off.
	const longestS = leastMarginS - 1
	filled := slices.DeleteFunc(condition.FindFilled(leads, p.RateHz), func(run base.Span) bool {
		return int64(run.Len()) > p.samples(longestS)
	})
	b.filled = b.filled[:0]
	for _, run := range filled {
		if run = run.Shift(covered.Start); b.samples.Contains(run.Start) {
			b.filled = append(b.filled, run)
		}
	}
	return filled
}

// findFaults appends the faults of x to dst. Filled-in runs and calibration pulses count as flat:
// the file calls them valid, so the output has values there.
func (p *Pipeline) findFaults(dst []condition.FaultSpan, x []float32, filled []base.Span) []condition.FaultSpan {
	artificial := condition.FindCalibration(slices.Clone(filled), x, p.RateHz)
	dst = slices.DeleteFunc(condition.FindFaults(dst, x, p.RateHz), func(f condition.FaultSpan) bool {
		isCovered := func(s base.Span) bool { return f.Within(s) == f.Span }
		return f.Fault != condition.Invalid && slices.ContainsFunc(artificial, isCovered) ||
			f.Fault == condition.Flat && condition.IsCoarseBaseline(x, f.Span, p.RateHz)
	})
	for _, span := range artificial {
		dst = append(dst, condition.FaultSpan{Span: span, Fault: condition.Flat})
	}
	return dst
}

// cellsAround returns the cells of a block's row that a span of the recording reaches, and one more on each side.
func (p *Pipeline) cellsAround(b *Block, row []float32, span base.Span) []float32 {
	toCell := func(sample int64) int {
		return int(math.Floor((float64(sample)/p.RateHz*track.Rate - float64(b.span.Start)) / track.Cell))
	}
	return track.Clip(row, toCell(span.Start)-1, toCell(span.End)+2)
}

// faultShares has the share of some time that each kind of fault takes.
type faultShares [condition.Saturated + 1]float32

func (s faultShares) total() (sum float32) {
	for _, share := range s {
		sum += share
	}
	return sum
}

func faultShare(b *Block, lead int, e base.Span) (shares faultShares) {
	for _, f := range b.faults[lead] {
		at := f.Shift(b.samples.Start)
		shares[f.Fault] += float32(at.Within(e).Len()) / float32(e.Len())
	}
	return shares
}

// lostPackets counts the filled-in runs.
type lostPackets struct {
	count   int
	samples int
	// first is the sample at which the first begins.
	first int64
}

func (l *lostPackets) add(b *Block, wanted base.Span) {
	for _, run := range b.filled {
		if !run.Overlaps(wanted) {
			continue
		}
		if l.count == 0 {
			l.first = run.Start
		}
		l.count++
		l.samples += run.Len()
	}
}
