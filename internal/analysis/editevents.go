package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
)

// editBeatless brings the spans with no beats in line with the beats as they now are, and with the artifact.
func (e *editor) editBeatless(found []store.Beatless) (edited []store.Beatless) {
	var oscillating []result.Span
	for _, b := range found {
		if b.Kind == store.Oscillating {
			oscillating = append(oscillating, b.Span)
		}
	}
	oscillating = unite(oscillating)
	joined := slices.DeleteFunc(e.joined, func(s result.Span) bool { return overlapsAny(oscillating, s) })
	for _, span := range joined {
		edited = append(edited, store.Beatless{Kind: store.Quiet, Span: span})
	}
	cuts := slices.Clone(e.artifact)
	for _, atS := range e.addedS {
		cuts = append(cuts, result.Span{StartS: base.Milliseconds(atS), EndS: base.Milliseconds(atS)})
	}
	cuts = unite(cuts)
	for _, b := range found {
		var left []result.Span
		switch b.Kind {
		case store.Quiet, store.Doubtful:
			left = slices.DeleteFunc(without(b.Span, cuts), func(s result.Span) bool {
				isTooShort := s != b.Span && s.EndS-s.StartS <= storedPauseS
				return isTooShort || overlapsAny(joined, widen(s, -sameBeatS))
			})
		default:
			left = without(b.Span, e.artifact)
		}
		for _, span := range left {
			edited = append(edited, store.Beatless{Kind: b.Kind, Span: span})
		}
	}
	return edited
}

// reject takes out the events that the user rejected. One that has grown well beyond what the user saw stays.
func (e *editor) reject(events []result.Event) []result.Event {
	for _, s := range e.steps {
		if s.Action != result.RejectEvent {
			continue
		}
		before := len(events)
		events = slices.DeleteFunc(events, func(event result.Event) bool {
			return event.Kind == s.Event.Kind && event.Lead == s.Event.Lead && covers(s.reach, spanOf(event))
		})
		s.hits += before - len(events)
	}
	return events
}

// finish sums up the review of a span, once the beats and the events have been edited.
func (e *editor) finish(span result.Span) result.Review {
	r := e.review
	for _, artifact := range e.artifact {
		if part := within(artifact, span); part.EndS > part.StartS {
			r.Artifact = append(r.Artifact, part)
			r.ArtifactS = base.Milliseconds(r.ArtifactS + part.EndS - part.StartS)
		}
	}
	for _, s := range e.all {
		reason, isInForce := e.fitOf(s, span)
		if reason != "" {
			words := edits.Describe(s.Edit, edits.RecorderClock(e.input))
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
			r.Reviewed = true
		}
	}
	slices.SortStableFunc(r.Rejected, func(a, b result.Event) int { return cmp.Compare(a.StartS, b.StartS) })
	slices.SortStableFunc(r.Strips, func(a, b result.Strip) int { return cmp.Compare(a.StartS, b.StartS) })
	return r
}

// fitOf says why a step does not fit, if so. One that fits in part is in force too.
func (e *editor) fitOf(s *step, span result.Span) (reason string, isInForce bool) {
	isArtifactSpan := s.Action == result.MarkArtifact && len(s.BeatsS) == 0
	switch {
	case s.Misfit != "":
		return s.Misfit, false
	case s.Action == result.Conclude || s.Action == result.MarkReviewed:
		return "", true
	case !overlaps(s.reach, span):
		return "it lies outside the time that was cleaned", false
	case s.Action == result.AddStrip || isArtifactSpan || s.hits >= max(1, len(s.BeatsS)):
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
			later.Action == result.MarkArtifact && len(later.BeatsS) == 0
		return later.Number > s.Number && removes && overlaps(later.reach, s.reach)
	})
}
