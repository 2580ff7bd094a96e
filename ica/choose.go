package ica

import (
	"slices"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// LeastCorrelated returns the component that shares least with the others: Yoon's choice of the
// artifact. Components are uncorrelated at lag 0 by construction, so each pair counts with its
// largest correlation within maxLag samples. Two components tie, and LowestKurtosis decides.
//
// The components must have mean 0 and variance 1, as those of [Model.Components] have on the fitted
// samples. It returns 0 if there are none, and panics if they differ in length.
func LeastCorrelated(components [][]float32, maxLag int) int {
	checkLengths(components)
	if len(components) <= 2 {
		return LowestKurtosis(components)
	}
	const lagsPerSide = 25 // 4 ms apart for a reach of 0.1 s, which resolves a QRS complex
	maxLag = min(maxLag, len(components[0])-1)
	shared := make([]float32, len(components))
	for i, a := range components {
		for j, b := range components[:i] {
			var peak float32
			for lag := 1; lag <= maxLag; lag += max(1, maxLag/lagsPerSide) {
				aLater := vec.Magnitude(vec.LaggedDot(a, b, lag))
				bLater := vec.Magnitude(vec.LaggedDot(b, a, lag))
				peak = max(peak, aLater, bLater)
			}
			shared[i] += peak
			shared[j] += peak
		}
	}
	return max(0, slices.Index(shared, slices.Min(shared)))
}

// LowestKurtosis returns the least peaked component: the conventional choice of the artifact.
//
// The components must have mean 0 and variance 1, as those of [Model.Components] have on the fitted
// samples. It returns 0 if there are none, and panics if they differ in length.
func LowestKurtosis(components [][]float32) int {
	checkLengths(components)
	var best int
	var lowest float64
	for k, component := range components {
		var moment float64
		for _, value := range component {
			square := float64(value) * float64(value)
			moment += square * square
		}
		if k == 0 || moment < lowest {
			best = k
			lowest = moment
		}
	}
	return best
}
