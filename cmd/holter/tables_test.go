package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

// tables runs a command of testdata/tables.py.
func tables(t *testing.T, args ...string) string {
	t.Helper()
	python := fixture.Setting(t, "HOLTER_TABLES_PYTHON",
		"a Python with pandas, pyarrow, polars, fastparquet, duckdb and pyedflib")
	return output(t, python, append([]string{fixture.File("tables.py")}, args...)...)
}

// withHoles has a gap of over an hour, and some samples that are invalid.
func withHoles() fixture.Files {
	return fixture.Files{
		"holes.hea": "holes/3 1 100 500800 09:49:17 05/05/2020\npart 400\n~ 500000\npart 400\n",
		"part.hea":  "part 1 100 400\npart.dat 16 1000/mV 16 0 0 0 0 II\n",
		"part.dat":  fixture.Int16s(0, -32768, 30000, -30000) + fixture.Counting(396),
	}
}

func TestOtherReadersAgreeOnOurParquet(t *testing.T) {
	t.Chdir(withHoles().Write(t))
	ok(t, "simulate", "--treadmill", "--duration", "5:00", "--leads", "I,aVL", "t.edf")
	ok(t, "exercise", "t.edf", "-o", "out")
	ok(t, "clean", walk, "holes.hea", "-o", "out")
	ok(t, "convert", "holes.hea", "out/holes.parquet")
	ok(t, "convert", walk, "out/walk.parquet")
	printed := tables(t, "compare", "out")
	for _, want := range []string{"walk/leads.parquet 30000", "holes/leads.parquet 800", "t/st", "index"} {
		if !strings.Contains(filepath.ToSlash(printed), want) {
			t.Errorf("no %q in:\n%s", want, printed)
		}
	}
	r := fixture.Must(input.Open(walk))
	defer r.Close()
	agree(t, r, 1, strings.Fields(tables(t, "column", "out/walk.parquet", "II_uv")), 1)
}

func TestPyEDFlibReadsOurEDF(t *testing.T) {
	paths := exports(t)
	t.Chdir(withHoles().Write(t))
	ok(t, "convert", "holes.hea", "filled.edf", "--fill-gaps")
	for _, path := range append(paths, "filled.edf") {
		r := fixture.Must(input.Open(path))
		for signal, line := range strings.Split(tables(t, "edf", path), "\n") {
			agree(t, r, signal, strings.Fields(line), 1)
		}
		r.Close()
	}
}

func TestWeReadTheTablesThatOthersWrite(t *testing.T) {
	dir, source := t.TempDir(), filepath.Join(t.TempDir(), "walk.csv")
	ok(t, "convert", walk, source, "--to", "20")
	tables(t, "write", source, dir)
	want := samplesOf(walk, 1)[:5000]
	isNear := func(a float32, b float64) bool { return math.Abs(float64(a)-b) < 1 }
	undated := []string{"timedelta", "duckdb", "duckdb_wide", "numpy"}
	for _, entry := range fixture.Must(os.ReadDir(dir)) {
		path := filepath.Join(dir, entry.Name())
		r, err := input.Open(path)
		if err != nil {
			t.Error(err)
			continue
		}
		leads := fixture.Must(r.Leads(nil))
		reader := r.NewLeadReader(leads)
		got := [][]float32{make([]float32, reader.Samples)}
		start := "2020-05-05 09:49:17"
		if slices.Contains(undated, r.Name) {
			start = "1970-01-01 00:00:00"
		}
		described := fmt.Sprint(len(leads), leads[0].Name, reader.RateHz, reader.Samples, r.Start,
			input.IsRecording(path))
		if described != "1II250 5000 "+start+" +0000 UTC true" || reader.Read(got, 0) != nil {
			t.Errorf("%s: %s", entry.Name(), described)
		} else if !slices.EqualFunc(got[0], want, isNear) {
			t.Errorf("%s has other samples", entry.Name())
		}
		r.Close()
	}
}

func TestOurOwnTablesReadBackAsTheyWere(t *testing.T) {
	t.Chdir(withHoles().Write(t))
	ok(t, "simulate", "--treadmill", "--duration", "3:00", "--leads", "I,aVL", "t.edf")
	for _, c := range []struct{ source, flag string }{{"t.edf", "--from=7.5"}, {"holes.hea", "--from=0"}} {
		ok(t, "convert", c.source, "direct.edf", c.flag)
		for _, table := range []string{"table.csv", "table.parquet"} {
			ok(t, "convert", c.source, table, c.flag)
			ok(t, "convert", table, "again.edf")
			if got, want := contentsOf("again.edf"), contentsOf("direct.edf"); got != want {
				t.Errorf("%s through %s:\n%.400s\nwant:\n%.400s", c.source, table, got, want)
			}
		}
	}
}

// contentsOf prints a recording's start, gaps, annotations and ECG.
func contentsOf(path string) string {
	r := fixture.Must(input.Open(path))
	defer r.Close()
	contents := fmt.Sprintln(r.Start, r.Gaps, r.DurationS)
	for a := range r.Annotations() {
		contents += fmt.Sprintln(a.OnsetS, a.Text)
	}
	for _, lead := range fixture.Must(r.Leads(nil)) {
		reader := r.NewLeadReader([]input.Lead{lead})
		x := [][]float32{make([]float32, reader.Samples)}
		err := reader.Read(x, 0)
		contents += fmt.Sprintf("%s %v %.0f\n", lead.Name, err, x)
	}
	return contents
}

func TestAFolderOfTablesHasOnlyItsRecordingsCleaned(t *testing.T) {
	uv, beats := quietECG(t)
	var counts strings.Builder
	for _, value := range uv {
		fmt.Fprintln(&counts, 2048+math.Round(value/4))
	}
	t.Chdir(fixture.Files{
		"in/watch.csv":  "Name,Ann Other\nDate of Birth,1 Jan 1950\nSample Rate,250 hertz\n" + counts.String(),
		"in/bare.txt":   counts.String(),
		"in/stages.csv": "stage,start\nRest,0\nWalk,120\nRun,300\n", "in/notes.txt": "Worn for 2 days.\n",
	}.Write(t))
	ok(t, "clean", walk, "-o", "in/earlier")
	os.Remove("in/earlier/walk/.holter") // as when the tables were copied out
	expect(t, exitSomeFailed, says("1 done, 0 skipped, 1 failed", "bare.txt", "--rate", "uncalibrated", "--gain"),
		"clean", "in", "-o", "out", "--format", "parquet,edf,wfdb")
	if s := fixture.Must(store.ReadSummary("out/watch")); !s.Input.Uncalibrated || s.Totals.Beats != beats {
		t.Errorf("%d of %d beats, uncalibrated %v", s.Totals.Beats, beats, s.Input.Uncalibrated)
	}
	for _, entry := range fixture.Must(os.ReadDir("out/watch")) {
		if content := read("out/watch", entry.Name()); strings.Contains(content, "Ann Other") ||
			strings.Contains(content, "Jan 1950") {
			t.Errorf("%s names the patient", entry.Name())
		}
	}
	for _, name := range []string{"watch.edf", "watch.hea", "leads.parquet"} {
		expect(t, exitDone, says("counts"), "info", filepath.Join("out/watch", name))
	}
	expect(t, exitDone, says("2 done"), "clean", "in", "-o", "out", "--rate", "250", "--gain", "250")
	if s := fixture.Must(store.ReadSummary("out/bare")); s.Input.Uncalibrated || len(s.Warnings) > 0 {
		t.Errorf("uncalibrated %v, %q", s.Input.Uncalibrated, s.Warnings)
	}
}

func TestRealExportsHaveTheirRateAndBeats(t *testing.T) {
	for name, want := range map[string]struct {
		flags       string
		rateHz      float64
		least, most int
	}{
		"apple_watch.csv": {"", 513.625, 37, 39}, "biosppy.txt": {"", 1000, 14, 16},
		"opensignals.txt": {"", 1000, 28, 30}, "contec.csv": {"--rate 800 --gain 200", 800, 95, 99},
		"two_lead_holter.edf": {"", 256, 1500, 1900}, "polar_sensor_logger.txt": {"", 130, 19, 20},
	} {
		s := cleaned(t, fixture.Data(t, "devices/"+name), strings.Fields(want.flags)...)
		if s.Input.RateHz != want.rateHz || s.Totals.Beats < want.least || s.Totals.Beats > want.most ||
			strings.Contains(fmt.Sprint(s.Warnings), "implausibly") {
			t.Errorf("%s: %g Hz, %d beats, %q", name, s.Input.RateHz, s.Totals.Beats, s.Warnings)
		}
	}
}

func TestUncalibratedLeadsGetNoSTLevel(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, "simulate", "--treadmill", "--duration", "8:00", "--st", "0=0,2:00=0,4:00=-0.3", "--leads", "V5", "t.edf")
	counts := []byte("fs=250\nV5\n")
	for _, uv := range samplesOf("t.edf", 0) {
		counts = fmt.Appendln(counts, math.Round(uv))
	}
	t.Chdir(fixture.Files{"t.csv": string(counts)}.Write(t))
	for flag, wantsST := range map[string]bool{"--unit=uV": true, "--force": false} {
		ok(t, "exercise", "t.csv", "--protocol", "bruce", "--start", "2:00", flag)
		s := fixture.Must(store.ReadSummary("holter-out/t"))
		hasEvent := strings.Contains(fmt.Sprint(s.Events), "st_depression")
		if (s.Exercise.LargestDepression != nil) != wantsST || hasEvent && !wantsST {
			t.Errorf("%s: %+v, %+v", flag, s.Exercise.LargestDepression, s.Events)
		}
	}
}
