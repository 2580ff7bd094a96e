package wfdb

import (
	"errors"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func twoSignals() Header {
	return Header{FrameRateHz: 100, Signals: []Signal{
		{Name: "II", SamplesPerFrame: 1, Gain: 1, Format: 16},
		{Name: "V5", SamplesPerFrame: 2, Gain: 1, Format: 16},
	}}
}

func TestACallersBugPanics(t *testing.T) {
	r := single(t, "a 1 100 3\na.dat 16 1\n", vectors[16])
	w := fixture.Must(NewWriter(io.Discard, twoSignals()))
	fixture.Panics(t, "wfdb: ", map[string]func(){
		"no such signal":  func() { r.ReadSignal(nil, 1, 0) },
		"negative signal": func() { r.ReadSignal(nil, -1, 0) },
		"negative start":  func() { r.ReadSignal(nil, 0, -1) },
		"too few signals": func() { w.Write([][]float64{{1}}) },
		"half a frame":    func() { w.Write([][]float64{{1}, {1}}) },
	})
}

func TestReadPastTheEndReturnsWhatThereIs(t *testing.T) {
	x := make([]float64, 5)
	n, err := single(t, "a 1 100 3\na.dat 16 1\n", vectors[16]).ReadSignal(x, 0, 1)
	if err != io.EOF || !slices.Equal(x[:n], []float64{-2, 3}) {
		t.Errorf("%v, %v", x[:n], err)
	}
}

func TestDamageNamesTheFileAtFault(t *testing.T) {
	dir := fixture.Files{"a.hea": "a 1 100 3\na.dat 16 1\n", "a.dat": "x"}.Write(t)
	_, err := Open(filepath.Join(dir, "a.hea"))
	damage, ok := errors.AsType[*FormatError](err)
	if !ok || damage.File != filepath.Join(dir, "a.dat") {
		t.Errorf("%#v", err)
	}
}

func TestWriterRefusesAHeaderThatTheFormatCannotHold(t *testing.T) {
	for name, spoil := range map[string]func(*Header){
		"no signals":    func(h *Header) { h.Signals = nil },
		"no rate":       func(h *Header) { h.FrameRateHz = math.NaN() },
		"mixed formats": func(h *Header) { h.Signals[1].Format = 24 },
		"format 212":    func(h *Header) { h.Signals = []Signal{{SamplesPerFrame: 1, Gain: 1, Format: 212}} },
		"no gain":       func(h *Header) { h.Signals[1].Gain = 0 },
		"endless gain":  func(h *Header) { h.Signals[1].Gain = math.Inf(1) },
		"no samples":    func(h *Header) { h.Signals[0].SamplesPerFrame = 0 },
	} {
		h := twoSignals()
		spoil(&h)
		if _, err := NewWriter(io.Discard, h); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestWriterClipsShortOfTheInvalidValue(t *testing.T) {
	var header, samples strings.Builder
	w := fixture.Must(NewWriter(&samples, twoSignals()))
	if err := w.Write([][]float64{{-1e6}, {1e6, math.NaN()}}); err != nil {
		t.Fatal(err)
	}
	if err := w.Finish(&header, "día 1"); err == nil || !strings.Contains(err.Error(), `"dia_1"`) {
		t.Errorf("%v, want the nearest valid name", err)
	}
	if err := w.Finish(&header, "a"); err != nil {
		t.Fatal(err)
	}
	if samples.String() != fixture.Int16s(-32767, 32767, -32768) || w.Clipped() != 2 {
		t.Errorf("%x with %d clipped", samples.String(), w.Clipped())
	}
}

func TestAnnotationWriterRefusesWhatTheFormatCannotHold(t *testing.T) {
	for _, a := range []Annotation{
		{Code: 0}, {Code: 50}, {Code: 1, Text: "\xE9"}, {Code: 1, Text: strings.Repeat("x", 256)},
	} {
		if _, err := writeAnnotations([]Annotation{a}); err == nil {
			t.Errorf("%+v is accepted", a)
		}
	}
}
