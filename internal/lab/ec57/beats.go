package ec57

import (
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/internal/lab/stress"
)

// class is one of the standard's five kinds of beat, or none.
type class byte

const (
	none             class = 0
	normal           class = 'N'
	supraventricular class = 'S'
	ventricular      class = 'V'
	fusion           class = 'F'
	unknown          class = 'Q'
)

// classSymbols has the WFDB symbols of each class. Escape beats count as ectopic, and paced ones as unknown.
var classSymbols = map[class]string{
	normal: "NLRB", supraventricular: "AaJSjen", ventricular: "VEr", fusion: "F", unknown: "Q/f?",
}

func classOf(symbol string) class {
	for c, symbols := range classSymbols {
		if len(symbol) == 1 && strings.Contains(symbols, symbol) {
			return c
		}
	}
	return none
}

type beat struct {
	sample int
	class  class
}

// queue has beats in order of time. Beyond its end lie beats that are too late to match any.
type queue []beat

func (q queue) sample(i int) int {
	if i < len(q) {
		return q[i].sample
	}
	return math.MaxInt / 2
}

// from drops the beats before a sample.
func (q queue) from(sample int) queue {
	first, _ := slices.BinarySearchFunc(q, sample, func(b beat, sample int) int { return b.sample - sample })
	return q[first:]
}

// beatsOutside returns the beats that lie in none of some spans.
func beatsOutside(marks []stress.Mark, leftOut spans) (q queue) {
	for _, m := range marks {
		if c := classOf(m.Symbol); c != none && !leftOut.touch(m.Sample, m.Sample) {
			q = append(q, beat{m.Sample, c})
		}
	}
	return q
}

func distance(a, b int) int { return max(a-b, b-a) }

// matches reports whether the first beat of early pairs with that of late. It does if they are within
// the window, unless early's next beat is as near, and has no nearer partner itself.
func matches(early, late queue, window int) bool {
	apart := late.sample(0) - early.sample(0)
	rival := distance(late.sample(0), early.sample(1))
	return apart <= window && (apart < rival || distance(late.sample(1), early.sample(1)) < rival)
}

func (s *Score) compareBeats(referenceMarks, testMarks []stress.Mark, p Period) {
	fibrillation := ventricularFibrillation(referenceMarks, p)
	reference := beatsOutside(referenceMarks, fibrillation).from(p.start())
	test := firstScored(beatsOutside(testMarks, ventricularFibrillation(testMarks, p)), reference.sample(0), p)
	for len(reference)+len(test) > 0 {
		testIsFirst := test.sample(0) < reference.sample(0)
		early, late := reference, test
		if testIsFirst {
			early, late = test, reference
		}
		switch {
		case matches(early, late, p.window()):
			s.countPair(reference[0].class, test[0].class)
			reference = reference[1:]
			test = test[1:]
		case testIsFirst:
			if !fibrillation.touch(test[0].sample, test[0].sample) {
				s.countPair(none, test[0].class)
			}
			test = test[1:]
		default:
			s.countPair(reference[0].class, none)
			reference = reference[1:]
		}
	}
}

// firstScored drops the test beats of the learning period. One just before its end stays if it matches the
// first reference beat, and one just after goes if it does not.
func firstScored(test queue, firstReference int, p Period) queue {
	scored := test.from(p.start())
	apart := distance(firstReference, scored.sample(0))
	if learned := len(test) - len(scored); learned > 0 {
		if early := firstReference - test[learned-1].sample; early <= p.window() && early < apart {
			return test[learned-1:]
		}
	}
	if scored.sample(0)-p.start() <= p.window() && distance(firstReference, scored.sample(1)) < apart {
		return scored[1:]
	}
	return scored
}

// countPair tallies a beat. Any label on an unknown beat is excused, and so is V on a fusion beat.
func (s *Score) countPair(reference, test class) {
	if reference != none {
		s[QRS].Se.tally(test != none)
	}
	if test != none {
		s[QRS].PPV.tally(reference != none)
	}
	if reference == ventricular {
		s[VEB].Se.tally(test == ventricular)
	}
	if test == ventricular && reference != fusion && reference != unknown {
		s[VEB].PPV.tally(reference == ventricular)
	}
	if reference == supraventricular {
		s[SVEB].Se.tally(test == supraventricular)
	}
	if test == supraventricular && reference != unknown {
		s[SVEB].PPV.tally(reference == supraventricular)
	}
}
