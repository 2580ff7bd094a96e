package wavelet

import (
	"cmp"
	"math"
)

func checkRate(rateHz float64) {
	if !(rateHz > 0) || math.IsInf(rateHz, 1) {
		panic("wavelet: the rate is not positive and finite")
	}
}

// segmentSamples converts a method's SegmentS, of which 0 stands for defaultS.
func segmentSamples(segmentS, defaultS, rateHz float64) int {
	if !(segmentS >= 0) {
		panic("wavelet: SegmentS is negative or NaN")
	}
	return int(cmp.Or(segmentS, defaultS) * rateHz)
}

// levelsAt converts a paper's count of levels at its own rate into the count that reaches the
// same frequency at another.
func levelsAt(rateHz float64, levels int, paperRateHz float64) int {
	return max(1, levels+int(math.Round(math.Log2(rateHz/paperRateHz))))
}
