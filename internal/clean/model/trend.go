package model

import (
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Breathing turns the heart's axis, and fusion or pre-excitation change a beat by degrees. The sharp
// part of the QRS complex shows that through the noise. A ridge regression over the neighbours
// tells what it does to the rest of the beat.

const (
	// leanFreedom is the share of an outline's samples that are independent.
	leanFreedom = 0.2
	// leanFloor, of the outline's power, stands for the error of aligning it.
	leanFloor = 0.002
	// leanDoubt is the power, against its own noise, that a trend must have to be used.
	leanDoubt = 2.0
)

// measureLeans projects the neighbours' outlines, in scratch, on the way in which the predicted beat's
// departs from their mean. The unit is the deviation of that beat's noise.
func (b *Builder) measureLeans() {
	n := &b.near
	n.lean = b.scratch.Zeros(len(n.apartS))
	defer b.scratch.Release(b.scratch.Mark())
	usual := b.scratch.Vector(outlineLength)
	departure := b.scratch.Vector(outlineLength)
	projections := b.scratch.Vector(len(n.lean))
	for lead := range b.outlines {
		o := &b.outlines[lead]
		shares := b.shares(lead, n.long, n.drift)
		offsets, used := b.listRows(shares, outlineLength)
		vec.Combine(usual, o.byBeat, offsets, used)
		vec.Scale(usual, 1/(vec.Sum(shares)+1e-30), usual)
		vec.Sub(departure, o.wave(n.own), usual)
		precision := leanFreedom / (o.noise[n.own] + leanFloor*o.power[n.own] + 1)
		n.ownLean += precision * vec.Dot(departure, departure)
		b.project(projections, lead, departure)
		vec.Affine(projections, precision, projections, -precision*vec.Dot(usual, departure))
		vec.Add(n.lean, n.lean, projections)
	}
}

// followLean adds to the mean of one lead what the beat's lean does to it. weights and shares are as
// weightedMean left them.
func (b *Builder) followLean(mean, weights, shares []float32, lead int) {
	defer b.scratch.Release(b.scratch.Mark())
	n := &b.near
	total := vec.Sum(shares)
	if total == 0 {
		return
	}
	usual := vec.Dot(shares, n.lean) / total
	off := b.scratch.Vector(len(shares))
	pulls := b.scratch.Vector(len(shares))
	vec.Affine(off, 1, n.lean, -usual)
	vec.Mul(pulls, off, shares)
	vec.Scale(pulls, (n.ownLean-usual)/(vec.Dot(pulls, off)/total+n.ownLean+1e-9), pulls)
	factors := off
	sums := b.scratch.Vector(2 * rowLength)
	trend := b.scratch.Vector(rowLength)
	mask := b.masks[n.own]
	vec.Mul(factors, pulls, n.of(b.noise[lead]))
	b.sumWeighted(sums, lead, factors)
	vec.Mul(trend, mean, sums[rowLength:])
	vec.Sub(trend, sums[:rowLength], trend)
	vec.Div(trend, trend, weights)
	vec.Mul(trend, trend, mask)
	vec.AddScaled(mean, significant(vec.Dot(trend, trend)/vec.Sum(mask), leanDoubt*vec.Dot(pulls, factors)/(total*total)), trend)
}

// significant is the share of a correction to keep, given its power and the power that noise alone would give it.
func significant(power, noise float32) float32 { return max(0, 1-noise/(power+1e-9)) }
