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
	joined []joinedInterval

	beats []editedBeat
	out   store.Chunk
}

// joinedInterval has the number of the last step that deleted one of its beats.
type joinedInterval struct {
	result.Span
	number int
}

// step is an edit, and what became of it.
type step struct {
	edits.Step
	// reach is the time in which it may act.
	reach result.Span
	// rhythm is what it makes of its whole span, if anything.
	rhythm result.BeatRhythm
	// hits counts the beats or events that it found.
	hits int
}

// hasPlace is false for a step that is about the whole recording.
func (s *step) hasPlace() bool { return s.reach != result.Span{} }

func newEditor(input result.Input, steps []edits.Step, edited func(*store.Chunk, []labels.Verdict) error) *editor {
	e := &editor{input: input, edited: edited, walk: newIntervalWalk()}
	for _, edit := range steps {
		s := &step{Step: edit, reach: edit.Span, rhythm: rhythmOf(edit.Edit)}
		if n := len(s.BeatsS); n > 0 {
			s.reach = widen(result.Span{StartS: s.BeatsS[0], EndS: s.BeatsS[n-1]}, edits.RefractoryS)
		} else if s.Action == result.RejectEvent {
			s.reach = widen(spanOf(s.Event), sameBeatS)
		}
		e.all = append(e.all, s)
		if s.Misfit != "" || !s.hasPlace() {
			continue
		}
		e.steps = append(e.steps, s)
		if s.rhythm == result.RhythmUnreadable {
			e.artifact = unite(append(e.artifact, s.Span))
		} else if s.Action == result.SetRhythm {
			e.artifact = allWithout(e.artifact, s.Span)
		}
	}
	return e
}

// rhythmOf returns what an edit makes of its whole span, if anything.
func rhythmOf(e result.Edit) result.BeatRhythm {
	switch {
	case e.Action == result.MarkAF:
		return result.RhythmFibrillation
	case e.Action == result.MarkArtifact && len(e.BeatsS) == 0:
		return result.RhythmUnreadable
	case e.Action == result.SetRhythm:
		return e.Rhythm
	}
	return ""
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
			b.verdict.IsEdited = b.verdict.IsEdited || b.verdict.Rhythm != b.found.Rhythm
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
