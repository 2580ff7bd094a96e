package edits

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/diary"
)

const (
	// longestStripS fills about a page of the report.
	longestStripS = 60
	// mostCharacters are several pages of a conclusion.
	mostCharacters = 10_000
	// mostDetailCharacters are a few lines of page 1.
	mostDetailCharacters = 500
)

// AllDetails are in the order of the report.
var AllDetails = []result.Detail{
	result.DetailName, result.DetailID, result.DetailBorn, result.DetailSex, result.DetailIndication,
	result.DetailMedication, result.DetailPacemaker, result.DetailReferrer, result.DetailLab,
}

// Rhythms are those that a span can be given.
var Rhythms = []result.BeatRhythm{
	result.RhythmSinus, result.RhythmFibrillation, result.RhythmFlutter, result.RhythmSupraventricularRun,
	result.RhythmAVBlock, result.RhythmPaced, result.RhythmBigeminy, result.RhythmTrigeminy,
	result.RhythmVentricularRun, result.RhythmOscillation, result.RhythmPause, result.RhythmSilence,
	result.RhythmUnreadable, result.RhythmUndetermined,
}

// List joins some names for a message.
func List[Name ~string](names []Name) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(names), "[]"), " ", ", ")
}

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
	case !utf8.ValidString(e.Text) || utf8.RuneCountInString(e.Text) > longestText(e.Action):
		return fmt.Errorf("a text must be UTF-8, of up to %d characters", longestText(e.Action))
	case e.Action == result.SetRhythm && !slices.Contains(Rhythms, e.Rhythm):
		return fmt.Errorf("the rhythm is %q and must be one of %s", e.Rhythm, List(Rhythms))
	case e.Action == result.SetDetail && !slices.Contains(AllDetails, e.Detail):
		return fmt.Errorf("the detail is %q and must be one of %s", e.Detail, List(AllDetails))
	case slices.ContainsFunc(e.Entries, isNoEntry) || len(e.Entries) > diary.MostEntries:
		return fmt.Errorf("a diary has up to %d entries, each with a time and a text of up to %d characters",
			diary.MostEntries, diary.MostCharacters)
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

// isNoEntry allows a time before the recording, since a diary may begin earlier.
func isNoEntry(e result.DiaryEntry) bool {
	return isNoTime(math.Abs(e.StartS)) || isNoTime(math.Abs(e.EndS)) || !utf8.ValidString(e.Text) ||
		utf8.RuneCountInString(e.Text) > diary.MostCharacters
}

func longestText(action result.Action) int {
	switch action {
	case result.AddDiary:
		return diary.MostEntries * diary.MostCharacters
	case result.SetDetail, result.MarkReviewed:
		return mostDetailCharacters
	}
	return mostCharacters
}

func parseStart(text string) (time.Time, error) {
	for _, layout := range []string{"2006-01-02 15:04", "2006-01-02 15:04:05"} {
		if start, err := time.Parse(layout, strings.Replace(strings.TrimSpace(text), "T", " ", 1)); err == nil {
			return start, nil
		}
	}
	return time.Time{}, fmt.Errorf("the start is %q and must be YYYY-MM-DD HH:MM, with or without seconds", text)
}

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
	case result.MarkAF, result.ClearAF, result.SetRhythm:
		return need(hasSpan, "a span")
	case result.AddStrip:
		isShort := base.Milliseconds(e.Span.EndS-e.Span.StartS) <= longestStripS
		return need(hasSpan && isShort, fmt.Sprintf("a span of up to %d s", longestStripS))
	case result.RejectEvent:
		return need(e.Event.Kind != "" && !hasChoice, "an event's kind and time, and no beats or span")
	case result.Withdraw:
		return need((e.Number > 0 || e.Target != "") && !hasChoice, "the number of an edit")
	case result.AddDiary:
		return need((len(e.Entries) > 0) != (e.Text != "") && !hasChoice, "either entries or a diary's text")
	case result.SetRecorded:
		if _, err := parseStart(e.Text); e.Text != "" && err != nil {
			return err
		}
		return need(!hasChoice, "no beats or span")
	case result.SetDetail, result.Conclude, result.MarkReviewed, result.Reopen, result.Adopt, result.Undo, result.Redo:
		return need(!hasChoice, "no beats or span")
	}
	return fmt.Errorf("there is no action %q", e.Action)
}
