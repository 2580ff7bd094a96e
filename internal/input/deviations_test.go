package input

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

// deviation is a file as people really have it. The input is the file named "a.hea", or else "a".
type deviation struct {
	name  string
	files fixture.Files
	// want lists parts of what describe must say. Unless one begins with "warning" or "error", it must say neither.
	want []string
}

// describe reads all of a recording, and returns what a user would see of it.
func describe(path string) string {
	r, err := Open(path)
	if err != nil {
		return "error " + err.Error()
	}
	defer r.Close()
	lines := []string{
		fmt.Sprintf("start %s known %v; gaps %v", r.Start.Format("2006-01-02 15:04:05.999999"), r.HasDate, r.Gaps),
	}
	for a, err := range r.Annotations() {
		if err != nil {
			return "error " + err.Error()
		}
		lines = append(lines, fmt.Sprintf("event %g+%g %s", a.OnsetS, a.DurationS, a.Text))
	}
	leads, err := r.Leads(nil)
	if err != nil {
		return strings.Join(lines, "\n") + "\nerror " + err.Error()
	}
	for _, lead := range leads {
		reader := r.NewLeadReader([]Lead{lead})
		x := make([]float32, reader.Samples)
		if err := reader.Read([][]float32{x}, 0); err != nil {
			return "error " + err.Error()
		}
		lines = append(lines, fmt.Sprintf("%s %g Hz %d: %.5g to %.5g",
			lead.Name, reader.RateHz, len(x), x[:min(3, len(x))], x[len(x)-1]))
	}
	for _, warning := range r.Warnings() {
		lines = append(lines, "warning "+warning)
	}
	return strings.Join(lines, "\n")
}

func checkDeviations(t *testing.T, cases []deviation) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			dir := c.files.Write(t)
			got := describe(filepath.Join(dir, "a"))
			for _, part := range c.want {
				kind, rest, _ := strings.Cut(part, " ")
				found := strings.Contains(got, part)
				if kind == "warning" || kind == "error" {
					found = slices.ContainsFunc(strings.Split(got, "\n"), func(line string) bool {
						return strings.HasPrefix(line, kind) && strings.Contains(line, rest)
					})
				}
				if !found {
					t.Errorf("no %q in:\n%s", part, got)
				}
			}
			for _, kind := range []string{"warning", "error"} {
				if strings.Contains("\n"+got, "\n"+kind) &&
					!slices.ContainsFunc(c.want, func(part string) bool { return strings.HasPrefix(part, kind) }) {
					t.Errorf("needless %s in:\n%s", kind, got)
				}
			}
			if _, message, failed := strings.Cut("\n"+got, "\nerror "); failed &&
				(!strings.HasPrefix(message, dir) || !strings.Contains(message, "; ")) {
				t.Errorf("the error must name the file and a remedy: %s", message)
			}
		})
	}
}

const (
	wholeLead = "II 100 Hz 400: [0 1 2] to 399"
	trueStart = "start 2020-05-05 09:49:17 known true"
	leadLine  = "a.dat 16 1000/mV 16 0 0 0 0 II\n"
)

func record(header string) fixture.Files {
	return fixture.Files{"a.hea": header, "a.dat": fixture.Counting(400)}
}

func with(files fixture.Files, name, content string) fixture.Files {
	files[name] = content
	return files
}

func TestWFDBAsPeopleHaveIt(t *testing.T) {
	plain := "a 1 100 400 09:49:17 05/05/2020\n" + leadLine
	var wide []int
	for _, unit := range utf16.Encode([]rune("\uFEFF" + plain)) {
		wide = append(wide, int(unit))
	}
	sum := 399 * 400 / 2 % 65536
	segment := func(name string) string { return name + " 1 100 200\na.dat 16 1000/mV 16 0 0 0 0 II\n" }
	segments := func(master string) fixture.Files {
		return fixture.Files{"a.hea": master, "s.hea": segment("s"), "a.dat": fixture.Counting(200)}
	}
	checkDeviations(t, []deviation{
		{"clean", record(plain), []string{wholeLead, trueStart}},
		{"mixed line ends and blanks", record("\n# c\r\na  1\t100 400 \r\n\n" + leadLine), []string{wholeLead}},
		{"old Mac line ends", record(strings.ReplaceAll(plain, "\n", "\r")), []string{wholeLead, trueStart}},
		{"byte-order mark", record("\uFEFF" + plain), []string{wholeLead}},
		{"UTF-16", record(fixture.Int16s(wide...)), []string{wholeLead}},
		{"upper-case file names", fixture.Files{"a.HEA": plain, "A.DAT": fixture.Counting(400)}, []string{wholeLead}},
		{
			"gain with an exponent, and nothing after", record("a 1 1e2\na.dat 16 1.0e+03\n"),
			[]string{"100 Hz 400: [0 1 2] to 399"},
		},
		{"baseline from the zero field", record("a 1 100\na.dat 16 1000 16 10 0 0 0 II\n"), []string{"[-10 -9 -8]"}},
		{
			"unsigned checksum", record(fmt.Sprintf("a 1 100 400\na.dat 16 1000 16 0 0 %d 0 II\n", sum)),
			[]string{wholeLead},
		},
		{
			"signed checksum", record(fmt.Sprintf("a 1 100 400\na.dat 16 1000 16 0 0 %d 0 II\n", sum-65536)),
			[]string{wholeLead},
		},
		{
			"wrong checksum", record("a 1 100 400\na.dat 16 1000 16 0 0 7 0 II\n"),
			[]string{wholeLead, "warning checksum"},
		},
		{"mat file with the date first", fixture.Files{
			"a.hea": "a.mat 1 500 10 05-May-2020 09:49:17\na.mat 16+24 1000/mv 16 0 0 0 0 II\n",
			"a.mat": strings.Repeat("x", 24) + fixture.Counting(10),
		},
			[]string{"II 500 Hz 10: [0 1 2] to 9", trueStart, "warning date before the time"}},
		{
			"ISO date first", record("a 1 100 400 2020-05-05 09:49:17\n" + leadLine),
			[]string{trueStart, "warning date before"},
		},
		{
			"three-digit year", record("a 1 100 400 09:49:17 05/05/202\n" + leadLine),
			[]string{wholeLead, "known false", "warning date is unknown"},
		},
		{
			"bare year", record("a 1 100 400 09:49:17 2020\n" + leadLine),
			[]string{wholeLead, "known false", "warning date is unknown"},
		},
		{
			"shifted year", record("a 1 100 400 09:49:17 05/05/2896\n" + leadLine),
			[]string{"start 2896-05-05 09:49:17"},
		},
		{"two-part time", record("a 1 100 400 49:17\n" + leadLine), []string{"00:49:17 known false"}},
		{
			"name with a folder", record("db/b 1 100 400\ndb/" + leadLine),
			[]string{wholeLead, "warning not its file's name"},
		},
		{"length 0", record("a 1 100 0\n" + leadLine), []string{wholeLead}},
		{"gain 0", record("a 1 100\na.dat 16 0 16 0 0 0 0 II\n"), []string{"[0 5 10]", "warning no gain"}},
		{"fractional rate", record("a 1 62.4725\n" + leadLine), []string{"62.4725 Hz"}},
		{"one frame a second", record("a 1 1\na.dat 16x100 1000 16 0 0 0 0 II\n"), []string{wholeLead}},
		{"one frame a minute", record("a 1 0.0166666666667\na.dat 16\n"), []string{"error 0.0166666666667 Hz"}},
		{
			"truncated 212", fixture.Files{
				"a.hea": "a 1 100 10\na.dat 212 1000 12 0 0 0 0 II\n", "a.dat": strings.Repeat("\x01\x00\x01", 4),
			}, []string{"II 100 Hz 8:", "warning 8 of the 10"},
		},
		{
			"cut within a frame", with(record(plain), "a.dat", fixture.Counting(400)[:799]),
			[]string{"399: [0 1 2] to 398", "warning 399 of the 400"},
		},
		{"no whole frame", with(record(plain), "a.dat", "x"), []string{"error cut short"}},
		{
			"longer than declared", record("a 1 100 300\n" + leadLine),
			[]string{"300: [0 1 2] to 299", "warning holds 400"},
		},
		{"padding", record("a 1 100 398\n" + leadLine), []string{"398: [0 1 2] to 397"}},
		{
			"invalid sample", with(record(plain), "a.dat", fixture.Int16s(0, -32768, 2)+fixture.Counting(400)[6:]),
			[]string{"[0 NaN 2]"},
		},
		{
			"format 0", record("a 2 100 400\n" + leadLine + "~ 0 1000 16 0 0 0 0 V1\n"),
			[]string{wholeLead, "V1 100 Hz 400: [NaN NaN NaN]"},
		},
		{"skew", record("a 1 100 400\na.dat 16:2 1000 16 0 0 0 0 II\n"), []string{"400: [2 3 4] to NaN"}},
		{
			"duplicate and placeholder names",
			record("a 4 100\n" + leadLine + leadLine + strings.Repeat("a.dat 16 1000/mV 16 0 0 0 0 -\n", 2)),
			[]string{"II 100", "II_2 100", "signal3 ", "signal4 "},
		},
		{"too few signal lines", record("a 2 100\n" + leadLine), []string{"error declares 2 signals and describes 1"}},
		{"missing file", fixture.Files{"a.hea": plain}, []string{`error "a.dat", which is missing`}},
		{"unknown format", record("a 1\na.dat 17\n"), []string{"error format 17"}},
		{"no signals", record("a 0 250 1000\n"), []string{"error no waveform"}},
		{"terabytes", record("a 1 100 1000000000000\n" + leadLine), []string{"error limit is 31"}},
		{"too many signals", record("a 2000 100\n" + leadLine), []string{"error limit is 1024"}},
		{"too many leads", record("a 33 100\n" + strings.Repeat(leadLine, 33)), []string{"error limit is 32"}},
		{"too fast", record("a 1 20000\n" + leadLine), []string{"error 50 to 10000 Hz"}},
		{"file above the folder", record("a 1\n../a.dat 16\n"), []string{"error outside the record's folder"}},
		{
			"absolute file", record("a 1\n" + filepath.Join(t.TempDir(), "a.dat") + " 16\n"),
			[]string{"error outside the record's folder"},
		},
		{"standard input", record("a 1\n- 16\n"), []string{"error standard input"}},
		{"segments", segments("a/2 1 100 400\ns 200\ns 200\n"), []string{"II 100 Hz 400: [0 1 2] to 199"}},
		{
			"segments that do not add up", segments("a/2 1 100 999\ns 200\ns 200\n"),
			[]string{"Hz 400:", "warning add up to 400"},
		},
		{"too few segment lines", segments("a/3 1 100\ns 200\n"), []string{"error declares 3 segments"}},
		{"nested segments", segments("a/1 1 100\na 200\n"), []string{"error plain record"}},
		{"variable layout with a gap",
			with(segments("a/4 2 100\nl 0\ns 200\n~ 100\ns 200\n"), "l.hea",
				"l 2 100 0\n~ 0 50 16 0 0 0 0 V1\n~ 0 50 16 0 0 0 0 II\n"),
			[]string{"gaps [{2 3}]", "II 100 Hz 500: [0 1 2] to 199", "V1 100 Hz 500: [NaN"}},
		{"samples per frame in segments", fixture.Files{
			"a.hea": "a/2 1 125\ns 1\ns 1\n", "s.hea": "s 1 125 1\ns.dat 16x4 1000 16 0 0 0 0 II\n",
			"s.dat": fixture.Int16s(100, -100, 100, -100),
		},
			[]string{"II 500 Hz 8: [100 -100 100] to -100"}},
		{
			"annotation text that ends in NUL",
			with(record(plain), "a.atr", "\x12\x70\x03\xFC(N\x00\x00\x3B\x04\x00\x00"),
			[]string{"event 0.18+0 + (N\nevent 0.77+0 N"},
		},
		{
			"annotations with no end", with(record(plain), "a.atr", "\x3B\x04\x3B"),
			[]string{"event 0.59+0 N", "warning cut short"},
		},
	})
}

func TestUnitsInAnySpelling(t *testing.T) {
	var cases []deviation
	for _, unit := range []string{"uV", "UV", "\xB5V", "\xC2\xB5V", "\xCE\xBCV", "\x83\xCAV", "microV"} {
		cases = append(cases, deviation{
			fmt.Sprintf("%q", unit), record("a 1 100\na.dat 16 1/" + unit + " 16 0 0 0 0 II\n"), []string{wholeLead},
		})
	}
	for _, unit := range []string{".V", ""} {
		file := fixture.PlainEDF().With(func(e *fixture.EDF) { e.Signals[0].Unit = unit })
		cases = append(cases, deviation{
			"garbled " + unit, fixture.Files{"a": file}, []string{wholeLead, "warning assuming uV"},
		})
	}
	checkDeviations(t, cases)
}

func TestFilesThatAreNoRecording(t *testing.T) {
	checkDeviations(t, []deviation{
		{"missing", fixture.Files{}, []string{"error no such file"}},
		{"empty", fixture.Files{"a": ""}, []string{"error empty"}},
		{"prose", fixture.Files{"a": "Worn for 2 days.\nNo symptoms.\n"}, []string{"error it is text"}},
		{"list", fixture.Files{"a": "day.edf\n"}, []string{"error put @ before"}},
		{"stages", fixture.Files{"a": "Rest,0:00\nA,2:00\nB,5:00\nC,9:00\n"}, []string{"error no column of"}},
		{"SCP", fixture.Files{"a": strings.Repeat("\x01", 16) + "SCPECG"}, []string{"error SCP", "error save2gdf"}},
		{"DICOM", fixture.Files{"a": strings.Repeat("\x00", 128) + "DICM"}, []string{"error DICOM", "error pydicom"}},
		{"aECG", fixture.Files{"a": "<?xml?>\n<AnnotatedECG>\n1 2\n3 4\n5 6\n"}, []string{"error HL7 aECG"}},
		{"other XML", fixture.Files{"a": "<a>1</a>"}, []string{"error XML"}},
		{"archive", fixture.Files{"a": "PK\x03\x04"}, []string{"error ZIP"}},
		{"ISHNE beats", fixture.Files{"a": "ANN  1.0"}, []string{"error ISHNE beat annotations"}},
		{"folder", fixture.Files{"a/b": "x"}, []string{"error folder"}},
	})
	dir := fixture.Files{"a.hea": "a 0 250\n", "a.ecg": strings.Repeat("\xFA\x04", 400) + "\x00\x00"}.Write(t)
	if got := describe(filepath.Join(dir, "a.ecg")); !strings.Contains(got, "beat annotations and no waveform") {
		t.Error(got)
	}
}

func TestAnyNameForTheSameRecording(t *testing.T) {
	const folder = "Müller, é 1/"
	dir := fixture.Files{
		folder + "a.hea": "a 1 100\n" + leadLine, folder + "a.dat": fixture.Counting(400),
		folder + "b.REC": fixture.PlainEDF().String(), folder + "c.dat": fixture.PlainEDF().String(),
	}.Write(t)
	for _, name := range []string{"a", "a.hea", "a.dat", "b.REC", "c.dat"} {
		if got := describe(filepath.Join(dir, folder, name)); !strings.Contains(got, wholeLead) {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestLeadNamesInTheirUsualSpellings(t *testing.T) {
	for label, want := range map[string]string{
		"ECG II": "II", "EKG2": "EKG2", "MLII": "MLII", "avr": "aVR", "chan 1": "chan_1", "Lead_V2": "V2",
		"ECG I-Ref": "I", "ecg": "ecg",
		"EEG C3": "", "ECG HR": "", "Resp": "", "SpO2": "",
	} {
		r := Recording{Format: "EDF", Signals: []Signal{{Label: label, Unit: "uV", RateHz: 250, Samples: 1}}}
		var got string
		if len(r.ECGSignals()) > 0 {
			got = r.LeadNames()[0]
		}
		if got != want {
			t.Errorf("%q is lead %q, want %q", label, got, want)
		}
	}
}

func TestSlowerLeadsAreBroughtToTheFastest(t *testing.T) {
	rates := []float64{500, 125}
	r := &Recording{Backend: Generated{Read: func(dst []float64, signal int, start int64) error {
		for i := range dst {
			dst[i] = 1000 * math.Sin(2*math.Pi*7*float64(start+int64(i))/rates[signal])
		}
		return nil
	}}}
	for _, rateHz := range rates {
		r.Signals = append(r.Signals, Signal{RateHz: rateHz, Samples: int64(10 * rateHz)})
	}
	reader := r.NewLeadReader([]Lead{{"I", 0, 1}, {"II", 1, 1}})
	for _, n := range []int{1, 77, 1000} {
		rows := [][]float32{make([]float32, n), make([]float32, n)}
		if err := reader.Read(rows, 1001); err != nil {
			t.Fatal(err)
		}
		for i := range n {
			if !(math.Abs(float64(rows[0][i]-rows[1][i])) < 3) {
				t.Fatalf("sample %d of %d: %g against %g", i, n, rows[1][i], rows[0][i])
			}
		}
	}
	if len(r.Warnings()) != 1 {
		t.Errorf("warnings %q", r.Warnings())
	}
}
