package beats

import (
	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// isStep reports whether the leads only jump to another level near a sample, as they do when an
// electrode pops or a cable is switched. Even a complex that runs into its T wave is back by holdReach.
func isStep(leads [][]float32, at int) bool {
	const (
		// The jump lies within nearReach samples, and takes edgeReach to each side.
		nearReach, edgeReach = 6, 2
		// For levelReach on each side the signal moves by less than rippleShare of it.
		levelReach, rippleShare = 16, 0.3
		holdReach, heldShare    = 48, 0.4
		// A lead with less than showingShare of the largest range has no say.
		showingShare = 0.2
	)
	if at < nearReach+levelReach || at+nearReach+holdReach >= len(leads[0]) {
		return false
	}
	rangeOf := func(x []float32, from, to int) float32 {
		part := track.Clip(x, from, to)
		return vec.Max(part) - vec.Min(part)
	}
	var largest float32
	for _, x := range leads {
		largest = max(largest, rangeOf(x, at-levelReach, at+levelReach))
	}
	for _, x := range leads {
		if rangeOf(x, at-levelReach, at+levelReach) < showingShare*largest {
			continue
		}
		edge := at
		for i := at - nearReach; i <= at+nearReach; i++ {
			if vec.Magnitude(x[i+1]-x[i-1]) > vec.Magnitude(x[edge+1]-x[edge-1]) {
				edge = i
			}
		}
		jump := x[edge+edgeReach] - x[edge-edgeReach]
		ripple := max(rangeOf(x, edge-levelReach, edge-edgeReach+1), rangeOf(x, edge+edgeReach, edge+levelReach))
		if ripple >= rippleShare*vec.Magnitude(jump) || (x[edge+holdReach]-x[edge-edgeReach])/jump < heldShare {
			return false
		}
	}
	return true
}
