package ec57

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// Marks turns a run's beats and events into annotations for Compare. An oscillation stands for ventricular
// flutter or fibrillation.
func Marks(beats []result.Beat, events []result.Event, rateHz float64) (marks []stress.Mark) {
	for _, e := range events {
		start, end := int(base.Samples(e.StartS, rateHz)), int(base.Samples(e.EndS, rateHz))
		switch e.Kind {
		case result.AtrialFibrillation:
			marks = append(marks,
				stress.Mark{Sample: start, Symbol: "+", Text: "(AFIB"},
				stress.Mark{Sample: end, Symbol: "+", Text: "(N"})
		case result.Oscillation:
			marks = append(marks, stress.Mark{Sample: start, Symbol: "["}, stress.Mark{Sample: end, Symbol: "]"})
		}
	}
	for _, b := range beats {
		m := stress.Mark{Sample: int(b.Sample), Symbol: string(b.Label), IsBeat: true}
		if b.Paced {
			m.Symbol = "/"
		}
		marks = append(marks, m)
	}
	slices.SortStableFunc(marks, bySample)
	return marks
}
