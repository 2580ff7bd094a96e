package wfdb

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/holter-ica/holter/internal/base"
)

// noFile stands for a signal file or a segment that holds nothing.
const noFile = "~"

// segment is a stretch of a record with its own signal files. A plain record has one.
type segment struct {
	Span
	files []*signalFile
	// sources has an entry per signal of the whole record.
	sources []source
}

// source locates a signal within a segment. Its file is nil where the segment lacks the signal.
type source struct {
	file  *signalFile
	index int
}

func (s *segment) close() error {
	var err error
	for _, file := range s.files {
		err = errors.Join(err, file.close())
	}
	return err
}

// openSegment finds and measures the signal files of a plain record's header.
func (r *Reader) openSegment(h *headerFile, headerPath string) (*segment, error) {
	subfolder, err := filepath.Rel(r.folder.dir, filepath.Dir(headerPath))
	if err != nil {
		return nil, err
	}
	seg := &segment{Span: Span{End: h.Frames}, sources: make([]source, len(h.Signals))}
	byName := map[string]*signalFile{}
	for i, where := range h.storage {
		if where.file == noFile || h.Signals[i].Format == formatNull {
			continue
		}
		file := byName[where.file]
		if file == nil {
			file = new(signalFile)
			byName[where.file] = file
			seg.files = append(seg.files, file)
		}
		seg.sources[i] = source{file, len(file.signals)}
		if err := file.add(h.Signals[i], where); err != nil {
			return nil, &FormatError{headerPath, err.Error()}
		}
		if where.skewSamples > 0 && h.Signals[i].SamplesPerFrame > 1 {
			r.warn.add("a signal has both a skew and several samples per frame; " +
				"the skew is taken in samples and rounded to whole frames")
		}
	}
	for _, file := range seg.files {
		var size int64
		file.path, size, err = r.folder.locate(subfolder, file.storage[0].file)
		if err != nil {
			return nil, &FormatError{headerPath, err.Error()}
		}
		r.files = append(r.files, file.path)
		if err := file.measure(size, int64(base.MaxSeconds*h.FrameRateHz)+1); err != nil {
			return nil, err
		}
		if file.frames == 0 {
			return nil, formatErrorf(file.path,
				"it has %d bytes and not one whole frame of samples; it is empty or cut short, so copy it again", size)
		}
	}
	r.fitLength(seg)
	return seg, nil
}

// fitLength settles the length where the header and the files disagree. A signal whose file ends
// before the others is invalid from there on.
func (r *Reader) fitLength(seg *segment) {
	if len(seg.files) == 0 {
		return
	}
	declared := seg.End
	longest := int64(0)
	for _, file := range seg.files {
		name := filepath.Base(file.path)
		extra := file.frames - declared
		// Writers pad the last packed group, and .mat files to 8 bytes.
		const paddingSamples = 7
		switch {
		case declared == 0:
		case extra < 0:
			r.warn.addf("%s is truncated: it holds %d of the %d samples per signal that the header declares",
				name, file.frames, declared)
		case extra*int64(file.frameSamples) > paddingSamples:
			r.warn.addf("%s holds %d samples per signal; reading the %d that the header declares",
				name, file.frames, declared)
		}
		if declared == 0 || extra < 0 {
			for i := range file.storage {
				file.storage[i].checksum = 0
			}
		} else {
			file.frames = declared
		}
		longest = max(longest, file.frames)
	}
	seg.End = longest
}

// openSegments reads the headers of a multi-segment record, in its fixed or variable layout.
func (r *Reader) openSegments(master *headerFile, masterPath string) error {
	variable := master.segments[0].frames == 0
	var end int64
	for _, line := range master.segments {
		span := Span{end, end + line.frames}
		end = span.End
		if err := r.checkDuration(masterPath, end); err != nil {
			return err
		}
		if line.name == noFile {
			r.addGap(span)
			continue
		}
		path, _, err := r.folder.locate(".", line.name+".hea")
		if err != nil {
			return &FormatError{masterPath, err.Error()}
		}
		h, err := readHeaderFile(path, &r.warn)
		if err != nil {
			return err
		}
		r.files = append(r.files, path)
		if len(h.segments) > 0 || h.FrameRateHz != master.FrameRateHz {
			return formatErrorf(path,
				"a segment must be a plain record at the rate of the whole record; correct the header")
		}
		if r.header.Signals == nil {
			r.header.Signals = slices.Clone(h.Signals)
		}
		r.adoptStart(h.Header, span.Start)
		if line.frames == 0 {
			continue
		}
		h.Frames = line.frames
		seg, err := r.openSegment(h, path)
		if err != nil {
			return err
		}
		if len(seg.files) == 0 {
			r.addGap(span)
			continue
		}
		seg.sources, err = r.matchSignals(h.Signals, seg.sources, variable)
		if err != nil {
			return &FormatError{path, err.Error()}
		}
		seg.Span = span
		r.segments = append(r.segments, seg)
	}
	if master.Frames != 0 && master.Frames != end {
		r.warn.addf("the header declares %d samples and its segments add up to %d; using the segments",
			master.Frames, end)
	}
	r.header.Frames = end
	return nil
}

// adoptStart takes from a segment, which begins at a frame, what the record's own header lacks of the start.
func (r *Reader) adoptStart(segment Header, frame int64) {
	own := &r.header
	addsDate := segment.HasDate && !own.HasDate
	start := segment.Start.Add(-time.Duration(math.Round(float64(frame)/own.FrameRateHz*1e6)) * time.Microsecond)
	if !segment.HasDate && start.Unix() < 0 {
		start = start.AddDate(0, 0, 1) // a time of day alone stays on the first day
	}
	sameTimeOfDay := start.Sub(own.Start)%(24*time.Hour) == 0
	if !own.HasTime && !own.HasDate && (segment.HasTime || addsDate) || addsDate && sameTimeOfDay {
		own.Start, own.HasDate, own.HasTime = start, segment.HasDate, segment.HasTime
	}
}

// Gains lists the gains that a signal has in the record's segments, each once. It panics if there is
// no such signal.
func (r *Reader) Gains(signal int) []float64 {
	var gains []float64
	for _, seg := range r.segments {
		if from := seg.sources[signal]; from.file != nil {
			gains = append(gains, from.file.signals[from.index].Gain)
		}
	}
	slices.Sort(gains)
	return slices.Compact(gains)
}

// matchSignals puts a segment's signals in the order of the whole record: by name in the variable
// layout, and by position in the fixed one.
func (r *Reader) matchSignals(signals []Signal, sources []source, byName bool) ([]source, error) {
	all := r.header.Signals
	if !byName && len(signals) != len(all) {
		return nil, fmt.Errorf("the segment has %d signals and the record %d; correct the header",
			len(signals), len(all))
	}
	matched := make([]source, len(all))
	taken := make([]bool, len(all))
	for i, s := range signals {
		slot := i
		if byName {
			slot = 0
			for slot < len(all) && (taken[slot] || all[slot].Name != s.Name) {
				slot++
			}
			if slot == len(all) {
				r.warn.addf("signal %q of a segment is not in the record's layout and is left out", s.Name)
				continue
			}
		}
		if s.SamplesPerFrame != all[slot].SamplesPerFrame || s.Unit != all[slot].Unit {
			return nil, fmt.Errorf("signal %q changes its rate or unit in this segment; "+
				"open the segment's header by itself", s.Name)
		}
		matched[slot] = sources[i]
		taken[slot] = true
		if all[slot].Format == formatNull { // the layout names no format
			all[slot].Format = s.Format
		}
	}
	return matched, nil
}

func (r *Reader) addGap(gap Span) {
	if last := len(r.gaps) - 1; last >= 0 && r.gaps[last].End == gap.Start {
		r.gaps[last].End = gap.End
	} else if gap.End > gap.Start {
		r.gaps = append(r.gaps, gap)
	}
}
