package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

// These tests are about which signal an edit reaches, and what the order of edits means.

// overwrite changes some bytes of a file, and keeps its time.
func overwrite(path string, offset int, content string) {
	raw, changed := []byte(read(path)), fixture.Must(os.Stat(path)).ModTime()
	copy(raw[offset:], content)
	fixture.Must(0, os.WriteFile(path, raw, 0o666))
	fixture.Must(0, os.Chtimes(path, changed, changed))
}

func cleanAgain(t *testing.T, flags ...string) result.Summary {
	t.Helper()
	ok(t, append([]string{"clean", "day.edf", "-o", "out"}, flags...)...)
	s, _ := stateOf(day)
	return s
}

func TestAnotherPatientsEditsAreNeitherAppliedNorShown(t *testing.T) {
	cleanDay(t)
	editDay(t, "--from", "3:00", "--to", "3:50", "--label", "artifact")
	editDay(t, "--conclusion", "FIRST")
	editDay(t, "--detail", "name=FIRST")
	ok(t, "simulate", "day.edf", "--duration", "4:00", "--electrodes", "0", "--seed", "7",
		"--rhythm", "sinus,3:20=arrest,3:25=sinus")
	cleanAgain(t)
	editDay(t, "--at", "10", "--strip", "second")
	overwrite("day.edf", 8, "Z")
	if s := cleanAgain(t); len(s.Review.Strips) != 1 {
		t.Errorf("a changed header loses the edits: %+v", s.Review)
	}
	editDay(t, "--adopt")
	shown := editDay(t, "--list") + read(day, "report.html") + read(day, "summary.json") + read("out/index.html")
	if s, _ := stateOf(day); s.Rhythm.Pauses != 1 || s.Review.Edits != 1 || strings.Contains(shown, "FIRST") {
		t.Errorf("%d pauses, and %+v", s.Rhythm.Pauses, s.Review)
	}
}

// spliceIn overwrites the middle of day.edf from another patient's.
func spliceIn(t *testing.T) {
	ok(t, "simulate", "other.edf", "--duration", "4:00", "--electrodes", "0", "--seed", "7")
	other := read("other.edf")
	overwrite("day.edf", len(other)/3, other[len(other)/3:2*len(other)/3])
}

func TestASignalIsKnownByAllItsSamples(t *testing.T) {
	cleanDay(t)
	editDay(t, "--conclusion", "seen")
	editDay(t, "--reviewed")
	overwrite("day.edf", 8, "Z")
	if s := cleanAgain(t); !s.Review.Reviewed || s.Review.Unfit != nil {
		t.Errorf("with another header: %+v", s.Review)
	}
	spliceIn(t)
	if s := cleanAgain(t); s.Review.Reviewed || s.Review.Conclusion != "" {
		t.Errorf("with another middle: %+v", s.Review)
	}
}

// forgetSamples leaves the results and their journal as release 0.2 wrote them.
func forgetSamples(keys ...string) {
	for _, name := range []string{".holter", "edits.jsonl"} {
		var lines []byte
		for line := range strings.Lines(read(day, name)) {
			var fields map[string]json.RawMessage
			fixture.Must(0, json.Unmarshal([]byte(line), &fields))
			for _, key := range keys {
				delete(fields, key)
			}
			lines = append(append(lines, fixture.Must(json.Marshal(fields))...), '\n')
		}
		fixture.Must(0, os.WriteFile(day+"/"+name, lines, 0o666))
	}
}

func TestAnEarlierReleasesEditsAreHeldAgainstItsLeads(t *testing.T) {
	for change, want := range map[string]string{"nothing": "seen", "header": "seen", "middle": ""} {
		cleanDay(t)
		editDay(t, "--conclusion", "seen")
		forgetSamples("identity", "id", "signal", "rate_hz")
		if change == "header" {
			overwrite("day.edf", 8, "Z")
		} else if change == "middle" {
			spliceIn(t)
		}
		fixture.Must(0, os.WriteFile("day.edf", []byte(read("day.edf")), 0o666))
		for range 2 {
			if s := cleanAgain(t, "--force"); s.Review.Conclusion != want {
				t.Errorf("after a change of %s: %+v", change, s.Review)
			}
		}
	}
}

func TestAnEditKeepsItsBeatsAtAnotherRate(t *testing.T) {
	cleanDay(t)
	_, beats := stateOf(day)
	chosen := beats[len(beats)-10].Sample
	editDay(t, "--at", fmt.Sprint(float64(chosen)/250), "--label", "Q")
	cleanAgain(t, "--rate", "256")
	editDay(t, "--adopt")
	_, beats = stateOf(day)
	beats = slices.DeleteFunc(beats, func(b result.Beat) bool { return !b.Edited })
	if len(beats) != 1 || max(beats[0].Sample-chosen, chosen-beats[0].Sample) > 3 {
		t.Errorf("sample %d was edited, and now %+v", chosen, beats)
	}
}

func TestAJournalThatWasChangedByHandIsNoticed(t *testing.T) {
	cleanDay(t)
	for _, caption := range []string{"a", "b", "c"} {
		editDay(t, "--at", "30", "--strip", caption)
	}
	editDay(t, "--withdraw", "2")
	_, rest, _ := strings.Cut(read(day, "edits.jsonl"), "\n")
	fixture.Must(0, os.WriteFile(day+"/edits.jsonl", []byte(rest), 0o666))
	expect(t, exitDone, says("changed by hand", "withdraw edit 1"), "edit", day, "--list")
	expect(t, exitDone, says("changed by hand"), "clean", "day.edf", "-o", "out")
	if s, _ := stateOf(day); len(s.Review.Strips) != 1 || s.Review.Strips[0].Caption != "c" {
		t.Errorf("%+v", s.Review)
	}
	expect(t, exitDone, says("up to date"), "clean", "day.edf", "-o", "out")
}

func TestTheLaterEditWinsEverywhere(t *testing.T) {
	cleanDay(t)
	editDay(t, "--at", "2:00", "--reject", "atrial_fibrillation")
	editDay(t, "--from", "1:30", "--to", "1:40", "--label", "S")
	editDay(t, "--reviewed")
	editDay(t, "--from", "1:20", "--to", "2:00", "--af")
	s, beats := stateOf(day)
	isPremature := func(b result.Beat) bool {
		return b.Label == result.Supraventricular && b.Rhythm == result.RhythmFibrillation
	}
	if s.Rhythm.AFEpisodes != 1 || s.Rhythm.AFShare < 0.15 || s.Rhythm.AFShare > 0.18 || s.Review.Reviewed ||
		slices.ContainsFunc(beats, isPremature) || s.Rhythm.Supraventricular.Runs > 0 {
		t.Errorf("%+v, %+v", s.Rhythm, s.Review)
	}
	for _, page := range []string{day + "/report.html", "out/index.html"} {
		if !strings.Contains(read(page), fmt.Sprintf("%.3g\u00A0%%", 100*s.Rhythm.AFShare)) {
			t.Errorf("%s does not give the share %g", page, s.Rhythm.AFShare)
		}
	}
}

func TestASpanTakesEveryRhythm(t *testing.T) {
	cleanDay(t)
	for rhythm, kind := range map[string]result.EventKind{
		"atrial_flutter": result.AtrialFlutter, "av_block": result.AVBlock, "ventricular_run": result.VentricularRun,
		"supraventricular_run": result.SupraventricularRun, "oscillation": result.Oscillation, "pause": result.Pause,
		"atrial_fibrillation": result.AtrialFibrillation, "silence": result.Silence, "bigeminy": result.Bigeminy,
		"trigeminy": result.Trigeminy, "paced": "", "unreadable": "", "undetermined": "",
	} {
		editDay(t, "--from", "2:50", "--to", "3:10", "--rhythm", rhythm)
		s, _ := stateOf(day)
		isIt := func(e result.Event) bool { return e.Kind == kind && e.StartS < 172 && e.EndS > 188 && e.EndS < 192 }
		if s.Rhythm.Seconds[result.BeatRhythm(rhythm)] < 18 || kind != "" && !slices.ContainsFunc(s.Events, isIt) {
			t.Errorf("%s: %v, %+v", rhythm, s.Rhythm.Seconds, s.Events)
		}
		editDay(t, "--undo")
	}
	editDay(t, "--from", "0", "--to", "3:00", "--rhythm", "sinus")
	if s, _ := stateOf(day); s.Rhythm.AFShare > 0 {
		t.Errorf("%+v", s.Rhythm)
	}
	expect(t, exitUsage, says("must be one of sinus"), "edit", day, "--from", "0", "--to", "9", "--rhythm", "odd")
}

func TestPacedBeatsAreNeverCalledQ(t *testing.T) {
	cleanDay(t)
	_, beats := stateOf(day)
	class := fmt.Sprint(firstVentricular(beats).Class)
	printed := editDay(t, "--class", class, "--label", "paced")
	s, _ := stateOf(day)
	if n := s.Rhythm.PacedBeats; !strings.Contains(printed, fmt.Sprint(n, " paced, 0 Q")) ||
		!strings.Contains(read(day, "report.html"), fmt.Sprint(n, "\u00A0paced")) {
		t.Error(printed)
	}
	// A user who goes by beats.parquet finds them all the same.
	for _, only := range []string{"Q", "paced"} {
		editDay(t, "--class", class, "--only", only, "--label", "V")
		editDay(t, "--undo")
	}
}
