package edf

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestACallersBugPanics(t *testing.T) {
	r := fixture.Must(reader(fixture.PlainEDF().String()))
	w := fixture.Must(NewWriter(io.Discard, smallHeader(), 0))
	fixture.Panics(t, "edf: ", map[string]func(){
		"rate of no signal":   func() { r.Header().RateHz(1) },
		"length of no signal": func() { r.Samples(-1) },
		"read of no signal":   func() { r.ReadSignal(nil, 1, 0) },
		"negative start":      func() { r.ReadSignal(nil, 0, -1) },
		"too few signals":     func() { w.WriteRecord(0, nil, nil) },
		"too many samples":    func() { w.WriteRecord(0, [][]float64{{1, 2}}, nil) },
	})
}

func TestReadPastTheEndReturnsWhatThereIs(t *testing.T) {
	r := fixture.Must(reader(fixture.PlainEDF().String()))
	x := make([]float64, 5)
	n, err := r.ReadSignal(x, 0, 398)
	if err != io.EOF || !slices.Equal(x[:n], []float64{398, 399}) {
		t.Errorf("%v, %v", x[:n], err)
	}
}

func TestDamageIsLocated(t *testing.T) {
	_, err := reader(fixture.PlainEDF().With(func(e *fixture.EDF) { e.Count = "many" }))
	damage, ok := errors.AsType[*FormatError](err)
	if !ok || damage.Offset != 236 || damage.Field != "number of records" {
		t.Errorf("%#v", err)
	}
}

func TestWriterRefusesAHeaderThatTheFormatCannotHold(t *testing.T) {
	for want, spoil := range map[string]func(*Header){
		"record duration of 0s":  func(h *Header) { h.RecordDuration = 0 },
		"duration of 333.3333ms": func(h *Header) { h.RecordDuration = 333_333_300 },
		"0 records":              func(h *Header) { h.Records = 0 },
		"of 1024 signals":        func(h *Header) { h.Signals = slices.Repeat(h.Signals, 1024) },
		"needs samples":          func(h *Header) { h.Signals[0].SamplesPerRecord = 0 },
		"rising digital range":   func(h *Header) { h.Signals[0].DigitalMin = 100 },
		"that fits EDF":          func(h *Header) { h.Signals[0].DigitalMax = 32768 },
		"use a larger unit":      func(h *Header) { h.Signals[0].PhysicalMax = 1e9 },
		"use shorter records":    func(h *Header) { h.Signals[0].SamplesPerRecord = MaxRecordBytes / 2 },
	} {
		h := smallHeader()
		spoil(&h)
		_, err := NewWriter(io.Discard, h, 0)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	if _, err := NewWriter(io.Discard, smallHeader(), -100); err == nil {
		t.Error("negative room for annotations is accepted")
	}
}

func TestARefusedRecordLeavesTheFileWhole(t *testing.T) {
	var out bytes.Buffer
	w := fixture.Must(NewWriter(&out, smallHeader(), 0))
	write := func(onset time.Duration, value float64, annotations ...Annotation) error {
		return w.WriteRecord(onset, [][]float64{{value}}, annotations)
	}
	expect := func(err error, want string) {
		t.Helper()
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	expect(write(time.Second, 1), "must start at 0s")
	expect(write(0, math.NaN()), "NaN")
	expect(write(0, 1, Annotation{Text: "more than there is room for"}), "more bytes")
	expect(write(0, 7), "")
	expect(w.Close(), "1 of 2 records")
	expect(write(2*time.Second, 1), "must start at 1s")
	expect(write(time.Second, 250), "")
	expect(write(2*time.Second, 1), "only 2 records")
	expect(w.Close(), "")

	got := make([]float64, 2)
	fixture.Must(fixture.Must(reader(out.String())).ReadSignal(got, 0, 0))
	if !slices.Equal(got, []float64{7, 100}) || w.Clipped() != 1 {
		t.Errorf("%v with %d clipped", got, w.Clipped())
	}
}
