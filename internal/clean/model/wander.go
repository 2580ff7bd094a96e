package model

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Level moves a model, which begins at sample first of the recording's track, so that its PQ
// segments lie at zero. Between beats and in pauses the model is zero too, and has no steps.
func Level(scratch *vec.Arena, m Model, first int64, all []beats.Beat) {
	defer scratch.Release(scratch.Mark())
	n := len(m.Leads[0])
	covered := scratch.Zeros(n)
	offset := scratch.Vector(n)
	knots := scratch.Vector(len(all))[:0]
	levels := scratch.Vector(len(all))
	for i, b := range all {
		at := float32(b.Anchor - float64(first))
		pq := at + b.Onset - pqBeforeOnset
		if m.Support[i] > 1 && b.Label != result.Ventricular && pq >= 0 && int(pq)+2 < n {
			knots = append(knots, pq)
		}
		if m.Support[i] > 0 {
			before, after := Extent(b)
			from := max(0, int(at-before-fadeSamples))
			addCover(scratch, track.Clip(covered, from, int(at+after+fadeSamples)), float32(from)-at, before, after)
		}
	}
	if len(knots) == 0 {
		return
	}
	usual := scratch.Vector(len(knots))
	for _, x := range m.Leads {
		for k, pq := range knots {
			levels[k] = vec.Mean(x[int(pq):][:2])
		}
		// An early beat's PQ segment lies on a T wave, so take the median of a few.
		dsp.RunningQuantile(scratch, usual, levels[:len(knots)], 4, 0.5)
		dsp.Triangle(scratch, usual, usual, 4)
		vec.Fill(offset[:int(knots[0])], usual[0])
		for k := 1; k < len(knots); k++ {
			run := track.Clip(offset, int(knots[k-1]), int(knots[k]))
			slope := (usual[k] - usual[k-1]) / float32(max(1, len(run)))
			for j := range run {
				run[j] = usual[k-1] + float32(j)*slope
			}
		}
		vec.Fill(offset[int(knots[len(knots)-1]):], usual[len(knots)-1])
		vec.Mul(offset, offset, covered)
		vec.Sub(x, x, offset)
	}
}

// addCover adds to dst, which begins so many samples from a beat's anchor, the share of each sample
// that is the beat's.
func addCover(scratch *vec.Arena, dst []float32, start, before, after float32) {
	defer scratch.Release(scratch.Mark())
	cover := scratch.Vector(len(dst))
	setMask(scratch, cover, start, before, after)
	vec.Add(dst, dst, cover)
}

// pqBeforeOnset, in samples, is where the PQ level is read.
const pqBeforeOnset = 3

// wanderHz lies below the 0.5 Hz of T-wave alternans at 60 bpm, and above most breathing.
const wanderHz = 0.3

var wanderFilter = dsp.Lowpass(4, wanderHz, track.CellRate)

// Wander sets dst, a value per cell, to the slow part of what the model leaves over. The heart's
// own slow waves are in the model, so unlike a high-pass this cannot bend the ST segment. evidence is
// 0 in the cells where the residual may be the heart's. Over long stretches of those, the wander
// fades to zero.
func Wander(scratch *vec.Arena, dst, residual, evidence []float32) {
	defer scratch.Release(scratch.Mark())
	const fillWidth, faded = 64, 0.05
	dsp.Means(dst, residual, track.Cell)
	fill, weight := scratch.Vector(len(dst)), scratch.Vector(len(dst))
	vec.Mul(fill, dst, evidence)
	dsp.Triangle(scratch, fill, fill, fillWidth)
	dsp.Triangle(scratch, weight, evidence, fillWidth)
	vec.Affine(weight, 1-faded, weight, faded)
	vec.Div(fill, fill, weight)
	vec.Sub(dst, dst, fill)
	vec.MulAdd(fill, dst, evidence)
	wanderFilter.ZeroPhase(dst, fill, 4*track.CellRate)
}
