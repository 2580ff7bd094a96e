package edf

import (
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/holter-ica/holter/internal/base/text"
)

// Reader reads any part of any signal of a file. It is not safe for concurrent use.
type Reader struct {
	file            io.ReaderAt
	header          Header
	dataOffset      int64
	recordBytes     int64
	slots           []slot // per signal of the header
	annotationSlots []slot
	runs            []run
	// firstOnset is the time from the header's start second to the first sample.
	firstOnset time.Duration
	warnings   []string

	// cache holds the data bytes read last, so that reading each signal in turn costs one pass.
	cache       []byte
	cacheOffset int64
}

// NewReader reads the header of a file of the given size. For EDF+ it also reads the time stamp
// of every data record. The file must stay open and unchanged while the Reader is in use.
func NewReader(file io.ReaderAt, size int64) (*Reader, error) {
	r := &Reader{file: file}
	if err := r.readHeader(size); err != nil {
		return nil, err
	}
	if err := r.readTimeline(); err != nil {
		return nil, err
	}
	return r, nil
}

// Header describes the file. Its length is that of the data found, if that is less than declared.
// The caller must not change its Signals, which the Reader shares.
func (r *Reader) Header() Header { return r.header }

// Warnings lists the repairs made so far. Some show only when samples or annotations are read.
func (r *Reader) Warnings() []string { return slices.Clone(r.warnings) }

func (r *Reader) warn(message string) {
	if !slices.Contains(r.warnings, message) {
		r.warnings = append(r.warnings, message)
	}
}

func (r *Reader) warnf(format string, values ...any) { r.warn(fmt.Sprintf(format, values...)) }

// Samples returns the length of a signal, gaps included. It panics if signal is no index of the
// header's Signals.
func (r *Reader) Samples(signal int) int64 {
	r.header.checkSignal(signal)
	return r.span(r.runs[len(r.runs)-1], signal).End
}

// ReadSignal fills dst with physical values, from sample start of the signal on. Samples count
// from the first one across gaps, which read as NaN. It returns io.EOF if the recording ends
// before dst is full, and with it the number of samples that there were.
//
// It panics if signal is no index of the header's Signals, or if start is negative.
func (r *Reader) ReadSignal(dst []float64, signal int, start int64) (int, error) {
	if start < 0 {
		panic("edf: negative start")
	}
	n := max(0, min(int64(len(dst)), r.Samples(signal)-start))
	next := sort.Search(len(r.runs), func(i int) bool { return r.span(r.runs[i], signal).End > start })
	at := start
	for _, records := range r.runs[next:] {
		covered := r.span(records, signal)
		from := max(at, covered.Start)
		to := min(start+n, covered.End)
		for ; at < min(from, start+n); at++ {
			dst[at-start] = math.NaN()
		}
		if at >= start+n {
			break
		}
		if to > from {
			stored := records.firstRecord*int64(r.header.Signals[signal].SamplesPerRecord) + from - covered.Start
			if err := r.readStored(dst[from-start:to-start], signal, stored); err != nil {
				return 0, err
			}
			at = to
		}
	}
	if n < int64(len(dst)) {
		return int(n), io.EOF
	}
	return int(n), nil
}

// maxCacheBytes bounds memory when a file holds many signals and few are asked for.
const maxCacheBytes = 4 << 20

// readStored reads samples as the file stores them, with no regard to gaps.
func (r *Reader) readStored(dst []float64, signal int, start int64) error {
	perRecord := int64(r.header.Signals[signal].SamplesPerRecord)
	width := int64(r.header.sampleBytes())
	endRecord := (start + int64(len(dst)) + perRecord - 1) / perRecord
	for len(dst) > 0 {
		record, inRecord := start/perRecord, start%perRecord
		n := min(int64(len(dst)), perRecord-inRecord)
		offset := record*r.recordBytes + r.slots[signal].offset + inRecord*width
		records := min(endRecord-record, maxCacheBytes/r.recordBytes)
		if records > 0 && !r.isCached(offset, n*width) {
			if _, err := r.readBytes(record*r.recordBytes, records*r.recordBytes); err != nil {
				return err
			}
		}
		raw, err := r.readBytes(offset, n*width)
		if err != nil {
			return err
		}
		r.decode(dst[:n], raw, r.header.Signals[signal])
		dst = dst[n:]
		start += n
	}
	return nil
}

func (r *Reader) decode(dst []float64, raw []byte, s Signal) {
	step := s.Step()
	lowest := min(s.DigitalMin, s.DigitalMax)
	highest := max(s.DigitalMin, s.DigitalMax)
	inRange := true
	for i := range dst {
		var stored int
		if r.header.BDF {
			stored = int(raw[3*i]) | int(raw[3*i+1])<<8 | int(int8(raw[3*i+2]))<<16
		} else {
			stored = int(raw[2*i]) | int(int8(raw[2*i+1]))<<8
		}
		inRange = inRange && stored >= lowest && stored <= highest
		dst[i] = s.PhysicalMin + float64(stored-s.DigitalMin)*step
	}
	if !inRange {
		r.warnf("signal %q has samples outside its declared range; they are scaled like the rest", s.Label)
	}
}

func (r *Reader) isCached(offset, size int64) bool {
	return offset >= r.cacheOffset && offset+size <= r.cacheOffset+int64(len(r.cache))
}

// readBytes returns part of the data records. The result is valid until the next call.
func (r *Reader) readBytes(offset, size int64) ([]byte, error) {
	if !r.isCached(offset, size) {
		r.cache = slices.Grow(r.cache[:0], int(size))[:size]
		r.cacheOffset = offset
		n, err := r.file.ReadAt(r.cache, r.dataOffset+offset)
		if n < len(r.cache) {
			r.cache = r.cache[:0]
			if err == io.EOF {
				err = formatErrorf(r.dataOffset+offset, "data",
					"the file became shorter while it was being read; wait until it is copied")
			}
			return nil, err
		}
	}
	return r.cache[offset-r.cacheOffset:][:size], nil
}

// Annotations yields the file's events in the order in which they are stored, which need not be
// the order of time. It stops after the first error.
func (r *Reader) Annotations() iter.Seq2[Annotation, error] {
	return func(yield func(Annotation, error) bool) {
		if len(r.annotationSlots) == 0 {
			return
		}
		for record := range r.header.Records {
			found, err := r.recordAnnotations(record)
			if err != nil {
				yield(Annotation{}, err)
				return
			}
			for _, a := range found {
				if !yield(a, nil) {
					return
				}
			}
		}
	}
}

func (r *Reader) recordAnnotations(record int64) ([]Annotation, error) {
	last := r.runs[len(r.runs)-1]
	end := last.onset + time.Duration(last.records)*r.header.RecordDuration
	var found []Annotation
	for _, place := range r.annotationSlots {
		raw, err := r.readBytes(record*r.recordBytes+place.offset, place.bytes)
		if err != nil {
			return nil, err
		}
		for len(raw) > 0 && raw[0] != 0 {
			l, rest, ok := nextList(raw)
			raw = rest
			if !ok {
				r.warn("an annotation has no readable time and is left out")
				continue
			}
			for _, entry := range l.texts {
				if len(entry) == 0 {
					continue
				}
				decoded, guessed := text.Field(entry)
				if guessed {
					r.warn("annotation text is not UTF-8; reading it as Latin-1")
				}
				if end > 0 && l.onset-r.firstOnset > end {
					r.warn("an annotation lies after the end of the recording; it is kept")
				}
				found = append(found, Annotation{l.onset - r.firstOnset, l.duration, decoded})
			}
		}
	}
	return found, nil
}
