package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
)

// editedEvent is an event that does not follow from the beats' rhythms, on its way through the edits.
type editedEvent struct {
	result.Event
	// number is that of the step that made it, or 0.
	number int
}

func eventsOf(edited []editedEvent) (events []result.Event) {
	for _, e := range edited {
		events = append(events, e.Event)
	}
	return events
}

func isPause(kind result.EventKind) bool {
	return kind == result.Pause || kind == result.PossiblePause || kind == result.Silence
}

// editEvents applies the steps in order to the events that are not those of the beats' rhythms.
func (e *editor) editEvents(found []result.Event, pauseS float64) (events []editedEvent) {
	for _, event := range found {
		events = append(events, editedEvent{Event: event})
	}
	for _, s := range e.steps {
		for _, interval := range e.joined {
			if interval.number == s.Number {
				events = withJoined(events, interval, pauseS)
			}
		}
		switch kind := result.EventKind(s.rhythm); {
		case s.Action == result.RejectEvent:
			// One that has grown well beyond what the user saw stays.
			before := len(events)
			events = slices.DeleteFunc(events, func(event editedEvent) bool {
				return event.Kind == s.Event.Kind && event.Lead == s.Event.Lead && covers(s.reach, spanOf(event.Event))
			})
			s.hits += before - len(events)
		case s.Action == result.AddBeats:
			for _, atS := range e.addedS {
				if at := base.Milliseconds(atS); holds(s.reach, at) {
					events = cut(events, result.Span{StartS: at, EndS: at}, isPause, pauseS)
				}
			}
		case s.rhythm == result.RhythmUnreadable:
			events = cut(events, s.Span, isBeatless, pauseS)
		case beatlessRhythms[kind] != "":
			events = append(cut(events, s.Span, isBeatless, pauseS),
				editedEvent{result.Event{Kind: kind, StartS: s.Span.StartS, EndS: s.Span.EndS}, s.Number})
		}
	}
	return events
}

func isBeatless(kind result.EventKind) bool {
	return beatlessRhythms[kind] != "" || kind == result.NoCapture
}

// withJoined puts the pause that deleting beats has made in the place of those within it. An oscillation is no pause.
func withJoined(events []editedEvent, interval joinedInterval, pauseS float64) []editedEvent {
	inside := widen(interval.Span, -sameBeatS)
	if slices.ContainsFunc(events, func(e editedEvent) bool {
		return e.Kind == result.Oscillation && overlaps(spanOf(e.Event), inside)
	}) {
		return events
	}
	events = slices.DeleteFunc(events, func(e editedEvent) bool {
		return isPause(e.Kind) && overlaps(spanOf(e.Event), inside)
	})
	for _, pause := range beatlessEvents([]store.Beatless{{Kind: store.Quiet, Span: interval.Span}}, pauseS) {
		events = append(events, editedEvent{pause, interval.number})
	}
	return events
}

// cut takes a span out of the events of some kinds. What is left of a pause must still be one.
func cut(events []editedEvent, span result.Span, isCut func(result.EventKind) bool, pauseS float64,
) (left []editedEvent) {
	for _, e := range events {
		if !isCut(e.Kind) || !overlaps(spanOf(e.Event), span) {
			left = append(left, e)
			continue
		}
		for _, part := range without(spanOf(e.Event), []result.Span{span}) {
			e.StartS, e.EndS = part.StartS, part.EndS
			if !isPause(e.Kind) || part.EndS-part.StartS > max(storedPauseS, pauseS) {
				left = append(left, e)
			}
		}
	}
	return left
}

// beatlessRows returns what the timeline has between the beats.
func (e *editor) beatlessRows(events []editedEvent) (rows []result.Episode) {
	for _, event := range events {
		if rhythm := beatlessRhythms[event.Kind]; rhythm != "" {
			rows = append(rows, result.Episode{Span: spanOf(event.Event), Rhythm: rhythm, Edited: event.number > 0})
		}
	}
	for _, span := range e.artifact {
		rows = append(rows, result.Episode{Span: span, Rhythm: result.RhythmUnreadable, Edited: true})
	}
	for _, span := range e.input.Gaps {
		rows = append(rows, result.Episode{Span: span, Rhythm: result.RhythmUnreadable})
	}
	return rows
}

// finish sums up the review of a span, once the beats and the events have been edited.
func (e *editor) finish(span result.Span) result.Review {
	r := e.review
	clock := base.ShownClock(result.Summary{Input: e.input, Review: r})
	for _, artifact := range e.artifact {
		if part := within(artifact, span); part.EndS > part.StartS {
			r.Artifact = append(r.Artifact, part)
			r.ArtifactS = base.Milliseconds(r.ArtifactS + part.EndS - part.StartS)
		}
	}
	for _, s := range e.all {
		reason, isInForce := e.fitOf(s, span)
		if reason != "" {
			words := edits.Describe(s.Edit, edits.TimeOfDay(clock))
			r.Unfit = append(r.Unfit, result.UnfitEdit{Number: s.Number, Edit: words, Reason: reason})
		}
		if !isInForce {
			continue
		}
		r.Edits++
		switch s.Action {
		case result.RejectEvent:
			r.Rejected = append(r.Rejected, s.Event)
		case result.AddStrip:
			r.Strips = append(r.Strips, result.Strip{Span: within(s.Span, span), Caption: s.Text})
		case result.Conclude:
			r.Conclusion = s.Text
		case result.MarkReviewed:
			r.Reviewed, r.Reviewer = true, s.Text
			if !s.Made.IsZero() {
				r.ReviewedAt = s.Made.Format(time.RFC3339)
			}
		case result.AddDiary:
			r.Diary = append(r.Diary, s.Entries...)
		}
	}
	// A diary that has grown may be read in again.
	slices.SortFunc(r.Diary, func(a, b result.DiaryEntry) int {
		return cmp.Or(cmp.Compare(a.StartS, b.StartS), cmp.Compare(a.Text, b.Text), cmp.Compare(a.EndS, b.EndS))
	})
	r.Diary = slices.Compact(r.Diary)
	slices.SortStableFunc(r.Rejected, func(a, b result.Event) int { return cmp.Compare(a.StartS, b.StartS) })
	slices.SortStableFunc(r.Strips, func(a, b result.Strip) int { return cmp.Compare(a.StartS, b.StartS) })
	return r
}

// fitOf says why a step does not fit, if so. One that fits in part is in force too.
func (e *editor) fitOf(s *step, span result.Span) (reason string, isInForce bool) {
	needsNoBeat := s.rhythm == result.RhythmUnreadable || beatlessRhythms[result.EventKind(s.rhythm)] != ""
	switch {
	case s.Misfit != "":
		return s.Misfit, false
	case !s.hasPlace():
		return "", true
	case !overlaps(s.reach, span):
		return "it lies outside the time that was cleaned", false
	case s.Action == result.AddStrip || needsNoBeat || s.hits >= max(1, len(s.BeatsS)):
		return "", true
	case s.hits > 0:
		return fmt.Sprintf("%d of its beats cannot be found; the others follow it", len(s.BeatsS)-s.hits), true
	case e.isOverruled(s):
		return "", true
	case s.Action == result.RejectEvent:
		return "no such event is found there", false
	case s.Action == result.AddBeats:
		return "it lies in a gap or in artifact", false
	}
	return "no beat is found there", false
}

// isOverruled reports a step that found nothing because a later one removed its place or its event's beats.
func (e *editor) isOverruled(s *step) bool {
	return slices.ContainsFunc(e.steps, func(later *step) bool {
		removes := s.Action == result.RejectEvent && isAboutBeats(later.Action) ||
			later.rhythm == result.RhythmUnreadable
		return later.Number > s.Number && removes && overlaps(later.reach, s.reach)
	})
}
