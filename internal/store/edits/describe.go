package edits

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// Clock puts a time from the recording's start in words.
type Clock func(atS float64) string

// TimeOfDay gives the time on a clock, and which day it is from the second on.
func TimeOfDay(clock base.Clock) Clock {
	const dayS = 24 * 3600
	hour, minute, second := clock.Start.Clock()
	return func(atS float64) string {
		text := clock.Time(atS).Format("15:04:05")
		if days := (3600*hour + 60*minute + second + int(atS)) / dayS; days > 0 {
			return fmt.Sprintf("%s on day %d", text, days+1)
		}
		return text
	}
}

// Describe says what an edit does, as in "label 12 beats from 08:00:10 to 09:12:00 V". It may hold the user's text.
func Describe(e result.Edit, clock Clock) string {
	if e.Foreign {
		return "an edit of another signal"
	}
	span := fmt.Sprintf("from %s to %s", clock(e.Span.StartS), clock(e.Span.EndS))
	beats := "the beats " + span
	if n := len(e.BeatsS); n == 1 {
		beats = "the beat at " + clock(e.BeatsS[0])
	} else if n > 1 {
		beats = fmt.Sprintf("%d beats from %s to %s", n, clock(e.BeatsS[0]), clock(e.BeatsS[n-1]))
	}
	label := string(e.Label)
	if e.Paced {
		label = "paced"
	}
	switch e.Action {
	case result.Relabel:
		return "label " + beats + " as " + label
	case result.AddBeats:
		return "add " + beats + " as " + label
	case result.DeleteBeats:
		return "delete " + beats
	case result.MarkArtifact:
		if len(e.BeatsS) == 0 {
			return "mark artifact " + span
		}
		return "mark " + beats + " as artifact"
	case result.RejectEvent:
		return "reject the " + KindName(e.Event.Kind) + " at " + clock(e.Event.StartS)
	case result.MarkAF:
		return "mark AF " + span
	case result.ClearAF:
		return "clear AF " + span
	case result.SetRhythm:
		return "mark " + KindName(result.EventKind(e.Rhythm)) + " " + span
	case result.SetDetail, result.SetRecorded:
		name := cmp.Or(string(e.Detail), "start")
		if e.Text == "" {
			return "clear the detail " + name
		}
		return "set the detail " + name + quote(e.Text)
	case result.AddDiary:
		if len(e.Entries) == 1 {
			return "add to the diary at " + clock(max(0, e.Entries[0].StartS)) + quote(e.Entries[0].Text)
		}
		return fmt.Sprintf("add %d entries to the diary", len(e.Entries))
	case result.AddStrip:
		return "add the strip " + span + quote(e.Text)
	case result.Conclude:
		if e.Text == "" {
			return "clear the conclusion"
		}
		return "conclude" + quote(e.Text)
	case result.MarkReviewed:
		return "mark as reviewed" + quote(e.Text)
	case result.Reopen:
		return "reopen the review"
	case result.Withdraw:
		if e.Number == 0 {
			return "withdraw an edit whose line has been removed"
		}
		return fmt.Sprintf("withdraw edit %d", e.Number)
	case result.Adopt:
		return "adopt the earlier edits for this signal"
	}
	return string(e.Action)
}

// KindName is a kind of event as words.
func KindName(kind result.EventKind) string {
	return strings.NewReplacer("st_", "ST ", "av_", "AV ", "blocked_p", "blocked P wave", "_",
		" ").Replace(string(kind))
}

// quote gives the start of a text, on one line.
func quote(text string) string {
	const mostShown = 60
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) == 0 {
		return ""
	}
	if len(runes) > mostShown {
		runes = append(runes[:mostShown], '…')
	}
	return ": “" + string(runes) + "”"
}
