package describe

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// spikeOf says, from 0 to 1, how much a class's average beat looks paced: its sharpest bend comes out
// of a calm baseline, and a blunt, wide complex follows it. A conducted beat bends most at its R peak.
func (m *Measurer) spikeOf(means [][]float32, r int, members []gradedBeat) float32 {
	const (
		// Each factor is held to what real paced beats reach, so that none can decide alone.
		mostDominance, mostLate, leastBefore = 10, 0.5, 0.04
		// fullScore is what a large spike before a wide complex gives.
		fullScore = 50
	)
	defer m.scratch.Release(m.scratch.Mark())
	bends := m.bendsOf(means)
	// The spike lies from 160 ms before the beat's mark to 40 ms after it.
	first := r - m.samples(0.16)
	sought := bends[first : r+m.samples(0.04)]
	peak := first + max(0, slices.Index(sought, vec.Max(sought)))
	dominance := vec.Root(bends[peak] / (vec.Max(bends[peak+m.samples(0.035):peak+m.samples(0.15)]) + tinyUV2))
	whole := m.swing(means, peak, -0.05, 0.17)
	before, late := m.swing(means, peak, -0.05, -0.016)/whole, m.swing(means, peak, 0.09, 0.17)/whole

	score := min(dominance, mostDominance) * min(late, mostLate) / max(before, leastBefore)
	// Any wide complex has some bend that is twice the others, and any ST segment moves by a fifth.
	score *= vec.Ramp(dominance, 1.8, 2.6) * vec.Ramp(late, 0.2, 0.3)
	// A narrow R wave before a tall T wave has made a quarter of its rise by then, and a spike nothing.
	score *= vec.Ramp(before, 0.26, 0.18)
	// Averaging blunts a spike that keeps no fixed place, so one that cleaning saw in single beats counts twice.
	var seen float32
	for _, beat := range members {
		if beat.Label == result.Unknown && beat.Class != 0 {
			seen++
		}
	}
	return min(1, score*(1+seen/float32(len(members)))/fullScore)
}

func (m *Measurer) samples(seconds float64) int { return int(base.Samples(seconds, m.RateHz)) }

// bendsOf returns the squared second difference, summed over the leads.
func (m *Measurer) bendsOf(means [][]float32) []float32 {
	const stepS = 0.003 // about as wide as a recorder's filters leave a spike
	step, n := max(1, m.samples(stepS)), len(means[0])
	bends, slope, bend := m.scratch.Zeros(n), m.scratch.Vector(n-step), m.scratch.Vector(n-2*step)
	for _, x := range means {
		vec.Difference(slope, x, step)
		vec.Difference(bend, slope, step)
		vec.Mul(bend, bend, bend)
		vec.Add(bends[step:n-step], bends[step:n-step], bend)
	}
	return bends
}

// swing is the range of the leads between two times from a sample, as the root of their summed squares.
func (m *Measurer) swing(means [][]float32, from int, fromS, toS float64) float32 {
	var sum float32 = tinyUV2
	for _, x := range means {
		part := x[from+m.samples(fromS) : from+m.samples(toS)+1]
		swing := vec.Max(part) - vec.Min(part)
		sum += swing * swing
	}
	return vec.Root(sum)
}
