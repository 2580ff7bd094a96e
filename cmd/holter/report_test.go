package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

// filesIn returns the content of each file in a folder.
func filesIn(dir string) map[string][]byte {
	files := map[string][]byte{}
	for _, entry := range fixture.Must(os.ReadDir(dir)) {
		files[entry.Name()] = fixture.Must(os.ReadFile(filepath.Join(dir, entry.Name())))
	}
	return files
}

// changedFiles names the files that differ between two states of a folder, or are in one only.
func changedFiles(before, after map[string][]byte) (names []string) {
	for _, files := range []map[string][]byte{before, after} {
		for name := range files {
			if !bytes.Equal(before[name], after[name]) {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func TestReportGivesWhatTheRunGave(t *testing.T) {
	for name, args := range map[string][]string{
		"parquet":  {"clean"},
		"part":     {"clean", "--format", "wfdb", "--from", "61.31", "--to", "3:07"},
		"edf":      {"clean", "--format", "edf"},
		"exercise": {"exercise", "--protocol", "bruce", "--start", "1:00"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			ok(t, "simulate", "day.edf", "--duration", "4:30", "--heart-rate", "0=60,4:00=140")
			ok(t, append(args, "day.edf", "-o", "out")...)
			first := filesIn("out/day")
			for _, derived := range []string{"out/day/report.html", "out/day/beats.parquet", "out/index.parquet"} {
				if err := os.Remove(derived); err != nil {
					t.Fatal(err)
				}
			}
			expect(t, exitDone, says("out/day/report.html"), "report", "out/day")
			if changed := changedFiles(first, filesIn("out/day")); changed != nil {
				t.Errorf("analysing again changed %v", changed)
			}
			if _, err := os.Stat("out/index.parquet"); err != nil {
				t.Errorf("the index was not written again: %v", err)
			}
			expect(t, exitDone, says("up to date"), append(args, "day.edf", "-o", "out")...)
		})
	}
}

func TestReportNeedsNoInputAndKeepsTheUsersFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, "simulate", "day.edf")
	ok(t, "clean", "day.edf", "-o", "out")
	if err := os.Rename("day.edf", "out/day/notes.bin"); err != nil {
		t.Fatal(err)
	}
	first := filesIn("out/day")
	ok(t, "report", "out")
	again := filesIn("out/day")
	if changed := changedFiles(first, again); !slices.Equal(changed, []string{".holter", "report.html"}) {
		t.Errorf("analysing again changed %v", changed)
	}
	page := string(again["report.html"])
	if !strings.Contains(page, "The original has moved") || !strings.Contains(page, `class="cleaned"`) ||
		strings.Contains(page, `class="original"`) {
		t.Error("the strips should show the cleaned leads alone, and say why")
	}
}

func TestReportOnDamagedResultsSaysSoAndChangesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, "simulate", "day.edf")
	expect(t, exitFailed, says("holds no results"), "report", ".")
	expect(t, exitUsage, says("name a folder"), "report")
	for _, file := range []string{"detections.parquet", "windows.parquet", "ensembles.parquet", "summary.json"} {
		ok(t, "clean", "day.edf", "-o", "out", "--force")
		path := filepath.Join("out", "day", file)
		content := fixture.Must(os.ReadFile(path))
		clear(content[4 : len(content)/2])
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
		damaged := filesIn("out/day")
		expect(t, exitFailed, says(file, "damaged", "again with --force"), "report", "out/day")
		if changed := changedFiles(damaged, filesIn("out/day")); changed != nil {
			t.Errorf("%s: a failed analysis changed %v", file, changed)
		}
	}
}

// storedBeats opens a folder as the viewer does, and checks that its beats lie on the R waves of its leads.
func storedBeats(t *testing.T, dir string) (result.Summary, []result.Beat) {
	t.Helper()
	r := fixture.Must(store.Open(dir, fixture.Must(store.ReadSummary(dir))))
	defer r.Close()
	beats := fixture.Must(r.Beats(0, r.Samples.End))
	windows := fixture.Must(r.Windows(0, r.WindowOf(r.Samples.End)+1))
	if len(beats) != r.Totals.Beats || len(windows) != int(r.Totals.Windows) {
		t.Fatalf("%s: %d beats and %d windows, and the summary has %+v", dir, len(beats), len(windows), r.Totals)
	}
	around := [][]float32{make([]float32, 3)}
	onApex := 0
	for _, beat := range beats {
		if err := r.Cleaned(around, beat.Sample-1); err != nil {
			t.Fatal(err)
		}
		if x := around[0]; x[1] > 500 && x[1] == slices.Max(x) {
			onApex++
		}
	}
	if 4*onApex < 3*len(beats) {
		t.Errorf("%s: only %d of %d beats lie on an apex", dir, onApex, len(beats))
	}
	return r.Summary, beats
}

func TestResultsOfEveryReleaseOpenAndCanBeAnalysedAgain(t *testing.T) {
	samples := fixture.Must(filepath.Glob(fixture.File("schema*/*")))
	for schema := 1; schema <= base.Schema; schema++ {
		if _, err := os.Stat(fixture.File(fmt.Sprint("schema", schema))); err != nil {
			t.Errorf("every schema needs a sample: %v", err)
		}
	}
	for _, sample := range samples {
		out := t.TempDir()
		dir := filepath.Join(out, filepath.Base(sample))
		if err := os.CopyFS(dir, os.DirFS(sample)); err != nil {
			t.Fatal(err)
		}
		expect(t, exitDone, says("1 done, 0 failed, 0 missing"), "status", out)
		old, oldBeats := storedBeats(t, dir)
		ok(t, "report", dir)
		expect(t, exitDone, says("1 done, 0 failed, 0 missing"), "status", out)
		now, beats := storedBeats(t, dir)
		checkSameFindings(t, old, now)
		isSame := func(a, b result.Beat) bool { return a.Sample == b.Sample && a.Class == b.Class }
		hasLimits := func(b result.Beat) bool { return b.QRSOnsetMs < -20 && b.QRSEndMs > 20 }
		if !slices.EqualFunc(oldBeats, beats, isSame) || !slices.ContainsFunc(beats, hasLimits) {
			t.Errorf("%s: the beats have changed, or lack their QRS limits", sample)
		}
		upgraded := filesIn(dir)
		if original := filesIn(sample); !bytes.Equal(original["windows.parquet"], upgraded["windows.parquet"]) {
			t.Errorf("%s: the windows have changed", sample)
		}
		ok(t, "report", dir)
		if changed := changedFiles(upgraded, filesIn(dir)); changed != nil {
			t.Errorf("%s: a second analysis changed %v", sample, changed)
		}
	}
}

func checkSameFindings(t *testing.T, old, now result.Summary) {
	t.Helper()
	name := old.Input.Name
	if now.SchemaVersion != base.Schema || now.Version != old.Version || now.AnalysisVersion != base.Release {
		t.Errorf("%s: versions %s and %s, schema %d", name, now.Version, now.AnalysisVersion, now.SchemaVersion)
	}
	if now.Totals.ReadableS != old.Totals.ReadableS || *now.Rhythm.MeanBPM != *old.Rhythm.MeanBPM ||
		now.Rhythm.Pauses != old.Rhythm.Pauses || now.Rhythm.Ventricular.Beats != old.Rhythm.Ventricular.Beats {
		t.Errorf("%s: the figures were %+v and are %+v", name, old.Rhythm, now.Rhythm)
	}
	if old.SchemaVersion > 1 && (!reflect.DeepEqual(old.Review, now.Review) || !slices.Equal(old.Events, now.Events) ||
		old.Rhythm.PacedBeats != now.Rhythm.PacedBeats) {
		t.Errorf("%s: the review was %+v with %v, and is %+v with %v",
			name, old.Review, old.Events, now.Review, now.Events)
	}
	if old.Exercise != nil {
		was, is := old.Exercise.LargestDepression.UV, now.Exercise.LargestDepression.UV
		// The first release counted from the resting level even where that lay above the PQ level.
		is += max(0, *now.Exercise.Readings[0].STUV[0])
		if !slices.Equal(old.Exercise.Stages, now.Exercise.Stages) || math.Abs(was-is) > 15 {
			t.Errorf("%s: the test was %+v and is %+v", name, old.Exercise, now.Exercise)
		}
	}
}
