package main

import (
	"encoding/csv"
	"fmt"
	"io/fs"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

// These tests give our files to other people's readers, and their files to ours.

func output(t *testing.T, program string, args ...string) string {
	t.Helper()
	var problems strings.Builder
	command := exec.Command(program, args...)
	command.Stderr = &problems
	printed, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, &problems)
	}
	return strings.TrimSpace(string(printed))
}

func TestDuckDBReadsEveryTable(t *testing.T) {
	t.Setenv("NODE_PATH", fixture.Setting(t, "HOLTER_DUCKDB", "a node_modules folder with @duckdb/node-api"))
	t.Chdir(fixture.Files{
		"holes.hea": "holes 1 100\nholes.dat 16 1000/mV 16 0 0 0 0 II\n",
		"holes.dat": fixture.Int16s(0, -32768, 1, 5) + fixture.Counting(400), "bad.edf": "",
	}.Write(t))
	ok(t, "simulate", "--treadmill", "--duration", "5:00", "--leads", "I,aVL", "--snr", "-3", "t.edf")
	ok(t, "exercise", "t.edf", "-o", "out")
	expect(t, exitSomeFailed, nil, "clean", walk, "holes", "bad.edf", "-o", "out", "--format", "parquet,edf")
	ok(t, "convert", "out/walk/walk.edf", "walk.csv")
	ok(t, "convert", "holes", "holes.parquet")
	ok(t, "convert", "t.edf", "t.parquet")
	s := fixture.Must(store.ReadSummary("out/walk"))
	types := func(file string) string {
		return "select string_agg(column_name || ' ' || column_type, ', ') from (describe '" + file + "')"
	}
	queries := [][2]string{
		{
			types("out/walk/leads.parquet"),
			"sample BIGINT, time TIMESTAMP, window_index BIGINT, I_uv INTEGER, II_uv INTEGER, V2_uv INTEGER",
		},
		{types("out/walk/windows.parquet"),
			"record VARCHAR, window_index BIGINT, start_s DOUBLE, time TIMESTAMP, lead VARCHAR, route VARCHAR, " +
				"reason VARCHAR, negentropy FLOAT, " +
				"negentropy_rest FLOAT, whitening FLOAT, residual_rms_uv FLOAT, beats INTEGER, corr_before FLOAT, " +
				"corr_after FLOAT, removed_rms_uv FLOAT, qrs_ratio FLOAT, st_shift_uv FLOAT, model_share FLOAT, " +
				"quality VARCHAR, electrodes VARCHAR"},
		{
			types("out/walk/beats.parquet"),
			"record VARCHAR, sample BIGINT, time TIMESTAMP, rr_ms FLOAT, class INTEGER, label VARCHAR, " +
				"confidence FLOAT, corr_before FLOAT, corr_after FLOAT",
		},
		{
			types("out/walk/ensembles.parquet"),
			"record VARCHAR, start_s DOUBLE, end_s DOUBLE, class INTEGER, lead VARCHAR, beats INTEGER, " +
				"r_index INTEGER, uv FLOAT[]",
		},
		{
			"select count(*), max(time), max(window_index) from 'out/walk/leads.parquet' l join 'walk.csv' c on " +
				"sample = round(time_s * 250) and II_uv = round(II * 1000) and V2_uv = round(V2 * 1000)",
			"30000|2026-01-01 08:01:59.996|23",
		},
		{
			"select count(*), count(*) filter (quality = 'restored'), sum(beats) filter (lead = 'I') from " +
				"'out/walk/windows.parquet'", fmt.Sprint("72|", s.Totals.Qualities["restored"], "|140"),
		},
		{
			"select count(*), count(rr_ms), round(avg(corr_after), 4), round(60000 / avg(rr_ms), 1) from " +
				"'out/walk/beats.parquet'", fmt.Sprintf("140|139|%.4g|%.1f", *s.Totals.CorrAfter, *s.Rhythm.MeanBPM),
		},
		{
			"select distinct len(uv), r_index, uv[r_index + 1] = list_max(uv) from 'out/walk/ensembles.parquet' " +
				"where class = 1 and lead = 'II'", "251|125|true",
		},
		{
			"select decode(value) from parquet_kv_metadata('out/walk/leads.parquet') where key = 'holter.rate_hz'",
			"250",
		},
		{
			"select list(II_uv is null order by sample) from 'out/holes/leads.parquet' where sample < 3",
			"[false, true, false]",
		},
		{"select list(II_uv order by sample) from 'holes.parquet' where sample < 4", "[0.0, NULL, 1.0, 5.0]"},
		{"select count(*) from 'holes.parquet' where sample < 4 and II_uv > 2", "1"},
		{
			"select stats_min_value, stats_max_value::double, stats_null_count from " +
				"parquet_metadata('holes.parquet') where path_in_schema = 'sample'", "0|403.0|0",
		},
		{"select stats_min_value::int = low and stats_max_value::int = high from " +
			"parquet_metadata('out/walk/leads.parquet'), " +
			"(select min(II_uv) as low, max(II_uv) as high from (select II_uv + 0 as II_uv from " +
			"'out/walk/leads.parquet')) where path_in_schema = 'II_uv'", "true"},
		{"select count(*) from 'out/walk/leads.parquet' where window_index != sample // 1250", "0"},
		{"select text, time from 't.events.parquet' where start_s = 120", "Stage 1|2026-01-01 08:02:00"},
		{"select count(*), count(distinct start_s), min(heart_rate_bpm) > 65 from 'out/t/st.parquet'", "60|30|true"},
		{
			"select string_agg(stage || (len(uv) > 0) || (st_j60_uv is not null), ' ' order by stage_index) from " +
				"'out/t/stages.parquet' where lead = 'aVL'", "Resttruetrue Stage 1falsefalse",
		},
		{
			"select string_agg(record || ' ' || status || ' ' || coalesce(beats, -1), ', ') from " +
				"'out/index.parquet' where record != 't'", "bad failed -1, holes done 0, walk done 140",
		},
	}
	// The manual's queries must run too.
	manual := strings.Split(read(fixture.File("../docs/outputs.md")), "```sql\n")[1:]
	args := []string{fixture.File("duckdb.cjs")}
	for _, q := range queries {
		args = append(args, q[0])
	}
	for _, block := range manual {
		query, _, _ := strings.Cut(strings.ReplaceAll(block, "holter-out/", "out/"), ";\n```")
		queries = append(queries, [2]string{query, "true"})
		args = append(args, "select count(*) > 0 from ("+query+")")
	}
	answers := strings.Split(output(t, "node", args...), "\n")
	for i, q := range queries {
		// A table may have gained columns after those that were released.
		hasMore := len(answers) == len(queries) && strings.Contains(q[0], "describe") &&
			strings.HasPrefix(answers[i], q[1]+", ")
		if !hasMore && (len(answers) != len(queries) || answers[i] != q[1]) {
			t.Errorf("%s\ngives %q, want %q", q[0], answers[min(i, len(answers)-1)], q[1])
		}
	}
}

// agree compares a signal, as we read it, with another reader's values in the same unit.
func agree(t *testing.T, r *input.Recording, signal int, theirs []string, scale float64) {
	t.Helper()
	s := r.Signals[signal]
	ours := make([]float64, s.Samples)
	if err := r.Read(ours, signal, 0); err != nil || len(theirs) < len(ours) {
		t.Fatalf("%s: they read %d of %d samples: %v", r.Path, len(theirs), len(ours), err)
	}
	for i, value := range ours {
		if got := scale * fixture.Must(strconv.ParseFloat(theirs[i],
			64)); math.Abs(got-value) > s.Step/4+1e-5*math.Abs(value) {
			t.Fatalf("%s, signal %q, sample %d: they read %g and we %g", r.Path, s.Label, i, got, value)
		}
	}
}

func exports(t *testing.T) []string {
	dir := t.TempDir()
	ok(t, "clean", walk, "-o", dir, "--format", "edf", "--from", "10.2")
	ok(t, "convert", walk, filepath.Join(dir, "wide.bdf"))
	ok(t, "convert", fixture.Data(t, "mitdb/101"), filepath.Join(dir, "beats.edf"), "--to", "61")
	return []string{
		filepath.Join(dir, "walk", "walk.edf"), filepath.Join(dir, "wide.bdf"), filepath.Join(dir, "beats.edf"),
	}
}

func TestMNEReadsWhatWeDo(t *testing.T) {
	python := fixture.Setting(t, "HOLTER_PYTHON", "a Python with MNE")
	ours := exports(t)
	for k, path := range append(ours, fixture.Glob(t, "formats/edf/*/*.[ebEB][dD][fF]")...) {
		r := fixture.Must(input.Open(path))
		if r.CheckWaveform() == nil {
			lines := strings.Split(output(t, python, fixture.File("mne_read.py"), path), "\n")
			annotations := 0
			for range r.Annotations() {
				annotations++
			}
			// MNE also sees the mark of the padding.
			if theirs := fixture.Must(strconv.Atoi(lines[0])); k < len(ours) && theirs != annotations &&
				theirs != annotations+1 {
				t.Errorf("%s: %d annotations, want %d", path, theirs, annotations)
			}
			for signal, s := range r.Signals {
				// MNE resamples the slower signals, and masks a trigger signal's bits.
				if theirs := strings.Fields(lines[1+signal]); s.RateHz == fixture.Must(strconv.ParseFloat(theirs[0],
					64)) && s.Label != "Status" {
					agree(t, r, signal, theirs[1:], 1)
				}
			}
		}
		r.Close()
	}
}

func TestBioSigReadsOurEDF(t *testing.T) {
	save2gdf := fixture.Setting(t, "HOLTER_SAVE2GDF", "BioSig's save2gdf")
	for _, path := range exports(t) {
		output(t, save2gdf, "-CSV", path, path+".csv")
		rows := fixture.Must(csv.NewReader(strings.NewReader(read(path + ".csv"))).ReadAll())[1:]
		r := fixture.Must(input.Open(path))
		for signal := range r.Signals {
			var column []string
			for _, row := range rows {
				column = append(column, strings.TrimSpace(row[signal]))
			}
			agree(t, r, signal, column, 1)
		}
		r.Close()
	}
}

// sampledRecordings returns the recordings under a folder: all of a small folder, and evenly spaced
// ones of a large one.
func sampledRecordings(t *testing.T, root string) (sample []string) {
	const mostPerFolder = 30
	byFolder := map[string][]string{}
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && input.IsRecording(path) {
			byFolder[filepath.Dir(path)] = append(byFolder[filepath.Dir(path)], path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for dir, paths := range byFolder {
		step := (len(paths) + mostPerFolder - 1) / mostPerFolder
		if strings.Contains(dir, "formats") || strings.Contains(dir, "devices") {
			step = 1 // each of these is a dialect of its own
		}
		for i := 0; i < len(paths); i += step {
			sample = append(sample, paths[i])
		}
	}
	return sample
}

func TestEveryRealFileOpensOrIsRefusedForATrueReason(t *testing.T) {
	t.Parallel()
	// The other folders hold only recordings that must open.
	trueReasons := map[string]*regexp.Regexp{
		"formats": regexp.MustCompile(`no waveform|no signal looks like an ECG|which is missing|too short to hold|` +
			`expected.*its sampling rate is unknown`),
		"devices": regexp.MustCompile(`(contec|faros).csv: its sampling rate is unknown|` +
			`shimmer.*no signal looks like|\.(scp|dcm|xml): it is .*which holter does not read`),
		"intervals": regexp.MustCompile(`no waveform|which is missing`),
	}
	root := fixture.Data(t, ".")
	opened := 0
	for _, path := range sampledRecordings(t, root) {
		r, err := holter.Open(path)
		if err == nil {
			_, err = r.Clean(t.Context(), holter.Options{To: 2 * time.Minute}, nil)
			r.Close()
		}
		if err == nil {
			opened++
			continue
		}
		database, _, _ := strings.Cut(filepath.ToSlash(fixture.Must(filepath.Rel(root, path))), "/")
		if reasons := trueReasons[database]; reasons == nil || !reasons.MatchString(err.Error()) {
			t.Error(err)
		}
	}
	if opened == 0 {
		t.Error("no recording was found")
	}
}
