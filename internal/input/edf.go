package input

import (
	"bytes"
	"cmp"
	"io"
	"iter"
	"math"
	"os"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/holter-ica/holter/edf"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
)

// EDF can neither mark a sample as invalid nor end within a data record. Files that holter writes
// say both in annotations, and name it as their equipment, so that they read back as they were.
const (
	EDFEquipment = "holter"
	// EDFInvalid is followed by the signal's number, from 1, and its label.
	EDFInvalid = "Invalid signal "
	EDFPadding = "Recording ends"
)

func probeEDF(head []byte, _ string) confidence {
	isEDF := bytes.HasPrefix(head, []byte("0       ")) || isNULPaddedEDF(head)
	isBDF := bytes.HasPrefix(head, []byte("\xffBIOSEMI"))
	if isEDF || isBDF || edf.HasHeaderLayout(head) {
		return certain
	}
	return notThisFormat
}

// isNULPaddedEDF also wants a date, since samples may well begin with 48 and some zeros.
func isNULPaddedEDF(head []byte) bool {
	const versionBytes, dateOffset = 8, 168
	if len(head) <= dateOffset+2 {
		return false
	}
	version := string(bytes.TrimRight(head[:versionBytes], " \x00"))
	day := head[dateOffset : dateOffset+2]
	return version == "0" && len(bytes.Trim(day, "0123456789")) == 0
}

type edfBackend struct {
	*edf.Reader
	io.Closer
	// ownMarks is set if holter wrote the file, so that EDFInvalid and EDFPadding have their meaning.
	ownMarks bool
	// invalid has, per signal, sorted ranges of samples.
	invalid [][]base.Span
}

func openEDF(file *os.File, size int64) (*Recording, error) {
	reader, err := edf.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	h := reader.Header()
	const equipmentField = 4
	fields := strings.Fields(h.Recording)
	byHolter := len(fields) > equipmentField && fields[equipmentField] == EDFEquipment
	b := &edfBackend{Reader: reader, Closer: file, ownMarks: byHolter, invalid: make([][]base.Span, len(h.Signals))}
	r := &Recording{
		Format: h.Format(), Backend: b,
		Start: h.Start, HasDate: h.HasDate, HasTime: h.HasTime,
		DurationS: float64(h.Records) * h.RecordDuration.Seconds(),
		Patient:   h.Patient, Notes: h.Recording, ByHolter: byHolter,
	}
	r.stored = []storedBytes{{file.Name(), edfHeaderBytes(file)}}
	for i, s := range h.Signals {
		r.Signals = append(r.Signals, Signal{
			Label: s.Label, Unit: s.Unit, Transducer: s.Transducer, Prefiltering: s.Prefiltering,
			RateHz: h.RateHz(i), Samples: reader.Samples(i),
			Step: math.Abs(s.Step()), Min: min(s.PhysicalMin, s.PhysicalMax), Max: max(s.PhysicalMin, s.PhysicalMax),
		})
	}
	for _, gap := range reader.Gaps() {
		r.Gaps = append(r.Gaps, result.Span{StartS: gap.Start.Seconds(), EndS: gap.End.Seconds()})
		r.DurationS += (gap.End - gap.Start).Seconds()
	}
	if b.ownMarks {
		err = b.applyMarks(r)
	}
	return r, err
}

// edfHeaderBytes goes by the number of signals, which counts those of annotations too.
func edfHeaderBytes(file *os.File) int64 {
	const countOffset, countBytes, blockBytes = 252, 4, 256
	field := make([]byte, countBytes)
	file.ReadAt(field, countOffset) // the reader has parsed it
	count, _ := strconv.ParseFloat(string(bytes.Trim(field, " \x00")), 64)
	return blockBytes * (1 + int64(count))
}

func (b *edfBackend) applyMarks(r *Recording) error {
	for a, err := range b.Annotations() {
		if err != nil {
			return err
		}
		onsetS := a.Onset.Seconds()
		endS := (a.Onset + a.Duration).Seconds()
		if signal, ok := b.invalidSignal(a.Text); ok {
			rateHz := r.Signals[signal].RateHz
			b.invalid[signal] = append(b.invalid[signal], base.SpanOf(result.Span{StartS: onsetS, EndS: endS}, rateHz))
		} else if a.Text == EDFPadding && onsetS > 0 && onsetS < r.DurationS {
			r.DurationS = onsetS
			for i, s := range r.Signals {
				r.Signals[i].Samples = min(s.Samples, base.Samples(onsetS, s.RateHz))
			}
		}
	}
	for _, spans := range b.invalid {
		slices.SortFunc(spans, func(a, b base.Span) int { return cmp.Compare(a.Start, b.Start) })
	}
	return nil
}

func (b *edfBackend) invalidSignal(text string) (signal int, ok bool) {
	rest, isMark := strings.CutPrefix(text, EDFInvalid)
	number, _, _ := strings.Cut(rest, " ")
	signal, err := strconv.Atoi(number)
	return signal - 1, isMark && err == nil && signal >= 1 && signal <= len(b.invalid)
}

func (b *edfBackend) ReadSignal(dst []float64, signal int, start int64) (int, error) {
	n, err := b.Reader.ReadSignal(dst, signal, start)
	read := base.Between(start, start+int64(n))
	spans := b.invalid[signal]
	first := sort.Search(len(spans), func(i int) bool { return spans[i].End > read.Start })
	for _, span := range spans[first:] {
		if span.Start >= read.End {
			break
		}
		invalid := span.Within(read)
		for i := invalid.Start; i < invalid.End; i++ {
			dst[i-start] = math.NaN()
		}
	}
	return n, err
}

func (b *edfBackend) Events() iter.Seq2[Annotation, error] {
	return func(yield func(Annotation, error) bool) {
		for a, err := range b.Annotations() {
			if _, isInvalid := b.invalidSignal(a.Text); b.ownMarks && (isInvalid || a.Text == EDFPadding) {
				continue
			}
			if !yield(Annotation{OnsetS: a.Onset.Seconds(), DurationS: a.Duration.Seconds(), Text: a.Text}, err) {
				return
			}
		}
	}
}
