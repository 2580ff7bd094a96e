package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/holter-ica/holter/holter"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func openResults(t *testing.T, dir string) *holter.Results {
	r := fixture.Must(holter.OpenResults(dir))
	t.Cleanup(func() { r.Close() })
	return r
}

func TestResamplingChangesNoFinding(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, "simulate", "day.edf", "--duration", "4:10", "--rate", "1000", "--motion", "30-50",
		"--rhythm", "pvc,1:00=paced,2:30=sinus,3:30=arrest,3:34=sinus")
	ok(t, "clean", "day.edf", "-o", "own", "--from", "3.3")
	own := openResults(t, "own/day")
	wantBeats := fixture.Must(own.Beats(0, 0))
	for _, format := range []string{"parquet", "edf", "wfdb"} {
		ok(t, "clean", "day.edf", "-o", format, "--from", "3.3", "--resample", "128", "--format", format)
		first := filesIn(format + "/day")
		ok(t, "report", format)
		// The report draws its classes anew, from the leads as they were written.
		if changed := changedFiles(first, filesIn(format+"/day")); !slices.Equal(changed,
			[]string{".holter", "report.html"}) {
			t.Errorf("%s: analysing again changes %v", format, changed)
		}
		r := openResults(t, format+"/day")
		s, want := r.Summary(), own.Summary()
		if s.Input.RateHz != 128 || !slices.Equal(s.Events, want.Events) ||
			!reflect.DeepEqual(s.Rhythm, want.Rhythm) ||
			s.Rhythm.PacedBeats < 50 || !slices.Equal(fixture.Must(r.Rhythms()), fixture.Must(own.Rhythms())) {
			t.Errorf("%s: %+v, want %+v", format, s.Rhythm, want.Rhythm)
		}
		leads, start, err := r.Leads(0, 0)
		if err != nil || start != 422 || len(leads[0]) != 32000-422 || slices.ContainsFunc(leads[1], isNaN) {
			t.Fatalf("%s: %d samples from %d, %v", format, len(leads[0]), start, err)
		}
		for i, b := range fixture.Must(r.Beats(0, 0)) {
			around := leads[1][max(0, b.Sample-start-4):min(int64(len(leads[1])), b.Sample-start+5)]
			if math.Abs(float64(b.Sample)-0.128*float64(wantBeats[i].Sample)) > 0.5 || b.Label != wantBeats[i].Label ||
				b.Label == result.Normal && leads[1][b.Sample-start] < 0.7*slices.Max(around) {
				t.Fatalf("%s: beat %d is %+v, and was %+v", format, i, b, wantBeats[i])
			}
		}
	}
	ok(t, "edit", "parquet/day", "--at", "200", "--label", "Q")
	expect(t, exitDone, says("--resample"), "info", "day.edf", "--rate", "500")
	expect(t, exitUsage, says("--resample is 5"), "clean", "day.edf", "--resample", "5")
}

func isNaN(x float32) bool { return x != x }

func TestConvertResamplesInEveryFormat(t *testing.T) {
	t.Chdir(t.TempDir())
	want := samplesOf(walk, 1)
	for _, name := range []string{"a.edf", "a.bdf", "a.hea", "a.csv", "a.parquet"} {
		ok(t, "convert", walk, name, "--resample", "500")
		r := fixture.Must(input.Open(name))
		got := [][]float32{make([]float32, 60_000)}
		if r.Signals[1].RateHz != 500 || r.NewLeadReader([]input.Lead{r.LeadOf(1)}).Read(got, 0) != nil {
			t.Fatalf("%s: %+v", name, r.Signals)
		}
		r.Close()
		for i, uv := range want {
			if math.Abs(float64(got[0][2*i])-uv) > 40 {
				t.Fatalf("%s: sample %d is %g, and was %g", name, i, got[0][2*i], uv)
			}
		}
	}
}

// inParts cuts six minutes with a pause of 4 s at two minutes into three files in a folder.
func inParts(t *testing.T, dir, extension, seed string) (paths []string) {
	ok(t, "simulate", "whole.edf", "--duration", "6:00", "--electrodes", "0", "--seed", seed,
		"--rhythm", "sinus,1:58=arrest,2:02=sinus")
	fixture.Must(0, os.MkdirAll(dir, 0o777))
	for i, name := range []string{"part9", "part10", "part11"} {
		paths = append(paths, filepath.Join(dir, name+extension))
		ok(t, "convert", "whole.edf", paths[i], "--from", fmt.Sprint(120*i), "--to", fmt.Sprint(120*i+120))
	}
	return paths
}

func TestPartsAreCleanedAsOneRecording(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, extension := range []string{".edf", ".hea", ".csv", ".parquet"} {
		paths := inParts(t, "in"+extension[1:], extension, "1")
		ok(t, "clean", "whole.edf", "-o", "out")
		ok(t, "clean", "--join", paths[2], paths[0], paths[1], "-o", "out"+extension)
		want, got := openResults(t, "out/whole").Summary(), openResults(t, "out"+extension+"/part").Summary()
		if got.Rhythm.Pauses != 1 || got.Totals.Beats != want.Totals.Beats || got.Input.Start != want.Input.Start {
			t.Errorf("%s: %+v, %+v", extension, got.Input, got.Events)
		}
		ok(t, "report", "out"+extension)
		if strings.Contains(read("out"+extension, "part", "report.html"), "Only the cleaned leads") {
			t.Errorf("%s: the original is not found again", extension)
		}
	}
	expect(t, exitDone, says("parts", "0:06:00"), "info", "--join", "inedf")
	ok(t, "convert", "--join", "inedf", "again.edf")
	if !slices.Equal(samplesOf("again.edf", 1), samplesOf("whole.edf", 1)) {
		t.Error("the joined samples differ")
	}
	expect(t, exitDone, says("part10.edf starts where", "--join"), "clean", "inedf", "-o", "apart")
}

func TestAFolderOfPatientsIsJoinedAndResumed(t *testing.T) {
	t.Chdir(t.TempDir())
	first, second := inParts(t, "in/p1", ".edf", "1"), inParts(t, "in/p2", ".edf", "2")
	fixture.Must(0, os.Rename(second[2], "later.edf"))
	expect(t, exitDone, says("2 done"), "clean", "--join", "in", "-o", "out")
	fixture.Must(0, os.Rename("later.edf", second[2]))
	expect(t, exitDone, says("would submit 1 recordings"), "submit", "--join", "in", "-o", "out", "--dry-run")
	expect(t, exitDone, says("p1 is up to date", "p2: 0:06:00"), "clean", "--join", "in", "-o", "out")
	expect(t, exitFailed, says("not parts of one recording"), "clean", "--join", first[0], second[0], "-o", "out")
}

func rowsIn[Row any](path ...string) []Row {
	return fixture.Must(parquet.ReadFile[Row](filepath.Join(path...)))
}

// cleanCohort has a night with ectopic beats and a recording with no clock, at one rate.
func cleanCohort(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, "simulate", "a.edf", "--duration", "25:00", "--rate", "200", "--rhythm", "pvc", "--motion", "1:00-2:00")
	overwrite("a.edf", 176, "21.50.00")
	ok(t, "simulate", "b.edf", "--duration", "6:00", "--rate", "360", "--electrodes", "0")
	ok(t, "convert", "b.edf", "b.hea")
	header := regexp.MustCompile(` 08:00:00.*`).ReplaceAllString(read("b.hea"), "") + "# age: 61\n"
	fixture.Must(0, os.WriteFile("b.hea", []byte(header), 0o666))
	ok(t, "clean", "a.edf", "b.hea", "--resample", "250")
}

func TestACohortsTablesAgreeWithItsSummaries(t *testing.T) {
	cleanCohort(t)
	type indexRow struct {
		Record string     `parquet:"record"`
		Start  *time.Time `parquet:"start_time,timestamp(microsecond:local)"`
		SDNN   *float64   `parquet:"sdnn_ms"`
		RateHz float64    `parquet:"rate_hz"`
		Duke   *float64   `parquet:"duke_score"`
		Notes  *string    `parquet:"comments"`
	}
	type row struct {
		Night *bool     `parquet:"night"`
		Beats int       `parquet:"beats"`
		Lead  string    `parquet:"lead"`
		Label string    `parquet:"label"`
		UV    []float32 `parquet:"uv,list"`
	}
	for _, r := range rowsIn[indexRow]("holter-out/index.parquet") {
		s, hasClock := openResults(t, "holter-out/"+r.Record).Summary(), r.Record == "a"
		if (r.Start != nil) != hasClock || *r.SDNN != s.Rhythm.Variability.SDNNMs || r.RateHz != 250 ||
			r.Duke != nil ||
			r.Notes != nil {
			t.Errorf("%+v", r)
		}
		beats, hours := 0, rowsIn[row]("holter-out", r.Record, "hours.parquet")
		for _, hour := range hours {
			beats += hour.Beats
		}
		for _, rows := range [][]row{hours, rowsIn[row]("holter-out", r.Record, "hrv.parquet")} {
			if first, last := rows[0].Night, rows[len(rows)-1].Night; hasClock && (*first || !*last) ||
				!hasClock && first != nil || beats != s.Totals.Beats {
				t.Errorf("%s: %+v", r.Record, rows)
			}
		}
	}
	labels := func() (labels string) {
		for _, m := range rowsIn[row]("holter-out/a/medians.parquet") {
			if m.Lead == "II" {
				labels += m.Label
			}
			if len(m.UV) != 251 || m.Lead == "II" && m.Label == "N" && slices.Index(m.UV, slices.Max(m.UV)) != 125 {
				t.Errorf("%+v", m)
			}
		}
		return labels
	}
	first, medians := labels(), read("holter-out/a/medians.parquet")
	ok(t, "edit", "holter-out/a", "--class", "2", "--delete")
	edited := labels()
	ok(t, "edit", "holter-out/a", "--undo")
	if !strings.HasPrefix(first, "NV") || len(edited) != len(first)-1 ||
		read("holter-out/a/medians.parquet") != medians {
		t.Errorf("the medians have the labels %s, and after deleting a class %s", first, edited)
	}
	expect(t, exitDone, says("age: 61"), "info", "b.hea")
	ok(t, "clean", "b.hea", "-o", "kept", "--keep-patient")
	if notes := rowsIn[indexRow]("kept/index.parquet")[0].Notes; notes == nil || *notes != "age: 61" ||
		strings.Contains(read("holter-out/b/summary.json"), "age: 61") {
		t.Error("the comments are not carried on request alone")
	}
}

func TestTheRecipesRun(t *testing.T) {
	python := fixture.Setting(t, "HOLTER_TABLES_PYTHON", "a Python with pandas, pyarrow and duckdb")
	page := read(fixture.File("../docs/recipes.md"))
	cleanCohort(t)
	var program strings.Builder
	program.WriteString("import duckdb\n")
	blocks := regexp.MustCompile("(?s)```(sql|python)\n(.*?)```").FindAllStringSubmatch(page, -1)
	for _, block := range blocks {
		if block[1] == "sql" {
			fmt.Fprintf(&program, "answer = duckdb.sql(%q).df()\n", block[2])
		} else {
			program.WriteString("answer = None\n" + block[2])
		}
		fmt.Fprintf(&program, "assert len(answer) > 0, %q\nprint(answer.shape)\n", block[2])
	}
	if shapes := strings.Count(output(t, python, "-c", program.String()), "("); shapes != len(blocks) || shapes < 10 {
		t.Errorf("%d of %d recipes give an answer", shapes, len(blocks))
	}
}
