package holter

import (
	"slices"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/wfdb"
)

func TestMarkersAreTheNotesAndNotTheLabels(t *testing.T) {
	note, _ := wfdb.Code(`"`)
	rhythm, _ := wfdb.Code("+")
	annotations := []input.Annotation{
		{OnsetS: 5, Text: "before the span"},
		{OnsetS: 20, DurationS: 5000, Text: " dizzy "},
		{OnsetS: 30, Text: "stairs", WFDB: wfdb.Annotation{Code: note, Text: "stairs"}},
		{OnsetS: 40, Text: "+ (AFIB", WFDB: wfdb.Annotation{Code: rhythm, Text: "(AFIB"}},
		{OnsetS: 50, Text: "Unreadable II"},
		{OnsetS: 60, Text: "A"},
	}
	texts := func() (texts []string) {
		s := result.Summary{Settings: result.Settings{FromS: 10, ToS: 4000}}
		markers, _ := markersOf(input.Listed(annotations), s)
		if markers[0] != (result.Event{Kind: result.Marker, StartS: 20, EndS: 4000, Text: "dizzy"}) {
			t.Errorf("the first is %+v", markers[0])
		}
		for _, e := range markers {
			texts = append(texts, e.Text)
		}
		return texts
	}
	if got := texts(); !slices.Equal(got, []string{"dizzy", "stairs", "A"}) {
		t.Errorf("markers %q", got)
	}
	for i := range 3000 {
		for _, text := range []string{"N", "QRS"} {
			annotations = append(annotations, input.Annotation{OnsetS: float64(100 + i), Text: text})
		}
	}
	annotations = append(annotations, input.Annotation{OnsetS: 3500, Text: "Button"})
	if got := texts(); !slices.Equal(got, []string{"dizzy", "stairs", "Button"}) {
		t.Errorf("among marks on every beat, markers %.100q", got)
	}
}
