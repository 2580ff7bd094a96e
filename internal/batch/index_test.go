package batch

import (
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
)

func TestEpisodesThatNeedALook(t *testing.T) {
	rowWith := func(events ...result.Event) Row {
		return rowOf("r", result.Summary{Totals: result.Totals{AnalysedS: 900, ReadableS: 900}, Events: events})
	}
	quiet := rowWith(result.Event{Kind: result.Silence, EndS: 180})
	af := rowWith(result.Event{Kind: result.AtrialFibrillation, EndS: 40},
		result.Event{Kind: result.STDepression, EndS: 90, UV: 210, Lead: "V5"})
	calm := rowWith(result.Event{Kind: result.Bigeminy, EndS: 40},
		result.Event{Kind: result.STDepression, EndS: 90, UV: 210, Lead: "V5", Text: "doubtful"})
	got := strings.ReplaceAll(quiet.Attention+"|"+af.Attention+"|"+calm.Attention, "\u00A0", " ")
	if got != "silence for 3 min 00 s|atrial fibrillation for 40 s; ST depression of 0.21 mV in V5|" {
		t.Error(got)
	}
	if slices.Compare(quiet.urgency[:], af.urgency[:]) <= 0 {
		t.Error("AF comes before a silence")
	}
}
