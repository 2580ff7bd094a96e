package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func readableDay(events ...result.Event) *view {
	v := day()
	v.Totals.AnalysedS, v.Totals.ReadableS, v.Totals.Beats = 86400, 86400, 100_000
	v.Rhythm.STMinutes, v.Input.RateHz, v.Events = 1400, 1000, events
	v.find()
	return v
}

var plain = strings.NewReplacer("\u00A0", " ", "\u202F", " ").Replace

// wantFacts takes each fact's value and detail, by its name. A flagged one ends in ▲.
func wantFacts(t *testing.T, panels []panel, want map[string]string) {
	t.Helper()
	var facts []fact
	for _, p := range panels {
		facts = append(facts, p.Facts...)
	}
	for name, text := range want {
		f := facts[slices.IndexFunc(facts, func(f fact) bool { return f.Name == name })]
		got := strings.TrimSpace(plain(f.Value + " " + f.Detail))
		if f.Flagged {
			got += " ▲"
		}
		if got != text {
			t.Errorf("%s is %q, want %q", name, got, text)
		}
	}
}

func TestNoneIsSaidOnlyOfWhatCouldShow(t *testing.T) {
	wantFacts(t, day().Panels(), map[string]string{
		"Pauses": "– over 0 s", "Couplets": "–", "AF burden": "– nothing is readable",
	})
	v := readableDay()
	wantFacts(t, v.Panels(), map[string]string{"Couplets": "none", "AF burden": "none", "Paced beats": "none"})
	if text := fmt.Sprint(v.Panels()); strings.Contains(text, "fibrillation") || strings.Contains(text, "true") {
		t.Errorf("a normal day alarms: %s", text)
	}
	v.Rhythm.NoVariability, v.Rhythm.PacedBeats = result.MostlyPaced, 99_000
	wantFacts(t, v.Panels(), map[string]string{
		"AF burden": "– cannot be told under pacing", "Elevations": "– cannot be told under pacing",
		"No capture": "none", "Paced beats": "99 000 99 % of all",
	})
	wantFacts(t, readableDay(result.Event{Kind: result.Silence, EndS: 600}).Panels(),
		map[string]string{"Pauses": "none over 0 s; but see the silence ▲"})
}

func TestTheLongestAndTheFastestRunAreNamedAndShown(t *testing.T) {
	runs := []result.Event{{Kind: result.VentricularRun, StartS: 30, EndS: 31, Beats: 3, BPM: 210}}
	for i := range 6 {
		startS := float64(90 + 60*i)
		runs = append(runs, result.Event{Kind: runs[0].Kind, StartS: startS, EndS: startS + 3, Beats: 4 + i, BPM: 120})
	}
	v := readableDay(runs...)
	v.Rhythm.Ventricular = result.Ectopy{Beats: 12_000, Couplets: 7, Runs: 7, LongestRun: &runs[6],
		FastestRun: &runs[0]}
	wantFacts(t, v.Panels(), map[string]string{
		"Beats": "12 000 12 % of all ▲", "Couplets": "7", "Runs": "7 ▲",
		"Longest run": "9 beats 120 bpm, at 08:14:00", "Fastest run": "210 bpm 3 beats, at 08:08:00",
	})
	v.chooseStrips()
	if v.Strips[0].Anchor != "event-6" || v.Strips[1].Anchor != "event-0" || v.Unshown != 3 {
		t.Errorf("strips %+v, and %d events without one", v.Strips, v.Unshown)
	}
}

func TestTheRhythmAtAMarker(t *testing.T) {
	v := readableDay(result.Event{Kind: result.Pause, StartS: 100, EndS: 104},
		result.Event{Kind: result.Bigeminy, StartS: 500, EndS: 510})
	v.Review.Artifact = []result.Span{{StartS: 300, EndS: 310}}
	beats := []result.Beat{
		{Sample: 199_000, RRMs: 600, Label: result.Normal, Rhythm: result.RhythmSinus},
		{Sample: 199_400, RRMs: 400, Label: result.Ventricular, Rhythm: result.RhythmSinus},
		{Sample: 200_200, RRMs: 800, Label: result.Normal, Rhythm: result.RhythmFibrillation},
	}
	nearby := func(atS float64, rhythm string) string {
		m := marker{Rhythm: rhythm}
		m.StartS = atS
		v.addNearby(&m)
		if m.Nearby == nil {
			return ""
		}
		return m.Nearby.Title()
	}
	good, unreadable := []result.Window{{Quality: result.Good}}, []result.Window{{Quality: result.Unreadable}}
	for _, c := range [][2]string{
		{v.rhythmAt(199, beats, good), "Sinus rhythm, 100 bpm, 1 V beat"},
		{v.rhythmAt(200, beats, good), "Atrial fibrillation, 100 bpm, 1 V beat"},
		{v.rhythmAt(200, beats, unreadable), "Unreadable"},
		{v.rhythmAt(305, beats, good), "Marked as artifact"},
		{v.rhythmAt(102, beats, good), "Pause"},
		{nearby(140, "Pause"), "Pause: 4 s"},
		{nearby(505, "Bigeminy, 60 bpm"), ""},
		{nearby(170, "") + nearby(90, ""), ""},
	} {
		if plain(c[0]) != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestTheReportSaysHowMuchWasEdited(t *testing.T) {
	for want, review := range map[string]result.Review{
		"Not reviewed: every figure is automatic.": {},
		"Reviewed by QX on 2 March 2026 at 09:15 (UTC+01:00), with 1 edit.": {
			Edits: 1, Reviewed: true, Reviewer: "QX", ReviewedAt: "2026-03-02T09:15:00+01:00",
		},
		"Reviewed, with 1 edit.": {Edits: 1, Reviewed: true},
		"Review not finished, with 3 edits: 120 beats relabelled, 30 s marked as artifact, 1 event rejected.": {
			Edits: 3, Relabelled: 120, ArtifactS: 30, Rejected: make([]result.Event, 1),
		},
	} {
		v := day()
		v.Review = review
		if got := plain(v.ReviewState()); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const hostile = `"; } </style><script>`
	v := readableDay()
	v.Input.Name, v.Input.Patient = hostile, hostile
	v.Review = result.Review{Conclusion: hostile, Unfit: []result.UnfitEdit{{Edit: hostile, Reason: hostile}}}
	v.Markers = make([]marker, 1)
	v.Markers[0].Text = hostile
	var html strings.Builder
	fixture.Must(0, reportTemplate.Execute(&html, v))
	page := html.String()
	if strings.Contains(page, "<script") || strings.Contains(page, `""; }`) || strings.Count(page, "&lt;script") != 7 {
		t.Error(page)
	}
}

func TestLeadsWithNoLevelAtThePeakAreNamed(t *testing.T) {
	v, level := day(), new(-20.0)
	v.Exercise = &result.Exercise{
		Stages:   []result.Stage{{Phase: result.Rest}, {Phase: result.Exertion}, {Phase: result.Recovery}},
		Readings: []result.Reading{{}, {STUV: []*float64{level, nil, level, level, nil}}},
	}
	if got := v.unmeasuredAtPeak(); got != "II, V5" {
		t.Error(got)
	}
}
