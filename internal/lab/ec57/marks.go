package ec57

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/lab/stress"
	"github.com/holter-ica/holter/internal/store"
)

// Marks turns a run's beats and events into annotations for Compare. An oscillation stands for ventricular
// flutter or fibrillation.
func Marks(beats []result.Beat, events []result.Event, rateHz float64) (marks []stress.Mark) {
	for _, e := range events {
		start, end := int(base.Samples(e.StartS, rateHz)), int(base.Samples(e.EndS, rateHz))
		switch e.Kind {
		case result.AtrialFibrillation, result.AtrialFlutter:
			text := "(AFIB"
			if e.Kind == result.AtrialFlutter {
				text = "(AFL"
			}
			marks = append(marks,
				stress.Mark{Sample: start, Symbol: "+", Text: text},
				stress.Mark{Sample: end, Symbol: "+", Text: "(N"})
		case result.Oscillation:
			marks = append(marks, stress.Mark{Sample: start, Symbol: "["}, stress.Mark{Sample: end, Symbol: "]"})
		}
	}
	for _, b := range beats {
		marks = append(marks, stress.Mark{Sample: int(b.Sample), Symbol: store.Symbol(b), IsBeat: true})
	}
	slices.SortStableFunc(marks, bySample)
	return marks
}
