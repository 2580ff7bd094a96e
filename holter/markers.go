package holter

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/wfdb"
)

const (
	// mostMarkers is more than a patient presses the button in a month.
	mostMarkers = 2000
	// mostRepeats is the number of times beyond which a text is a machine's, such as a mark on each beat.
	mostRepeats = 500
	// fewestSymbols is the number of beat symbols that show a file to hold another program's labels.
	fewestSymbols = 8
)

// markersOf returns the notes and button presses of an input that lie in the span of its results.
// Labels of beats and rhythms are no markers, and nor are the stages of an exercise test.
func markersOf(annotations iter.Seq2[input.Annotation, error], s result.Summary,
) (markers []result.Event, warnings []string) {
	span := store.SpanOf(s)
	repeats := map[string]int{}
	beatSymbols, omitted := 0, 0
	for a, err := range annotations {
		if err != nil {
			warnings = append(warnings, fmt.Sprintf("its annotations are not read to their end: %v", err))
			break
		}
		text := strings.ToValidUTF8(strings.TrimSpace(a.Text), "\uFFFD")
		if code, _ := wfdb.Code(text); (wfdb.Annotation{Code: code}).IsBeat() {
			beatSymbols++
		}
		isLabel := a.WFDB.Code != 0 && (a.WFDB.Symbol() != `"` || a.WFDB.Text == "")
		isInside := a.OnsetS >= span.StartS && a.OnsetS <= span.EndS
		switch {
		case isLabel || !isInside || text == "" || strings.HasPrefix(text, store.UnreadableMark):
		case repeats[text] > mostRepeats || isStage(s.Exercise, text, a.OnsetS):
		case len(markers) == mostMarkers:
			omitted++
		default:
			repeats[text]++
			markers = append(markers, result.Event{
				Kind: result.Marker, Text: text, StartS: base.Milliseconds(a.OnsetS),
				EndS: base.Milliseconds(min(span.EndS, a.OnsetS+max(0, a.DurationS))),
			})
			if repeats[text] > mostRepeats {
				markers = slices.DeleteFunc(markers, func(e result.Event) bool { return e.Text == text })
			}
		}
	}
	if omitted > 0 {
		warnings = append(warnings, fmt.Sprintf("only its first %d annotations are listed as markers, and %d are not",
			mostMarkers, omitted))
	}
	if beatSymbols >= fewestSymbols {
		markers = slices.DeleteFunc(markers, func(e result.Event) bool { return isSymbol(e.Text) })
	}
	return markers, warnings
}

// isSymbol recognises an MIT annotation that was converted to text, as in "V" or "+ (AFIB".
func isSymbol(text string) bool {
	symbol, rest, _ := strings.Cut(text, " ")
	_, ok := wfdb.Code(symbol)
	return ok && (rest == "" || symbol == "+" || symbol == "~")
}

func isStage(test *result.Exercise, name string, atS float64) bool {
	return test != nil && slices.ContainsFunc(test.Stages, func(stage result.Stage) bool {
		return stage.Name == name && math.Abs(stage.StartS-atS) < 1
	})
}
