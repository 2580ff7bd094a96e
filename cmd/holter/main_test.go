package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/lab/bench"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

// asCommand makes the test binary act as holter, for tests that need a process of its own.
const asCommand = "HOLTER_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

func process(args ...string) *exec.Cmd {
	command := exec.Command(fixture.Must(os.Executable()), args...)
	command.Env = append(os.Environ(), asCommand+"=1")
	return command
}

// expect runs holter, demands an exit code and some parts of what it prints, and returns its standard output.
func expect(t testing.TB, code int, parts []string, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	got := run(t.Context(), append([]string{"holter"}, args...), &stdout, &stderr)
	printed := stdout.String() + stderr.String()
	if got != code {
		t.Fatalf("%q exits with %d, want %d:\n%s", args, got, code, printed)
	}
	for _, part := range parts {
		if !strings.Contains(printed, part) {
			t.Errorf("%q does not print %q:\n%s", args, part, printed)
		}
	}
	return stdout.String()
}

func ok(t testing.TB, args ...string) string {
	t.Helper()
	return expect(t, exitDone, nil, args...)
}

func says(parts ...string) []string { return parts }

func read(path ...string) string { return string(fixture.Must(os.ReadFile(filepath.Join(path...)))) }

func listing(dir string) string {
	var names []string
	for _, entry := range fixture.Must(os.ReadDir(dir)) {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

var walk = fixture.File("walk.edf")

func TestTheMainJob(t *testing.T) {
	t.Chdir(t.TempDir())
	expect(t, exitDone, says("0:02:00 of I, II, V2", "routes", "restored", "140 (131 N, 0 S, 9 V", "before",
		"report.html"), "clean", walk, "--format", "parquet,edf,wfdb")
	want := ".holter beatless.parquet beats.parquet detections.parquet ensembles.parquet events.parquet " +
		"hours.parquet hrv.parquet leads.parquet measurements.parquet medians.parquet report.html " +
		"rhythms.parquet summary.json " +
		"walk.dat walk.edf walk.hea walk.qrs windows.parquet"
	if got := listing("holter-out/walk"); got != want ||
		listing("holter-out") != ".holter-state index.html index.parquet walk" {
		t.Error(got, listing("holter-out"))
	}
	expect(t, exitDone, says("EDF+C", "2026-01-01 08:00:00", "ECG V2"), "info", walk)
	expect(t, exitDone, says("holter version"), "--version")
	ok(t, "convert", "holter-out/walk/walk.edf", "a.csv")
	ok(t, "convert", "holter-out/walk/walk", "b.csv")
	if read("a.csv") != read("b.csv") {
		t.Error("the EDF and the WFDB export differ")
	}
	for _, format := range []string{"edf", "wfdb"} {
		ok(t, "clean", walk, "-o", format, "--format", format, "--from", "31", "--to", "1:30")
	}
	strips := func(dir string) string { return strings.SplitN(read(dir, "walk", "report.html"), "<h2>Strips", 2)[1] }
	ok(t, "clean", walk, "-o", "parquet", "--from", "31", "--to", "1:30")
	if strips("edf") != strips("parquet") || strips("wfdb") != strips("parquet") {
		t.Error("the strips depend on the format")
	}
}

func TestWrongUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, part := range map[string]string{
		"clean": "name a recording", "wash": "no command", "clean x --quick": "not defined",
		"clean x --format pdf": "--format", "clean x --from 1:99": "--from",
		"clean x --shard 2/2": "--shard", "clean x --method best": "--method",
		"clean x --alpha 0.5":              "belongs to --method nagai",
		"clean x --method grey --no-guard": "belongs to --method auto", "clean x --method nagai --alpha 0": "above 0",
		"clean x --method limit --wavelet haar": "--wavelet",
		"convert x y.txt":                       "must end in", "exercise x --start 2:00": "--protocol",
		"exercise x --age 200": "--age",
		"bench --only all":     "--only",
		"clean x --jobs many":  "--jobs: it takes a number", "view --port 99999": "--port is 99999",
		"clean x --force=maybe": "true or false", "fit --data x --resume --leave-out 1": "has seen every fold",
	} {
		expect(t, exitUsage, says(part), strings.Fields(args)...)
	}
	if listing(".") != "" {
		t.Error(listing("."))
	}
}

func TestBadInputLeavesNothing(t *testing.T) {
	t.Chdir(fixture.Files{
		"empty.edf": "", "cut.edf": read(walk)[:700], "text.edf": "hello", "whole.edf": read(walk),
	}.Write(t))
	for name, cause := range map[string]string{
		"missing.edf": "no such file", "empty.edf": "empty", "cut.edf": "truncated", "text.edf": "not a recording",
	} {
		expect(t, exitFailed, says(name, cause), "clean", name)
		expect(t, exitFailed, says(name, cause), "convert", name, "out.hea")
	}
	expect(t, exitFailed, says("never overwritten"), "convert", "whole.edf", "./whole.edf")
	expect(t, exitFailed, says("folder none exists"), "convert", "whole.edf", "none/out.csv")
	expect(t, exitFailed, says("text.edf", "in the place of a folder"), "clean", "whole.edf", "-o", "text.edf")
	expect(t, exitFailed, says(`no signal "V5"`), "clean", "whole.edf", "--leads", "V5")
	if got := listing("."); got != "cut.edf empty.edf text.edf whole.edf" || read("whole.edf") != read(walk) {
		t.Error(got)
	}
}

func TestOnlyOurOwnRecordingsAreReplacedUnasked(t *testing.T) {
	theirs := fixture.Files{
		"a.edf": fixture.PlainEDF().String(), "b.hea": "b 1 100\nb.dat 16 1000/mV 16 0 0 0 0 II\n",
		"b.dat": fixture.Counting(400), "c.csv": "ECG\n" + strings.Repeat("1\n2\n", 200),
	}
	t.Chdir(theirs.Write(t))
	for _, name := range []string{"a.edf", "c.csv", "b.hea"} {
		expect(t, exitFailed, says("never overwritten"), "convert", name, name, "--force", "--rate=100")
		expect(t, exitFailed, says(name, "--force"), "convert", walk, name)
		expect(t, exitFailed, says(name, "--force"), "simulate", "new.edf", "--truth", name)
		if read(name) != theirs[name] || read("b.dat") != theirs["b.dat"] ||
			listing(".") != "a.edf b.dat b.hea c.csv" {
			t.Fatal(name, "was replaced, or something was left:", listing("."))
		}
		ok(t, "convert", walk, name, "--force")
		ok(t, "simulate", name, "--duration", "5")
		os.Remove("c.events.csv")
	}
}

func TestEachMethodRecordsItsParametersAndWarns(t *testing.T) {
	out := t.TempDir()
	for flags, parameter := range map[string]string{
		"--no-guard": `"guard":false`, "--method yoon --variant mcon": `"variant":"mcon"`,
		"--method strasser --qrs-factor 2.5": `"qrs-factor":"2.5"`,
		"--method nagai --alpha 0.8":         `"alpha":"0.8"`, "--method grey --soft --wavelet db8": `"soft":"true"`,
		"--method limit --muscle 0": `"muscle":"0"`,
	} {
		expect(t, exitDone, says(parameter, "erases", `"type":"done"`),
			append([]string{"clean", walk, "--json", "-o", out}, strings.Fields(flags)...)...)
	}
	expect(t, exitDone, says("needs two leads"), "clean", walk, "-o", out, "--method", "yoon", "--leads", "II")
}

func TestExerciseStagesFromEachSource(t *testing.T) {
	t.Chdir(fixture.Files{
		"stages.csv": "Stage;Start\r\nWalk;2:00\r\nCool down;4:00\r\n", "late.csv": "Walk,02:00:00\n",
	}.Write(t))
	ok(t, "simulate", "--treadmill", "--duration", "6:00", "--leads", "II,V5", "t.edf")
	expect(t, exitDone, says("3, from the annotations"), "exercise", "t.edf")
	if summary := read("holter-out", "t", "summary.json"); strings.Contains(summary, "well after the last stage") {
		t.Error("the true stages get a warning:", summary)
	}
	expect(t, exitDone, says("3, from the file", "well after the last stage"), "exercise", "t.edf", "--stages",
		"stages.csv")
	expect(t, exitDone, says(`"name":"Stage 1/2"`, `"predicted_share":0.`), "exercise", "t.edf", "--protocol",
		"modified-bruce", "--start", "1:00", "--age", "50", "--json")
	expect(t, exitFailed, says("starts at 7200 s"), "exercise", "t.edf", "--stages", "late.csv")
}

func benchFigure(t *testing.T, printed, table string, keys map[string]string, figure string) float64 {
	t.Helper()
	var report struct {
		Tables []struct {
			Name string
			Rows []map[string]json.RawMessage
		}
	}
	if err := json.Unmarshal([]byte(printed), &report); err != nil {
		t.Fatal(err)
	}
	for _, tab := range report.Tables {
		for _, row := range tab.Rows {
			matches := tab.Name == table
			for key, value := range keys {
				matches = matches && string(row[key]) == fmt.Sprintf("%q", value)
			}
			if matches {
				return fixture.Must(strconv.ParseFloat(string(row[figure]), 64))
			}
		}
	}
	t.Fatalf("no row %v in %s", keys, table)
	return 0
}

func TestBenchWithoutDataRanksTheMethods(t *testing.T) {
	t.Parallel()
	printed := expect(t, exitDone, says("skipped nagai"), "bench", "--json")
	_, methods := bench.Names()
	figure := func(method, name string) float64 {
		return benchFigure(t, printed, "stress", map[string]string{"cases": "simulated-3lead-2", "method": method},
			name)
	}
	for _, method := range methods[1:] {
		if figure(method, "gain_db") > figure("auto", "gain_db")-6 ||
			figure(method, "v_lost_pct") < figure("auto", "v_lost_pct") {
			t.Errorf("%s comes near the default", method)
		}
	}
	kept := func(method string) float64 {
		keys := map[string]string{"cases": "simulated-3lead-1", "method": method}
		return benchFigure(t, printed, "alternans", keys, "kept_pct")
	}
	if kept("auto") < kept("without_ica")+10 || kept("auto") > 100 {
		t.Errorf("%.0f %% of alternans are kept, and %.0f %% without ICA", kept("auto"), kept("without_ica"))
	}
}

func TestGainsUnderRealMotion(t *testing.T) {
	t.Parallel()
	printed := ok(t, "bench", "--json", "--data", fixture.Data(t, "."), "--only", "stress,nagai", "--methods", "auto")
	for cases, bounds := range map[string][2]float64{
		"em6": {8, 2}, "em0": {11, 6}, "ma6": {6, 2}, "3lead-1": {22}, "12lead-3": {24}, "12lead-9": {21},
	} {
		keys := map[string]string{"cases": cases, "method": "auto"}
		if gain := benchFigure(t, printed, "stress", keys, "gain_db"); gain < bounds[0] ||
			bounds[1] > 0 && benchFigure(t, printed, "stress", keys, "v_lost_pct") > bounds[1] {
			t.Errorf("%s gains %.2f dB, or loses too many ventricular beats", cases, gain)
		}
	}
	if got := benchFigure(t, printed, "nagai", map[string]string{"figure": "median correlation after"},
		"ours"); got < 0.85 || got > 0.93 {
		t.Errorf("Nagai's experiment gives %g, and the paper 0.88", got)
	}
}
