package store

import "github.com/holter-ica/holter/holter/result"

// Kind is a beat's label as a person reads it. The tables give a paced beat the label Q beside a flag. Wherever
// a person reads it, it is paced, and Q means only unknown.
type Kind string

// PacedKind is that of a beat whose ventricles were paced. The other kinds are the labels.
const PacedKind Kind = "paced"

// Kinds has them all.
var Kinds = []Kind{"N", "S", "V", PacedKind, "Q"}

// KindOf returns a beat's.
func KindOf(beat result.Beat) Kind {
	if beat.Paced && beat.Label == result.Unknown {
		return PacedKind
	}
	return Kind(beat.Label)
}

func (k Kind) label() result.Label {
	if k == PacedKind {
		return result.Unknown
	}
	return result.Label(k)
}

// Letter stands over a beat in a strip.
func (k Kind) Letter() string {
	if k == PacedKind {
		return "P"
	}
	return string(k)
}

// CountKinds returns how many beats of each kind a summary has.
func CountKinds(s result.Summary) map[Kind]int {
	counts := map[Kind]int{PacedKind: s.Rhythm.PacedBeats - s.Rhythm.AtrialPacedBeats}
	for label, count := range s.Totals.Labels {
		counts[Kind(label)] = count
	}
	counts[Kind(result.Unknown)] -= counts[PacedKind]
	return counts
}
