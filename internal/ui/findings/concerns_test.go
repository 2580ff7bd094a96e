package findings

import (
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
)

func day(events ...result.Event) result.Summary {
	return result.Summary{
		Totals: result.Totals{AnalysedS: 86400, ReadableS: 86400, Beats: 100_000},
		Rhythm: result.Rhythm{STMinutes: 1400}, Events: events,
	}
}

func concernsOf(s result.Summary) string {
	var texts []string
	for _, c := range Concerns(s, Groups(s)) {
		texts = append(texts, strings.ReplaceAll(c.Text, "\u00A0", " "))
	}
	return strings.Join(texts, "; ")
}

func TestSlowAndFastRhythmIsAConcernOnlyWhenLongOrExtreme(t *testing.T) {
	for e, want := range map[result.Event]string{
		{Kind: result.Tachycardia, EndS: 3000, BPM: 110}:   "",
		{Kind: result.Tachycardia, EndS: 300, BPM: 135}:    "",
		{Kind: result.Tachycardia, EndS: 900, BPM: 135}:    "tachycardia at 135 bpm for 15 min 00 s",
		{Kind: result.Tachycardia, EndS: 40, BPM: 170}:     "tachycardia at 170 bpm for 40 s",
		{Kind: result.Tachycardia, EndS: 54_000, BPM: 108}: "tachycardia for 15 h 00 min",
		{Kind: result.Bradycardia, EndS: 18_000, BPM: 48}:  "",
		{Kind: result.Bradycardia, EndS: 900, BPM: 43}:     "bradycardia at 43 bpm for 15 min 00 s",
		{Kind: result.Bradycardia, EndS: 40, BPM: 34}:      "bradycardia at 34 bpm for 40 s",
	} {
		if got := concernsOf(day(e)); got != want {
			t.Errorf("%+v gives %q, want %q", e, got, want)
		}
	}
}

func TestConcernsComeByWeight(t *testing.T) {
	s := day(result.Event{Kind: result.AtrialFibrillation, EndS: 40}, result.Event{Kind: result.Pause, EndS: 4},
		result.Event{Kind: result.STDepression, EndS: 90, UV: 300, Text: "doubtful"},
		result.Event{Kind: result.VentricularRun, EndS: 40, Beats: 100, BPM: 150})
	s.Totals.ReadableS /= 2
	s.Rhythm.Ventricular.Beats, s.Rhythm.Supraventricular.Beats = 12_000, 9000
	s.Rhythm.Intervals.QTc = &result.Interval{Ms: 510, Minutes: 700}
	s.Review.Unfit = make([]result.UnfitEdit, 2)
	s.Warnings = []string{"the file is truncated: it holds 3 of the 9 records that the header declares"}
	want := "ventricular run of 100 beats at 150 bpm; pause of 4 s; atrial fibrillation for 40 s; " +
		"12 % ventricular beats; QTc of 510 ms (from only 700 of 1440 min); 2 edits no longer fitting; " +
		"truncated file; 50 % unreadable"
	if got := concernsOf(s); got != want {
		t.Errorf("got %s", got)
	}
}

func TestAShortStripHasNoBurden(t *testing.T) {
	if IsHeavy(result.Ectopy{Beats: 5}, result.Totals{Beats: 30}) {
		t.Error("five beats are a heavy burden")
	}
}

func TestOnlyWhatCouldShowIsSaidToBeAbsent(t *testing.T) {
	s := day(result.Event{Kind: result.STDepression, Text: "doubtful"})
	isAbsent := func(name string) bool { return slices.Contains(Absent(s), name) }
	if !isAbsent("AF") || !isAbsent("ST elevation") || isAbsent("ST depression") ||
		isAbsent("pacing without capture") {
		t.Errorf("in sinus rhythm: %q", Absent(s))
	}
	s.Rhythm.NoVariability, s.Rhythm.PacedBeats = result.MostlyPaced, 99_000
	if isAbsent("AF") || isAbsent("ST elevation") || !isAbsent("pacing without capture") {
		t.Errorf("under pacing: %q", Absent(s))
	}
	if absent := Absent(result.Summary{}); len(absent) > 0 {
		t.Errorf("with nothing readable: %q", absent)
	}
}

func TestALowSTLevelIsAConcernOnlyInATestWithNoRest(t *testing.T) {
	s := day()
	s.Input.Leads = []string{"aVR", "V5"}
	s.Exercise = &result.Exercise{Readings: []result.Reading{{STUV: []*float64{new(-400.0), new(-300.0)}}}}
	if got := concernsOf(s); got != "ST level of −0.30 mV in V5, with no rest to compare with" {
		t.Error(got)
	}
	s.Exercise.Stages = []result.Stage{{Phase: result.Rest}}
	if got := concernsOf(s); got != "" {
		t.Error(got)
	}
}
