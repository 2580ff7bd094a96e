package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
)

func readableDay() *view {
	v := day()
	v.Totals.AnalysedS, v.Totals.ReadableS, v.Totals.Beats = 86400, 86400, 100_000
	v.Rhythm.STMinutes = 1400
	return v
}

func TestFindingsComeByUrgencyAndDoubtfulOnesLast(t *testing.T) {
	v := readableDay()
	v.Events = []result.Event{
		{Kind: result.STDepression, EndS: 90, UV: 300, Lead: "V5", Text: "doubtful: posture"},
		{Kind: result.Bigeminy, EndS: 20, Beats: 20, BPM: 60},
		{Kind: result.VentricularRun, EndS: 2, Beats: 3, BPM: 60},
		{Kind: result.VentricularRun, EndS: 1, Beats: 4, BPM: 180},
		{Kind: result.Silence, EndS: 600},
	}
	found, absent := Findings(v.Summary)
	var got []string
	for _, f := range found {
		got = append(got, fmt.Sprint(f.Name, " ", f.Flagged, ": ", strings.ReplaceAll(f.Foremost(), "\u00A0", "")))
	}
	want := []string{
		"silence true: 10min 00s", "ventricular run true: 1s, 4 beats, 180bpm", "bigeminy false: 20s, 20 beats, 60bpm",
		"doubtful ST depression false: 1min 30s, 0.30mV in V5",
	}
	if !slices.Equal(got, want) || slices.Contains(absent, "ST depression") || !slices.Contains(absent, "pause") {
		t.Errorf("found %q, absent %q", got, absent)
	}
	if pause := factNamed(v.facts(), "Longest pause"); !pause.Flagged || !strings.Contains(pause.Detail, "silence") {
		t.Errorf("beside a silence: %+v", pause)
	}
}

func TestOnlyWhatCouldShowIsSaidToBeAbsent(t *testing.T) {
	v := readableDay()
	isAbsent := func(name string) bool {
		_, absent := Findings(v.Summary)
		return slices.Contains(absent, name)
	}
	if !isAbsent("atrial fibrillation") || !isAbsent("ST elevation") || isAbsent("pacing without capture") {
		t.Error("in sinus rhythm")
	}
	v.Rhythm.NoVariability, v.Rhythm.PacedBeats = result.MostlyPaced, 99_000
	if isAbsent("atrial fibrillation") || isAbsent("ST elevation") || !isAbsent("pacing without capture") {
		t.Error("under pacing")
	}
	if f := factNamed(v.facts(), "Variability"); !strings.Contains(f.Detail, "paced") {
		t.Errorf("under pacing: %+v", f)
	}
	if _, absent := Findings(day().Summary); len(absent) > 0 {
		t.Errorf("with nothing readable: %q", absent)
	}
}

func TestASmallBurdenIsNotNone(t *testing.T) {
	got := strings.ReplaceAll(fmt.Sprint([]string{Share(0.0003), Share(0.123), Share(0.9999), Share(1)}), "\u00A0", "")
	if got != "[under 0.1% 12.3% 99.9% 100%]" {
		t.Error(got)
	}
}

func TestAnExerciseTestShowsAnOscillationOnItsFirstPage(t *testing.T) {
	v := readableDay()
	v.Exercise = new(result.Exercise)
	v.Events = []result.Event{{Kind: result.Oscillation, EndS: 8}, {Kind: result.Tachycardia, EndS: 600}}
	v.Found, _ = Findings(v.Summary)
	if len(v.Found) != 1 || !factNamed(v.facts(), "Oscillation").Flagged {
		t.Errorf("found %+v, facts %+v", v.Found, v.facts())
	}
}
