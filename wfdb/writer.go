package wfdb

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/holter-ica/holter/internal/base/text"
)

// Writer writes a record with one signal file, in format 16, 24 or 32. It is not safe for
// concurrent use.
type Writer struct {
	out      *bufio.Writer
	header   Header
	format   int
	initial  []int32
	sums     []uint16
	clipped  int64
	encoding []byte
}

// NewWriter returns a writer of samples to signalFile. It counts the frames itself, and ignores
// header.Frames.
//
// It returns an error unless the rate is above 0 and there are signals, all in the same one of the
// three formats, each with a finite gain other than 0 and at least one sample per frame.
func NewWriter(signalFile io.Writer, header Header) (*Writer, error) {
	if len(header.Signals) == 0 || !(header.FrameRateHz > 0) {
		return nil, errors.New("wfdb: a record needs a signal and a rate above 0")
	}
	format := header.Signals[0].Format
	for _, s := range header.Signals {
		if s.Format != format || !slices.Contains([]int{16, 24, 32}, format) {
			return nil, fmt.Errorf("wfdb: signal %q has format %d; all must have 16, 24 or 32", s.Name, s.Format)
		}
		if s.Gain == 0 || math.IsNaN(s.Gain) || math.IsInf(s.Gain, 0) || s.SamplesPerFrame < 1 {
			return nil, fmt.Errorf("wfdb: signal %q needs a finite gain and at least one sample per frame", s.Name)
		}
	}
	header.Frames = 0
	return &Writer{
		out:     bufio.NewWriter(signalFile),
		header:  header,
		format:  format,
		initial: make([]int32, len(header.Signals)),
		sums:    make([]uint16, len(header.Signals)),
	}, nil
}

// Write appends whole frames: physical values, a slice per signal, NaN where invalid. Values that
// the format cannot hold are clipped.
//
// It panics unless there is a slice for each signal, and all fill the same whole number of frames.
func (w *Writer) Write(signals [][]float64) error {
	if len(signals) != len(w.header.Signals) {
		panic("wfdb: wrong number of signals")
	}
	frames := len(signals[0]) / w.header.Signals[0].SamplesPerFrame
	frameSamples := 0
	for i, s := range w.header.Signals {
		if len(signals[i]) != frames*s.SamplesPerFrame {
			panic("wfdb: signals do not fill the same whole number of frames")
		}
		frameSamples += s.SamplesPerFrame
	}
	width := w.format / 8
	w.encoding = resize(w.encoding, frames*frameSamples*width)
	firstInFrame := 0
	for i, s := range w.header.Signals {
		at := firstInFrame
		inFrame := 0
		for k, value := range signals[i] {
			stored := w.quantise(value, s)
			if k == 0 && w.header.Frames == 0 {
				w.initial[i] = stored
			}
			w.sums[i] += uint16(stored)
			for b := range width {
				w.encoding[(at+inFrame)*width+b] = byte(stored >> (8 * b))
			}
			inFrame++
			if inFrame == s.SamplesPerFrame {
				at += frameSamples
				inFrame = 0
			}
		}
		firstInFrame += s.SamplesPerFrame
	}
	w.header.Frames += int64(frames)
	_, err := w.out.Write(w.encoding)
	return err
}

func (w *Writer) quantise(value float64, s Signal) int32 {
	largest := float64(int64(1)<<(w.format-1) - 1)
	stored := math.RoundToEven(value*s.Gain) + float64(s.Baseline)
	switch {
	case math.IsNaN(stored):
		return int32(-largest - 1)
	case math.Abs(stored) > largest:
		w.clipped++
		return int32(math.Copysign(largest, stored))
	}
	return int32(stored)
}

// Clipped counts the samples that lay outside their signal's range and were stored at its edge.
func (w *Writer) Clipped() int64 { return w.clipped }

// Finish flushes the samples and writes the header of a record whose signal file is name + ".dat".
// It returns an error for a name that [RecordName] would change: one may hold up to 100 letters,
// digits, underscores and hyphens. It closes neither file.
func (w *Writer) Finish(headerFile io.Writer, name string) error {
	if name != RecordName(name) {
		return fmt.Errorf("wfdb: %q is not a valid record name; %q is", name, RecordName(name))
	}
	if err := w.out.Flush(); err != nil {
		return err
	}
	h := w.header
	recordLine := fmt.Sprintf("%s %d %s %d%s", name, len(h.Signals), decimal(h.FrameRateHz), h.Frames, startFields(h))
	lines := []string{recordLine}
	for i, s := range h.Signals {
		format := strconv.Itoa(s.Format)
		if s.SamplesPerFrame > 1 {
			format += "x" + strconv.Itoa(s.SamplesPerFrame)
		}
		unit := strings.Join(strings.Fields(text.ASCII(s.Unit)), "_")
		if unit == "" {
			unit = "NU" // no unit; an absent one would mean millivolts
		}
		lines = append(lines, fmt.Sprintf("%s.dat %s %s(%d)/%s %d 0 %d %d 0 %s",
			name, format, decimal(s.Gain), s.Baseline, unit,
			s.Format, w.initial[i], int16(w.sums[i]), text.ASCII(s.Name)))
	}
	for _, comment := range h.Comments {
		lines = append(lines, "# "+text.ASCII(comment))
	}
	const maxLineBytes = 254 // header(5), less the line feed
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line[:min(len(line), maxLineBytes)])
	}
	_, err := io.WriteString(headerFile, strings.Join(lines, "\n")+"\n")
	return err
}

// RecordName returns the nearest name that WFDB tools accept for a record.
func RecordName(name string) string {
	// The name stands in every signal line, and must leave room for the fields after it.
	const maxBytes = 100
	name = strings.Map(func(r rune) rune {
		if r == '-' || ('0' <= r && r <= '9') || ('a' <= r && r <= 'z') || ('A' <= r && r <= 'Z') {
			return r
		}
		return '_'
	}, text.ASCII(name))
	if name == "" {
		return "record"
	}
	return name[:min(len(name), maxBytes)]
}

// decimal avoids exponents, which wfdb-python misreads.
func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func startFields(h Header) string {
	clock := h.Start.Format(" 15:04:05.999999")
	switch {
	case h.HasDate:
		return clock + h.Start.Format(" 02/01/2006")
	case h.HasTime && clock != " 00:00:00": // the WFDB library refuses midnight without a date
		return clock
	}
	return ""
}
