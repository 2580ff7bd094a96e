package model

import (
	"slices"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// The P wave can go while the QRS complex stays the same, as in atrial fibrillation or a junctional
// rhythm. The model then holds a wave that the heart has stopped making.

const (
	// A P wave lies within these samples of its beat's anchor: from 300 to 60 ms before.
	pBefore = 38
	pLength = 30
	// pSpanS is how far to each side beats count as evidence for it.
	pSpanS = 12.0
	// pFactor is the square of the standard errors by which it must have shrunk to be taken out.
	pFactor = 1.0
)

// pWaveFit compares one beat's predicted P wave with the signal, in all leads together.
type pWaveFit struct {
	beat, start int
	waves       [][]float32
	// missing is the projection of what the signal lacks on the waves, and size that of the waves themselves.
	missing, size float32
}

// shrinkPWaves takes out of a model, which begins at a sample of the input, the share of its P waves
// that the beats nearby do not bear out.
func (b *Builder) shrinkPWaves(m Model, from int) {
	defer b.scratch.Release(b.scratch.Mark())
	b.pFits = b.pFits[:0]
	for i, beat := range b.Beats {
		start := int(b.Index(beat.Anchor)) - pBefore - from
		if start >= 0 && start+pLength <= len(m.Leads[0]) && m.Support[i] > 0 {
			b.pFits = append(b.pFits, b.fitPWave(m, i, start, from))
		}
	}
	nearby := b.pFits
	for _, own := range b.pFits {
		for own.start-nearby[0].start > pSpanS*track.Rate {
			nearby = nearby[1:]
		}
		fits := nearby
		end := slices.IndexFunc(nearby, func(w pWaveFit) bool { return w.start-own.start > pSpanS*track.Rate })
		if end >= 0 {
			fits = nearby[:end]
		}
		weightOf := func(w pWaveFit) float32 {
			apartS := vec.Magnitude(float32(w.start-own.start)) / track.Rate
			return vec.Ramp(apartS, pSpanS, 0) * b.rhythms[own.beat].similarity(b.rhythms[w.beat])
		}
		missing, size := float32(0), float32(1e-20)
		for _, w := range fits {
			weight := weightOf(w)
			missing += weight * w.missing
			size += weight * w.size
		}
		if missing <= 0 {
			continue
		}
		var variance float32
		for _, w := range fits {
			// A beat is no surer than its noise allows, which counts where there are few.
			weight := weightOf(w)
			off := w.missing - missing/size*w.size
			variance += weight * weight * max(off*off, w.size)
		}
		gone := min(1, missing/size) * wienerGain(missing*missing, pFactor*variance)
		for lead, wave := range own.waves {
			vec.AddScaled(m.Leads[lead][own.start:][:pLength], -gone, wave)
		}
	}
}

func (b *Builder) fitPWave(m Model, i, start, from int) pWaveFit {
	w := pWaveFit{beat: i, start: start, waves: b.scratch.Rows(len(b.Leads), pLength)}
	defer b.scratch.Release(b.scratch.Mark())
	lacking := b.scratch.Vector(pLength)
	for lead, wave := range w.waves {
		predicted := m.Leads[lead][start:][:pLength]
		aboveChord(wave, predicted)
		vec.Sub(lacking, predicted, b.Leads[lead][from+start:][:pLength])
		aboveChord(lacking, lacking)
		precision := 1 / b.noise[lead][i]
		w.missing += precision * vec.Dot(lacking, wave)
		w.size += precision * vec.Dot(wave, wave)
	}
	return w
}

// aboveChord sets dst to x less the straight line between its ends.
func aboveChord(dst, x []float32) {
	first, last := x[0], x[len(x)-1]
	vec.Affine(dst, 1, x, -first)
	vec.AddScaled(dst, (first-last)/float32(len(x)-1), counting[:len(x)])
}
