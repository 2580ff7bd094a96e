package model

import (
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Breathing turns the heart's axis, and fusion or pre-excitation change a beat by degrees. The sharp
// part of the QRS complex shows that through the noise. A ridge regression over the neighbours
// tells what it does to the rest of the beat.

const (
	// alignmentError, of the complex's power, stands for the error of aligning it.
	alignmentError = 0.002
)

// measureDepartures projects the neighbours' QRS complexes, in scratch, on the direction in which
// the predicted beat's departs from their mean. The unit is the deviation of that beat's noise.
func (b *Builder) measureDepartures() {
	n := &b.near
	n.departure = b.scratch.Zeros(len(n.apartS))
	defer b.scratch.Release(b.scratch.Mark())
	usual := b.scratch.Vector(qrsLength)
	direction := b.scratch.Vector(qrsLength)
	projections := b.scratch.Vector(len(n.departure))
	for lead := range b.qrsWaves {
		o := &b.qrsWaves[lead]
		shares := b.shares(lead, n.long, n.drift)
		offsets, used := b.listRows(shares, qrsLength)
		vec.Combine(usual, o.byBeat, offsets, used)
		vec.Scale(usual, 1/(vec.Sum(shares)+1e-30), usual)
		vec.Sub(direction, o.wave(n.own), usual)
		precision := b.Tuning.IndependentShare / (o.noise[n.own] + alignmentError*o.power[n.own] + 1)
		n.ownDeparture += precision * vec.Dot(direction, direction)
		b.project(projections, lead, direction)
		vec.Affine(projections, precision, projections, -precision*vec.Dot(usual, direction))
		vec.Add(n.departure, n.departure, projections)
	}
}

// regressOnQRS adds to the mean of one lead what the departure of the beat's QRS complex does to it. weights
// and shares are as weightedMean left them.
func (b *Builder) regressOnQRS(mean, weights, shares []float32, lead int) {
	defer b.scratch.Release(b.scratch.Mark())
	n := &b.near
	total := vec.Sum(shares)
	if total == 0 {
		return
	}
	usual := vec.Dot(shares, n.departure) / total
	off := b.scratch.Vector(len(shares))
	coefficients := b.scratch.Vector(len(shares))
	vec.Affine(off, 1, n.departure, -usual)
	vec.Mul(coefficients, off, shares)
	variance := vec.Dot(coefficients, off) / total
	vec.Scale(coefficients, (n.ownDeparture-usual)/(variance+n.ownDeparture+1e-9), coefficients)
	factors := off
	sums := b.scratch.Vector(2 * rowLength)
	trend := b.scratch.Vector(rowLength)
	mask := b.masks[n.own]
	vec.Mul(factors, coefficients, n.of(b.noise[lead]))
	b.sumWeighted(sums, lead, factors)
	vec.Mul(trend, mean, sums[rowLength:])
	vec.Sub(trend, sums[:rowLength], trend)
	vec.Div(trend, trend, weights)
	vec.Mul(trend, trend, mask)
	noise := b.Tuning.RegressionFactor * vec.Dot(coefficients, factors) / (total * total)
	vec.AddScaled(mean, wienerGain(vec.Dot(trend, trend)/vec.Sum(mask), noise), trend)
}

// wienerGain is the share of a correction to keep, given its power and the power that noise alone would give it.
func wienerGain(power, noise float32) float32 { return max(0, 1-noise/(power+1e-9)) }
