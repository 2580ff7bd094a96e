package input

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

// These tests have tables as they arrive: coarse, long, out of order, or across a change of the clock.

func manyRows(n int, row func(i int) string) string {
	var rows strings.Builder
	for i := range n {
		rows.WriteString(row(i) + "\n")
	}
	return rows.String()
}

func parquetOf[Row any](n int, row func(i int) Row, options ...parquet.WriterOption) string {
	rows := make([]Row, n)
	for i := range rows {
		rows[i] = row(i)
	}
	var file bytes.Buffer
	fixture.Must(0, parquet.Write(&file, rows, options...))
	return file.String()
}

func at(start time.Time, i int) time.Time { return start.Add(time.Duration(i) * 10 * time.Millisecond) }

func TestStampsThatAreTooCoarseAskForTheRate(t *testing.T) {
	start := time.Date(2026, 3, 14, 8, 0, 20, 0, time.UTC)
	byMinute := func(rows int) string {
		return "time,ECG_uV\n" + manyRows(rows, func(i int) string {
			return fmt.Sprint(at(start, i).Format("02.01.2006 15:04,"), spike(i))
		})
	}
	type narrow struct {
		Time float32 `parquet:"time"`
		ECG  int32   `parquet:"ECG_uV"`
	}
	float32Times := func(rows int) string {
		return parquetOf(rows, func(i int) narrow {
			return narrow{float32(1773475200 + float64(i)/100), int32(spike(i))}
		})
	}
	checkDeviations(t, []deviation{
		tableCase("minutes", byMinute(6000), "error change too seldom", "error Stated.RateHz"),
		tableCase("enough minutes", byMinute(30_000), "ECG 100 Hz 30000"),
		tableCase("float32", float32Times(9000), "error Stated.RateHz"),
		tableCase("enough float32", float32Times(60_000), "ECG 100 Hz 60000"),
	})
}

func TestLongFormIsToldByTheData(t *testing.T) {
	value := func(i, lead int) int { return spike(i) * (lead + 1) }
	wave := func(i int) int { return int(300 * math.Sin(float64(i)/7)) }
	inTurn := func(format string, names ...string) string {
		return manyRows(1200, func(i int) string {
			return fmt.Sprintf(format, float64(i/3)/100, names[i%3], value(i/3, i%3))
		})
	}
	inBlocks := func(rows int, format string, names ...string) string {
		return manyRows(len(names)*rows, func(i int) string {
			return fmt.Sprintf(format, float64(i%rows)/100, names[i/rows], value(i%rows, i/rows))
		})
	}
	const format, second = "%.2f,%s,%d", " 100 Hz 400: [-4 10 18] to 6"
	checkDeviations(t, []deviation{
		tableCase("in turn", "time,sensor,ecg_uv\n"+inTurn(format, "I", "II", "V2"), "\nI"+spikes, "\nII"+second,
			"\nV2 "),
		tableCase("any names", "time,x,ecg_uv\n"+inTurn(format, "a", "b", "c"), "\nb"+second, "warning 3 leads"),
		// Numbers may be signals or places in a packet, so the waves must tell.
		tableCase("numbers", "time,k,ecg_uv\n"+manyRows(1200, func(i int) string {
			return fmt.Sprint(float64(i/3)/100, ",", i%3+1, ",", wave(i/3)*(i%3+1))
		}), "\nchannel_2 100 Hz 400: [0 84 168]"),
		tableCase("no time", "fs=100\nk,uv\n"+inTurn("%[2]s,%[3]d", "I", "II", "Resp"), "\nII"+second, "warning Resp"),
		tableCase("short blocks", "time,k,ecg_uv\n"+inBlocks(400, format, "I", "II"), "\nI"+spikes, "\nII"+second),
		tableCase("long blocks", "time,k,ecg_uv\n"+inBlocks(5000, format, "I", "II", "V2"),
			"\nV2 100 Hz 5000: [-6 15"),
		tableCase("blocks with no time", "fs=100\nk,uv\n"+inBlocks(5000, "%[2]s,%[3]d", "I", "II"),
			"\nII 100 Hz 5000"),
		tableCase("patients", "time,subject,ecg_uv\n"+inBlocks(5000, format, "a", "b"), "error several recordings"),
		tableCase("activities", "time,doing,ECG_uV\n"+rowsOf(func(i int) string {
			return fmt.Sprint(float64(i)/100, []string{",sit,", ",walk,"}[i/200], spike(i))
		}), "gaps []\nECG"+spikes),
		tableCase("a place in a packet", "time,place,ECG_uV\n"+rowsOf(func(i int) string {
			return fmt.Sprint(float64(i/20)/5, ",", i%20, ",", wave(i))
		}), "gaps []\nECG 100 Hz 400: [0 42 84]"),
	})
}

func TestPacketsAreReadAtTheirTimes(t *testing.T) {
	const packetRows, packets = 73, 400
	for name, stampOf := range map[string]func(row int) int{
		"a stamp a row": func(row int) int { return row }, "a stamp a packet": func(row int) int {
			return row / 73 * 73
		},
	} {
		content := "time_s,ECG_uV\n" + manyRows(packetRows*packets, func(i int) string {
			row := i + packetRows*map[int]int{20: 1, 21: -1}[i/packetRows%40]
			return fmt.Sprintf("%.6f,%d", float64(stampOf(row))/130, row)
		})
		r := fixture.Must(Open(filepath.Join(fixture.Files{"a": content}.Write(t), "a")))
		x := make([]float64, r.Signals[0].Samples)
		fixture.Must(0, r.Read(x, 0, 0))
		for i, value := range x {
			if value != float64(i) || len(r.Gaps) > 0 || math.Abs(r.Signals[0].RateHz-130) > 1e-3 {
				t.Fatalf("%s: sample %d is %g, at %g Hz with the gaps %v", name, i, value, r.Signals[0].RateHz, r.Gaps)
			}
		}
		r.Close()
	}
}

func TestAChangeOfTheClockIsNamed(t *testing.T) {
	jumping := func(start time.Time, by time.Duration) string {
		return "time,ECG_uV\n" + rowsOf(func(i int) string {
			return fmt.Sprint(at(start, i).Add(by*time.Duration(i/200)).Format("2006-01-02 15:04:05.00,"), spike(i))
		})
	}
	spring := time.Date(2026, 3, 29, 1, 59, 58, 0, time.UTC)
	checkDeviations(t, []deviation{
		tableCase("spring", jumping(spring, time.Hour), "gaps []\nECG"+spikes, "warning change of the clock"),
		tableCase("autumn", jumping(time.Date(2026, 10, 25, 2, 59, 58, 0, time.UTC), -time.Hour),
			"gaps []\nECG"+spikes, "warning summer time"),
		tableCase("a lost hour", jumping(spring.AddDate(0, 3, 0), time.Hour), "gaps [{2 3602}]", "warning missing"),
	})
}

func TestALabSystemsExport(t *testing.T) {
	const rows = 160_000 // the minutes lose a digit at 10
	for name, interval := range map[string]string{"with its interval": "1 msec/sample\n", "without": ""} {
		content := "study.acq\n" + interval + "2 channels\nRespiration\nVolts\nECG100C\nmV\nmin\tCH1\tCH2\n" +
			fmt.Sprintf("\t%d\t%d\n", 4*rows, 4*rows) + manyRows(4*rows, func(i int) string {
			return fmt.Sprintf("%.6g\t%.3f\t%g", float64(i)/60_000, math.Sin(float64(i)/500), float64(spike(i))/1000)
		})
		checkDeviations(t, []deviation{tableCase(name, content, "gaps []\nECG100C 1000 Hz 640000: [-2 5 9] to 3")})
	}
}

func TestTablesThatNeedNoRefusal(t *testing.T) {
	const lead = "ECG" + spikes
	evening := time.Date(2026, 3, 14, 23, 59, 58, 0, time.UTC)
	type ofDay struct {
		Time int64 `parquet:"time,time(microsecond)"`
		ECG  int32 `parquet:"ECG_uV"`
	}
	type asText struct {
		Time string `parquet:"time_s"`
		ECG  string `parquet:"ECG_uV"`
	}
	type lasting struct {
		Time int64 `parquet:"__index_level_0__"`
		ECG  int32 `parquet:"ECG_uV"`
	}
	type zoned struct {
		Time int64 `parquet:"time,timestamp(microsecond)"`
		ECG  int32 `parquet:"ECG_uV"`
	}
	inZone := func(frame string) string {
		return parquetOf(400, func(i int) zoned { return zoned{at(evening, i).UnixMicro(), int32(spike(i))} },
			parquet.KeyValueMetadata("pandas", frame))
	}
	checkDeviations(t, []deviation{
		tableCase("over midnight", parquetOf(400, func(i int) ofDay {
			return ofDay{at(evening, i).UnixMicro() % 86_400e6, int32(spike(i))}
		}), lead, "23:59:58 known false; gaps []"),
		tableCase("numbers as text", parquetOf(400, func(i int) asText {
			return asText{fmt.Sprintf("%.2f", float64(i)/100), strconv.Itoa(spike(i))}
		}), lead),
		tableCase("a duration", parquetOf(400, func(i int) lasting { return lasting{int64(i) * 1e7, int32(spike(i))} },
			parquet.KeyValueMetadata("pandas",
				`{"columns": [{"field_name": "__index_level_0__", "numpy_type": "timedelta64[ns]"}]}`)), lead),
		tableCase("a zone", inZone(`{"timezone": "Asia/Tokyo"}`), lead, "2026-03-15 08:59:58"),
		tableCase("no zone", inZone("{}"), lead, "2026-03-14 23:59:58", "warning UTC"),
		tableCase("serial dates", "time,ECG_uV\n"+stamped("%.10f,%g", 46095.5, 0.01/86400, 1), lead,
			"2026-03-14 12:00:00"),
		tableCase("a year of two digits", "time;ECG_uV\n"+clocked("02.01.06 15:04:05.00", evening),
			lead, "2026-03-14 23:59:58 known true; gaps []"),
		tableCase("no date", "time;ECG_uV\n"+clocked("77.77.77 15:04:05.00", evening.Add(-time.Hour)),
			lead, "warning dates cannot be read"),
		tableCase("bzip2", string(fixture.Must(os.ReadFile(fixture.File("ones.csv.bz2")))),
			"II 100 Hz 400: [1 1 1] to 1"),
		tableCase("xz", "\xfd7zXZ\x00\x00\x04\x01\x01\x02", "error compressed with xz"),
	})
}

func TestLimitsAreNamed(t *testing.T) {
	checkDeviations(t, []deviation{
		tableCase("a long first line", "# "+strings.Repeat("word ", 13_200)+"\n"+plainTable, "error over 64 kB"),
		tableCase("gaps", "time_s,ECG_uV\n"+manyRows(1_000_030, func(i int) string {
			return fmt.Sprintf("%.2f,1", float64(i+i/10*3)/100)
		}), "error over 100000 gaps"),
	})
}

func TestAFileOfEventsMayHaveBeenSavedAgain(t *testing.T) {
	const events = "kind,start_s,duration_s,time,text\nstart,0,0,2020-05-05T09:49:17,\n" +
		"annotation,1.5,0,2020-05-05T09:49:18.5,fell\n"
	for content, want := range map[string]string{
		"\uFEFF" + events: "event 1.5+0 fell", strings.NewReplacer(",", ";", "1.5",
			"1,5").Replace(events): "event 1.5+0 fell",
		"when,what\n1.5,fell\n": "warning a.events.csv beside it is not",
	} {
		dir := fixture.Files{"a.csv": plainTable, "a.events.csv": content}.Write(t)
		if got := describe(filepath.Join(dir, "a.csv")); !strings.Contains(got, want) {
			t.Errorf("%q gives %s", content, got)
		}
	}
}

func TestATableOfGradesIsNoRecording(t *testing.T) {
	grades := "record\tstart_sample\tend_sample\tgrade\n" + manyRows(3000, func(i int) string {
		return fmt.Sprintf("s%d\t%d\t%d\t%d", i/30, i%30*1000, i%30*1000+1000, 1+i/7%3)
	})
	if IsRecording(filepath.Join(fixture.Files{"grades.tsv": grades}.Write(t), "grades.tsv")) {
		t.Error("it counts as one")
	}
}
