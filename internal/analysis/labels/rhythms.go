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

// nameRhythms sets each verdict's rhythm from the labels. A later step overrules an earlier one.
func nameRhythms(beats []Beat, verdicts []Verdict) {
	for i := range verdicts {
		verdicts[i].Rhythm = result.RhythmSinus
	}
	namePattern(beats, verdicts, 3, result.RhythmTrigeminy)
	namePattern(beats, verdicts, 2, result.RhythmBigeminy)
	nameRuns(beats, verdicts, result.Supraventricular, result.RhythmSupraventricularRun)
	for i, v := range verdicts {
		if v.Fibrillates {
			verdicts[i].Rhythm = result.RhythmFibrillation
		} else if v.InBurst {
			verdicts[i].Rhythm = result.RhythmSupraventricularRun
		} else if v.amidPacing {
			verdicts[i].Rhythm = result.RhythmPaced
		}
	}
	nameRuns(beats, verdicts, result.Ventricular, result.RhythmVentricularRun)
}

func name(verdicts []Verdict, rhythm result.BeatRhythm) {
	for i := range verdicts {
		verdicts[i].Rhythm = rhythm
	}
}

func nameRuns(beats []Beat, verdicts []Verdict, label result.Label, rhythm result.BeatRhythm) {
	for from := 0; from < len(beats); from++ {
		if verdicts[from].Label != label {
			continue
		}
		to := from + 1
		for to < len(beats) && verdicts[to].Label == label && beats[to].continues() {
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
