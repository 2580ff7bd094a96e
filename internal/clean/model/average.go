package model

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

const (
	// driftS is the time over which beats drift apart by as much as clean neighbours differ.
	driftS = 20.0
	// The long mean reaches far for low noise. The short one, over shortSpanS, follows an ST episode of half a minute.
	shortSpanS = 13.0
	// changeFactor is the power, against its own noise, that a change must have to be followed. It is not
	// fitted: most records hold no such change, so a fit would give up following them.
	changeFactor = 4.5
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
	shares := b.scratch.Vector(len(weights))
	vec.Scale(shares, b.tolerance[lead], rhythmVariance)
	vec.Add(shares, shares, b.near.of(b.noise[lead]))
	vec.Div(shares, weights, shares)
	return shares
}

// blend is one weighted mean of the neighbours in one lead.
type blend struct {
	// shares are 0 for the neighbours that are left out. factors multiply their records, whose weights
	// come to 1 over their noise.
	shares, factors []float32
	total           float32
	// errorPower is the expected power of the mean's noise.
	errorPower float32
}

// newBlend scales some shares, and zeroes those that are not worth adding up. It uses scratch.
func (b *Builder) newBlend(shares []float32, lead int) blend {
	factors := b.scratch.Vector(len(shares))
	vec.Scale(shares, 1/(vec.Max(shares)+1e-30), shares)
	const steep = 1 << 30 // a step at lightest, once clamped
	vec.Affine(factors, steep, shares, -steep*lightest)
	vec.Clamp(factors, factors, 0, 1)
	vec.Mul(shares, shares, factors)
	vec.Mul(factors, shares, b.near.of(b.noise[lead]))
	total := vec.Sum(shares)
	return blend{shares, factors, total, vec.Dot(shares, factors) / (total*total + 1e-20)}
}

// fade adds to summed weights so that, where few neighbours reach, the mean fades to the baseline.
func (m blend) fade(weights []float32) {
	const faded = 0.01
	vec.Affine(weights, 1/(1+faded), weights, faded/(1+faded)*m.total+1e-20)
}

// average sets mean to one lead's prediction of the beat, and returns the expected power of its noise.
func (b *Builder) average(mean []float32, lead int) float32 {
	defer b.scratch.Release(b.scratch.Mark())
	long := b.newBlend(b.shares(lead, b.near.long, b.near.drift), lead)
	sums, end := b.scratch.Zeros(recordLength), samplesAt+b.near.to
	records := b.records[lead][weightsAt:]
	offsets, factors := b.listRows(long.factors, recordLength)
	var trend trend
	if b.Thorough {
		trend = b.newTrend(long, lead)
		trendFactors := b.listed(trend.factors)
		vec.CombineTwo(sums[weightsAt:end], trend.sums[weightsAt:end], records, offsets, factors, trendFactors)
	} else {
		vec.Combine(sums[weightsAt:end], records, offsets, factors)
	}
	cellWeights, weights := sums[weightsAt:][:rowCells], b.scratch.Vector(rowLength)
	long.fade(cellWeights)
	dsp.Spread(weights, cellWeights, track.Cell)
	vec.Div(mean, sums[samplesAt:], weights)
	if !b.Thorough {
		return long.errorPower
	}
	b.addTrend(mean, weights, trend)
	return long.errorPower + b.followChange(mean, lead)
}

// followChange moves the mean toward the nearest beats, where they agree on a change that their
// noise cannot explain. It returns the power of the noise that this lets in.
func (b *Builder) followChange(mean []float32, lead int) float32 {
	defer b.scratch.Release(b.scratch.Mark())
	short := b.newBlend(b.shares(lead, b.near.short, b.near.rhythmVariance), lead)
	if short.errorPower == 0 {
		return 0
	}
	change, mask := b.slowChange(mean, short, lead), b.scratch.Vector(rowCells)
	vec.Quarter(mask, b.masks[b.near.own])
	cells := vec.Sum(mask)
	vec.Affine(change, 1, change, -vec.Dot(change, mask)/cells)
	vec.Mul(change, change, mask)
	// The heart makes no change that is both sharp and slow to come.
	dsp.Triangle(b.scratch, change, change, 2)
	share := wienerGain(vec.Dot(change, change)/cells, changeFactor*short.errorPower)
	if share > 0 {
		spread := b.scratch.Vector(rowLength)
		dsp.Spread(spread, change, track.Cell)
		vec.AddScaled(mean, share, spread)
	}
	return share * share * short.errorPower
}

// slowChange returns, in scratch, by how much each cell of a blend differs from the mean.
func (b *Builder) slowChange(mean []float32, m blend, lead int) []float32 {
	sums := b.scratch.Vector(samplesAt)
	defer b.scratch.Release(b.scratch.Mark())
	offsets, factors := b.listRows(m.factors, recordLength)
	vec.Combine(sums, b.records[lead], offsets, factors)
	change, weights := sums[meansAt:][:rowCells], sums[weightsAt:][:rowCells]
	m.fade(weights)
	vec.Div(change, change, weights)
	vec.Quarter(weights, mean)
	vec.Sub(change, change, weights)
	return change
}

// diastolePower is the power of some cells of the beat before its QRS complex and after its T wave. Jolts
// that keep time with the heart agree from beat to beat as a change does, but do not spare the diastole.
func (b *Builder) diastolePower(cells []float32) float32 {
	const qrsHalf = 6
	beat := &b.Beats[b.near.own]
	before, after := Extent(*beat)
	cellAt := func(offset float32) int { return (rowBefore + int(offset) + track.Cell/2) / track.Cell }
	early := track.Clip(cells, cellAt(-before), (rowBefore-qrsHalf)/track.Cell)
	late := track.Clip(cells, cellAt(QT(*beat)), cellAt(after))
	var sum float32
	for _, part := range [...][]float32{early, late} {
		for _, x := range part {
			sum += x * x
		}
	}
	return sum / float32(max(1, len(early)+len(late)))
}

// listRows returns the offsets of the neighbours' rows in a matrix over all beats, and their factors in
// scratch. It leaves out the factors that are 0.
func (b *Builder) listRows(factors []float32, stride int) ([]int32, []float32) {
	b.offsets = vec.Resize(b.offsets, len(factors))
	offsets := b.offsets
	used := b.scratch.Vector(len(offsets))
	count := 0
	offset := int32(b.near.first * stride)
	for _, factor := range factors {
		offsets[count], used[count] = offset, factor
		offset += int32(stride)
		if math.Float32bits(factor)<<1 != 0 { // unlike a comparison of floats, this needs no branch
			count++
		}
	}
	b.offsets = offsets[:count]
	return b.offsets, used
}

// listed returns, in scratch, the values of the neighbours whose records listRows listed last.
func (b *Builder) listed(values []float32) []float32 {
	picked := b.scratch.Vector(len(b.offsets))
	for k, offset := range b.offsets {
		picked[k] = values[int(uint32(offset)/recordLength)-b.near.first]
	}
	return picked
}
