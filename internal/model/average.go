package model

import (
	"github.com/holter-ica/holter/internal/beats"
	"github.com/holter-ica/holter/internal/filter"
	"github.com/holter-ica/holter/internal/track"
	"github.com/holter-ica/holter/internal/vec"
)

// rhythm is a beat's setting. P and T waves depend on it, though the QRS complex does not show it.
type rhythm struct {
	// logRR is the log of the interval before the beat, or NaN.
	logRR float32
	// irregular is 0 in sinus rhythm, and 1 where the intervals change as in atrial fibrillation.
	irregular float32
}

func rhythmAt(all []beats.Beat, i int) rhythm {
	const reach = 6
	r := rhythm{logRR: vec.NaN()}
	if all[i].RR > 0 {
		r.logRR = vec.Ln(all[i].RR)
	}
	var room [2*reach + 1]float32
	changes := room[:0]
	for _, b := range all[max(0, i-reach):min(len(all), i+reach+1)] {
		if b.RR > 0 && b.NextRR > 0 {
			changes = append(changes, vec.Magnitude(b.NextRR-b.RR)/(b.NextRR+b.RR)*2)
		}
	}
	r.irregular = vec.Ramp(vec.Quantile(changes, 0.4), irregularLow, irregularHigh)
	return r
}

const (
	// A neighbour counts a quarter where the log of its interval differs by rrWidth, and never less than rrFloor.
	rrWidth = 0.2
	rrFloor = 0.002
	// Sinus rhythm is less irregular than irregularLow, and atrial fibrillation more than irregularHigh.
	// A beat of the one loses irregularCut of its weight as a witness for the other.
	irregularLow  = 0.03
	irregularHigh = 0.08
	irregularCut  = 0.999
	// settingStrangeness keeps a clean sinus beat from lending its P wave to a noisy stretch of fibrillation.
	settingStrangeness = 2.0
	// quickEnough, on each side, averages noise down far enough to measure it.
	quickEnough = 6.0
	// driftS is the time over which beats drift apart by as much as clean neighbours differ.
	driftS = 20.0
	// The long mean reaches far for low noise, and the short one follows an ST episode of half a minute.
	longSpanS  = 28.0
	shortSpanS = 13.0
	// changeFactor is the power, against its own noise, that a change must have to be followed.
	changeFactor = 3.0
	// changeWidth, in samples, smooths a change: the heart makes none that is both sharp and slow to come.
	changeWidth = 8
	// lightest, against the heaviest neighbour, is a weight that is not worth adding up.
	lightest = 0.02
)

// ReachS is how far from a beat its neighbours may lie.
const ReachS = 50

// likeness is the weight, up to 1, of a beat in one setting as a witness for a beat in another.
func (r rhythm) likeness(other rhythm) float32 {
	weight := float32(0.5)
	if change := (r.logRR - other.logRR) / rrWidth; !vec.IsNaN(change) {
		bell := 1 / (1 + change*change)
		weight = rrFloor + (1-rrFloor)*bell*bell
	}
	apart := r.irregular - other.irregular
	return weight * (1 - irregularCut*vec.Ramp(vec.Magnitude(apart), 0.2, 0.7))
}

// neighbour is another beat of the same class.
type neighbour struct {
	index    int
	apartS   float32
	likeness float32
	// strangeness is the power, in tolerances, by which its P and T waves may differ however clean it is.
	strangeness float32
	weight      float32
	// lean is how far its QRS complex departs from the usual in the direction of the predicted beat's.
	lean float32
}

// findNeighbours lists the beats that may stand for beat i, and returns the sum of their likeness.
func (b *Builder) findNeighbours(i int) (support float32) {
	b.neighbours = b.neighbours[:0]
	own := b.Beats[i]
	if own.Class == 0 {
		return 0
	}
	for _, direction := range [...]int{-1, 1} {
		var found float32
		for j := i + direction; j >= 0 && j < len(b.Beats); j += direction {
			other := &b.Beats[j]
			apartS := vec.Magnitude(float32(other.Anchor-own.Anchor)) / track.Rate
			if apartS > ReachS || (!b.Thorough && found >= quickEnough) {
				break
			}
			if other.Class == own.Class {
				alike := b.rows[i].resemblance(&b.rows[j].outline)
				if alike < 0.01 {
					continue
				}
				setting := b.rows[i].likeness(b.rows[j].rhythm)
				strangeness := settingStrangeness * (1/setting - 1)
				b.neighbours, found, support = append(b.neighbours, neighbour{index: j, apartS: apartS, likeness: alike * setting, strangeness: strangeness}), found+alike, support+alike
			}
		}
	}
	return support
}

// longWeight lets a clean neighbour count from far off, and a noisy one only for what it is worth.
// It multiplies the weights of the neighbour's row, which already fall with its noise.
func (b *Builder) longWeight(n neighbour, lead int) float32 {
	noise, drift, far := b.rows[n.index].noise[lead], n.apartS/driftS, n.apartS/longSpanS
	return n.likeness * noise / (noise + b.tolerance[lead]*(drift*drift+n.strangeness)) / ((1 + far*far) * (1 + far*far))
}

// average sets mean to one lead's prediction of beat i, and returns the expected power of its noise.
func (b *Builder) average(mean []float32, i, lead int) float32 {
	defer b.scratch.Release(b.scratch.Mark())
	for k, n := range b.neighbours {
		b.neighbours[k].weight = b.longWeight(n, lead)
	}
	weights := b.scratch.Vector(rowLength)
	longError := b.weightedMean(mean, weights, lead)
	if !b.Thorough {
		return longError
	}
	trend := b.scratch.Vector(rowLength)
	b.regress(trend, mean, weights, i, lead)
	vec.Add(mean, mean, trend)
	return longError + b.followChange(mean, i, lead)
}

// shortWeight lets only the nearest beats count.
func shortWeight(n neighbour) float32 {
	near := max(0, 1-n.apartS*n.apartS/(4*shortSpanS*shortSpanS))
	return n.likeness * near * near * near
}

// followChange moves the mean toward the nearest beats, where they agree on a change that their
// noise cannot explain. It returns the power of the noise that this lets in.
func (b *Builder) followChange(mean []float32, i, lead int) float32 {
	defer b.scratch.Release(b.scratch.Mark())
	for k, n := range b.neighbours {
		noise := b.rows[n.index].noise[lead]
		b.neighbours[k].weight = shortWeight(n) * noise / (noise + b.tolerance[lead]*n.strangeness)
	}
	change, mask := b.scratch.Vector(rowLength), b.rows[i].mask
	shortError := b.weightedMean(change, b.scratch.Vector(rowLength), lead)
	if shortError == 0 {
		return 0
	}
	vec.Sub(change, change, mean)
	vec.Affine(change, 1, change, -vec.Dot(change, mask)/vec.Sum(mask))
	vec.Mul(change, change, mask)
	filter.Triangle(b.scratch, change, change, changeWidth)
	share := significant(vec.Dot(change, change)/vec.Sum(mask), changeFactor*shortError)
	vec.AddScaled(mean, share, change)
	return share * share * shortError
}

// weightedMean averages the neighbours' rows, and returns the expected power of the mean's noise.
func (b *Builder) weightedMean(mean, weights []float32, lead int) float32 {
	defer b.scratch.Release(b.scratch.Mark())
	var heaviest, total, spread float32
	for _, n := range b.neighbours {
		heaviest = max(heaviest, n.weight/b.rows[n.index].noise[lead])
	}
	sums := b.scratch.Zeros(2 * rowLength)
	for k := range b.neighbours {
		n := &b.neighbours[k]
		r := &b.rows[n.index]
		n.weight /= heaviest + 1e-30
		if share := n.weight / r.noise[lead]; share > lightest {
			vec.AddScaled(sums, n.weight, r.weighted[lead])
			total, spread = total+share, spread+share*n.weight
		} else {
			n.weight = 0
		}
	}
	// Where few neighbours reach, the mean fades to the baseline.
	const faded = 0.01
	vec.Affine(weights, 1/(1+faded), sums[rowLength:], faded/(1+faded)*total+1e-20)
	vec.Div(mean, sums[:rowLength], weights)
	return spread / (total*total + 1e-20)
}
