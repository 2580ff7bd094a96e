package model

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Breathing turns the heart's axis, and fusion or pre-excitation change a beat by degrees. The sharp
// part of the QRS complex shows that through the noise. A ridge regression over the neighbours
// tells what it does to the rest of the beat.

// alignmentError, of the complex's power, stands for the error of aligning it.
const alignmentError = 0.002

// measureDepartures projects the neighbours' QRS complexes, in scratch, on the direction in which
// the predicted beat's departs from their mean. The unit is the deviation of that beat's noise.
func (b *Builder) measureDepartures() {
	n := &b.near
	n.departure = b.scratch.Zeros(len(n.apartS))
	defer b.scratch.Release(b.scratch.Mark())
	usual := b.scratch.Vector(qrsLength)
	direction := b.scratch.Vector(qrsLength)
	projections := b.scratch.Vector(len(n.departure))
	b.offsets = vec.Resize(b.offsets, len(n.departure))
	offsets := b.offsets
	for k := range offsets {
		offsets[k] = int32((n.first + k) * qrsLength)
	}
	for lead := range b.qrsWaves {
		o := &b.qrsWaves[lead]
		shares := b.shares(lead, n.long, n.drift)
		vec.Combine(usual, o.byBeat, offsets, shares)
		vec.Scale(usual, 1/(vec.Sum(shares)+1e-30), usual)
		vec.Sub(direction, o.wave(n.own), usual)
		precision := b.Tuning.IndependentShare / (o.noise[n.own] + alignmentError*o.power[n.own] + 1)
		n.ownDeparture += precision * vec.Dot(direction, direction)
		b.project(projections, lead, direction)
		vec.Affine(projections, precision, projections, -precision*vec.Dot(usual, direction))
		vec.Add(n.departure, n.departure, projections)
	}
}

// trend is what the departure of the beat's QRS complex does to a mean, as a weighted sum of the same records.
type trend struct {
	factors, sums []float32
	// errorPower is the power that noise alone would give it.
	errorPower float32
}

// newTrend returns, in scratch, the trend of a blend with its sums still zero.
func (b *Builder) newTrend(m blend, lead int) trend {
	n := &b.near
	total := m.total + 1e-10
	usual := vec.Dot(m.shares, n.departure) / total
	off, coefficients := b.scratch.Vector(len(m.shares)), b.scratch.Vector(len(m.shares))
	vec.Affine(off, 1, n.departure, -usual)
	vec.Mul(coefficients, off, m.shares)
	variance := vec.Dot(coefficients, off) / total
	vec.Scale(coefficients, (n.ownDeparture-usual)/(variance+n.ownDeparture+1e-9), coefficients)
	factors := off
	vec.Mul(factors, coefficients, n.of(b.noise[lead]))
	return trend{factors, b.scratch.Zeros(recordLength), vec.Dot(coefficients, factors) / (total * total)}
}

// addTrend adds a trend to a mean that was divided by some weights.
func (b *Builder) addTrend(mean, weights []float32, t trend) {
	defer b.scratch.Release(b.scratch.Mark())
	change, mask := b.scratch.Vector(rowLength), b.masks[b.near.own]
	dsp.Spread(change, t.sums[weightsAt:][:rowCells], track.Cell)
	vec.Mul(change, change, mean)
	vec.Sub(change, t.sums[samplesAt:], change)
	vec.Div(change, change, weights)
	vec.Mul(change, change, mask)
	power := vec.Dot(change, change) / vec.Sum(mask)
	vec.AddScaled(mean, wienerGain(power, b.Tuning.RegressionFactor*t.errorPower), change)
}

// wienerGain is the share of a correction to keep, given its power and the power that noise alone would give it.
func wienerGain(power, noise float32) float32 { return max(0, 1-noise/(power+1e-9)) }
