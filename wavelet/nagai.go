package wavelet

import (
	"cmp"
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Nagai is the method of Nagai, Anzai and Wang, "Motion artefact removals for wearable ECG using
// stationary wavelet transform", Healthcare Technology Letters, 2017. It keeps the fast levels around
// each QRS complex that comes on time, and the slow ones up to their usual size. All else counts as
// artifact, and so does a premature beat, which it may erase.
//
// The paper's nine levels are taken to be for 500 Hz, and change with the rate so that the frequency
// bands stay. The zero value has the paper's parameters.
type Nagai struct {
	// Alpha is the energy that a QRS complex must exceed, against the median peak. 0 means 0.6.
	Alpha float64
	// IntervalShare is the least interval on both sides of a QRS complex, against the median. The
	// paper gives none. 0 means 0.4.
	IntervalShare float64
	// SegmentS is the length of the segments whose extremes set the thresholds. 0 means 1 s.
	SegmentS float64
}

const (
	nagaiRateHz     = 500
	nagaiLevels     = 9
	nagaiFastLevels = 6
)

// Clean returns x without its artifacts. The thresholds come from all of x, which should last
// about a minute. dst may be x. It panics if SegmentS is negative.
func (m Nagai) Clean(dst, x []float32, rateHz float64) []float32 {
	checkRate(rateHz)
	segment := segmentSamples(m.SegmentS, 1, rateHz)
	dst = append(dst[:0], x...)
	if len(x) == 0 {
		return dst
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	levels := levelsAt(rateHz, nagaiLevels, nagaiRateHz)
	fastLevels := levelsAt(rateHz, nagaiFastLevels, nagaiRateHz)
	isPeak := m.findQRS(scratch, x, rateHz, segment)
	f := newFrame(scratch, x, levels)
	for row := range levels {
		if row >= fastLevels-1 {
			minima, maxima := segmentExtremes(scratch, f.centred(row), segment)
			zeroWithin(f.rows[row], vec.Median(minima), vec.Median(maxima))
		}
		if row < fastLevels {
			f.zeroAround(row, isPeak, int(qrsEnergyS/2*rateHz))
		}
	}
	vec.Sub(dst, dst, f.invert(scratch))
	return dst
}

// findQRS marks the peaks of energy that are high enough, and far enough from the others.
func (m Nagai) findQRS(scratch *vec.Arena, x []float32, rateHz float64, segment int) []bool {
	defer scratch.Release(scratch.Mark())
	// The energy is taken about the local mean, since wander would swamp it.
	window := int(qrsEnergyS * rateHz)
	energy := scratch.Vector(len(x))
	vec.Sub(energy, x, movingMean(scratch, x, window))
	vec.Mul(energy, energy, energy)
	energy = movingMean(scratch, energy, window)
	_, highest := segmentExtremes(scratch, energy, segment)
	least := float32(cmp.Or(m.Alpha, 0.6)) * vec.Median(highest)

	var peaks []int
	var intervals []float32
	for i := 0; i < len(x); i++ {
		around := energy[max(0, i-window):min(len(x), i+window+1)]
		if energy[i] > least && energy[i] >= vec.Max(around) {
			if len(peaks) > 0 {
				intervals = append(intervals, float32(i-peaks[len(peaks)-1]))
			}
			peaks = append(peaks, i)
			i += window
		}
	}
	shortest := float32(cmp.Or(m.IntervalShare, 0.4)) * vec.Median(slices.Clone(intervals))
	isPeak := make([]bool, len(x))
	for k, at := range peaks {
		clearBefore := k == 0 || intervals[k-1] > shortest
		clearAfter := k == len(intervals) || intervals[k] > shortest
		isPeak[at] = clearBefore && clearAfter
	}
	return isPeak
}
