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

// markSpikes notes which beats begin with a pacing spike. The heart's own complexes gather speed,
// and a spike starts at full speed.
func (p *Pipeline) markSpikes(scratch *vec.Arena, b *Block) {
	const (
		// lowestRateHz is the rate below which a spike is as blunt as an R wave.
		lowestRateHz = 200
		stepS        = 0.006
		// A spike moves by spikeShare of the beat's amplitude within stepS.
		// It follows calmS of calm, and is over in briefS.
		spikeShare = 0.1
		briefS     = 0.012
		calmS      = 0.03
		// clearBelow is the noise above which muscle moves the signal as sharply.
		clearBelow = 0.2
		// withinS reaches from the start of qrsOf to 30 ms into the complex.
		withinS = 0.08
	)
	if p.RateHz < lowestRateHz {
		return
	}
	defer scratch.Release(scratch.Mark())
	step, calm := int(max(1, p.samples(stepS))), int(p.samples(calmS))
	moves := scratch.Vector(calm + int(p.samples(withinS+calmS)))
	for i := range b.beats {
		beat := &b.beats[i]
		first := int(p.qrsOf(*beat).Start-b.samples.Start) - 2*calm
		if beat.Noise > clearBelow || first < 0 || first+step+len(moves) > b.samples.Len() {
			continue
		}
		for _, x := range b.conditioned {
			vec.Difference(moves, x[first:][:len(moves)+step], step)
			if hasSpike(moves, spikeShare*beat.AmplitudeUV, step, calm, int(p.samples(briefS))) {
				beat.Spike = 1
			}
		}
	}
}

// hasSpike looks for a move that is large, far faster than those of the calm before it, and soon over.
func hasSpike(moves []float32, leastUV float32, step, calm, brief int) bool {
	const abrupt, overShare = 6, 0.25
	for k := calm; k+brief < len(moves); k++ {
		size := vec.Magnitude(moves[k])
		before := moves[k-calm : k-step]
		// The calm's last move settles most cases, and is quick to test.
		if size <= leastUV || size <= abrupt*vec.Magnitude(before[len(before)-1]) {
			continue
		}
		if moves[k+brief]/moves[k] < overShare && size > abrupt*max(vec.Max(before), -vec.Min(before)) {
			return true
		}
	}
	return false
}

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
