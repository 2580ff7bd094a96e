package export

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/parquet-go/parquet-go"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/store/folder"
)

func recordingOf(rateHz float64, annotations []input.Annotation, signals ...[]float64) *input.Recording {
	r := &input.Recording{
		Path: "given", Start: time.Date(2020, 5, 5, 9, 49, 17, 202312000, time.UTC), HasDate: true, HasTime: true,
		DurationS: float64(len(signals[0])) / rateHz, Patient: "Secret",
	}
	for k, x := range signals {
		r.Signals = append(r.Signals,
			input.Signal{Label: fmt.Sprint("ECG", k), Unit: "uV", RateHz: rateHz, Samples: int64(len(x)), Step: 1})
	}
	r.Backend = input.Generated{Annotations: input.Listed(annotations),
		Read: func(dst []float64, k int, start int64) error {
			copy(dst, signals[k][start:])
			return nil
		}}
	return r
}

func write(t *testing.T, r *input.Recording, extension string) (path string, warnings []string) {
	t.Helper()
	job := Job{
		Recording: r, Signals: fixture.Must(r.Waveforms(nil)), Span: result.Span{EndS: r.DurationS},
		Warn: func(w string) { warnings = append(warnings, w) },
	}
	path = filepath.Join(t.TempDir(), "out"+extension)
	var files folder.Files
	if err := job.ToFiles(t.Context(), &files, path); err != nil {
		t.Fatal(err)
	}
	for _, written := range fixture.Must(files.Publish()) {
		if strings.Contains(string(fixture.Must(os.ReadFile(written))), "Secret") {
			t.Errorf("%s names the patient", written)
		}
	}
	return path, warnings
}

// readBack returns the first signal in microvolts.
func readBack(path string) (uv []float64) {
	switch filepath.Ext(path) {
	case ".csv":
		content := string(fixture.Must(os.ReadFile(path)))
		for _, row := range fixture.Must(csv.NewReader(strings.NewReader(content)).ReadAll())[1:] {
			uv = append(uv, math.NaN())
			if row[1] != "" {
				uv[len(uv)-1] = 1000 * fixture.Must(strconv.ParseFloat(row[1], 64))
			}
		}
	case ".parquet":
		type row struct {
			UV *float64 `parquet:"ECG0_uv"`
		}
		for _, row := range fixture.Must(parquet.ReadFile[row](path)) {
			uv = append(uv, *cmp.Or(row.UV, new(math.NaN())))
		}
	default:
		r := fixture.Must(input.Open(path))
		defer r.Close()
		uv = make([]float64, r.Signals[0].Samples)
		if err := r.Read(uv, 0, 0); err != nil {
			panic(err)
		}
		scale, _ := label.MicrovoltsPer(r.Signals[0].Unit)
		floats.Scale(scale, uv)
	}
	return uv
}

var extensions = []string{".edf", ".bdf", ".hea", ".parquet", ".csv"}

func TestEveryWriterRoundTripsOrWarns(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		size := rapid.SampledFrom([]int{0, 300, 32000, 1e6}).Draw(c, "size")
		offset := rapid.SampledFrom([]int{0, 5000, -200_000}).Draw(c, "offset")
		var want []float64
		for _, n := range rapid.SliceOfN(rapid.IntRange(-size-1, size), 1, 320).Draw(c, "samples") {
			want = append(want, float64(offset+n))
			if n == -1 {
				want[len(want)-1] = math.NaN()
			}
		}
		rateHz := rapid.SampledFrom([]float64{62.5, 128, 200, 257, 360}).Draw(c, "rate")
		extension := rapid.SampledFrom(extensions).Draw(c, "format")
		path, warnings := write(t, recordingOf(rateHz, nil, want, slices.Repeat([]float64{math.NaN()}, len(want)),
			make([]float64, len(want))), extension)
		tolerance := 1e-6
		if len(warnings) > 0 {
			tolerance = 16
			if extension != ".edf" || size < 1e6 {
				c.Fatalf("warnings %q", warnings)
			}
		}
		if got := readBack(path); !slices.EqualFunc(got, want,
			func(a, b float64) bool { return math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b) }) {
			c.Fatalf("%v, want %v", got, want)
		}
	})
}

func TestStartGapsAndAnnotationsCarryOver(t *testing.T) {
	note := strings.Repeat("é=", 50)
	annotations := []input.Annotation{{OnsetS: 30, Text: note}}
	for i := range 200 {
		annotations = append(annotations, input.Annotation{OnsetS: float64(i) / 4, Text: "N"})
	}
	x := make([]float64, 6000)
	for i := 5000; i < 5500; i++ {
		x[i] = math.NaN()
	}
	given := recordingOf(100, annotations, x)
	given.Gaps = []result.Span{{StartS: 50, EndS: 55}}
	for _, extension := range extensions[:3] {
		path, _ := write(t, given, extension)
		r := fixture.Must(input.Open(path))
		found := map[string]int{}
		for a := range r.Annotations() {
			found[fmt.Sprint(a.Text, a.OnsetS == 30)]++
		}
		hasGap := slices.Equal(r.Gaps, given.Gaps) || found["Gapfalse"] == 1
		if !r.Start.Equal(given.Start) || found["Nfalse"] != 199 || found[note+"true"] != 1 || !hasGap ||
			fmt.Sprint(readBack(path)) != fmt.Sprint(x) {
			t.Errorf("%s: start %v, gaps %v, annotations %v", extension, r.Start, r.Gaps, found)
		}
		r.Close()
	}
	path, _ := write(t, given, ".csv")
	events := string(fixture.Must(os.ReadFile(strings.TrimSuffix(path, ".csv") + ".events.csv")))
	if len(readBack(path)) != 5500 || !strings.Contains(events, "start,0,0,2020-05-05T09:49:17.202312,\ngap,50,5,") ||
		strings.Count(events, "\nannotation,") != 201 {
		t.Error(events)
	}
}

func TestTextStaysTextInASpreadsheet(t *testing.T) {
	r := recordingOf(100, []input.Annotation{{Text: "=cmd()"}, {Text: "a;@b"}}, []float64{-1}, []float64{1})
	r.Signals[0].Label, r.Signals[1].Label = ` +1,"x"`, "time_s"
	path, _ := write(t, r, ".csv")
	got := string(fixture.Must(os.ReadFile(path))) +
		string(fixture.Must(os.ReadFile(strings.TrimSuffix(path, ".csv")+".events.csv")))
	for _, want := range []string{"time_s,\" '+1,\"\"x\"\"\",time_s_2\n0,-0.001,0.001\n", ",'=cmd()\n", ",a;'@b\n"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}
