package edf

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func reader(raw string) (*Reader, error) { return NewReader(strings.NewReader(raw), int64(len(raw))) }

// smallHeader has two records of a second, each with one sample from 0 to 100.
func smallHeader() Header {
	signal := Signal{PhysicalMax: 100, DigitalMax: 100, SamplesPerRecord: 1}
	return Header{Records: 2, RecordDuration: time.Second, Signals: []Signal{signal}}
}

func TestWriterRoundTrip(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		h := Header{
			BDF: rapid.Bool().Draw(c, "bdf"), Discontinuous: true, HasDate: true,
			Records: rapid.Int64Range(1, 4).Draw(c, "records"), RecordDuration: time.Second,
			Start: time.UnixMicro(rapid.Int64Range(5e14, 4e15).Draw(c, "start")).UTC(),
		}
		low := rapid.Float64Range(-1e4, 1e4).Draw(c, "low")
		high := low + rapid.Float64Range(1e-3, 1e4).Draw(c, "range")
		perRecord := rapid.IntRange(1, 5).Draw(c, "samples")
		h.Signals = []Signal{{
			Label: "ECG II", Unit: "uV", SamplesPerRecord: perRecord,
			PhysicalMin: low, PhysicalMax: high, DigitalMin: -2048, DigitalMax: 32767,
		}}
		var out bytes.Buffer
		w := fixture.Must(NewWriter(&out, h, 200))
		var want []float64
		var events []Annotation
		for record := range h.Records {
			if record > 0 {
				gapRecords := rapid.IntRange(0, 2).Draw(c, "gap")
				want = append(want, slices.Repeat([]float64{math.NaN()}, perRecord*gapRecords)...)
			}
			onset := time.Duration(len(want)/perRecord) * time.Second
			x := rapid.SliceOfN(rapid.Float64Range(low, high), perRecord, perRecord).Draw(c, "values")
			event := Annotation{
				Onset:    onset + 1500,
				Duration: time.Duration(rapid.IntRange(0, 1e7).Draw(c, "duration")) * 100,
				Text:     rapid.StringMatching(`[a-zé+\n]{1,60}`).Draw(c, "text"),
			}
			if err := w.WriteRecord(onset, [][]float64{x}, []Annotation{event}); err != nil {
				c.Fatal(err)
			}
			want = append(want, x...)
			events = append(events, event)
		}
		r := fixture.Must(reader(out.String()))
		got := make([]float64, r.Samples(0))
		fixture.Must(r.ReadSignal(got, 0, 0))
		if !slices.EqualFunc(got, want, func(a, b float64) bool {
			return math.Abs(a-b) <= 0.501*r.Header().Signals[0].Step() || math.IsNaN(a) && math.IsNaN(b)
		}) {
			c.Fatalf("%v, want %v", got, want)
		}
		for a, err := range r.Annotations() {
			if err != nil || a != events[0] {
				c.Fatalf("%v, want %v: %v", a, events[0], err)
			}
			events = events[1:]
		}
		if w.Close() != nil || len(events) > 0 || !r.Header().Start.Equal(h.Start) || len(r.Warnings()) > 0 {
			c.Fatalf("lost %v; start %v; warnings %q", events, r.Header().Start, r.Warnings())
		}
	})
}

func TestOnsetsArePrintedExactly(t *testing.T) {
	var out bytes.Buffer
	h := smallHeader()
	h.Records = 8200
	h.Start = time.Unix(1e9, 202312000)
	w := fixture.Must(NewWriter(&out, h, 0))
	for record := range h.Records {
		if err := w.WriteRecord(time.Duration(record)*time.Second, [][]float64{{0}}, nil); err != nil {
			t.Fatal(err)
		}
	}
	for record := range h.Records {
		_, rest, found := bytes.Cut(out.Bytes(), fmt.Appendf(nil, "+%d.202312\x14\x14\x00", record))
		if !found {
			t.Fatalf("record %d has no exact stamp", record)
		}
		out.Next(out.Len() - len(rest))
	}
}

func FuzzReader(f *testing.F) {
	f.Add(fixture.PlainEDF().String())
	f.Add(fixture.PlusEDF("EDF+D", "+0.5||a|;+1~2|b|c|", "+7||").String())
	f.Add(fixture.PlusEDF("BDF+C", "+0||", "+1||").With(func(e *fixture.EDF) { e.Version = bdfMagic }))
	f.Fuzz(func(t *testing.T, raw string) {
		r, err := reader(raw)
		if err != nil {
			return
		}
		x := make([]float64, 300)
		for i := range r.Header().Signals {
			for _, start := range []int64{r.Samples(i) / 2, 0} {
				n, err := r.ReadSignal(x, i, start)
				failed := err != nil && err != io.EOF
				overflows := slices.ContainsFunc(x[:n], func(v float64) bool { return math.IsInf(v, 0) })
				if failed || overflows || int64(n) != min(300, r.Samples(i)-start) {
					t.Fatalf("read %d from %d of %d: %v", n, start, r.Samples(i), err)
				}
			}
		}
		for a, err := range r.Annotations() {
			if err != nil || a.Duration < 0 {
				t.Fatal(a, err)
			}
		}
	})
}
