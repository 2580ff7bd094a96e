package findings

import (
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
)

func titles(s result.Summary) (all []string) {
	for _, f := range Rank(s) {
		all = append(all, strings.ReplaceAll(f.Title(), "\u00A0", " "))
	}
	return all
}

func TestTheWorstComesFirst(t *testing.T) {
	got := titles(result.Summary{Events: []result.Event{
		{Kind: result.STDepression, EndS: 90, UV: 300, Lead: "V5", Text: "doubtful: posture"},
		{Kind: result.Marker, Text: "dizzy"},
		{Kind: result.Tachycardia, EndS: 600, Beats: 1100, BPM: 110},
		{Kind: result.Tachycardia, EndS: 40, Beats: 120, BPM: 180},
		{Kind: result.VentricularRun, EndS: 2, Beats: 3, BPM: 60},
		{Kind: result.VentricularRun, EndS: 1, Beats: 4, BPM: 180},
		{Kind: result.Pause, EndS: 2.6},
		{Kind: result.VentricularRun, EndS: 40, Beats: 121, BPM: 180},
		{Kind: result.Silence, EndS: 600},
	}})
	want := []string{
		"Silence: 10 min 00 s", "Ventricular run: 121 beats, 180 bpm, 40 s", "Pause: 2.6 s",
		"Ventricular run: 4 beats, 180 bpm, 1 s", "Ventricular run: 3 beats, 60 bpm, 2 s",
		"Tachycardia: 120 beats, 180 bpm, 40 s", "Tachycardia: 1100 beats, 110 bpm, 10 min 00 s", "Marker: dizzy",
		"Doubtful ST depression: 0.30 mV in V5, 1 min 30 s",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAFastRateIsNoFindingOfAnExerciseTest(t *testing.T) {
	events := []result.Event{{Kind: result.Tachycardia, EndS: 600, BPM: 160}, {Kind: result.Oscillation, EndS: 8}}
	ranked := Rank(result.Summary{Exercise: new(result.Exercise), Events: events})
	if len(ranked) != 1 || ranked[0].Index != 1 {
		t.Errorf("got %+v", ranked)
	}
}
