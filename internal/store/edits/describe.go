package edits

import (
	"fmt"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// Clock puts a time from the recording's start in words.
type Clock func(atS float64) string

// RecorderClock gives the recorder's time of day, and which day it is from the second on.
func RecorderClock(input result.Input) Clock {
	const dayS = 24 * 3600
	clock := base.ClockOf(input)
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
	case result.AddStrip:
		return "add the strip " + span + quote(e.Text)
	case result.Conclude:
		if e.Text == "" {
			return "clear the conclusion"
		}
		return "conclude" + quote(e.Text)
	case result.MarkReviewed:
		return "mark as reviewed"
	case result.Reopen:
		return "reopen the review"
	case result.Withdraw:
		return fmt.Sprintf("withdraw edit %d", e.Number)
	case result.Adopt:
		return "adopt the earlier edits for this input"
	}
	return string(e.Action)
}

// KindName is a kind of event as words.
func KindName(kind result.EventKind) string {
	return strings.NewReplacer("st_", "ST ", "_p", " P wave", "_", " ").Replace(string(kind))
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
