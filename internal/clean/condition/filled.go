package condition

import (
	"math"
	"slices"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// A run of equal samples may be a lost packet that was filled with zeros or with the last value. It may
// also be a quiet baseline that stays on one step of a coarse converter, or within a monitor's dead
// band. How often the samples beside it repeat tells the two apart.

const (
	// shortestFillS is longer than the clipped tip of a wide QRS complex.
	shortestFillS = 0.2
	// besideS is how much signal on each side of a run is looked at.
	besideS = 1.0
	// A run is filled in if the signal beside it would repeat for as long with less than fillChance.
	fillChance = 1e-12
	// noisyTurnsPerS is more changes of direction than the waves of a noise-free ECG make. Such an ECG
	// is constant between its beats.
	noisyTurnsPerS = 16
	// abruptUV is a step that no wave takes as it fades into the baseline.
	abruptUV = 50
	// A baseline in coarse steps repeats in coarseShare of its samples, and rests on one for less
	// than longestStepS.
	coarseShare  = 0.7
	longestStepS = 10
)

// texture describes the valid samples beside a run.
type texture struct {
	// repeats is the share of samples that equal the one before.
	repeats, turnsPerS float64
	// longestLevelS is the longest run of one value other than zero, which may be another lost packet.
	longestLevelS float64
	// edgeUV is the step between the run and the first of them, and nextUV the one after that.
	edgeUV, nextUV float64
	// lowestUV and highestUV are their extremes, against the run.
	lowestUV, highestUV float32
}

// textureFrom walks away from a run's first or last sample, in a direction of -1 or 1. It reports
// false if there is too little to judge by.
func textureFrom(x []float32, edge, direction int64, rateHz float64) (t texture, ok bool) {
	var count, repeats, turns, lastStep, level float64
	for i := edge; count < besideS*rateHz && i+direction >= 0 && i+direction < int64(len(x)); i += direction {
		step := float64(x[i+direction] - x[i])
		if math.IsNaN(step) {
			break
		}
		switch count {
		case 0:
			t.edgeUV = math.Abs(step)
		case 1:
			t.nextUV = math.Abs(step)
		}
		count++
		t.lowestUV = min(t.lowestUV, x[i+direction]-x[edge])
		t.highestUV = max(t.highestUV, x[i+direction]-x[edge])
		if step == 0 {
			repeats++
			level++
			if x[i] != 0 {
				t.longestLevelS = max(t.longestLevelS, level/rateHz)
			}
			continue
		}
		level = 0
		if step*lastStep < 0 {
			turns++
		}
		lastStep = step
	}
	t.repeats = (repeats + 1) / (count + 1)
	t.turnsPerS = turns / (count + 1) * rateHz
	return t, count >= shortestFillS*rateHz
}

func texturesBeside(x []float32, run base.Span, rateHz float64) (before, after texture, ok bool) {
	before, hasBefore := textureFrom(x, run.Start, -1, rateHz)
	after, hasAfter := textureFrom(x, run.End-1, 1, rateHz)
	return before, after, hasBefore && hasAfter
}

// IsCoarseBaseline reports whether a flat run of x is only the longest of a quiet baseline's steps.
func IsCoarseBaseline(x []float32, run base.Span, rateHz float64) bool {
	before, after, ok := texturesBeside(x, run, rateHz)
	return ok && float64(run.Len()) < longestStepS*rateHz &&
		min(before.repeats, after.repeats) > coarseShare && max(before.edgeUV, after.edgeUV) < abruptUV
}

// FindFilled returns the runs in which one value stands in for the lost samples of all leads.
func FindFilled(leads [][]float32, rateHz float64) (filled []base.Span) {
	length := int64(len(leads[0]))
	isHeld := func(i int64) bool {
		return !slices.ContainsFunc(leads, func(x []float32) bool {
			return x[i] != x[i-1] && !(vec.IsNaN(x[i]) && vec.IsNaN(x[i-1]))
		})
	}
	shortest := base.Samples(shortestFillS, rateHz)
	for probe := int64(1); probe < length; probe += max(1, shortest-1) {
		if !isHeld(probe) {
			continue
		}
		run := base.Between(probe-1, probe+1)
		for run.Start > 0 && isHeld(run.Start) {
			run.Start--
		}
		for run.End < length && isHeld(run.End) {
			run.End++
		}
		isFilledIn := func(x []float32) bool { return !vec.IsNaN(x[run.Start]) && isFilled(x, run, rateHz) }
		if int64(run.Len()) >= shortest && slices.ContainsFunc(leads, isFilledIn) {
			filled = append(filled, run)
		}
		probe = run.End - 1
	}
	return filled
}

func isFilled(x []float32, run base.Span, rateHz float64) bool {
	before, after, ok := texturesBeside(x, run, rateHz)
	if !ok || math.Pow(max(before.repeats, after.repeats), float64(run.Len())) > fillChance {
		return false
	}
	if isRail := min(before.lowestUV, after.lowestUV) == 0 || max(before.highestUV, after.highestUV) == 0; isRail {
		return x[run.Start] == 0 && before.isJump() && after.isJump()
	}
	if before.isJump() || after.isJump() {
		return true
	}
	hasDeadBand := max(before.longestLevelS, after.longestLevelS) > shortestFillS/4
	return !hasDeadBand && min(before.turnsPerS, after.turnsPerS) > noisyTurnsPerS
}

// isJump reports an edge that the signal beyond it does not lead up to.
func (t texture) isJump() bool {
	const ratio = 4
	return t.edgeUV > max(abruptUV, ratio*t.nextUV)
}
