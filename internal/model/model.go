// Package model predicts each heartbeat from the other beats of its shape.
//
// A beat takes no part in its own prediction. What the model leaves over is then an honest measure
// of noise and of change, and a burst of noise cannot explain itself.
package model

import (
	"cmp"
	"math"

	"github.com/holter-ica/holter/internal/beats"
	"github.com/holter-ica/holter/internal/filter"
	"github.com/holter-ica/holter/internal/track"
	"github.com/holter-ica/holter/internal/vec"
)

// Input is what a model is built from.
type Input struct {
	track.Track
	// Beats are those of the whole track, in order.
	Beats []beats.Beat
	// Noise has each lead's noise power per cell. If it is nil, SearchNoise stands in.
	Noise [][]float32
	// SearchNoise has each lead's noise power in the band of the beat search, per slot.
	SearchNoise [][]float32
	// Thorough looks further for clean beats, and follows changes more closely. It costs several
	// times as much, and pays only in noise.
	Thorough bool
}

// Model is the prediction for a stretch. Its vectors live in the arena that Build was given.
type Model struct {
	// Leads has the predicted samples.
	Leads [][]float32
	// Error has the expected power of the prediction's own noise, per lead and cell.
	Error [][]float32
	// Support has, per beat of the input, about how many others stand behind its prediction.
	Support []float32
}

// A beat's row spans these samples around its anchor: from before the P wave of a long PR interval
// to after the U wave of a slow rhythm.
const (
	rowBefore = 52
	rowLength = 168
	// fadeSamples is the length of the cross-fade from one beat to the next.
	fadeSamples = 8
)

// Builder holds the storage that building reuses. The zero value is ready. It is not safe for concurrent use.
type Builder struct {
	Input
	scratch    *vec.Arena
	rows       []row
	neighbours []neighbour
	witnesses  []pWitness
	// ownLean is the lean of the beat being predicted.
	ownLean float32
	// tolerance has, per lead, the power by which even clean neighbouring beats differ.
	tolerance []float32
	// sharp has the leads' 4-32 Hz.
	sharp [][]float32
}

// row is one beat, cut out and aligned.
type row struct {
	// mask is 1 over the part of the row that belongs to this beat.
	mask []float32
	// weighted has, per lead, the samples times their weights, and then the weights.
	weighted [][]float32
	// noise is, per lead, the noise power that the weights come to on average.
	noise []float32
	// st is, per lead, the ST level against the PQ level.
	st []float32
	outline
	rhythm
}

// Build predicts the samples of the input from one to another, which are multiples of a cell.
func (b *Builder) Build(scratch *vec.Arena, in Input, from, to int) Model {
	leads := len(in.Leads)
	m := Model{scratch.ZeroRows(leads, to-from), scratch.ZeroRows(leads, (to-from)/track.Cell), scratch.Zeros(len(in.Beats))}
	defer scratch.Release(scratch.Mark())
	b.Input, b.scratch = in, scratch
	if in.Noise == nil {
		b.guessNoise()
	}
	b.measureTolerance()
	b.sharpen()
	b.rows = vec.Resize(b.rows, len(in.Beats))
	for i := range b.rows {
		b.rows[i] = b.cut(i)
	}
	for i, beat := range in.Beats {
		if start := in.Index(beat.Anchor) - rowBefore; start+rowLength > float64(from) && start < float64(to) {
			b.predict(m, i, start-float64(from))
		}
	}
	if in.Thorough {
		b.shrinkPWaves(m, from)
	}
	return m
}

func (b *Builder) guessNoise() {
	const wholeBand = 4 // motion has most of its power below the band of the search
	b.Noise = b.scratch.Rows(len(b.Leads), b.Len()/track.Cell)
	for lead, cells := range b.Noise {
		filter.Spread(cells, b.SearchNoise[lead], beats.Slot/track.Cell)
		vec.Scale(cells, wholeBand, cells)
	}
}

// toleranceShare, of a beat's power, is how much clean neighbours differ.
const toleranceShare = 0.004

func (b *Builder) measureTolerance() {
	b.tolerance = b.scratch.Vector(len(b.Leads))
	defer b.scratch.Release(b.scratch.Mark())
	powers := b.scratch.Vector(len(b.Beats))
	for lead, x := range b.Leads {
		for i, beat := range b.Beats {
			at := int(b.Index(beat.Anchor))
			qrs := track.Clip(x, at-12, at+12)
			mean := vec.Mean(qrs)
			powers[i] = (vec.Power(qrs) - mean*mean) / 4 // the QRS complex lasts about a quarter of a beat
		}
		b.tolerance[lead] = toleranceShare*max(0, vec.Median(powers)) + 4
	}
}

// Extent returns how many samples before and after its anchor belong to a beat.
func Extent(beat beats.Beat) (before, after float32) {
	// The border lies after the T wave and before the P wave, as far as the rate allows.
	border := func(rr float32) float32 { return max(0.62*rr, rr-(rowBefore-fadeSamples)) }
	const usualAfter = 0.55 * track.Rate
	before, after = 0.28*track.Rate, usualAfter
	if beat.RR > 0 {
		before = beat.RR - border(beat.RR)
	}
	if beat.NextRR > 0 {
		after = min(border(beat.NextRR), rowLength-rowBefore-fadeSamples)
	}
	return before, after
}

// QT returns how many samples after its anchor a beat's T wave has ended, by Bazett's formula.
func QT(beat beats.Beat) float32 {
	const at60S = 0.45
	return at60S * vec.Root(track.Rate*cmp.Or(beat.RR, track.Rate))
}

func (b *Builder) cut(i int) row {
	beat, leads := b.Beats[i], len(b.Leads)
	r := row{mask: b.scratch.Vector(rowLength), weighted: b.scratch.Rows(leads, 2*rowLength), noise: b.scratch.Vector(leads), st: b.scratch.Vector(leads), rhythm: rhythmAt(b.Beats, i)}
	r.outline = b.outlineOf(beat)
	defer b.scratch.Release(b.scratch.Mark())
	before, after := Extent(beat)
	falling := b.scratch.Vector(rowLength)
	vec.Affine(r.mask, 1.0/fadeSamples, counting[:], (before-rowBefore)/fadeSamples+0.5)
	vec.Affine(falling, -1.0/fadeSamples, counting[:], (after+rowBefore)/fadeSamples+0.5)
	vec.Clamp(r.mask, r.mask, 0, 1)
	vec.Clamp(falling, falling, 0, 1)
	vec.Mul(r.mask, r.mask, falling)

	start := b.Index(beat.Anchor) - rowBefore
	firstCell := int(math.Round(start / track.Cell))
	cells := b.scratch.Vector(rowLength / track.Cell)
	for lead, x := range b.Leads {
		samples, weights := r.weighted[lead][:rowLength], r.weighted[lead][rowLength:]
		for k := range cells {
			if cells[k] = 0; firstCell+k >= 0 && firstCell+k < len(b.Noise[lead]) {
				cells[k] = b.Usable[lead][firstCell+k] / (b.Noise[lead][firstCell+k] + b.tolerance[lead])
			}
		}
		filter.Spread(weights, cells, track.Cell)
		vec.Mul(weights, weights, r.mask)
		track.Interpolator.Shift(samples, x, start)
		r.st[lead] = stLevel(samples)
		vec.Mul(samples, samples, weights)
		r.noise[lead] = vec.Sum(r.mask) / (vec.Sum(weights) + 1e-20)
	}
	return r
}

// counting holds 0, 1, 2...
var counting = func() (c [rowLength]float32) {
	for i := range c {
		c[i] = float32(i)
	}
	return c
}()

// predict adds beat i's prediction to the model, in which its row begins at a position.
func (b *Builder) predict(m Model, i int, start float64) {
	defer b.scratch.Release(b.scratch.Mark())
	m.Support[i] = b.findNeighbours(i)
	if len(b.neighbours) == 0 {
		return
	}
	var stUnrest float32
	if b.Thorough {
		b.measureLeans(i)
		stUnrest = b.stUnrest(i)
	}
	pad := 2 * track.Interpolator.Reach()
	padded, placed := b.scratch.Zeros(rowLength+2*pad+1), b.scratch.Vector(rowLength)
	mean := padded[pad:][:rowLength]
	first := int(math.Ceil(start))
	before, after := Extent(b.Beats[i])
	for lead := range b.Leads {
		errorPower := b.average(mean, i, lead)
		if b.Thorough {
			b.followST(mean, i, lead, stUnrest)
		}
		vec.Mul(mean, mean, b.rows[i].mask)
		track.Interpolator.Shift(placed, padded, float64(pad+first)-start)
		dst := track.Clip(m.Leads[lead], first, first+rowLength)
		vec.Add(dst, dst, placed[min(max(0, -first), rowLength):])
		vec.Fill(track.Cells(m.Error[lead], first+rowBefore-int(before), first+rowBefore+int(after)), errorPower)
	}
}
