package fit

import (
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// truth has a beat's targets: 1, 0, or NaN where the annotations do not say.
type truth struct{ ventricular, supraventricular, fibrillation float32 }

var unknown = vec.NaN()

func yesIf(condition bool) float32 {
	if condition {
		return 1
	}
	return 0
}

func isAmong(symbol, symbols string) bool { return symbol != "" && strings.Contains(symbols, symbol) }

// truthOfBeat reads a WFDB symbol, which is empty for a false detection, and the rhythm at that time.
func truthOfBeat(symbol, rhythm string) truth {
	t := truth{yesIf(isAmong(symbol, "VEr")), yesIf(isAmong(symbol, "AaJS")), yesIf(rhythm == "(AFIB")}
	if isAmong(symbol, "FQ") {
		t.ventricular = unknown
	}
	// Escape beats are not premature, and standards differ on whether they count.
	if isAmong(symbol, "Qjen") || t.ventricular == 1 || rhythm == "(AFIB" || rhythm == "(AFL" {
		t.supraventricular = unknown
	}
	if rhythm == "(AFL" {
		t.fibrillation = unknown
	}
	if rhythm == flutterMark {
		return truth{1, unknown, 0}
	}
	return t
}

// flutterMark stands for the rhythm between the marks [ and ], where annotators mark no beats.
const flutterMark = "["

// rhythmsAt returns the annotated rhythm at each of some samples, which are in order.
func rhythmsAt(marks []stress.Mark, samples []int) []string {
	rhythms := make([]string, len(samples))
	rhythm, flutters := "", false
	for i, sample := range samples {
		for ; len(marks) > 0 && marks[0].Sample <= sample; marks = marks[1:] {
			switch marks[0].Symbol {
			case "+":
				rhythm = strings.Trim(marks[0].Text, " \x00")
			case "[", "]":
				flutters = marks[0].Symbol == "["
			}
		}
		rhythms[i] = rhythm
		if flutters {
			rhythms[i] = flutterMark
		}
	}
	return rhythms
}

// truthsOf gives the targets of the beats that were detected at some samples of a record.
func truthsOf(s source, r stress.Record, samples []int) []truth {
	truths, rhythms := make([]truth, len(samples)), rhythmsAt(r.Marks, samples)
	symbols, reference := make([]string, len(samples)), r.Beats()
	for i, found := range stress.Match(reference, samples, r.RateHz) {
		if found >= 0 {
			symbols[found] = reference[i].Symbol
		}
	}
	for i := range truths {
		switch s.knowledge {
		case ventricularRhythms:
			truths[i] = truth{unknown, unknown, unknown}
			if slices.Contains([]string{"(VT", "(VF", "(VFIB", "(VFL"}, rhythms[i]) {
				truths[i] = truth{1, unknown, 0}
			}
		case oneVerdict:
			truths[i] = truth{unknown, unknown, yesIf(s.verdict == allFibrillation)}
			if s.verdict == allNormal {
				truths[i] = truth{}
			}
		default:
			truths[i] = truthOfBeat(symbols[i], rhythms[i])
		}
	}
	if s.knowledge == beatsAlone {
		doubtFibrillation(truths)
	}
	return truths
}

// doubtFibrillation keeps the absence of fibrillation only near beats that annotators called
// supraventricular, which they do not do inside it.
func doubtFibrillation(truths []truth) {
	const reachBeats = 15
	for i := range truths {
		near := truths[max(0, i-reachBeats):min(len(truths), i+reachBeats+1)]
		if !slices.ContainsFunc(near, func(t truth) bool { return t.supraventricular == 1 }) {
			truths[i].fibrillation = unknown
		}
	}
}
