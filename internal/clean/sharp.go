package clean

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// This file has what happens above the track's band, at the recorder's own rate.

const (
	hissFromHz = 50
	// quietHissUV is the hiss that is not worth removing.
	quietHissUV = 8
	// spikeOverHiss is the power, against that of the hiss, above which a sample may be a pacing spike.
	spikeOverHiss = 12
)

// removeHiss adds to the artifact the muscle noise above the track's band, in the windows that were
// cleaned. It spares the QRS complexes and whatever stands out, such as a pacing spike.
func (p *Pipeline) removeHiss(
	w *Worker, blocks around, covered base.Span, basis track.Basis, inRhythm []float32, first int64,
) {
	const slotS, reach = 1.0 / 16, 8
	if p.RateHz < 2.5*hissFromHz {
		return
	}
	scratch := &w.scratch
	b := blocks.Own()
	defer scratch.Release(scratch.Mark())
	leads, held := p.gatherConditioned(scratch, blocks, 1)
	allowed := scratch.Vector(held.Len())
	p.converter.UpCells(allowed, held.Start, inRhythm, first)
	for _, beat := range w.gatherBeats(blocks, b.span.Widen(track.Rate)) {
		clear(p.qrsOf(beat).Of(allowed, held))
	}
	size := int(p.samples(slotS)+2) &^ 3 // means of fours are the fastest
	slots := (held.Len() + size - 1) / size
	power := scratch.Vector(held.Len())
	level := scratch.Vector(held.Len())
	means := scratch.Vector(slots)
	medians := scratch.Vector(slots)
	hisses := basis.Pick(scratch, leads)
	for k, hiss := range hisses {
		p.hissFilter.Apply(scratch, hiss, hiss)
		vec.Mul(power, hiss, hiss)
		dsp.Means(means, power, size)
		if vec.Mean(means) < quietHissUV*quietHissUV/4 {
			clear(hiss)
			continue
		}
		dsp.RunningQuantile(scratch, medians, means, reach, 0.5)
		// A sample is spared from half of spikeOverHiss on, and wholly at that.
		dsp.Spread(level, medians, size)
		dsp.Triangle(scratch, power, power, 2)
		vec.Affine(level, spikeOverHiss/2, level, 1)
		vec.Div(power, power, level)
		vec.Affine(power, -1, power, 2)
		vec.Clamp(power, power, 0, 1)
		vec.Mul(hiss, hiss, power)
		vec.Mul(hiss, hiss, allowed)
		for i, median := range medians {
			medians[i] = vec.Ramp(median, quietHissUV*quietHissUV/4, quietHissUV*quietHissUV)
		}
		dsp.Spread(level, medians, size)
		vec.Mul(hiss, hiss, level)
		for window := range b.numWindows {
			if b.treatments[window*p.Leads+basis.Leads[k]].route == result.RouteNone {
				clear(p.windowWithSeams(b, window).Of(hiss, held))
			}
		}
	}
	for lead, artifact := range b.artifact {
		basis.Derive(power, lead, hisses)
		vec.Add(artifact, artifact, covered.Of(power, held))
	}
}

// qrsOf returns a beat's QRS complex, from where a pacing spike would precede it.
func (p *Pipeline) qrsOf(b beats.Beat) base.Span {
	const before, after = 6, 3 // samples of the track
	return base.Between(p.sampleOf(b.Anchor+float64(b.Onset)-before), p.sampleOf(b.Anchor+float64(b.End)+after))
}

// windowWithSeams extends a block's first and last window over its cross-fades.
func (p *Pipeline) windowWithSeams(b *Block, window int) base.Span {
	part := p.window(b, window)
	covered := p.artifactSpan(b)
	if window == 0 {
		part.Start = covered.Start
	}
	if window == b.numWindows-1 {
		part.End = covered.End
	}
	return part
}
