package edf

import (
	"fmt"
	"time"
)

// Header describes a recording.
type Header struct {
	// BDF is set for 24-bit samples.
	BDF bool
	// Plus is set for EDF+ and BDF+, which hold annotations.
	Plus bool
	// Discontinuous is set for EDF+D and BDF+D, whose data records may have gaps between them.
	Discontinuous bool
	// Patient and Recording are the header's two identification fields.
	Patient, Recording string
	// Start is the recorder's clock at the first sample. It has no zone and is labelled UTC. Without
	// HasDate its date is 1970-01-01, and without HasTime its time is midnight.
	Start            time.Time
	HasDate, HasTime bool
	// Records counts the data records, each of which lasts RecordDuration.
	Records        int64
	RecordDuration time.Duration
	// Signals leaves out the annotation signals.
	Signals []Signal
}

// Signal describes one channel. Stored values map linearly from the digital range to the physical one.
type Signal struct {
	Label, Transducer, Unit, Prefiltering string
	PhysicalMin, PhysicalMax              float64
	DigitalMin, DigitalMax                int
	SamplesPerRecord                      int
}

// Step is the physical size of one digital step. It is negative where the gain is inverted. The
// digital range must not be empty; it never is in a Reader's header.
func (s Signal) Step() float64 {
	return (s.PhysicalMax - s.PhysicalMin) / float64(s.DigitalMax-s.DigitalMin)
}

// RateHz is the sampling rate of one of the header's signals, or 0 where records have no duration.
// Otherwise it panics if signal is no index of Signals.
func (h Header) RateHz(signal int) float64 {
	if h.RecordDuration == 0 {
		return 0
	}
	h.checkSignal(signal)
	return float64(h.Signals[signal].SamplesPerRecord) * float64(time.Second) / float64(h.RecordDuration)
}

func (h Header) checkSignal(signal int) {
	if signal < 0 || signal >= len(h.Signals) {
		panic(fmt.Sprintf("edf: there is no signal %d among %d", signal, len(h.Signals)))
	}
}

// Annotation is an event. Its onset counts from the first sample.
type Annotation struct {
	Onset, Duration time.Duration
	Text            string
}

// Gap is a stretch with no data records. Its times count from the first sample.
type Gap struct{ Start, End time.Duration }

// FormatError reports a file that is damaged, or that is not EDF.
type FormatError struct {
	// Offset is the byte at which the faulty field begins.
	Offset int64
	// Field names it, and Reason gives its value and what to do.
	Field, Reason string
}

func (e *FormatError) Error() string {
	return fmt.Sprintf("%s (byte %d): %s", e.Field, e.Offset, e.Reason)
}

func formatErrorf(offset int64, field, reason string, values ...any) *FormatError {
	return &FormatError{offset, field, fmt.Sprintf(reason, values...)}
}

// The layout of the header: a fixed part, then one array per signal field.
const (
	blockBytes = 256

	offsetPatient        = 8
	offsetRecording      = 88
	offsetDate           = 168
	offsetTime           = 176
	offsetHeaderBytes    = 184
	offsetReserved       = 192
	offsetRecords        = 236
	offsetRecordDuration = 244
	offsetSignalCount    = 252

	identityBytes = 80
	numberBytes   = 8
	reservedBytes = 44

	edfMagic = "0       "
	bdfMagic = "\xffBIOSEMI"
)

// signalField indexes the per-signal arrays, in the order of the file.
type signalField int

const (
	fieldLabel signalField = iota
	fieldTransducer
	fieldUnit
	fieldPhysicalMin
	fieldPhysicalMax
	fieldDigitalMin
	fieldDigitalMax
	fieldPrefiltering
	fieldSamples
	fieldReserved
	signalFields
)

var signalFieldBytes = [signalFields]int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32}

func (h Header) sampleBytes() int {
	if h.BDF {
		return 3
	}
	return 2
}

// storedRange returns the lowest and the highest value that a sample can have.
func (h Header) storedRange() (lowest, highest int) {
	half := 1 << (8*h.sampleBytes() - 1)
	return -half, half - 1
}

func (h Header) family() string {
	if h.BDF {
		return "BDF"
	}
	return "EDF"
}

// Format names the file's dialect, such as "EDF" or "BDF+C".
func (h Header) Format() string {
	switch {
	case h.Discontinuous:
		return h.family() + "+D"
	case h.Plus:
		return h.family() + "+C"
	}
	return h.family()
}
