package edf

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/base/text"
)

const (
	// MaxRecordBytes is the largest data record that EDF+ allows, annotations included.
	MaxRecordBytes = 61440
	// StampBytes is the room that a record's own time stamp takes among its annotations.
	StampBytes = len("+12345678.1234567" + afterText + afterText + afterList)
)

// Size is the most room, in bytes, that the annotation takes in a data record.
func (a Annotation) Size() int {
	const fractionBytes = len("0.1234567") // a start within a second lengthens the onset
	return len(appendList(nil, a.Onset.Truncate(time.Second), a.Duration, a.Text)) + fractionBytes
}

// Writer writes an EDF+ or BDF+ file, one data record at a time. It is not safe for concurrent use.
type Writer struct {
	out             io.Writer
	header          Header
	annotationBytes int
	// fraction is the part of the start that the header's whole seconds cannot hold.
	fraction time.Duration
	written  int64
	next     time.Duration
	clipped  int64
	record   []byte
}

// NewWriter writes the header. header.Records must be the number of records to come, each with
// room for annotationBytes of annotations besides its time stamp. Physical ranges are widened to
// what 8 characters can hold. A date before 1985 is written as unknown.
//
// It returns an error unless the record duration is positive and exact in 8 characters, there are 1
// to 99,999,999 records and fewer than 1,024 signals, each signal has samples, a finite physical
// range and a rising digital range that fits the format, and a record fits MaxRecordBytes.
// A negative annotationBytes is an error too; [Annotation.Size] tells how much to ask for.
func NewWriter(out io.Writer, header Header, annotationBytes int) (*Writer, error) {
	if annotationBytes < 0 {
		return nil, fmt.Errorf("edf: the room for annotations is %d bytes and must not be negative", annotationBytes)
	}
	header.Plus = true
	header.Signals = slices.Clone(header.Signals)
	width := header.sampleBytes()
	w := &Writer{
		out: out, header: header,
		annotationBytes: (StampBytes + annotationBytes + width - 1) / width * width,
		fraction:        time.Duration(header.Start.Nanosecond()).Truncate(100),
	}
	raw, err := w.encodeHeader()
	if err != nil {
		return nil, fmt.Errorf("edf: %w", err)
	}
	_, err = out.Write(raw)
	return w, err
}

// Header returns the header as it was written.
func (w *Writer) Header() Header { return w.header }

func (w *Writer) encodeHeader() ([]byte, error) {
	h := &w.header
	duration := formatSeconds(h.RecordDuration)
	if h.RecordDuration <= 0 || h.RecordDuration%100 != 0 || len(duration) > numberBytes {
		return nil, fmt.Errorf("a record duration of %v does not fit the header's %d characters",
			h.RecordDuration, numberBytes)
	}
	if h.Records < 1 || h.Records > maxFieldValue || len(h.Signals) >= base.MaxSignals {
		return nil, fmt.Errorf("%d records of %d signals do not fit the header", h.Records, len(h.Signals))
	}
	lowest, highest := h.storedRange()
	recordBytes := w.annotationBytes
	for i := range h.Signals {
		s := &h.Signals[i]
		rangeFits := lowest <= s.DigitalMin && s.DigitalMin < s.DigitalMax && s.DigitalMax <= highest
		if s.SamplesPerRecord < 1 || !rangeFits {
			return nil, fmt.Errorf("signal %q needs samples, and a rising digital range that fits %s",
				s.Label, h.family())
		}
		if err := s.widenRange(); err != nil {
			return nil, err
		}
		recordBytes += s.SamplesPerRecord * h.sampleBytes()
	}
	if recordBytes > MaxRecordBytes {
		return nil, fmt.Errorf("a data record of %d bytes is above the limit of %d; use shorter records",
			recordBytes, MaxRecordBytes)
	}
	signals := append(slices.Clone(h.Signals), Signal{
		Label: h.family() + " Annotations", PhysicalMin: -1, PhysicalMax: 1,
		DigitalMin: lowest, DigitalMax: highest, SamplesPerRecord: w.annotationBytes / h.sampleBytes(),
	})

	raw := []byte(edfMagic)
	if h.BDF {
		raw = []byte(bdfMagic)
	}
	date, longDate := h.startFields()
	raw = appendField(raw, patientField(h.Patient), identityBytes)
	raw = appendField(raw, recordingField(h.Recording, longDate), identityBytes)
	raw = append(raw, date+h.Start.Format("15.04.05")...)
	raw = appendField(raw, strconv.Itoa(blockBytes*(len(signals)+1)), numberBytes)
	raw = appendField(raw, h.Format(), reservedBytes)
	raw = appendField(raw, strconv.FormatInt(h.Records, 10), numberBytes)
	raw = appendField(raw, duration, numberBytes)
	raw = appendField(raw, strconv.Itoa(len(signals)), blockBytes-offsetSignalCount)
	for field, size := range signalFieldBytes {
		for _, s := range signals {
			raw = appendField(raw, s.fields()[field], size)
		}
	}
	return raw, nil
}

// fields returns the text of the signal's fields in the header.
func (s Signal) fields() [signalFields]string {
	return [signalFields]string{
		fieldLabel:        s.Label,
		fieldTransducer:   s.Transducer,
		fieldUnit:         s.Unit,
		fieldPhysicalMin:  decimal(s.PhysicalMin),
		fieldPhysicalMax:  decimal(s.PhysicalMax),
		fieldDigitalMin:   strconv.Itoa(s.DigitalMin),
		fieldDigitalMax:   strconv.Itoa(s.DigitalMax),
		fieldPrefiltering: s.Prefiltering,
		fieldSamples:      strconv.Itoa(s.SamplesPerRecord),
	}
}

func appendField(dst []byte, value string, size int) []byte {
	return fmt.Appendf(dst, "%-*.*s", size, size, strings.TrimSpace(text.ASCII(value)))
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// widenRange rounds the physical limits outward to numbers that the header holds exactly.
func (s *Signal) widenRange() error {
	low, high := &s.PhysicalMin, &s.PhysicalMax
	if *low > *high {
		low, high = high, low
	}
	if *low == *high {
		*low--
		*high++
	}
	var lowFits, highFits bool
	*low, lowFits = fitField(*low, math.Floor)
	*high, highFits = fitField(*high, math.Ceil)
	if !lowFits || !highFits {
		return fmt.Errorf("the range of signal %q does not fit %d characters; use a larger unit", s.Label, numberBytes)
	}
	return nil
}

// fitField rounds x to as many decimals as a field has room for, and reports whether it fits at all.
func fitField(x float64, round func(float64) float64) (float64, bool) {
	for decimals := numberBytes - 2; decimals >= 0; decimals-- {
		scale := math.Pow10(decimals)
		scaled := round(x * scale)
		if nearest := math.Round(x * scale); math.Abs(nearest-x*scale) < 1e-6 { // x only lacks a binary form
			scaled = nearest
		}
		rounded := scaled/scale + 0
		isFinite := !math.IsNaN(rounded) && !math.IsInf(rounded, 0)
		if isFinite && len(decimal(rounded)) <= numberBytes {
			return rounded, true
		}
	}
	return x, false
}

// patientField keeps a field in the EDF+ form, and files any other text under the name.
func patientField(patient string) string {
	parts := strings.Fields(patient)
	if len(parts) >= 4 && slices.Contains([]string{"F", "M", "X"}, parts[1]) {
		parts[2] = strings.ToUpper(parts[2])
		if _, err := time.Parse(longDateLayout, parts[2]); err == nil || parts[2] == "X" {
			return strings.Join(parts, " ")
		}
	}
	if len(parts) == 0 {
		return "X X X X"
	}
	return "X X X " + strings.Join(parts, "_")
}

// recordingField puts the date before the subfields of an EDF+ recording field, or before any other text.
func recordingField(recording, date string) string {
	parts := strings.Fields(recording)
	if len(parts) >= 5 && parts[0] == "Startdate" {
		return "Startdate " + date + " " + strings.Join(parts[2:], " ")
	}
	return "Startdate " + date + " X X X " + strings.Join(parts, "_")
}

// WriteRecord appends the record that starts at onset, counted from the first sample. signals has
// each signal's physical values, which are clipped to its range.
//
// The first record starts at 0, and each other where the one before ends, or later if the header is
// Discontinuous. Any other onset is an error. So are a record too many, annotations that exceed
// their room, and NaN, since EDF cannot mark a sample as invalid. A refused record is not written.
//
// It panics unless signals has a slice of SamplesPerRecord values for each of the header's signals.
func (w *Writer) WriteRecord(onset time.Duration, signals [][]float64, annotations []Annotation) error {
	h := w.header
	if len(signals) != len(h.Signals) {
		panic("edf: wrong number of signals")
	}
	if w.written == h.Records {
		return fmt.Errorf("edf: the header declares only %d records", h.Records)
	}
	if onset < w.next || (onset > w.next && (!h.Discontinuous || w.written == 0)) {
		return fmt.Errorf("edf: record %d starts at %v and must start at %v", w.written+1, onset, w.next)
	}
	w.record = w.record[:0]
	for i, s := range h.Signals {
		if len(signals[i]) != s.SamplesPerRecord {
			panic("edf: wrong number of samples for a record")
		}
		if err := w.appendSamples(signals[i], s); err != nil {
			return err
		}
	}
	end := len(w.record) + w.annotationBytes
	w.record = appendList(w.record, w.fraction+onset, 0, "")
	for _, a := range annotations {
		w.record = appendList(w.record, w.fraction+a.Onset, a.Duration, a.Text)
	}
	if len(w.record) > end {
		return fmt.Errorf("edf: the annotations of record %d need %d more bytes than a record has",
			w.written+1, len(w.record)-end)
	}
	w.record = append(w.record, make([]byte, end-len(w.record))...)
	w.written++
	w.next = onset + h.RecordDuration
	_, err := w.out.Write(w.record)
	return err
}

func (w *Writer) appendSamples(values []float64, s Signal) error {
	step := s.Step()
	for _, value := range values {
		exact := math.RoundToEven((value-s.PhysicalMin)/step) + float64(s.DigitalMin)
		if math.IsNaN(exact) {
			return errors.New("edf: a sample is NaN")
		}
		stored := int(max(float64(s.DigitalMin), min(exact, float64(s.DigitalMax))))
		if float64(stored) != exact {
			w.clipped++
		}
		w.record = append(w.record, byte(stored), byte(stored>>8))
		if w.header.BDF {
			w.record = append(w.record, byte(stored>>16))
		}
	}
	return nil
}

// Clipped counts the samples that lay outside their signal's range and were stored at its edge.
func (w *Writer) Clipped() int64 { return w.clipped }

// Close checks that every declared record was written. It does not close the underlying writer.
func (w *Writer) Close() error {
	if w.written != w.header.Records {
		return fmt.Errorf("edf: %d of %d records were written", w.written, w.header.Records)
	}
	return nil
}
