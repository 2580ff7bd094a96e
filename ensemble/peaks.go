package ensemble

import (
	"errors"
	"fmt"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean/detect"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Peak is a heartbeat.
type Peak struct {
	// Sample is the index of the R peak.
	Sample int
	// Class numbers the beat's shape, from 1. It is 0 for a beat that matches no template.
	Class int
}

// Peaks finds the heartbeats in leads of equal length, all at once. Samples are finite and in
// microvolts, and either polarity will do. Noise alone gives none.
//
// This is the search that package holter runs. That package also removes drift and hum first, and
// copes with gaps and dead leads.
func Peaks(leadsUV [][]float32, rateHz float64) ([]Peak, error) {
	if !(rateHz >= base.MinLeadRateHz && rateHz <= base.MaxLeadRateHz) {
		const problem = "ensemble: the rate is %g Hz and must be %d to %d Hz"
		return nil, fmt.Errorf(problem, rateHz, base.MinLeadRateHz, base.MaxLeadRateHz)
	}
	isUnfit := func(x []float32) bool { return len(x) != len(leadsUV[0]) || vec.IsNaN(0*vec.Sum(x)) }
	if len(leadsUV) == 0 || slices.ContainsFunc(leadsUV, isUnfit) {
		return nil, errors.New("ensemble: Peaks needs at least one lead, all of the same length and finite")
	}
	if len(leadsUV[0]) == 0 {
		return nil, nil
	}
	detector := detect.Detector{RateHz: rateHz, Samples: int64(len(leadsUV[0])), Model: detect.Fitted()}
	found, _, err := detector.Find(detect.TrackOf(leadsUV, rateHz))
	if err != nil {
		return nil, err
	}
	var peaks []Peak
	for _, b := range found {
		peaks = append(peaks, Peak{int(detector.SampleOf(b)), b.Class})
	}
	return peaks, nil
}
