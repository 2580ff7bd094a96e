package labels

import "github.com/holter-ica/holter/holter/result"

const (
	// ShortestRun is the number of ectopic beats in a row that Holter reports call a run.
	ShortestRun = 3
	// LongestRRMs is 24 bpm. A longer interval breaks a run or a pattern.
	LongestRRMs = 2500
	// fewestRepeats is the number of ventricular beats that make bigeminy or trigeminy.
	fewestRepeats = 3
)

func (b *Beat) continues() bool { return b.RRMs <= LongestRRMs }

// nameRhythms sets each verdict's rhythm from the labels and the underlying one. A later step overrules an earlier
// one.
func nameRhythms(beats []Beat, verdicts []Verdict) {
	for i := range verdicts {
		verdicts[i].Rhythm = verdicts[i].Underlying
	}
	namePattern(beats, verdicts, 3, result.RhythmTrigeminy)
	namePattern(beats, verdicts, 2, result.RhythmBigeminy)
	nameRuns(beats, verdicts, result.Supraventricular, result.RhythmSupraventricularRun)
	for i := range verdicts {
		switch v := &verdicts[i]; {
		case v.Imposed != "":
			v.Rhythm = v.Imposed
		case v.HasFastAtria(), v.Underlying == result.RhythmAVBlock && v.Rhythm != result.RhythmSupraventricularRun:
			v.Rhythm = v.Underlying
		case v.amidPacing || v.AtriaPaced:
			v.Rhythm = result.RhythmPaced
		}
	}
	nameRuns(beats, verdicts, result.Ventricular, result.RhythmVentricularRun)
}

func name(verdicts []Verdict, rhythm result.BeatRhythm) {
	for i := range verdicts {
		if verdicts[i].Denied != rhythm {
			verdicts[i].Rhythm = rhythm
		}
	}
}

// isEscape reports a slow beat of a block, which makes no run.
func isEscape(b *Beat, v Verdict) bool {
	const shortestRRMs = 1000
	return v.Underlying == result.RhythmAVBlock && !(b.RRMs < shortestRRMs)
}

func nameRuns(beats []Beat, verdicts []Verdict, label result.Label, rhythm result.BeatRhythm) {
	isMember := func(i int) bool { return verdicts[i].Label == label && !isEscape(&beats[i], verdicts[i]) }
	for from := 0; from < len(beats); from++ {
		if !isMember(from) {
			continue
		}
		to := from + 1
		for to < len(beats) && isMember(to) && beats[to].continues() {
			to++
		}
		if to-from >= ShortestRun {
			name(verdicts[from:to], rhythm)
		}
		from = to - 1
	}
}

// namePattern names the stretches in which every period-th beat is ventricular, and no other is.
func namePattern(beats []Beat, verdicts []Verdict, period int, rhythm result.BeatRhythm) {
	first, last, repeats := 0, 0, 0
	for i, v := range verdicts {
		if !beats[i].continues() {
			repeats = 0
		}
		if v.Label != result.Ventricular {
			continue
		}
		if repeats == 0 || i-last != period {
			first, repeats = i, 0
		}
		repeats++
		if repeats == fewestRepeats {
			name(verdicts[first:i+1], rhythm)
		} else if repeats > fewestRepeats {
			name(verdicts[last:i+1], rhythm)
		}
		last = i
	}
}
