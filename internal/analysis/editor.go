package analysis

import (
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
)

// editor applies the user's edits between the labels and the figures. It holds a chunk back until it has
// seen the next, since an interval or a run may reach across their border.
type editor struct {
	input result.Input
	// all has every step, and steps those that are followed.
	all, steps []*step
	// artifact has the spans marked so, apart and in order.
	artifact []result.Span
	edited   func(*store.Chunk, []labels.Verdict) error

	queue    store.Queue
	verdicts [][]labels.Verdict
	// before has the beats that were last handed over, and walk the interval that is open after them.
	before []editedBeat
	walk   intervalWalk
	review result.Review
	// addedS has the times of the added beats, and joined the intervals that deleting made long enough for a pause.
	addedS []float64
	joined []result.Span

	beats []editedBeat
	out   store.Chunk
}

// step is an edit, and what became of it.
type step struct {
	edits.Step
	// reach is the time in which it may act.
	reach result.Span
	// hits counts the beats or events that it found.
	hits int
}

func newEditor(input result.Input, steps []edits.Step, edited func(*store.Chunk, []labels.Verdict) error) *editor {
	e := &editor{input: input, edited: edited, walk: newIntervalWalk()}
	for _, edit := range steps {
		s := &step{Step: edit, reach: edit.Span}
		if n := len(s.BeatsS); n > 0 {
			s.reach = widen(result.Span{StartS: s.BeatsS[0], EndS: s.BeatsS[n-1]}, edits.RefractoryS)
		} else if s.Action == result.RejectEvent {
			s.reach = widen(spanOf(s.Event), sameBeatS)
		}
		e.all = append(e.all, s)
		if s.Misfit != "" {
			continue
		}
		e.steps = append(e.steps, s)
		if s.Action == result.MarkArtifact && len(s.BeatsS) == 0 {
			e.artifact = append(e.artifact, s.Span)
		}
	}
	e.artifact = unite(e.artifact)
	return e
}

// overruleAF gives beats the rhythm that the user has set. It comes before the ectopic beats are labelled,
// since no beat is supraventricular in atrial fibrillation.
func (e *editor) overruleAF(beats []labels.Beat, verdicts []labels.Verdict) {
	for _, s := range e.steps {
		isRejection := s.Action == result.RejectEvent && s.Event.Kind == result.AtrialFibrillation
		isAboutAF := isRejection || s.Action == result.MarkAF || s.Action == result.ClearAF
		if !isAboutAF {
			continue
		}
		for i := range beats {
			if !holds(s.reach, beats[i].AtS) {
				continue
			}
			if verdicts[i].Fibrillates || !isRejection {
				s.hits++
			}
			verdicts[i].Fibrillates, verdicts[i].InBurst = s.Action == result.MarkAF, false
		}
	}
}

// add takes the next chunk with the labels that analysis gave.
func (e *editor) add(chunk *store.Chunk, verdicts []labels.Verdict) error {
	e.queue.Push(chunk)
	e.verdicts = append(e.verdicts, slices.Clone(verdicts))
	if len(e.queue.Chunks) < 2 {
		return nil
	}
	return e.handOver()
}

func (e *editor) flush() error {
	if len(e.queue.Chunks) == 0 {
		return nil
	}
	return e.handOver()
}

// handOver edits the first chunk of the queue. It edits the second too, but only as context.
func (e *editor) handOver() error {
	chunk := e.queue.Chunks[0]
	e.gather()
	for _, s := range e.steps {
		e.apply(s, chunk.Samples)
	}
	e.measureIntervals(chunk.Samples)
	isChanged := slices.ContainsFunc(e.beats, editedBeat.isChanged) ||
		slices.ContainsFunc(e.before, editedBeat.isChanged)
	e.count(chunk.Samples)
	e.beats = slices.DeleteFunc(e.beats, func(b editedBeat) bool { return b.fate != kept })
	if isChanged {
		e.renameRhythms()
	}
	e.before = e.before[:0]
	e.out.Samples, e.out.Windows, e.out.Beats = chunk.Samples, chunk.Windows, e.out.Beats[:0]
	verdicts := e.verdicts[0][:0]
	for _, b := range e.beats {
		if b.Sample < chunk.Samples.End {
			e.rejectRhythm(&b)
			b.verdict.ApplyTo(&b.Beat)
			e.before = append(e.before, b)
			e.out.Beats = append(e.out.Beats, b.Detection)
			verdicts = append(verdicts, b.verdict)
		}
	}
	store.MaskArtifact(e.out.Windows, e.artifact)
	err := e.edited(&e.out, verdicts)
	e.queue.Drop(1)
	e.verdicts = slices.Delete(e.verdicts, 0, 1)
	return err
}

// gather lists the beats of the queue.
func (e *editor) gather() {
	e.beats = e.beats[:0]
	for k, chunk := range e.queue.Chunks {
		for i, beat := range chunk.Beats {
			verdict := e.verdicts[k][i]
			e.beats = append(e.beats, editedBeat{
				Detection: beat, atS: float64(beat.Sample) / e.input.RateHz, verdict: verdict, found: verdict,
			})
		}
	}
}

func (e *editor) count(own base.Span) {
	for i := range e.beats {
		switch b := &e.beats[i]; {
		case !own.Contains(b.Sample):
		case b.isAdded && b.fate == kept:
			e.review.Added++
			e.addedS = append(e.addedS, b.atS)
		case b.isAdded:
		case b.fate != kept:
			e.review.Deleted++
		case b.isRelabelled():
			e.review.Relabelled++
		}
	}
}

func (e *editor) renameRhythms() {
	count := len(e.before) + len(e.beats)
	intervals, verdicts := make([]labels.Beat, 0, count), make([]labels.Verdict, 0, count)
	for _, beats := range [...][]editedBeat{e.before, e.beats} {
		for i := range beats {
			intervals = append(intervals, labels.Beat{AtS: beats[i].atS, RRMs: beats[i].RRMs})
			verdicts = append(verdicts, beats[i].verdict)
		}
	}
	labels.Rename(intervals, verdicts)
	for i, verdict := range verdicts[len(e.before):] {
		e.beats[i].verdict = verdict
	}
}

// rejectRhythm takes a beat out of a run or a pattern that the user rejected. Those kinds of event have the
// names of their rhythms.
func (e *editor) rejectRhythm(b *editedBeat) {
	if b.verdict.Rhythm == result.RhythmSinus || b.verdict.Rhythm == result.RhythmFibrillation {
		return
	}
	for _, s := range e.steps {
		if string(s.Event.Kind) != string(b.verdict.Rhythm) || !holds(s.reach, b.atS) {
			continue
		}
		// A run is an event by its labels, and is rejected among the events.
		if patternKinds[b.verdict.Rhythm] != "" {
			s.hits++
		}
		b.verdict.Rhythm = result.RhythmSinus
		if b.verdict.Fibrillates {
			b.verdict.Rhythm = result.RhythmFibrillation
		}
	}
}
