package analysis

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
)

// variability adds up the NN intervals: those between two normal beats whose shapes can be trusted.
type variability struct {
	count, sumMs, squaresMs2 float64
	// The successive differences: their number, their squares, and how many exceed 50 ms.
	steps, stepSquaresMs2, over50 float64
	// lastMs is the interval before, or 0 if that is no NN interval.
	lastMs    float64
	wasNormal bool
	// These count all beats, and those whose timing the sinus node does not set.
	beats, fibrillating, paced float64
}

func (v *variability) add(beat result.Beat, trusted bool) {
	v.beats++
	switch beat.Rhythm {
	case result.RhythmFibrillation:
		v.fibrillating++
		trusted = false
	case result.RhythmPaced:
		v.paced++
		trusted = false
	}
	isNormal := trusted && beat.Label == result.Normal
	isNN := isNormal && v.wasNormal && beat.RRMs <= labels.LongestRRMs
	v.wasNormal = isNormal
	if !isNN {
		v.lastMs = 0
		return
	}
	rrMs := float64(beat.RRMs)
	v.count++
	v.sumMs += rrMs
	v.squaresMs2 += rrMs * rrMs
	if v.lastMs > 0 {
		v.addStep(rrMs - v.lastMs)
	}
	v.lastMs = rrMs
}

func (v *variability) addStep(stepMs float64) {
	const exactlyFiftyMs = 50.001 // rounding must not make more of a step of just 50 ms
	v.steps++
	v.stepSquaresMs2 += stepMs * stepMs
	if math.Abs(stepMs) > exactlyFiftyMs {
		v.over50++
	}
}

// figures returns the variability, or why there is none.
func (v variability) figures() (*result.Variability, result.NoVariability) {
	// Beyond this share, what is left is more likely the same rhythm, missed, than sinus rhythm.
	const mostOtherShare = 0.8
	switch isOther := v.fibrillating+v.paced > mostOtherShare*v.beats; {
	case isOther && v.fibrillating >= v.paced:
		return nil, result.MostlyFibrillation
	case isOther:
		return nil, result.MostlyPaced
	case v.steps < 2:
		return nil, result.TooFewIntervals
	}
	variance := max(0, v.squaresMs2-v.sumMs*v.sumMs/v.count) / (v.count - 1)
	return &result.Variability{
		Intervals:    int(v.count),
		SDNNMs:       tenths(math.Sqrt(variance)),
		RMSSDMs:      tenths(math.Sqrt(v.stepSquaresMs2 / v.steps)),
		PNN50Percent: tenths(100 * v.over50 / v.steps),
	}, ""
}
