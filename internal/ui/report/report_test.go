package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/ui/page"
)

// day is the view of an empty recording that starts at 08:07:30.
func day() *view {
	v := &view{in: Input{Overview: new(analysis.Overview)}}
	v.Clock = page.Clock{Clock: base.Clock{Start: time.Date(2026, time.March, 1, 8, 7, 30, 0, time.UTC)}}
	v.Settings.ToS = 86400
	v.Input.Leads = []string{"I", "II", "V1", "V2", "V5"}
	return v
}

func factNamed(facts []fact, name string) fact {
	return facts[slices.IndexFunc(facts, func(f fact) bool { return f.Name == name })]
}

func TestAnUnreadableRecordingIsNotSaidToHaveNoPause(t *testing.T) {
	v := day()
	v.Totals.AnalysedS = 600
	for readableS, want := range map[float64]string{0: "–", 600: "none"} {
		v.Totals.ReadableS = readableS
		facts := v.facts()
		if got := factNamed(facts, "Longest pause").Value; got != want {
			t.Errorf("with %g s readable the longest pause is %q", readableS, got)
		}
		if factNamed(facts, "Readable").Flagged != (readableS == 0) {
			t.Errorf("with %g s readable: %+v", readableS, facts)
		}
	}
}

func TestStripsShowTheLongestEventsAndCountTheRest(t *testing.T) {
	v := day()
	for i := range 8 {
		startS := float64(1000 * (i + 1))
		v.Events = append(v.Events, result.Event{Kind: result.Pause, StartS: startS, EndS: startS + 3 + float64(i)})
	}
	v.Found, _ = Findings(v.Summary)
	v.chooseStrips()
	if v.Unshown != 2 || len(v.Strips) != 7 {
		t.Fatalf("%d strips, and %d events without one", len(v.Strips), v.Unshown)
	}
	first, second := v.Strips[0], v.Strips[1]
	if !strings.HasSuffix(first.Title, "its start") || first.startS > 8000 || first.startS < 7997 ||
		!strings.HasSuffix(second.Title, "its end") || second.startS+stripS < 8010 {
		t.Errorf("the longest pause is shown by %+v and %+v", first, second)
	}
}

func TestStripsPreferTheWantedLeadAndReadableOnes(t *testing.T) {
	windows := slices.Repeat([]result.Window{{Quality: result.Good}}, 5)
	windows[0].Quality = result.Unreadable
	windows[3].Quality = result.Poor
	for wanted, want := range map[string][]int{"": {1, 2, 4}, "I": {0, 1, 4}} {
		if got := day().pickLeads(wanted, windows); !slices.Equal(got, want) {
			t.Errorf("wanting %q gives the leads %v", wanted, got)
		}
	}
}

func TestTicksFallOnRoundTimesOfTheClock(t *testing.T) {
	got := fmt.Sprint(day().timeAxis(4, true).Ticks)
	if want := "[{13950 12:00} {35550 18:00} {57150 day\u00A02} {78750 06:00}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
