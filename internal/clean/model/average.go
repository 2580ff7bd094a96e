package model

import (
	"math"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// driftS is the time over which beats drift apart by as much as clean neighbours differ.
	driftS = 20.0
	// The long mean reaches far for low noise. The short one, over shortSpanS, follows an ST episode of half a minute.
	shortSpanS = 13.0
	// changeFactor is the power, against its own noise, that a change must have to be followed.
	changeFactor = 4.5
	// changeWidth, in samples, smooths a change: the heart makes none that is both sharp and slow to come.
	changeWidth = 8
	// lightest, against the heaviest neighbour, is a share that is not worth adding up.
	lightest = 0.03
)

// weighDistance sets, in scratch, the neighbours' vectors that depend on how far off they are.
func (b *Builder) weighDistance() {
	n := &b.near
	count := len(b.near.apartS)
	n.long = b.scratch.Vector(count)
	n.short = b.scratch.Vector(count)
	n.drift = b.scratch.Vector(count)
	squares := b.scratch.Vector(count)
	vec.Mul(squares, n.apartS, n.apartS)
	vec.Scale(n.drift, 1/(driftS*driftS), squares)
	vec.Add(n.drift, n.drift, n.rhythmVariance)
	vec.Affine(n.long, 1/(b.Tuning.LongSpanS*b.Tuning.LongSpanS), squares, 1)
	vec.Mul(n.long, n.long, n.long)
	vec.Div(n.long, n.similarity, n.long)
	if !b.Thorough {
		return
	}
	vec.Affine(squares, -1/(4*shortSpanS*shortSpanS), squares, 1)
	vec.Clamp(squares, squares, 0, 1)
	vec.Mul(n.short, squares, squares)
	vec.Mul(n.short, n.short, squares)
	vec.Mul(n.short, n.short, n.similarity)
}

// shares returns, in scratch, each neighbour's part in a mean of one lead. A clean one counts from
// far off, and a noisy one only for what it is worth.
func (b *Builder) shares(lead int, weights, rhythmVariance []float32) []float32 {
	shares := append(b.scratch.Vector(len(weights))[:0], b.near.of(b.noise[lead])...)
	vec.AddScaled(shares, b.tolerance[lead], rhythmVariance)
	vec.Div(shares, weights, shares)
	return shares
}

// average sets mean to one lead's prediction of the beat, and returns the expected power of its noise.
func (b *Builder) average(mean []float32, lead int) float32 {
	defer b.scratch.Release(b.scratch.Mark())
	shares := b.shares(lead, b.near.long, b.near.drift)
	weights := b.scratch.Vector(rowLength)
	longError := b.weightedMean(mean, weights, shares, lead)
	if !b.Thorough {
		return longError
	}
	b.regressOnQRS(mean, weights, shares, lead)
	return longError + b.followChange(mean, lead)
}

// followChange moves the mean toward the nearest beats, where they agree on a change that their
// noise cannot explain. It returns the power of the noise that this lets in.
func (b *Builder) followChange(mean []float32, lead int) float32 {
	defer b.scratch.Release(b.scratch.Mark())
	change := b.scratch.Vector(rowLength)
	mask := b.masks[b.near.own]
	shares := b.shares(lead, b.near.short, b.near.rhythmVariance)
	shortError := b.weightedMean(change, b.scratch.Vector(rowLength), shares, lead)
	if shortError == 0 {
		return 0
	}
	vec.Sub(change, change, mean)
	vec.Affine(change, 1, change, -vec.Dot(change, mask)/vec.Sum(mask))
	vec.Mul(change, change, mask)
	dsp.Triangle(b.scratch, change, change, changeWidth)
	share := wienerGain(vec.Dot(change, change)/vec.Sum(mask), changeFactor*shortError)
	vec.AddScaled(mean, share, change)
	return share * share * shortError
}

// weightedMean averages the neighbours' rows, sets weights to the sums that it divided by, and returns
// the expected power of the mean's noise. It scales the shares, and zeroes those that it leaves out.
func (b *Builder) weightedMean(mean, weights, shares []float32, lead int) float32 {
	defer b.scratch.Release(b.scratch.Mark())
	// A row's weights come to 1 over its noise.
	factors, sums := b.scratch.Vector(len(shares)), b.scratch.Vector(2*rowLength)
	vec.Scale(shares, 1/(vec.Max(shares)+1e-30), shares)
	const steep = 1 << 30 // a step at lightest, once clamped
	vec.Affine(factors, steep, shares, -steep*lightest)
	vec.Clamp(factors, factors, 0, 1)
	vec.Mul(shares, shares, factors)
	vec.Mul(factors, shares, b.near.of(b.noise[lead]))
	b.sumWeighted(sums, lead, factors)

	// Where few neighbours reach, the mean fades to the baseline.
	const faded = 0.01
	total := vec.Sum(shares)
	vec.Affine(weights, 1/(1+faded), sums[rowLength:], faded/(1+faded)*total+1e-20)
	vec.Div(mean, sums[:rowLength], weights)
	return vec.Dot(shares, factors) / (total*total + 1e-20)
}

// listRows returns the offsets of the neighbours' rows in a matrix over all beats, and their factors.
// It leaves out the factors that are 0.
func (b *Builder) listRows(factors []float32, stride int) ([]int32, []float32) {
	b.offsets = vec.Resize(b.offsets, len(factors))
	offsets := b.offsets
	used := b.scratch.Vector(len(factors))
	count := 0
	offset := int32(b.near.first * stride)
	for _, factor := range factors {
		offsets[count], used[count] = offset, factor
		offset += int32(stride)
		if math.Float32bits(factor)<<1 != 0 { // unlike a comparison of floats, this needs no branch
			count++
		}
	}
	return offsets[:count], used
}

// sumWeighted adds up the neighbours' rows of a lead, each times its factor, as far as the predicted beat reaches.
func (b *Builder) sumWeighted(sums []float32, lead int, factors []float32) {
	defer b.scratch.Release(b.scratch.Mark())
	offsets, used := b.listRows(factors, 2*rowLength)
	from, to := b.near.from, b.near.to
	clear(sums)
	vec.Combine(sums[from:to], b.weighted[lead][from:], offsets, used)
	vec.Combine(sums[rowLength+from:rowLength+to], b.weighted[lead][rowLength+from:], offsets, used)
}
