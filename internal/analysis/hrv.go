package analysis

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/hrv"
	"github.com/holter-ica/holter/internal/analysis/labels"
)

// variability adds up the NN intervals: those between two normal beats whose shapes can be trusted.
type variability struct {
	meter     hrv.Meter
	wasNormal bool
	lastRRMs  float32
	// These count all beats, and those whose timing the sinus node does not set.
	beats, fibrillating, paced float64
}

// splitShare is the most that two intervals make of the one before them, when a false beat has split one in two.
const splitShare = 1.3

// add takes a beat with the interval after it, which is NaN if that is not known.
func (v *variability) add(beat result.Beat, nextRRMs float32, atS float64, trusted bool) {
	v.beats++
	switch beat.Rhythm {
	case result.RhythmFibrillation:
		v.fibrillating++
		trusted = false
	case result.RhythmSupraventricularRun:
		trusted = false
	case result.RhythmPaced:
		v.paced++
		trusted = false
	}
	isExtra := beat.RRMs+nextRRMs < splitShare*v.lastRRMs
	v.lastRRMs = beat.RRMs
	isNormal := trusted && beat.Label == result.Normal && !isExtra
	isNN := isNormal && v.wasNormal && beat.RRMs <= labels.LongestRRMs
	v.wasNormal = isNormal
	if isNN {
		v.meter.Add(atS, float64(beat.RRMs))
	} else {
		v.meter.Skip()
	}
}

// figures returns the variability, or why there is none.
func (v *variability) figures() (*result.Variability, result.NoVariability) {
	// Beyond this share, what is left is more likely the same rhythm, missed, than sinus rhythm.
	const mostOtherShare = 0.8
	all := v.meter.Overall()
	switch isOther := v.fibrillating+v.paced > mostOtherShare*v.beats; {
	case isOther && v.fibrillating >= v.paced:
		return nil, result.MostlyFibrillation
	case isOther:
		return nil, result.MostlyPaced
	case math.IsNaN(all.RMSSDMs):
		return nil, result.TooFewIntervals
	}
	known := func(x float64) *float64 {
		if math.IsNaN(x) {
			return nil
		}
		return new(tenths(x))
	}
	return &result.Variability{
		Intervals: all.Intervals, SDNNMs: tenths(all.SDNNMs), RMSSDMs: tenths(all.RMSSDMs),
		PNN50Percent: tenths(all.PNN50Percent), SDANNMs: known(all.SDANNMs),
		TriangularIndex: known(all.TriangularIndex), LFMs2: known(all.LFMs2), HFMs2: known(all.HFMs2),
	}, ""
}
