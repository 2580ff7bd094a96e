package clean

import (
	"fmt"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// markClipped records where a lead is cut off at the recorder's limit. Unlike a fault, that hides no beat
// from the search: a clipped R wave is still a beat.
func (p *Pipeline) markClipped(scratch *vec.Arena, b *Block, lead int, x []float32, covered base.Span) {
	runs := condition.FindClipped(scratch, b.clipped[lead][:0], x, p.RateHz)
	b.clipped[lead] = runs[:0]
	near := p.artifactSpan(b)
	for _, run := range runs {
		run = run.Shift(covered.Start)
		isCalibration := func(f condition.FaultSpan) bool {
			return f.Fault == condition.Flat && f.Shift(b.samples.Start).Overlaps(run)
		}
		// One brief plateau may be chance.
		isSure := len(runs) > 1 || int64(run.Len()) > p.samples(tipS)
		if isSure && run.Overlaps(near) && !slices.ContainsFunc(b.faults[lead], isCalibration) {
			b.clipped[lead] = append(b.clipped[lead], run)
		}
	}
}

// levelClipped holds a lead's artifact, which covers a span, at one level over the clipped runs that are
// longer than the tip of a QRS complex. It would draw a wave there that was never recorded.
func (p *Pipeline) levelClipped(b *Block, lead int, covered base.Span) {
	const fadeS = 0.03
	artifact := b.artifact[lead]
	for _, run := range b.clipped[lead] {
		if int64(run.Len()) <= p.samples(tipS) {
			continue
		}
		near := run.Widen(p.samples(fadeS)).Of(artifact, covered)
		levelUV := vec.Mean(run.Of(artifact, covered))
		vec.Affine(near, 1, near, -levelUV)
		fade(artifact, covered, run.Start, run.Start-p.samples(fadeS))
		clear(run.Of(artifact, covered))
		fade(artifact, covered, run.End, run.End+p.samples(fadeS))
		vec.Affine(near, 1, near, levelUV)
	}
}

// clippedWaves counts the clipped runs of all leads.
type clippedWaves struct {
	count int
	// first is the sample at which the first begins.
	first int64
}

func (c *clippedWaves) add(b *Block, wanted base.Span) {
	for _, runs := range b.clipped {
		for _, run := range runs {
			if !wanted.Contains(run.Start) {
				continue
			}
			if c.count == 0 || run.Start < c.first {
				c.first = run.Start
			}
			c.count++
		}
	}
}

func (p *Pipeline) clippingWarnings() []string {
	// A few jolts that reach the limit show in the grades, and say nothing of the recorder's settings.
	const leastShareOfBeats = 0.05
	clipped := p.delivered.clipped
	if clipped.count == 0 || float64(clipped.count) < leastShareOfBeats*float64(p.delivered.beats) {
		return nil
	}
	const problem = "waves are clipped at the recorder's limit (%d in all, the first at %.1f s), " +
		"so their windows are graded poor; record with a lower gain or a wider range"
	return []string{fmt.Sprintf(problem, clipped.count, float64(clipped.first)/p.RateHz)}
}
