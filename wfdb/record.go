package wfdb

import (
	"fmt"
	"slices"
	"time"
)

// Header describes a record.
type Header struct {
	// FrameRateHz is the record's sampling frequency. Each signal has a whole number of samples per frame.
	FrameRateHz float64
	// Frames is the record's length.
	Frames int64
	// Start is the recorder's clock at the first frame. It has no zone and is labelled UTC. Without
	// HasDate its date is 1970-01-01, and without HasTime its time is midnight.
	Start            time.Time
	HasDate, HasTime bool
	Signals          []Signal
	// Comments are the header's # lines. They often describe the patient.
	Comments []string
}

// Signal describes one channel. A stored value d means (d - Baseline) / Gain of Unit.
type Signal struct {
	Name, Unit      string
	SamplesPerFrame int
	Gain            float64
	Baseline        int
	// Format is the storage format's number, such as 16 or 212.
	Format int
}

// Span is the half-open range of frames from Start to End.
type Span struct{ Start, End int64 }

// FormatError reports a record that is damaged, or that is not WFDB.
type FormatError struct {
	// File is the header or signal file at fault.
	File string
	// Reason names the field, its value and what to do.
	Reason string
}

func (e *FormatError) Error() string { return e.File + ": " + e.Reason }

func formatErrorf(file, reason string, values ...any) *FormatError {
	return &FormatError{file, fmt.Sprintf(reason, values...)}
}

// warnings collects each repair once, however many signals or segments need it.
type warnings struct {
	list []string
}

// maxWarnings keeps a record of thousands of faulty segments from flooding the reader.
const maxWarnings = 50

func (w *warnings) addf(format string, values ...any) { w.add(fmt.Sprintf(format, values...)) }

func (w *warnings) add(message string) {
	if slices.Contains(w.list, message) {
		return
	}
	switch {
	case len(w.list) < maxWarnings:
		w.list = append(w.list, message)
	case len(w.list) == maxWarnings:
		w.list = append(w.list, fmt.Sprintf("warnings after the first %d are not shown", maxWarnings))
	}
}
