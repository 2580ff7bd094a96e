package edits

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
)

const (
	// longestStripS fills about a page of the report.
	longestStripS = 60
	// mostCharacters are several pages of a conclusion.
	mostCharacters = 10_000
)

// Check refuses an edit that makes no sense on any recording.
func Check(e result.Edit) error {
	hasSpan := e.Span != result.Span{}
	choices := 0
	for _, isSet := range []bool{len(e.BeatsS) > 0, e.Class != 0, hasSpan} {
		if isSet {
			choices++
		}
	}
	takesLabel := e.Action == result.Relabel || e.Action == result.AddBeats
	switch {
	case slices.ContainsFunc(e.BeatsS, isNoTime) || isNoTime(e.Span.StartS) || isNoTime(e.Span.EndS) ||
		isNoTime(e.Event.StartS) || isNoTime(e.Event.EndS):
		return errors.New("a time must be in seconds from the recording's start")
	case hasSpan && e.Span.EndS <= e.Span.StartS:
		return errors.New("a span must end after it starts")
	case !utf8.ValidString(e.Text) || utf8.RuneCountInString(e.Text) > mostCharacters:
		return fmt.Errorf("a text must be UTF-8, of up to %d characters", mostCharacters)
	case takesLabel && !slices.Contains(store.Labels, e.Label):
		return fmt.Errorf("the label is %q and must be N, S, V or Q", e.Label)
	case e.Paced && e.Label != result.Unknown:
		return errors.New("a paced beat has the label Q")
	case e.Only != "" && (e.Class == 0 || !slices.Contains(store.Labels, e.Only)):
		return errors.New("only N, S, V or Q can narrow a class, and nothing else can be narrowed")
	case e.Event != result.Event{} && e.Action != result.RejectEvent:
		return errors.New("only a rejection takes an event")
	case choices > 1:
		return errors.New("an edit takes beats, a class or a span, and only one of them")
	}
	return checkNeeds(e, choices > 0, hasSpan)
}

func isNoTime(atS float64) bool { return math.IsNaN(atS) || atS < 0 || atS > 100*base.MaxSeconds }

// checkNeeds demands the fields that an action works with.
func checkNeeds(e result.Edit, hasChoice, hasSpan bool) error {
	need := func(has bool, what string) error {
		if has {
			return nil
		}
		return fmt.Errorf("the action %q needs %s", e.Action, what)
	}
	switch e.Action {
	case result.Relabel, result.DeleteBeats, result.MarkArtifact:
		return need(hasChoice, "beats, a class or a span")
	case result.AddBeats:
		return need(len(e.BeatsS) > 0, "a time")
	case result.MarkAF, result.ClearAF:
		return need(hasSpan, "a span")
	case result.AddStrip:
		isShort := base.Milliseconds(e.Span.EndS-e.Span.StartS) <= longestStripS
		return need(hasSpan && isShort, fmt.Sprintf("a span of up to %d s", longestStripS))
	case result.RejectEvent:
		return need(e.Event.Kind != "" && !hasChoice, "an event's kind and time, and no beats or span")
	case result.Withdraw:
		return need(e.Number > 0 && !hasChoice, "the number of an edit")
	case result.Conclude, result.MarkReviewed, result.Reopen, result.Adopt, result.Undo, result.Redo:
		return need(!hasChoice, "no beats or span")
	}
	return fmt.Errorf("there is no action %q", e.Action)
}
