// Package labels gives each beat its final label and rhythm, from the beats around it.
//
// Small nets give log odds: that a beat is ventricular, from its shape, its timing
// and the habits of its class; that it is supraventricular or in atrial fibrillation, from the
// intervals alone; and the same again with the P waves. One search then settles the rhythm of the atria
// and the AV node, and the labels give the runs and patterns that lie over it.
package labels

import (
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Verdict is what a beat is found to be.
type Verdict struct {
	Label result.Label
	// Underlying is the rhythm of the atria and the AV node, which goes on beneath a ventricular run.
	Rhythm, Underlying result.BeatRhythm
	// Paced is about the ventricles, and AtriaPaced about a conducted beat.
	Paced, AtriaPaced bool
	Dropped
	// MayFlutter is set where fibrillation and flutter cannot be told apart.
	MayFlutter bool
	// IsEarly is set for a beat of fibrillation or flutter that would be supraventricular in another rhythm.
	IsEarly bool
	// The user may deny the beat one rhythm, or impose one. IsEdited is set if the user had a say in its rhythm.
	Denied, Imposed result.BeatRhythm
	IsEdited        bool
	amidPacing      bool
}

func (v Verdict) isInEpisode() bool {
	return v.Underlying == result.RhythmFibrillation || v.Underlying == result.RhythmFlutter
}

// HasFastAtria reports fibrillation or flutter, however brief. No beat there is premature.
func (v Verdict) HasFastAtria() bool {
	return v.isInEpisode() || v.Underlying == result.RhythmSupraventricularRun
}

// ApplyTo gives a beat its final label.
func (v Verdict) ApplyTo(beat *result.Beat) {
	beat.Label, beat.Rhythm, beat.Paced = v.Label, v.Rhythm, v.Paced || v.AtriaPaced
}

// Labeller labels a recording, one stretch after another. It is not safe for concurrent use.
type Labeller struct {
	scorer              Scorer
	verdicts            []Verdict
	path                path
	candidates, dropped []float32
	classes             []pacedClass
	salvos              []salvo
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
	l.markAtrialPacing(beats)
	l.markUnderlying(beats, odds)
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
