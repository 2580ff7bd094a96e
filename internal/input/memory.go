package input

import (
	"iter"
	"slices"
)

// Generated is the Backend of a recording that no file holds.
type Generated struct {
	// Read fills dst with a signal's values from a sample on.
	Read func(dst []float64, signal int, start int64) error
	// Annotations may be nil.
	Annotations iter.Seq2[Annotation, error]
}

// ReadSignal calls Read.
func (g Generated) ReadSignal(dst []float64, signal int, start int64) (int, error) {
	return len(dst), g.Read(dst, signal, start)
}

// Events yields the annotations.
func (g Generated) Events() iter.Seq2[Annotation, error] {
	if g.Annotations == nil {
		return Listed(nil)
	}
	return g.Annotations
}

// Warnings returns none.
func (Generated) Warnings() []string { return nil }

// Close does nothing.
func (Generated) Close() error { return nil }

// Listed yields annotations that are held in memory, after those of any other sources.
func Listed(annotations []Annotation, others ...iter.Seq2[Annotation, error]) iter.Seq2[Annotation, error] {
	return func(yield func(Annotation, error) bool) {
		for _, other := range others {
			for a, err := range other {
				if !yield(a, err) || err != nil {
					return
				}
			}
		}
		for a := range slices.Values(annotations) {
			if !yield(a, nil) {
				return
			}
		}
	}
}
