package model

import (
	"github.com/holter-ica/holter/internal/vec"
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

// measureLeans projects the neighbours' outlines on the way in which beat i's departs from their mean.
// The unit is the deviation of beat i's noise.
func (b *Builder) measureLeans(i int) {
	defer b.scratch.Release(b.scratch.Mark())
	own := &b.rows[i].outline
	for k := range b.neighbours {
		b.neighbours[k].lean = 0
	}
	b.ownLean = 0
	usual, departure := b.scratch.Vector(outlineLength), b.scratch.Vector(outlineLength)
	for lead, wave := range own.wave {
		clear(usual)
		var total float32
		for _, n := range b.neighbours {
			weight := b.longWeight(n, lead) / b.rows[n.index].noise[lead]
			vec.AddScaled(usual, weight, b.rows[n.index].wave[lead])
			total += weight
		}
		vec.Scale(usual, 1/(total+1e-30), usual)
		vec.Sub(departure, wave, usual)
		precision := leanFreedom / (own.noiseOfPower[lead] + leanFloor*own.power[lead] + 1)
		b.ownLean += precision * vec.Dot(departure, departure)
		centre := vec.Dot(usual, departure)
		for k := range b.neighbours {
			n := &b.neighbours[k]
			n.lean += precision * (vec.Dot(b.rows[n.index].wave[lead], departure) - centre)
		}
	}
}

// regress sets trend to what beat i's lean adds to the mean of one lead. weights has the sums that
// the mean was divided by.
func (b *Builder) regress(trend, mean, weights []float32, i, lead int) {
	defer b.scratch.Release(b.scratch.Mark())
	var total, usual, squares float32
	for _, n := range b.neighbours {
		share := n.weight / b.rows[n.index].noise[lead]
		total, usual, squares = total+share, usual+share*n.lean, squares+share*n.lean*n.lean
	}
	if clear(trend); total == 0 {
		return
	}
	usual /= total
	slope := (b.ownLean - usual) / (max(0, squares/total-usual*usual) + b.ownLean + 1e-9)
	sums := b.scratch.Zeros(2 * rowLength)
	var noise float32
	for _, n := range b.neighbours {
		if weight := n.weight * slope * (n.lean - usual); weight != 0 {
			vec.AddScaled(sums, weight, b.rows[n.index].weighted[lead])
			noise += (weight / total) * (weight / total) / b.rows[n.index].noise[lead]
		}
	}
	vec.Mul(trend, mean, sums[rowLength:])
	vec.Sub(trend, sums[:rowLength], trend)
	vec.Div(trend, trend, weights)
	vec.Mul(trend, trend, b.rows[i].mask)
	vec.Scale(trend, significant(vec.Dot(trend, trend)/vec.Sum(b.rows[i].mask), leanDoubt*noise), trend)
}

// significant is the share of a correction to keep, given its power and the power that noise alone would give it.
func significant(power, noise float32) float32 { return max(0, 1-noise/(power+1e-9)) }
