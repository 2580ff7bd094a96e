package model

import (
	"github.com/holter-ica/holter/internal/clean/beats"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// rhythm describes the intervals around a beat. P and T waves depend on it, though the QRS complex does not show it.
type rhythm struct {
	// logRR is the log of the interval before the beat, or NaN.
	logRR float32
	// irregular is 0 in sinus rhythm, and 1 where the intervals change as in atrial fibrillation.
	irregular float32
	// logPace is the log of the median of the four intervals around the beat, or NaN. It tells a beat
	// inside a fast run from a single early one.
	logPace float32
}

func rhythmAt(all []beats.Beat, i int) rhythm {
	const reach = 6
	r := rhythm{logRR: vec.NaN(), logPace: logPaceAt(all, i)}
	if all[i].RR > 0 {
		r.logRR = vec.Ln(all[i].RR)
	}
	var room [2*reach + 1]float32
	changes := room[:0]
	around := all[max(0, i-reach):min(len(all), i+reach+1)]
	small := 0
	for k := range around {
		if b := &around[k]; b.RR > 0 && b.NextRR > 0 {
			changes = append(changes, vec.Magnitude(b.NextRR-b.RR)/(b.NextRR+b.RR)*2)
			if changes[len(changes)-1] < irregularLow {
				small++
			}
		}
	}
	if 2*small <= len(changes) {
		r.irregular = vec.Ramp(vec.Quantile(changes, 0.4), irregularLow, irregularHigh)
	}
	return r
}

func logPaceAt(all []beats.Beat, i int) float32 {
	if i == 0 || i == len(all)-1 {
		return vec.NaN()
	}
	a, b, c, d := all[i-1].RR, all[i].RR, all[i].NextRR, all[i+1].NextRR
	shortest := min(a, b, c, d)
	if shortest == 0 {
		return vec.NaN()
	}
	return vec.Ln((a + b + c + d - shortest - max(a, b, c, d)) / 2)
}

const (
	// A neighbour counts a quarter where the log of its interval differs by rrWidth, and never less than rrFloor.
	// A wider bell removes more noise, but lends early beats the P and T waves of the others.
	rrWidth = 0.35
	rrFloor = 0.002
	// Sinus rhythm is less irregular than irregularLow, and atrial fibrillation more than irregularHigh.
	// A beat of the one loses irregularCut of its weight in a template for the other.
	irregularLow  = 0.03
	irregularHigh = 0.08
	irregularCut  = 0.999
	// A beat at another pace loses paceCut of its weight.
	paceCut = 0.99
	// rhythmVarianceGain keeps a clean sinus beat from lending its P wave to a noisy stretch of fibrillation.
	rhythmVarianceGain = 2.0
	// quickEnough, on each side, averages noise down far enough to measure it. They are sought among quickTried.
	quickEnough = 6.0
	quickTried  = 11
	// leastAlike is a resemblance below which a beat is no neighbour.
	leastAlike = 0.01
)

// ReachS is how far from a beat its neighbours may lie.
const ReachS = 50

// similarity is the weight, up to 1, of a beat in one rhythm in the template for a beat in another.
func (r rhythm) similarity(other rhythm) float32 {
	weight := float32(0.5)
	if change := (r.logRR - other.logRR) * (1 / rrWidth); !vec.IsNaN(change) {
		bell := 1 + change*change
		weight = rrFloor + (1-rrFloor)/(bell*bell)
	}
	const alikeUpTo, unlikeFrom = 0.2, 0.7
	if apart := vec.Magnitude(r.irregular - other.irregular); apart > alikeUpTo {
		weight *= 1 - irregularCut*vec.Ramp(apart, alikeUpTo, unlikeFrom)
	}
	const samePaceUpTo, otherPaceFrom = 0.15, 0.35
	if apart := vec.Magnitude(r.logPace - other.logPace); apart > samePaceUpTo {
		weight *= 1 - paceCut*vec.Ramp(apart, samePaceUpTo, otherPaceFrom)
	}
	return weight
}

// neighbours describes a run of beats around the one being predicted. Each vector has a value per beat.
type neighbours struct {
	// own is the predicted beat, and first the run's first.
	own, first int
	// from and to bound the part of a row that the predicted beat takes.
	from, to int
	apartS   []float32
	// similarity is 0 for a beat that is no neighbour.
	similarity []float32
	// rhythmVariance is the power, in tolerances, by which its P and T waves may differ however clean it is.
	rhythmVariance []float32
	// long and short are the similarity, lowered with distance for the long and for the short mean.
	// drift is rhythmVariance with that of distance added.
	long, short, drift []float32
	// departure is how far its QRS complex departs from the usual in the direction of the predicted
	// beat's, and ownDeparture is that beat's.
	departure    []float32
	ownDeparture float32
}

// of returns the run's part of a vector over all beats.
func (n *neighbours) of(all []float32) []float32 { return all[n.first:][:len(n.apartS)] }

// farthest returns the last beat in a direction that may be a neighbour of beat i, and cuts out the QRS
// complexes up to it.
func (b *Builder) farthest(i, direction int) int {
	last, tried := i, 0
	for j := i + direction; j >= 0 && j < len(b.atS); j += direction {
		if vec.Magnitude(b.atS[j]-b.atS[i]) > ReachS || !b.Thorough && tried >= quickTried {
			break
		}
		if b.classes[j] == b.classes[i] {
			if !b.hasQRS[j] {
				b.cutQRS(j)
			}
			last = j
			tried++
		}
	}
	return last
}

// findNeighbours weighs the beats that may stand for beat i, in scratch, and returns the sum of their resemblance.
func (b *Builder) findNeighbours(i int) (support float32) {
	own := &b.Beats[i]
	if own.Class == 0 {
		return 0
	}
	if !b.hasQRS[i] {
		b.cutQRS(i)
	}
	b.cut(i)
	first := b.farthest(i, -1)
	count := b.farthest(i, 1) + 1 - first
	n := &b.near
	*n = neighbours{
		own:            i,
		first:          first,
		apartS:         b.scratch.Vector(count),
		similarity:     b.scratch.Zeros(count),
		rhythmVariance: b.scratch.Zeros(count),
	}
	n.from, n.to = rowSpan(*own)
	vec.Affine(n.apartS, 1, n.of(b.atS), -b.atS[i])
	vec.Abs(n.apartS, n.apartS)
	alike := b.resemblance()
	for _, direction := range [...]int{-1, 1} {
		var found float32
		for k := i - first + direction; k >= 0 && k < count && (b.Thorough || found < quickEnough); k += direction {
			if alike[k] >= leastAlike && b.classes[first+k] == own.Class {
				b.cut(first + k)
				sameRhythm := b.rhythms[i].similarity(b.rhythms[first+k])
				n.similarity[k] = alike[k] * sameRhythm
				n.rhythmVariance[k] = rhythmVarianceGain * (1/sameRhythm - 1)
				found += alike[k]
			}
		}
		support += found
	}
	b.weighDistance()
	return support
}
