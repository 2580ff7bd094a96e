package clean

import (
	"math"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/denoise"
	"github.com/holter-ica/holter/internal/clean/model"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// measure is what Fit finds in one lead and window.
type measure struct {
	denoise.Level
	// live is set if the lead is mostly usable there. Otherwise its negentropy is NaN.
	live       bool
	negentropy float32
	// gain is the size of the recorded QRS complexes against the model's.
	gain float32
	// rmsUV is the size of the residual, wherever it lies.
	rmsUV float32
	// diastolePower is the residual's variance between the T waves and the QRS complexes. A change
	// in the shape of the beats does not show there, and noise does.
	diastolePower float32
}

// filterMarginS is the margin that the slowest filters of the track need.
const filterMarginS = 5

// Fit builds a quick beat model, and measures the wander, the noise and the gates' values.
func (p *Pipeline) Fit() Stage {
	return Stage{Reach: 1, Run: func(w *Worker, blocks around) error {
		scratch := &w.scratch
		defer scratch.Release(scratch.Mark())
		const neighboursS = 24
		b := blocks.Own()
		t, covered := gatherTrack(scratch, blocks, filterMarginS+neighboursS)
		inner := b.span.Widen(filterMarginS * track.Rate).Within(covered)
		from, to := int(inner.Start-covered.Start), int(inner.End-covered.Start)
		all := w.gatherBeats(blocks, covered)

		searchNoise := searchNoiseOver(scratch, blocks, covered)
		source := model.Input{Track: t, Beats: all, SearchNoise: searchNoise, Tuning: p.Tuning}
		m := w.builder.Build(scratch, source, from, to)
		model.Level(scratch, m, inner.Start, all)
		guard := p.guardOf(scratch, blocks, inner, all, m.Support)
		evidence := guard.NoiseWeight(scratch)

		residual := scratch.Slices(t.Leads, from, to)
		usable := scratch.Slices(t.Usable, from/track.Cell, to/track.Cell)
		wander := scratch.Rows(p.Leads, len(evidence))
		noise := scratch.Rows(p.Leads, len(evidence))
		spread, leadEvidence := scratch.Vector(inner.Len()), scratch.Vector(len(evidence))
		for lead, r := range residual {
			vec.Sub(r, r, m.Leads[lead])
			vec.Mul(leadEvidence, evidence, usable[lead])
			model.Wander(scratch, wander[lead], r, leadEvidence)
			dsp.Spread(spread, wander[lead], track.Cell)
			vec.Sub(r, r, spread)
			vec.Mul(spread, r, r)
			dsp.Means(noise[lead], spread, track.Cell)
			dsp.Triangle(scratch, noise[lead], noise[lead], noiseCells)
		}
		own := int(b.span.Start - inner.Start)
		b.wander = keep(b.wander, wander, own/track.Cell, b.span.Len()/track.Cell)
		b.noise = keep(b.noise, noise, own/track.Cell, b.span.Len()/track.Cell)

		w.levels = vec.Resize(w.levels, b.numWindows*p.Leads)
		denoise.MeasureLevels(scratch, w.levels, &b.profile, residual, m.Leads, usable, evidence, own)
		vec.Mul(evidence, evidence, guard.Diastole)
		b.measures = vec.Resize(b.measures, len(w.levels))
		for i, level := range w.levels {
			start, lead := own+i/p.Leads*track.Window, i%p.Leads
			r := track.Clip(residual[lead], start, start+track.Window)
			predicted := track.Clip(m.Leads[lead], start, start+track.Window)
			b.measures[i] = measure{Level: level, gain: qrsGain(scratch, r, predicted), rmsUV: vec.Root(vec.Power(r))}
			weights := track.Cells(evidence, start, start+track.Window)
			b.measures[i].diastolePower = weightedVariance(scratch, r, weights)
		}
		p.measureGates(scratch, b)
		return nil
	}}
}

// searchNoiseOver returns, in scratch, each lead's noise in the band of the beat search, per slot.
func searchNoiseOver(scratch *vec.Arena, blocks around, span base.Span) [][]float32 {
	noiseOf := func(b *Block) [][]float32 { return b.search.Noise() }
	return beats.LeadNoise(scratch, gather(scratch, blocks, span, beats.Slot, spanOf, noiseOf))
}

// gatherCells joins, in scratch, rows that have a value per cell of the track.
func gatherCells(scratch *vec.Arena, blocks around, span base.Span, rowsOf func(*Block) [][]float32) [][]float32 {
	return gather(scratch, blocks, span, track.Cell, spanOf, rowsOf)
}

func wanderOf(b *Block) [][]float32      { return b.wander }
func noisePowerOf(b *Block) [][]float32  { return b.noise }
func usableCellsOf(b *Block) [][]float32 { return b.usable }

// noiseCells is the half second over which a beat's samples are weighed by their noise.
const noiseCells = 16

// weightedVariance takes a weight per cell. It is infinite if too little of x has weight.
func weightedVariance(scratch *vec.Arena, x, cellWeights []float32) float32 {
	defer scratch.Release(scratch.Mark())
	const leastShare = 0.1
	if vec.Mean(cellWeights) < leastShare {
		return float32(math.Inf(1))
	}
	weighted := scratch.Vector(len(x))
	dsp.Spread(weighted, cellWeights, track.Cell)
	total := vec.Sum(weighted)
	vec.Mul(weighted, weighted, x)
	mean := vec.Sum(weighted) / total
	return vec.Dot(weighted, x)/total - mean*mean
}

// qrsGain projects the signal on the model. It compares their slopes, which are mostly the QRS complexes'.
func qrsGain(scratch *vec.Arena, residual, model []float32) float32 {
	defer scratch.Release(scratch.Mark())
	const lag = 2
	if len(model) <= lag {
		return 1
	}
	r, m := scratch.Vector(len(model)-lag), scratch.Vector(len(model)-lag)
	vec.Difference(r, residual, lag)
	vec.Difference(m, model, lag)
	return 1 + vec.Dot(r, m)/(vec.Dot(m, m)+1e-9)
}

// negentropyOf is NaN unless the lead is mostly usable in the window.
func negentropyOf(b *Block, lead int, window base.Span) float32 {
	if !(faultShare(b, lead, window).total() < 0.5) {
		return vec.NaN()
	}
	return float32(gate.Negentropy(window.Of(b.conditioned[lead], b.samples)))
}

// measureGates takes the negentropy and the whitening of the conditioned leads, as the paper does.
func (p *Pipeline) measureGates(scratch *vec.Arena, b *Block) {
	b.whitening = vec.Resize(b.whitening, b.numWindows)
	for w := range b.numWindows {
		window := p.window(b, w)
		live := scratch.List(p.Leads)[:0]
		for lead, x := range b.conditioned {
			m := &b.measures[w*p.Leads+lead]
			m.negentropy = negentropyOf(b, lead, window)
			if m.live = !vec.IsNaN(m.negentropy); m.live {
				live = append(live, window.Of(x, b.samples))
			}
		}
		b.whitening[w] = vec.NaN()
		if len(live) > 1 {
			b.whitening[w] = float32(gate.Whitening(live))
		}
	}
}
