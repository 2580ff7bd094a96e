package input

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

// spike is a beat of 1000 a second at 100 Hz, which begins -2, 5, 9 and ends with 3.
func spike(i int) int {
	if i%100 == 50 {
		return 1000
	}
	return []int{-2, 5, 9, 3}[i%4]
}

// rowsOf has 400 rows.
func rowsOf(row func(i int) string) string {
	var rows strings.Builder
	for i := range 400 {
		rows.WriteString(row(i) + "\n")
	}
	return rows.String()
}

// stamped formats a stamp that rises by a step, and the spike times a scale.
func stamped(format string, first, step, scale float64) string {
	return rowsOf(func(i int) string {
		return fmt.Sprintf(format, first+step*float64(i), scale*float64(spike(i)))
	})
}

func clocked(layout string, start time.Time) string {
	return rowsOf(func(i int) string {
		return fmt.Sprint(start.Add(time.Duration(i)*10*time.Millisecond).Format(layout), ";", spike(i))
	})
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write([]byte(content))
	w.Close()
	return packed.String()
}

const spikes = " 100 Hz 400: [-2 5 9] to 3"

var (
	plainTable = "time_s,II [uV]\n" + stamped("%.2f,%g", 0, 0.01, 1)
	bareValues = rowsOf(func(i int) string { return fmt.Sprint(spike(i)) })
)

func tableCase(name, content string, want ...string) deviation {
	return deviation{name, fixture.Files{"a": content}, want}
}

func TestTextInAnyDialect(t *testing.T) {
	const lead = "II" + spikes
	inUTF16 := fixture.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plainTable))
	commas := func(content string) string { return strings.ReplaceAll(content, ".", ",") }
	checkDeviations(t, []deviation{
		tableCase("plain", plainTable, lead, "known false; gaps []"),
		tableCase("gzip", gzipped(plainTable), lead),
		tableCase("UTF-16", inUTF16, lead),
		tableCase("byte-order mark", "\uFEFF"+plainTable, lead),
		tableCase("CRLF", strings.ReplaceAll(plainTable, "\n", "\r\n"), lead),
		tableCase("CR", strings.ReplaceAll(plainTable, "\n", "\r"), lead),
		tableCase("Windows-1252", "Zeit (s);II (\xB5V)\n"+commas(stamped("%.2f;%g", 0, 0.01, 1)), lead),
		tableCase("quoted decimal commas", "t,II_mV\n"+commas(stamped(`"%.2f"."%.3f"`, 0, 0.01, 1e-3)), lead),
		tableCase("bare decimal commas", "t,II_mV\n"+commas(stamped("%.2f.%.3f", 0, 0.01, 1e-3)), "error 2 names"),
		tableCase("quotes", "\"t\",\"II_mV\"\n"+stamped(`"%.2f", "%.3f",`, 0, 0.01, 1e-3), lead),
		tableCase("blanks", "time (s)  II (V)\n"+stamped("  %8.2f %12.3e", 0, 0.01, 1e-6), lead),
		tableCase("bars", "t|II uV\n"+stamped("%.2f|%g", 0, 0.01, 1), lead),
		tableCase("units row", "\"sep=\t\"\nStamp\tII\t\nms\tmV\t\n"+stamped("%g\t%g\t", 0, 10, 1e-3), lead),
		tableCase("title and footer", "My test\n\n# note\n"+plainTable+"Total,1234\n,\n\n", lead),
		tableCase("commented names", "# t,II_uv\n"+stamped("%.18e,%.18e", 0, 0.01, 1), lead),
		tableCase("row numbers", "t II_uv\n"+rowsOf(func(i int) string {
			return fmt.Sprintf("\"%d\" %g %d", i+1, float64(i)/100, spike(i))
		}), lead),
		tableCase("WFDB tools", "'sample interval','II'\n'0.01 sec','mV'\n"+stamped("%g,%g", 0, 1, 1e-3), lead),
		tableCase("keys and values", "Sample Rate,100 hertz\nLead,Lead II\nUnit,µV\n\n"+bareValues, lead),
		tableCase("one column with decimal commas", "Messrate,100 Hertz\nAbleitung,II\nEinheit,mV\n"+
			commas(rowsOf(func(i int) string { return fmt.Sprintf("%.3f", float64(spike(i))/1000) })), lead),
		tableCase("thousands",
			"t [ms];II [uV]\n"+strings.ReplaceAll(stamped("%.0f;%g", 0, 10, 1), "1000\n", "1,000\n"), lead),
		tableCase("words in a cell", strings.Replace(plainTable, "0.01,5", "0.01,lead off", 1),
			"[-2 NaN 9] to 3", "warning line 3"),
		tableCase("empty and ragged", strings.NewReplacer("0.01,5", "0.01", "0.02,9", "0.02,NaN,").Replace(plainTable),
			"400: [-2 NaN NaN] to 3"),
		tableCase("lines run together", strings.Replace(plainTable, "2.01,5\n", "2.01,5", 1),
			"400: [-2 5 9] to 3", "gaps [{2.01 2.03}]", "warning line 203", "warning missing"),
		tableCase("cut gzip", gzipped(plainTable)[:len(gzipped(plainTable))-8], lead, "warning truncated"),
	})
}

func TestTheTimeOfATable(t *testing.T) {
	const lead = "ECG" + spikes
	start := time.Date(2020, 5, 5, 9, 49, 17, 0, time.UTC)
	midnight := time.Date(2020, 5, 13, 23, 59, 58, 0, time.UTC)
	const clockNames = "time;ECG_uV\n"
	checkDeviations(t, []deviation{
		tableCase("Unix seconds", "Timestamp,ECG_uV\n"+stamped("%.2f,%g", 1588672157, 0.01, 1), lead, trueStart),
		tableCase("Unix ns", "ts,ECG_uV\n"+stamped("%.0f,%g", 1588672157e9, 1e7, 1), lead, trueStart),
		tableCase("ISO", clockNames+clocked("2006-01-02T15:04:05.000+02:00", start), lead, trueStart),
		tableCase("dots", clockNames+clocked("02.01.2006 15:04:05,000", midnight), lead, "2020-05-13 23:59:58"),
		tableCase("twelve hours", clockNames+clocked("1/2/2006 3:04:05.000 PM", midnight),
			lead, "2020-05-13 23:59:58"),
		tableCase("past midnight", clockNames+clocked("15:04:05.00", midnight), lead, "23:59:58 known false; gaps []"),
		tableCase("minutes", clockNames+clocked("04:05.00", midnight), lead, "gaps []"),
		tableCase("whole seconds", clockNames+clocked(time.DateTime, start.Add(time.Second/2)), lead),
		tableCase("day or month", clockNames+clocked("02/01/2006 15:04:05.00", start.AddDate(0, 1, 0)),
			lead, "09:49:17 known false", "warning day or the month"),
		tableCase("start above", "Date of birth: 1950-01-01 00:00\nRecorded Date,2020-05-05 09:49:17 +0800\n"+
			"fs = 100\nECG_uV\n"+bareValues, lead, trueStart),
		tableCase("no unit of time", "time,ECG_uV\n"+stamped("%g,%g", 0, 10, 1), lead, "warning milliseconds"),
		tableCase("a count or milliseconds", "time,ECG_uV\n"+stamped("%g,%g", 0, 1, 1), "error Stated.RateHz"),
		tableCase("no rate", "ECG\n"+bareValues, "error no column of time", "error Stated.RateHz"),
		tableCase("a filter is no rate", "Low-pass: 150 Hz\nECG\n"+bareValues, "error Stated.RateHz"),
		tableCase("two rates", "fs: 100\nSampling rate: 200 Hz\nECG\n"+bareValues, "error several rates"),
		tableCase("header against stamps", "%Sample Rate = 100 Hz\nt,ECG_uV\n"+stamped("%g,%g", 0, 0.004, 1),
			lead, "warning 250 Hz"),
		tableCase("two recordings", plainTable+stamped("%.2f,%g", -20, 0.01, 1), "error go back at row 401"),
		tableCase("newest first", "t,ECG\n"+stamped("%.2f,%g", 10, -0.01, 1), "error do not rise"),
		tableCase("a year's gap", plainTable+stamped("%.2f,%g", 3e7, 0.01, 1), "error 31 days"),
		tableCase("a counter that wraps", "# fs=100\nnSeq,ECG_uV\n"+rowsOf(func(i int) string {
			return fmt.Sprint((i+i/300*3)%16, ",", spike(i))
		}), "gaps [{3 3.03}]", "warning missing"),
	})
}

func TestTheUnitAndLeadsOfATable(t *testing.T) {
	checkDeviations(t, []deviation{
		tableCase("our own", "time_s,ECG II\n"+stamped("%g,%g", 0, 0.01, 1e-3), "II"+spikes),
		tableCase("mV by size", "t,value\n"+stamped("%.2f,%g", 0, 0.01, 1e-3), "value"+spikes, "warning in mV"),
		tableCase("V by size", stamped("%.2f,%g", 0, 0.01, 1e-6), "signal1"+spikes, "warning in V"),
		tableCase("counts", "t,Sample\n"+stamped("%.2f,%g", 0, 0.01, 1), "Sample"+spikes, "warning uncalibrated"),
		tableCase("large counts", "t,ECG\n"+stamped("%.2f,%g", 0, 0.01, 512), "ECG"+spikes, "warning uncalibrated"),
		tableCase("other signals", "t,x,y,z,hr,II_uv\n"+stamped("%.2[1]f,%[2]g,%[2]g,%[2]g,60,%[2]g", 0, 0.01, 1),
			"gaps []\nII"+spikes),
		tableCase("a flag", "t,II_uv,ECG lead off\n"+stamped("%.2f,%g,0", 0, 0.01, 1), "gaps []\nII"+spikes),
		tableCase("two units", "mV\nVolts\n\nt,CH1\n"+stamped("%.2f,%g", 0, 0.01, 1e-3), spikes, "warning in mV"),
		tableCase("a range above", "Range=\t2 mV\t9 V\n"+stamped("%.2f\t%g\t0", 0, 0.01, 1e-3),
			spikes, "warning in mV"),
		tableCase("off at first", "fs=100\nII_uv\n"+strings.Repeat("NaN\n", 3000)+bareValues,
			"3400: [NaN NaN NaN] to 3"),
		tableCase("an inverted lead", "t,'-aVR_uv\n"+stamped("%.2f,%g", 0, 0.01, 1), "minus_aVR"+spikes),
		tableCase("a slow table", "time_s,ECG\n"+stamped("%g,%g", 0, 5, 1), "error no signal looks like"),
	})
}

func TestANameAboveATableStaysOutOfItsDescription(t *testing.T) {
	two := stamped("%.2f,%g", 0, 0.01, 1)
	for _, content := range []string{
		"Name,Ann Other\n" + two, "Patient: Ann Other\n" + two, "fs=100\nAnn Other\n" + bareValues,
		"fs=100\nECG of Ann Other\n" + bareValues, "fs=100\nName,Ann Other\n" + bareValues,
		"fs=100\nLead,Ann Other\n" + bareValues, plainTable + "Ann Other,Ann Other\n",
	} {
		got := describe(filepath.Join(fixture.Files{"a": content}.Write(t), "a"))
		if strings.Contains(got, "Other") || !strings.Contains(got, spikes) {
			t.Errorf("%.30q gives %s", content, got)
		}
	}
}

func TestATableBeyondTheLimitsIsRefused(t *testing.T) {
	const blankMegabytes = 260
	bomb := gzipped(plainTable) +
		strings.Repeat(gzipped(strings.Repeat(strings.Repeat(" ", 1023)+"\n", 1024)), blankMegabytes)
	checkDeviations(t, []deviation{
		tableCase("a lead in a row", strings.Repeat("0.125,", 20_000)+"\n", "error line of over 64 kB"),
		tableCase("columns", strings.Repeat(strings.Repeat("5,", 1100)+"\n", 9), "error 1,024 columns"),
		tableCase("unpacked size", bomb, "error unpacks to over 256 MB"),
	})
}

func TestOnlyTablesOfAnECGCountInAFolder(t *testing.T) {
	intervals := rowsOf(func(i int) string { return fmt.Sprint(800 + i*37%90) })
	for content, want := range map[string]bool{
		plainTable: true, bareValues: true, "ECG\n" + intervals: true, gzipped(plainTable): true,
		intervals: false, "RR\n" + intervals: false, "stage,start\nRest,0\nWalk,120\nRun,300\n": false,
		"time_s,II_uv\n" + stamped("%g,%g", 0, 60, 1):                   false,
		"time_ms,x,y,z\n" + stamped("%[1]g,%[2]g,%[2]g,%[2]g", 0, 5, 1): false,
		"<?xml?><AnnotatedECG>":                                         true, "<?xml?><settings/>": false,
	} {
		if IsRecording(filepath.Join(fixture.Files{"a": content}.Write(t), "a")) != want {
			t.Errorf("%.40q: want %v", content, want)
		}
	}
}

// readAll opens any bytes, and demands that what opens can be read to its end and holds no infinity.
func readAll(t *testing.T, path string, content []byte, stated result.Stated) {
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	var r *Recording
	err := withTable(path, func(file tableFile) error {
		file.looksLikeRecording()
		table, err := file.Load(stated.RateHz, file.size)
		if err == nil {
			r = file.recording(table, path)
		}
		return err
	})
	if err != nil {
		return
	}
	if err := r.calibrate(r.ECGSignals()); err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for i, s := range r.Signals {
		x := make([]float64, min(s.Samples, 500))
		if err := r.Read(x, i, s.Samples-int64(len(x))); err != nil {
			t.Fatal(err)
		}
		for _, value := range x {
			if math.IsInf(value, 0) || !(s.RateHz > 0 && s.Step > 0) {
				t.Fatalf("signal %d has %g at %g Hz in steps of %g", i, value, s.RateHz, s.Step)
			}
		}
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{
		plainTable[:300], gzipped(plainTable[:200]), "Sample Rate,100 hertz\nLead,II\nUnit,µV\n\n0,5\n-0,25\n1\n",
		"time;ECG\n;mV\n" + clocked("2006-01-02T15:04:05.000Z", time.Unix(1e9, 0))[:300],
		"# {\"a\":{\"sensor\":[\"ECG\"],\"column\":[\"nSeq\",\"A1\"],\"sampling rate\":100}}\n" +
			"14\t5\n15\t6\n0\t7\n1\t2\n",
		"t (ms) II\n0 (1)\n4 1,234\n8 −5\n40 NaN\n44 3 mV\n",
	} {
		f.Add([]byte(seed), false)
	}
	path := filepath.Join(f.TempDir(), "a.csv")
	f.Fuzz(func(t *testing.T, content []byte, withRate bool) {
		var stated result.Stated
		if withRate {
			stated.RateHz = 100
		}
		readAll(t, path, content, stated)
	})
}
