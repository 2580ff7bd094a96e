package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/holter-ica/holter/edf"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store"
)

// samplesOf returns a signal of a recording in the signal's unit.
func samplesOf(path string, signal int) []float64 {
	r := fixture.Must(input.Open(path))
	defer r.Close()
	x := make([]float64, r.Signals[signal].Samples)
	if err := r.Read(x, signal, 0); err != nil {
		panic(err)
	}
	return x
}

// quietECG returns a minute of lead II in microvolts at 250 Hz, and the number of its beats.
func quietECG(t *testing.T) (uv []float64, beats int) {
	dir := t.TempDir()
	truth := filepath.Join(dir, "truth.edf")
	ok(t, "simulate", filepath.Join(dir, "noisy.edf"), "--duration", "60", "--leads", "II", "--truth", truth)
	return samplesOf(truth, 0), cleaned(t, truth).Totals.Beats
}

// cleaned cleans a recording into a folder of its own, and returns the summary.
func cleaned(t *testing.T, path string, flags ...string) result.Summary {
	t.Helper()
	out := t.TempDir()
	ok(t, append([]string{"clean", path, "-o", out, "--no-report"}, flags...)...)
	return fixture.Must(store.ReadSummary(filepath.Join(out, input.NameOf(path))))
}

// wfdbRecord stores a microvolt as one step, whatever the gain says.
func wfdbRecord(gain string, names []string, signals ...[]float64) fixture.Files {
	header := fmt.Sprintf("a %d 250\n", len(names))
	for _, name := range names {
		header += "a.dat 16 " + gain + " 16 0 0 0 0 " + name + "\n"
	}
	var frames []int
	for i := range signals[0] {
		for _, x := range signals {
			frames = append(frames, int(math.Round(x[i])))
		}
	}
	return fixture.Files{"a.hea": header, "a.dat": fixture.Int16s(frames...)}
}

func TestAWrongUnitIsNamedAndMended(t *testing.T) {
	uv, beats := quietECG(t)
	for gain, mend := range map[string]string{"1000000/mV": "V", "1000/uV": "mV", "1/mV": "uV"} {
		t.Chdir(wfdbRecord(gain, []string{"II"}, uv).Write(t))
		expect(t, exitDone, says("implausibly", "give --unit "+mend), "clean", "a.hea")
		for _, flag := range []string{"--unit=" + mend, "--unit=auto", "--gain=1000"} {
			expect(t, exitDone, says("analysed"), "clean", "a.hea", flag) // not passed over as up to date
			s := fixture.Must(store.ReadSummary("holter-out/a"))
			if s.Totals.Beats != beats || strings.Contains(fmt.Sprint(s.Warnings), "implausibly") {
				t.Errorf("%s with %s: %d of %d beats, %q", gain, flag, s.Totals.Beats, beats, s.Warnings)
			}
			ok(t, "convert", "a.hea", "b.hea", flag)
			if got := samplesOf("b.hea", 0)[125] * 1000; math.Abs(got-uv[125]) > 0.51 {
				t.Errorf("%s with %s: %g uV, want %g", gain, flag, got, uv[125])
			}
		}
	}
}

func TestAHugeArtifactIsNoWrongUnit(t *testing.T) {
	uv, _ := quietECG(t)
	for i := range uv {
		uv[i] /= 10
		if i < 2500 && i%200 < 10 {
			uv[i] = 9000
		}
	}
	t.Chdir(wfdbRecord("100/mV", []string{"II"}, uv).Write(t))
	if warnings := fmt.Sprint(cleaned(t, "a.hea").Warnings); strings.Contains(warnings, "unit") {
		t.Error(warnings)
	}
}

func TestAStatedRateStretchesAllTimes(t *testing.T) {
	t.Chdir(fixture.Files{"a.edf": fixture.PlusEDF("EDF+D", "+0||;", "+3||;+3.5|note|;").String()}.Write(t))
	expect(t, exitDone, says("rate of 100 Hz", "200 Hz", "length  2 s", "1 s, from 0.5 s"),
		"info", "a.edf", "--rate", "200")
	ok(t, "convert", "a.edf", "b.csv", "--rate", "200")
	if events := read("b.events.csv"); !strings.Contains(events, "annotation,1.75,") {
		t.Error(events)
	}
	for _, flags := range []string{"--rate 0", "--rate 5", "--unit km", "--gain -1", "--gain 5 --unit mV"} {
		expect(t, exitUsage, says(flags[:6]), append([]string{"clean", "a.edf"}, strings.Fields(flags)...)...)
	}
}

func TestElectrodesAgainstAReferenceAreReadAsTheirDifference(t *testing.T) {
	uv, beats := quietECG(t)
	plus, minus := make([]float64, len(uv)), make([]float64, len(uv))
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		hz, phase := 1+11*random.Float64(), 2*math.Pi*random.Float64()
		for i := range plus {
			plus[i] += 100 * math.Sin(2*math.Pi*hz*float64(i)/250+phase)
		}
	}
	for i, noise := range plus {
		plus[i], minus[i] = noise+uv[i]/2, noise-uv[i]/2
	}
	t.Chdir(wfdbRecord("1000/mV", []string{"ECG1", "ECG2"}, plus, minus).Write(t))
	expect(t, exitDone, says("--leads ECG1-ECG2"), "clean", "a.hea")
	ok(t, "clean", "a.hea", "--leads", "ECG1-ECG2")
	s := fixture.Must(store.ReadSummary("holter-out/a"))
	if s.Totals.Beats != beats || fmt.Sprint(s.Input.Leads, s.Warnings) != "[ECG1_minus_ECG2] []" {
		t.Errorf("%d of %d beats in %q, %q", s.Totals.Beats, beats, s.Input.Leads, s.Warnings)
	}
	original := store.OpenOriginal("holter-out/a", s.Input)
	defer original.Close()
	row := [][]float32{{0}}
	if err := original.Read(row, 125); err != nil || !(math.Abs(float64(row[0][0])-uv[125]) < 1.01) {
		t.Errorf("the original has %v, want %g: %v %s", row, uv[125], err, original.Note)
	}
	expect(t, exitFailed, says("no difference"), "clean", "a.hea", "--leads", "1-ECG1")
}

func TestSegmentsKeepTheirStepsAndTheirStart(t *testing.T) {
	t.Chdir(fixture.Files{
		"m.hea": "m/2 1 100 800\na 400\nb 400\n", "a.dat": fixture.Counting(400),
		"a.hea": "a 1 100 400 09:49:17 05/05/2020\na.dat 16 86/mV 16 0 0 0 0 II\n",
		"b.hea": "b 1 100 400\na.dat 16 67/mV 16 0 0 0 0 II\n",
	}.Write(t))
	expect(t, exitDone, says("2020-05-05 09:49:17"), "info", "m.hea")
	ok(t, "convert", "m.hea", "out.hea")
	if got := samplesOf("out.hea", 0)[410]; math.Abs(got-10.0/67) > 1e-9 {
		t.Errorf("10/67 mV became %g", got)
	}
}

func edfHeader(path string) edf.Header {
	content := read(path)
	return fixture.Must(edf.NewReader(strings.NewReader(content), int64(len(content)))).Header()
}

func TestGapsInEDFAreWarnedOfOrFilled(t *testing.T) {
	t.Chdir(fixture.Files{"a.edf": fixture.PlusEDF("EDF+D", "+0||;", "+1||;", "+5.5||;").String()}.Write(t))
	expect(t, exitDone, says("pyedflib", "--fill-gaps"), "convert", "a.edf", "b.edf")
	expect(t, exitDone, says("--fill-gaps"), "clean", "a.edf", "--format", "edf")
	ok(t, "convert", "a.edf", "b.edf", "--fill-gaps")
	ok(t, "clean", "a.edf", "--format", "edf", "--fill-gaps")
	for _, path := range []string{"b.edf", "holter-out/a/a.edf"} {
		x := samplesOf(path, 0)
		if edfHeader(path).Discontinuous || len(x) != 650 || math.IsNaN(x[199]+x[550]) ||
			!math.IsNaN(x[200]) || !math.IsNaN(x[549]) {
			t.Errorf("%s is discontinuous, or its %d samples do not have the gap marked", path, len(x))
		}
	}
}

func TestEDFStatesItsFiltersAndWarnsOfALateDate(t *testing.T) {
	t.Chdir(fixture.Files{"a.edf": fixture.PlainEDF().With(func(e *fixture.EDF) {
		e.Date, e.Recording = "05.05.yy", "Startdate 05-MAY-2150 X X X"
	})}.Write(t))
	const prefilteringOffset = 256 + 16 + 80 + 5*8
	raw := []byte(read("a.edf"))
	copy(raw[prefilteringOffset:], "LP:40Hz")
	t.Chdir(fixture.Files{"a.edf": string(raw)}.Write(t))
	expect(t, exitDone, says("2150-05-05 is after 2084"), "convert", "a.edf", "b.edf")
	ok(t, "clean", "a.edf", "--format", "edf", "--highpass", "0.5")
	for path, want := range map[string]string{
		"b.edf": "LP:40Hz", "holter-out/a/a.edf": "HP:0.5Hz holter:auto; recorded with LP:40Hz",
	} {
		if got := edfHeader(path).Signals[0].Prefiltering; got != want {
			t.Errorf("%s: %q, want %q", path, got, want)
		}
	}
}
