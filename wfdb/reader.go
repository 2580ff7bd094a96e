package wfdb

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"github.com/holter-ica/holter/internal/base"
)

// Reader reads any part of any signal of a record. It is not safe for concurrent use.
type Reader struct {
	header   Header
	folder   folder
	segments []*segment
	// recent holds the segments whose files are open: a read that straddles a border needs two.
	recent [2]*segment
	gaps   []Span
	files  []string
	warn   warnings
}

// Open reads a record's header and checks it against the signal files. These must be ordinary
// files in the header's folder or below it. The path includes the extension, as in "100.hea". The
// caller must close the Reader.
func Open(headerPath string) (*Reader, error) {
	r := &Reader{files: []string{headerPath}}
	h, err := readHeaderFile(headerPath, &r.warn)
	if err != nil {
		return nil, err
	}
	r.folder, err = newFolder(headerPath)
	if err != nil {
		return nil, err
	}
	r.header = h.Header
	fileName := strings.TrimSuffix(filepath.Base(headerPath), filepath.Ext(headerPath))
	if !strings.EqualFold(h.name, fileName) {
		r.warn.addf("the header calls the record %.40q, which is not its file's name; "+
			"looking for the signal files beside the header", h.name)
	}
	if len(h.segments) > 0 {
		if err := r.openSegments(h, headerPath); err != nil {
			return nil, err
		}
		return r, nil
	}
	seg, err := r.openSegment(h, headerPath)
	if err != nil {
		return nil, err
	}
	r.segments = []*segment{seg}
	r.header.Frames = seg.End
	if err := r.checkDuration(headerPath, max(seg.End, h.Frames)); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Reader) checkDuration(path string, frames int64) error {
	if seconds := float64(frames) / r.header.FrameRateHz; seconds > base.MaxSeconds {
		return formatErrorf(path, "the record lasts %.4g days and the limit is %d; "+
			"check the header's length and rate, or split the record", seconds/86400, base.MaxDays)
	}
	return nil
}

// Header describes the record. Its length is that of the data found, if that is less than declared.
// The caller must not change its Signals, which the Reader shares.
func (r *Reader) Header() Header { return r.header }

// Gaps lists the spans of a multi-segment record in which nothing was recorded.
func (r *Reader) Gaps() []Span { return slices.Clone(r.gaps) }

// Files lists the headers and signal files that make up the record.
func (r *Reader) Files() []string { return slices.Clone(r.files) }

// Warnings lists the repairs made so far. A wrong checksum shows once a file has been read in
// order from its start to its end.
func (r *Reader) Warnings() []string { return slices.Clone(r.warn.list) }

// ReadSignal fills dst with physical values, from sample start of the signal on. Invalid samples
// and gaps read as NaN. It returns io.EOF if the record ends before dst is full, and with it the
// number of samples that there were. A signal has Frames times SamplesPerFrame samples.
//
// It panics if signal is no index of the header's Signals, or if start is negative.
func (r *Reader) ReadSignal(dst []float64, signal int, start int64) (int, error) {
	if signal < 0 || signal >= len(r.header.Signals) {
		panic(fmt.Sprintf("wfdb: there is no signal %d among %d", signal, len(r.header.Signals)))
	}
	if start < 0 {
		panic("wfdb: negative start")
	}
	perFrame := int64(r.header.Signals[signal].SamplesPerFrame)
	n := max(0, min(int64(len(dst)), r.header.Frames*perFrame-start))
	next := sort.Search(len(r.segments), func(i int) bool { return r.segments[i].End*perFrame > start })
	at := start
	end := start + n
	for _, seg := range r.segments[next:] {
		from := max(start, seg.Start*perFrame)
		to := min(end, seg.End*perFrame)
		if from >= to {
			break
		}
		src := seg.sources[signal]
		if src.file == nil {
			continue
		}
		if err := r.use(seg); err != nil {
			return 0, err
		}
		fillInvalid(dst[at-start : from-start])
		if err := src.file.read(dst[from-start:to-start], src.index, from-seg.Start*perFrame, &r.warn); err != nil {
			return 0, err
		}
		at = to
	}
	fillInvalid(dst[at-start : n])
	if n < int64(len(dst)) {
		return int(n), io.EOF
	}
	return int(n), nil
}

// use closes the files of an older segment, since a record may have thousands.
func (r *Reader) use(seg *segment) error {
	if seg == r.recent[0] || seg == r.recent[1] {
		return nil
	}
	oldest := r.recent[1]
	r.recent = [2]*segment{seg, r.recent[0]}
	if oldest == nil {
		return nil
	}
	return oldest.close()
}

// Close releases the record's files.
func (r *Reader) Close() error {
	var first error
	for _, seg := range r.recent {
		if seg == nil {
			continue
		}
		if err := seg.close(); first == nil {
			first = err
		}
	}
	return first
}
