package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// dropTimely takes the supraventricular label from the beats, from one on, of which none in a row comes
// early. A P wave that changes at the sinus rate is a wandering pacemaker or a change of posture.
func dropTimely(beats []Beat, verdicts []Verdict, from int) {
	// Out of fold, nine in ten of those that come later than this were normal to the annotators. Breathing
	// too shortens a few intervals in a row, so a run must be the earlier.
	const latestShare, latestRunShare = 0.9, 0.8
	for first := 0; first < len(beats); first++ {
		end, shortestMs := first, float32(LongestRRMs)
		for ; end < len(beats) && verdicts[end].Label == result.Supraventricular; end++ {
			if beats[end].RRMs < shortestMs {
				shortestMs = beats[end].RRMs
			}
		}
		if end == first {
			continue
		}
		share := float32(latestShare)
		if end-first >= ShortestRun {
			share = latestRunShare
		}
		// One that began before the first beat cannot be judged.
		if first > 0 && shortestMs >= share*sinusCycleMs(beats, verdicts, first, end) {
			for i := max(from, first); i < end; i++ {
				verdicts[i].Label = result.Normal
			}
		}
		first = end
	}
}

// sinusCycleMs is the longer of the interval before beats[first:end], and the median of those between
// normal beats around them. It is NaN if none is known.
func sinusCycleMs(beats []Beat, verdicts []Verdict, first, end int) float32 {
	const eachSide, reachBeats = 8, 100
	var buffer [2 * eachSide]float32
	intervals := buffer[:0]
	gather := func(i, step int) {
		enough := len(intervals) + eachSide
		for k := 0; k < reachBeats && i >= 1 && i < len(beats) && len(intervals) < enough; k, i = k+1, i+step {
			if verdicts[i].Label == result.Normal && verdicts[i-1].Label == result.Normal && beats[i].continues() {
				intervals = append(intervals, beats[i].RRMs)
			}
		}
	}
	gather(first-1, -1)
	gather(end, 1)
	beforeMs := beats[first-1].RRMs
	if len(intervals) == 0 {
		return beforeMs
	}
	if usualMs := vec.Median(intervals); !(beforeMs > usualMs) {
		return usualMs
	}
	return beforeMs
}
