package analysis

import (
	"math"

	"github.com/holter-ica/holter/holter/result"
)

// variability adds up the NN intervals: those between two normal beats whose shapes can be trusted.
type variability struct {
	count, sumMs, squaresMs2 float64
	// The successive differences: their number, their squares, and how many exceed 50 ms.
	steps, stepSquaresMs2, over50 float64
	// lastMs is the interval before, or 0 if that is no NN interval.
	lastMs    float64
	wasNormal bool
}

func (v *variability) add(beat result.Beat, trusted bool) {
	isNormal := trusted && beat.Label == result.Normal
	isNN := isNormal && v.wasNormal && continues(beat)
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

func (v variability) figures() *result.Variability {
	if v.steps < 2 {
		return nil
	}
	variance := max(0, v.squaresMs2-v.sumMs*v.sumMs/v.count) / (v.count - 1)
	return &result.Variability{
		Intervals:    int(v.count),
		SDNNMs:       tenths(math.Sqrt(variance)),
		RMSSDMs:      tenths(math.Sqrt(v.stepSquaresMs2 / v.steps)),
		PNN50Percent: tenths(100 * v.over50 / v.steps),
	}
}
