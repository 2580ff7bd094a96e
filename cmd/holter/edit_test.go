package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

const day = "out/day"

// cleanDay works in a new folder, with four minutes that have ventricular beats, fibrillation and a pause.
func cleanDay(t *testing.T, flags ...string) {
	t.Chdir(t.TempDir())
	ok(t, "simulate", "day.edf", "--duration", "4:00", "--electrodes", "0",
		"--rhythm", "pvc,1:00=af,2:30=sinus,3:30=arrest,3:34=sinus")
	ok(t, append([]string{"clean", "day.edf", "-o", "out"}, flags...)...)
}

func stateOf(dir string) (s result.Summary, beats []result.Beat) {
	r := fixture.Must(store.Open(dir, fixture.Must(store.ReadSummary(dir))))
	defer r.Close()
	return r.Summary, fixture.Must(r.Beats(0, r.Samples.End))
}

func firstVentricular(beats []result.Beat) result.Beat {
	return beats[slices.IndexFunc(beats, func(b result.Beat) bool { return b.Label == result.Ventricular })]
}

func editDay(t *testing.T, args ...string) string {
	t.Helper()
	return ok(t, append([]string{"edit", day}, args...)...)
}

func TestEveryOutputFollowsAnEditAndItsUndoing(t *testing.T) {
	cleanDay(t, "--format", "parquet,wfdb")
	if err := os.Remove("day.edf"); err != nil {
		t.Fatal(err)
	}
	ok(t, "report", day)
	first, index := filesIn(day), read("out/index.parquet")
	was, beats := stateOf(day)
	class := firstVentricular(beats).Class
	editDay(t, "--class", fmt.Sprint(class), "--label", "N")
	s, beats := stateOf(day)
	relabelled := 0
	for _, b := range beats {
		if b.Edited != (b.Class == class) || b.Edited && b.Label != result.Normal {
			t.Errorf("after class %d became N, there is %+v", class, b)
		} else if b.Edited {
			relabelled++
		}
	}
	if s.Review.Relabelled != relabelled || s.Rhythm.Ventricular.Beats != was.Rhythm.Ventricular.Beats-relabelled {
		t.Errorf("%d beats were relabelled: %+v, %+v", relabelled, s.Review, s.Rhythm.Ventricular)
	}
	edited := filesIn(day)
	changed := changedFiles(first, edited)
	for _, name := range []string{"beats.parquet", "day.qrs", "hrv.parquet", "report.html", "summary.json"} {
		if !slices.Contains(changed, name) {
			t.Errorf("%s does not follow", name)
		}
	}
	if read("out/index.parquet") == index || strings.Contains(string(edited["edits.jsonl"]), "class") {
		t.Errorf("the index does not follow, or the journal has a class: %s", edited["edits.jsonl"])
	}
	for flag, want := range []map[string][]byte{first, edited} {
		editDay(t, [...]string{"--undo", "--redo"}[flag])
		now := filesIn(day)
		now[".holter"] = want[".holter"]
		if changed := changedFiles(want, now); !slices.Equal(changed, []string{"edits.jsonl"}) {
			t.Errorf("undoing and redoing leaves other %v", changed)
		}
	}
}

func TestAWholeReviewFromTheCommandLine(t *testing.T) {
	cleanDay(t)
	was, _ := stateOf(day)
	pause := was.Rhythm.LongestPause
	editDay(t, "--at", fmt.Sprint(pause.StartS+1), "--reject", "pause")
	editDay(t, "--from", "0", "--to", "1:30", "--no-af")
	editDay(t, "--from", "2:00", "--to", "3:00", "--af")
	editDay(t, "--from", "10", "--to", "20", "--label", "artifact")
	editDay(t, "--at", "30", "--strip", "<b>palpitations")
	editDay(t, "--conclusion", "Paroxysmal AF.\nNo pause.")
	expect(t, exitDone, says("10 s of artifact, 1 event rejected, reviewed"), "edit", day, "--reviewed")
	s, _ := stateOf(day)
	r, af := s.Review, s.Rhythm.LongestAF
	if s.Rhythm.Pauses != 0 || r.Rejected[0] != *pause || s.Totals.ReadableS != was.Totals.ReadableS-10 ||
		r.Strips[0].StartS != 26.5 || r.Conclusion != "Paroxysmal AF.\nNo pause." || r.Edits != 7 {
		t.Errorf("%+v", r)
	}
	if s.Rhythm.AFEpisodes != 1 || af.StartS < 90 || af.StartS > 92 || af.EndS < 178 || af.EndS > 180 {
		t.Errorf("AF is %+v", af)
	}
	editDay(t, "--withdraw", "1")
	editDay(t, "--at", "2:00", "--reject", "atrial_fibrillation")
	if s, _ = stateOf(day); s.Rhythm.Pauses != 1 || s.Rhythm.AFShare != 0 {
		t.Errorf("%+v", s.Rhythm)
	}
	expect(t, exitDone, says("  2  clear AF from 0:00:00 to 0:01:30", "  8  withdraw edit 1"), "edit", day, "--list")
}

func TestAWrongEditSaysWhyAndChangesNothing(t *testing.T) {
	cleanDay(t)
	s, beats := stateOf(day)
	inPause := fmt.Sprint(s.Rhythm.LongestPause.StartS + 1.5)
	editDay(t, "--from", "10", "--to", "20", "--label", "artifact")
	first := filesIn(day)
	for code, cases := range map[int]map[string]string{
		exitUsage: {
			"": "say what to do", "--label V": "needs --class K, or --at", "--at 5 --label X": "must be N, S, V",
			"--at 5 --class 1 --delete": "only one of", "--undo --list": "does not go with",
			"--af --from 3":            "--to TIME",
			"--from 9 --to 3 --delete": "must come after", "--at soon --delete": "must be seconds",
		},
		exitFailed: {
			"--class 999 --label V": "class 999 has no", "--at 9:00 --label V": "outside the results",
			"--at " + inPause + " --label V": "no beat within", "--redo": "nothing to redo",
			"--at 5 --reject pause": "no pause at 5 s", "--at 15 --add": "in artifact", "--withdraw 2": "no edit 2",
			fmt.Sprint("--add --at ", float64(beats[3].Sample)/250): "already",
		},
	} {
		for args, want := range cases {
			expect(t, code, says(want), append([]string{"edit", day}, strings.Fields(args)...)...)
		}
	}
	expect(t, exitFailed, says("holds no results"), "edit", "out", "--list")
	if changed := changedFiles(first, filesIn(day)); changed != nil {
		t.Errorf("refused edits changed %v", changed)
	}
	damaged := string(first["edits.jsonl"]) + "{oops\n"
	if err := os.WriteFile(day+"/edits.jsonl", []byte(damaged), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"edit", day, "--undo"}, {"clean", "day.edf", "-o", "out", "--force"}} {
		expect(t, exitFailed, says("edits.jsonl: line 2", "mend or remove"), args...)
	}
	if read(day, "edits.jsonl") != damaged {
		t.Error("a damaged journal was replaced")
	}
}

func TestANewRunAppliesTheEditsAgain(t *testing.T) {
	cleanDay(t)
	_, beats := stateOf(day)
	editDay(t, "--class", fmt.Sprint(firstVentricular(beats).Class), "--label", "Q")
	editDay(t, "--at", "3:30", "--strip", "pause")
	editDay(t, "--reviewed")
	edited, journal := filesIn(day), read(day, "edits.jsonl")
	was, _ := stateOf(day)
	clean := func(parts []string, flags ...string) result.Summary {
		t.Helper()
		expect(t, exitDone, parts, append([]string{"clean", "day.edf", "-o", "out"}, flags...)...)
		if read(day, "edits.jsonl") != journal || strings.Contains(listing(day), ".kept") {
			t.Fatalf("%q changed the journal: %s", flags, listing(day))
		}
		return fixture.Must(store.ReadSummary(day))
	}
	clean(says("up to date"))
	clean(nil, "--force")
	if changed := changedFiles(edited, filesIn(day)); changed != nil {
		t.Errorf("the same run changed %v", changed)
	}
	s := clean(says("replace those with other settings (leads, to_s)", "edit 2 (add the strip", "outside the time",
		"edit 3 (mark as reviewed) no longer fits"), "--leads", "II", "--to", "3:00")
	if s.Totals.Labels[result.Unknown] != was.Review.Relabelled || s.Review.Edits != 1 || s.Review.Reviewed {
		t.Errorf("with other settings: %+v, %v", s.Review, s.Totals.Labels)
	}
	expect(t, exitDone, says("replace those of a Holter", "1 edit"),
		"exercise", "day.edf", "-o", "out", "--to", "3:00")
	if s = clean(says("replace those of an exercise test")); s.Review.Edits != 3 || !s.Review.Reviewed {
		t.Errorf("with the first settings again: %+v", s.Review)
	}

	ok(t, "simulate", "day.edf", "--duration", "4:00", "--seed", "2")
	if s = clean(says("input that has changed", "--adopt")); s.Review.Edits != 0 || len(s.Review.Unfit) != 3 {
		t.Errorf("another recording takes the edits: %+v", s.Review)
	}
	editDay(t, "--adopt")
	if s, _ = stateOf(day); len(s.Review.Strips) != 1 {
		t.Errorf("after adopting: %+v", s.Review)
	}
}

func TestResultsOfEveryReleaseCanBeEdited(t *testing.T) {
	for _, sample := range fixture.Must(filepath.Glob(fixture.File("schema*/*"))) {
		dir := filepath.Join(t.TempDir(), filepath.Base(sample))
		if err := os.CopyFS(dir, os.DirFS(sample)); err != nil {
			t.Fatal(err)
		}
		old, beats := stateOf(dir)
		ok(t, "edit", dir, "--at", fmt.Sprint(float64(beats[5].Sample)/old.Input.RateHz), "--label", "paced")
		if s, now := stateOf(dir); !now[5].Paced || !now[5].Edited || now[4].Edited ||
			s.Rhythm.PacedBeats != old.Rhythm.PacedBeats+1 {
			t.Errorf("%s: the beat is %+v", sample, now[5])
		}
	}
}

func TestEditorsTakeTurnsAndAStaleOneIsRefused(t *testing.T) {
	cleanDay(t)
	seen := fixture.Must(holter.Edits(day)).Revision
	var editors sync.WaitGroup
	for i := range 4 {
		editors.Go(func() {
			if out, err := process("edit", day, "--at", fmt.Sprint(10*i), "--strip", "").CombinedOutput(); err != nil {
				t.Errorf("%v: %s", err, out)
			}
		})
	}
	editors.Wait()
	_, err := holter.Edit(t.Context(), day, result.Edit{Action: result.Undo, Revision: seen})
	if s, _ := stateOf(day); len(s.Review.Strips) != 4 || !errors.Is(err, holter.ErrRevision) {
		t.Errorf("%+v, and the error %v", s.Review, err)
	}
}

func TestEditsOutliveAKill(t *testing.T) {
	cleanDay(t)
	start := time.Now()
	if err := process("edit", day, "--conclusion", "kept").Run(); err != nil {
		t.Fatal(err)
	}
	const kills = 12
	whole := time.Since(start)
	check := func() {
		t.Helper()
		listed := strings.Count(editDay(t, "--list"), "\n")
		if s, _ := stateOf(day); s.Review.Conclusion != "kept" || s.Review.Edits != listed {
			t.Fatalf("%d edits are listed, and the results have %+v", listed, s.Review)
		}
	}
	for i := range kills {
		command := process("edit", day, "--at", fmt.Sprint(i), "--strip", "")
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(whole * time.Duration(i) / kills)
		command.Process.Kill() // it may have ended
		command.Wait()
		check()
	}
	// The one moment at which there is no folder is too short to hit by chance.
	editDay(t, "--reviewed")
	if err := os.Rename(day, "out/.day.holter-old"); err != nil {
		t.Fatal(err)
	}
	check()
}

func TestEditsOutliveAFullDisk(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a limit on the size of files stands in for a full disk, and Windows has none")
	}
	cleanDay(t)
	editDay(t, "--conclusion", "kept")
	first := filesIn(day)
	commands := [][]string{{"edit", day, "--conclusion", "lost"}, {"clean", "day.edf", "-o", "out", "--force"}}
	for _, args := range commands {
		for _, blocks := range []string{"0", "4"} {
			command := process(args...)
			limited := exec.Command("sh", append([]string{"-c", "ulimit -f " + blocks + `; exec "$@"`, "sh"},
				command.Args...)...)
			limited.Env = command.Env
			if out, err := limited.CombinedOutput(); err == nil || !strings.Contains(string(out), "free some space") {
				t.Errorf("%q gives %v: %s", args, err, out)
			}
			if changed := changedFiles(first, filesIn(day)); changed != nil {
				t.Errorf("%q changed %v", args, changed)
			}
		}
	}
}
