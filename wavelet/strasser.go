package wavelet

import (
	"cmp"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Strasser is the method of Strasser, Muma and Zoubir, "Motion artifact removal in ECG signals
// using multi-resolution thresholding", EUSIPCO 2012. Whatever is larger in a band than in most
// seconds of the signal counts as artifact, and so does a ventricular beat, which it may erase.
//
// The paper's five levels, three of them fast, are for 100 Hz. At other rates the counts change so
// that the frequency bands stay. The zero value has the paper's parameters.
type Strasser struct {
	// QRSFactor is c: how many deviations the QRS threshold lies below the median peak. 0 means 2.
	QRSFactor float64
	// SegmentS is the length of the segments whose extremes set the thresholds. 0 means 1 s.
	SegmentS float64
}

const (
	strasserRateHz     = 100
	strasserLevels     = 5
	strasserFastLevels = 3

	// The paper leaves its QRS feature to a reference. These lengths pass a QRS complex and span one.
	qrsHighpassS = 0.05
	qrsEnergyS   = 0.1
)

// Clean returns x without its artifacts. The thresholds come from all of x, which should last
// about a minute. dst may be x. It panics if SegmentS is negative.
func (s Strasser) Clean(dst, x []float32, rateHz float64) []float32 {
	checkRate(rateHz)
	segment := segmentSamples(s.SegmentS, 1, rateHz)
	dst = append(dst[:0], x...)
	if len(x) == 0 {
		return dst
	}
	scratch := arenas.Get().(*vec.Arena)
	defer arenas.Put(scratch)
	defer scratch.Release(scratch.Mark())

	levels := levelsAt(rateHz, strasserLevels, strasserRateHz)
	fastLevels := levelsAt(rateHz, strasserFastLevels, strasserRateHz)
	inQRS := s.findQRS(scratch, x, rateHz, segment, fastLevels)
	f := newFrame(scratch, x, levels)
	for row := range f.rows {
		if row < fastLevels {
			f.zeroAround(row, inQRS, int(qrsEnergyS/2*rateHz))
		}
		low, high := outlierThresholds(scratch, f.centred(row), segment)
		zeroWithin(f.rows[row], low, high)
	}
	vec.Sub(dst, dst, f.invert(scratch))
	return dst
}

// findQRS marks the samples whose energy, after shrinkage and a high-pass, is near that of the
// usual second's peak (section 2.2).
func (s Strasser) findQRS(scratch *vec.Arena, x []float32, rateHz float64, segment, fastLevels int) []bool {
	defer scratch.Release(scratch.Mark())
	f := newFrame(scratch, x, fastLevels)
	threshold := universalThreshold(noiseLevel(scratch, f.centred(0)), len(x))
	for _, detail := range f.rows[:fastLevels] {
		zeroWithin(detail, -threshold, threshold)
	}
	fast := f.invert(scratch)
	vec.Sub(fast, fast, movingMean(scratch, fast, int(qrsHighpassS*rateHz)+1))
	vec.Mul(fast, fast, fast)
	energy := movingMean(scratch, fast, int(qrsEnergyS*rateHz))

	_, peaks := segmentExtremes(scratch, energy, segment)
	median, spread := vec.MedianSpread(peaks)
	// Where the peaks vary widely the paper's threshold goes below zero, and all would be QRS.
	const lowestShare = 0.1
	factor := float32(cmp.Or(s.QRSFactor, 2))
	least := max(median-factor*spread, lowestShare*median)
	inQRS := make([]bool, len(x))
	for i, value := range energy {
		inQRS[i] = value >= least
	}
	return inQRS
}

// outlierThresholds returns the most extreme segment minimum and maximum that lie within one
// robust deviation of their medians (section 2.3).
func outlierThresholds(scratch *vec.Arena, coefficients []float32, segment int) (low, high float32) {
	defer scratch.Release(scratch.Mark())
	minima, maxima := segmentExtremes(scratch, coefficients, segment)
	usualLow, lowSpread := medianSpread(scratch, minima)
	usualHigh, highSpread := medianSpread(scratch, maxima)
	low = usualLow
	high = usualHigh
	for i := range minima {
		if minima[i] >= usualLow-lowSpread {
			low = min(low, minima[i])
		}
		if maxima[i] <= usualHigh+highSpread {
			high = max(high, maxima[i])
		}
	}
	return low, high
}
