// Package labels gives each beat its final label and rhythm, from the beats around it.
//
// Small nets give log odds: that a beat is ventricular, from its shape, its timing
// and the habits of its class; that it is supraventricular or in atrial fibrillation, from the
// intervals alone; and the same again with the P waves. Rules then settle pacing, the limits of
// fibrillation, and runs that outlast what the nets can see.
package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Verdict is what a beat is found to be.
type Verdict struct {
	Label  result.Label
	Rhythm result.BeatRhythm
	// Fibrillates also holds in a ventricular run inside atrial fibrillation.
	Paced, Fibrillates bool
	// InBurst holds in fast fibrillation that is too short to be an episode, and counts as a supraventricular run.
	InBurst    bool
	amidPacing bool
}

// ApplyTo gives a beat its final label.
func (v Verdict) ApplyTo(beat *result.Beat) {
	beat.Label, beat.Rhythm, beat.Paced = v.Label, v.Rhythm, v.Paced
}

// Labeller labels a recording, one stretch after another. It is not safe for concurrent use.
type Labeller struct {
	// Overrule, if not nil, may change which beats fibrillate, before the ectopic ones are labelled.
	Overrule func([]Beat, []Verdict)

	scorer     Scorer
	verdicts   []Verdict
	path       path
	candidates []float32
	classes    []pacedClass
	salvos     []salvo
	// settled has the verdicts up to the last call's to, and ongoing what was followed there.
	settled []Verdict
	ongoing tachycardia
}

// New returns a labeller that uses a model.
func New(model *Model) *Labeller { return &Labeller{scorer: Scorer{Model: model}} }

// Label returns the verdicts of beats[from:to], which are valid until the next call. The others are
// context. beats[:from] must be the last of those that the call before had up to its to.
func (l *Labeller) Label(beats []Beat, from, to int) []Verdict {
	if from == to {
		return nil
	}
	odds := l.scorer.Score(beats)
	l.verdicts = vec.Resize(l.verdicts, len(beats))
	clear(l.verdicts)
	l.markPacing(beats, odds.Ventricular)
	l.markFibrillation(beats, odds)
	l.markBursts(beats, odds)
	if l.Overrule != nil {
		l.Overrule(beats, l.verdicts)
	}
	copy(l.verdicts, l.settled[len(l.settled)-from:])
	l.markEctopy(beats, odds, from)
	dropTimely(beats, l.verdicts, from)
	l.markSalvos(beats, from)
	ongoing := l.ongoing
	for i := from; i < len(beats); i++ {
		ongoing.follow(beats, l.verdicts, i)
		if i == to-1 {
			l.ongoing = ongoing
		}
	}
	nameRhythms(beats, l.verdicts)
	l.settled = append(l.settled[:0], l.verdicts[:to]...)
	return l.verdicts[from:to]
}
