package clean

import (
	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Method is a way to estimate the artifact: Guarded, Gated or PerLead.
type Method interface {
	// clean fills the block's artifact, which covers the given span, and its treatments.
	clean(p *Pipeline, w *Worker, blocks around, covered base.Span)
}

// treatment is what a method did to one lead in one window.
type treatment struct {
	route result.Route
	// modelShare is the part of the output that comes from other beats.
	modelShare float32
	// errorPower is the power of the error to expect in the output, in µV². It is NaN for a method that cannot tell.
	errorPower float32
}

// seamS is half the length of the cross-fade between two blocks, and between two windows.
const seamS = 0.25

// Clean estimates the artifact with the chosen method.
func (p *Pipeline) Clean() Stage {
	return Stage{Reach: 1, Run: func(w *Worker, blocks around) error {
		defer w.scratch.Release(w.scratch.Mark())
		b := blocks.Own()
		covered := p.artifactSpan(b)
		b.artifact = p.takeRows(covered.Len())
		b.treatments = vec.Resize(b.treatments, len(b.measures))
		clear(b.moving[:])
		for _, row := range b.artifact {
			clear(row)
		}
		for i := range b.treatments {
			b.treatments[i] = treatment{route: result.RouteNone, errorPower: vec.NaN()}
		}
		p.Method.clean(p, w, blocks, covered)

		seam := p.samples(seamS)
		for _, row := range b.artifact {
			if blocks.At(-1) != nil {
				fade(row, covered, b.samples.Start-seam, b.samples.Start+seam)
			}
			if blocks.At(1) != nil {
				fade(row, covered, b.samples.End+seam, b.samples.End-seam)
			}
		}
		return nil
	}}
}

func (p *Pipeline) artifactSpan(b *Block) base.Span {
	return b.samples.Widen(p.samples(seamS)).Within(p.worked)
}

// fade multiplies x, which covers a span, by a ramp from 0 at one sample border to 1 at another.
// Two ramps in opposite directions add up to 1.
func fade(x []float32, covered base.Span, zero, one int64) {
	ramp := base.Between(min(zero, one), max(zero, one)).Within(covered)
	for i := ramp.Start; i < ramp.End; i++ {
		x[i-covered.Start] *= (float32(i-zero) + 0.5) / float32(one-zero)
	}
}

// windowAt returns the block of a window that is counted from the present block's first, and its number there.
// The block is nil if there is no such window.
func windowAt(blocks around, window int) (*Block, int) {
	b := blocks.Own()
	switch {
	case window < 0:
		b = blocks.At(-1)
		window += blockWindows
	case window >= blockWindows:
		b = blocks.At(1)
		window -= blockWindows
	}
	if b == nil || window >= b.numWindows {
		return nil, 0
	}
	return b, window
}

// silence zeroes the samples of x, which covers a span, where a lead is unusable. Flat and
// saturated spans keep their values.
func (p *Pipeline) silence(scratch *vec.Arena, x []float32, covered base.Span, usable []float32, first int64) {
	if vec.Min(usable) == 1 {
		return
	}
	defer scratch.Release(scratch.Mark())
	mask := scratch.Vector(len(x))
	p.converter.UpCells(mask, covered.Start, usable, first)
	vec.Mul(x, x, mask)
}

// verdictAt returns the verdict of a window that is counted from the present block's first.
func verdictAt(blocks around, window int) (verdict gate.Verdict, exists bool) {
	b, its := windowAt(blocks, window)
	if b == nil {
		return gate.Clean, false
	}
	return b.verdicts[its], true
}
