package ica

import (
	"cmp"
	"math"

	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Yoon removes one artifact component from a window of ECG, after Yoon, Kim, Kwon and Park, "An
// Automated Motion Artifact Removal Algorithm in Electrocardiogram Based on Independent Component
// Analysis". Package gate has the rules that say on which windows to run it.
//
// A ventricular beat that is alone in its window gets a component of its own, and may be erased.
// The zero value is the method that the paper proposes.
type Yoon struct {
	// ByKurtosis picks the component by LowestKurtosis and not by LeastCorrelated.
	ByKurtosis bool
	// Zero removes the whole component, and not only its part below HighpassHz.
	Zero bool
	// HighpassHz is the corner of the high-pass on the component. 0 means 15 Hz. At half the rate
	// or above, the whole component is removed.
	HighpassHz float64
}

const (
	yoonHighpassHz = 15
	// The paper names no filter and no lag. The filter is a Butterworth run both ways, and the lag
	// spans a QRS complex.
	yoonOrder = 4
	yoonLagS  = 0.1
)

// Clean returns the leads without their artifact. The paper's windows last 5 s. Leads with fewer than
// two components, or with a sample that is not finite, come back unchanged. It reuses the storage
// of dst, which may be nil and may not overlap leads.
//
// Clean is safe for concurrent use. It panics if the leads differ in length, if rateHz is not
// positive and finite, or if HighpassHz is negative.
func (y Yoon) Clean(dst, leads [][]float32, rateHz float64) [][]float32 {
	if !(rateHz > 0) || math.IsInf(rateHz, 1) {
		panic("ica: the rate is not positive and finite")
	}
	if !(y.HighpassHz >= 0) {
		panic("ica: Yoon.HighpassHz is negative or NaN")
	}
	dst = vec.ResizeRows(dst, len(leads), 0)
	for i, x := range leads {
		dst[i] = append(dst[i], x...)
	}
	model, err := JADE(leads)
	if err != nil || model.Unmixing.RawMatrix().Rows < 2 {
		return dst
	}
	components := model.Components(nil, leads)
	var k int
	if y.ByKurtosis {
		k = LowestKurtosis(components)
	} else {
		k = LeastCorrelated(components, int(yoonLagS*rateHz))
	}
	cornerHz := cmp.Or(y.HighpassHz, yoonHighpassHz)
	// Run both ways, what a Butterworth high-pass removes is what the low-pass keeps.
	if !y.Zero && cornerHz < rateHz/2 {
		const settlePeriods = 4
		settle := int(settlePeriods * rateHz / cornerHz)
		dsp.Lowpass(yoonOrder, cornerHz, rateHz).ZeroPhase(components[k], components[k], settle)
	}
	model.AddComponent(dst, k, components[k], -1)
	return dst
}
