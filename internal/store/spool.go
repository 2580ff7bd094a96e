package store

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/export"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/wfdb"
)

// UnreadableMark and a lead's name annotate the spans of an export in which that lead cannot be read.
const UnreadableMark = "Unreadable "

// spool holds the cleaned leads on disk. The headers of EDF and WFDB state each lead's range, which
// is known only at the end.
type spool struct {
	schema
	recording  *input.Recording
	file       *os.File
	first, end int64
	// bytes has interleaved float32 samples, and when reading begins at sample cached.
	bytes  []byte
	cached int64
	// unreadable has a span per run of unreadable windows of a lead, and open each lead's last.
	unreadable []input.Annotation
	open       map[int]int
}

const spoolSampleBytes = 4

func newSpool(draft *folder.Draft, s schema, recording *input.Recording) (*spool, error) {
	file, err := draft.Create(".spool")
	return &spool{schema: s, recording: recording, file: file, first: -1, cached: -1, open: map[int]int{}}, err
}

func (s *spool) Write(chunk *Chunk) error {
	s.end = chunk.Samples.End
	if s.first < 0 {
		s.first = chunk.Samples.Start
	}
	s.noteUnreadable(chunk.Windows)
	leads := len(chunk.LeadsUV)
	s.bytes = vec.Resize(s.bytes, chunk.Samples.Len()*leads*spoolSampleBytes)
	for lead, x := range chunk.LeadsUV {
		for i, value := range x {
			binary.LittleEndian.PutUint32(s.bytes[(i*leads+lead)*spoolSampleBytes:], math.Float32bits(value))
		}
	}
	_, err := s.file.Write(s.bytes)
	return err
}

func (s *spool) noteUnreadable(windows []result.Window) {
	for _, w := range windows {
		index, isOpen := s.open[w.Lead]
		if w.Quality != result.Unreadable {
			delete(s.open, w.Lead)
			continue
		}
		startS := float64(w.Index * result.WindowS)
		if !isOpen {
			index = len(s.unreadable)
			s.open[w.Lead] = index
			s.unreadable = append(s.unreadable, input.Annotation{OnsetS: startS,
				Text: UnreadableMark + s.leads[w.Lead]})
		}
		endS := min(startS+result.WindowS, float64(s.end)/s.clock.RateHz)
		s.unreadable[index].DurationS = endS - s.unreadable[index].OnsetS
	}
}

func (*spool) Close() error { return nil }

// read rounds to whole microvolts, so that every format holds the same values.
func (s *spool) read(dst []float64, lead int, start int64) error {
	frameBytes := len(s.leads) * spoolSampleBytes
	if start != s.cached || len(s.bytes) != len(dst)*frameBytes {
		s.bytes = vec.Resize(s.bytes, len(dst)*frameBytes)
		s.cached = start
		if _, err := s.file.ReadAt(s.bytes, (start-s.first)*int64(frameBytes)); err != nil {
			return err
		}
	}
	for i := range dst {
		bits := binary.LittleEndian.Uint32(s.bytes[i*frameBytes+lead*spoolSampleBytes:])
		dst[i] = math.RoundToEven(float64(math.Float32frombits(bits)))
	}
	return nil
}

// cleaned returns the spool as a recording, with the input's start, gaps and annotations.
func (s *spool) cleaned(summary *result.Summary) *input.Recording {
	in := s.recording
	cleaned := &input.Recording{
		Path: in.Path, Format: in.Format, Start: in.Start, HasDate: in.HasDate, HasTime: in.HasTime,
		DurationS: in.DurationS, Gaps: in.Gaps, Patient: in.Patient, Notes: in.Notes,
		Backend: input.Generated{Read: s.read, Annotations: input.Listed(s.unreadable, in.Annotations())},
	}
	for _, name := range s.leads {
		cleaned.Signals = append(cleaned.Signals, input.Signal{
			Label: name, Unit: s.unit, Transducer: "ECG", Prefiltering: s.prefiltering(name, summary),
			RateHz: s.clock.RateHz, Samples: s.end, Step: 1,
		})
	}
	return cleaned
}

// prefiltering states our filters in the manner of EDF+, and after them the recorder's as far as there is room.
func (s *spool) prefiltering(lead string, summary *result.Summary) string {
	const fieldBytes = 80
	var filters []string
	if hz := summary.Settings.HighpassHz; hz > 0 {
		filters = append(filters, fmt.Sprintf("HP:%gHz", hz))
	}
	for _, hz := range summary.Totals.MainsHz {
		filters = append(filters, fmt.Sprintf("N:%gHz", hz))
	}
	ours := strings.Join(append(filters, "holter:"+summary.Settings.Method), " ")
	signal := slices.IndexFunc(summary.Input.Signals, func(s result.Signal) bool { return s.Lead == lead })
	if signal < 0 || signal >= len(s.recording.Signals) {
		return ours
	}
	const joint = "; recorded with "
	if own := s.recording.Signals[signal].Prefiltering; own != "" && len(ours+joint+own) <= fieldBytes {
		return ours + joint + own
	}
	return ours
}

// export writes the wanted formats, and removes the spool.
func (s *spool) export(ctx context.Context, draft *folder.Draft, summary *result.Summary) error {
	job := export.Job{
		Recording: s.cleaned(summary), Name: s.name, KeepPatient: summary.Settings.KeepPatient,
		FillGaps: summary.Settings.FillGaps,
		Span:     result.Span{StartS: float64(s.first) / s.clock.RateHz, EndS: summary.Settings.ToS},
		Warn:     func(message string) { summary.Warnings = append(summary.Warnings, message) },
	}
	job.Create = func(extension string) (io.Writer, error) { return draft.Create(job.Name + extension) }
	for lead := range s.leads {
		job.Signals = append(job.Signals, lead)
	}
	if slices.Contains(summary.Settings.Formats, EDF) {
		if err := job.EDF(ctx, false); err != nil {
			return err
		}
	}
	if slices.Contains(summary.Settings.Formats, WFDB) {
		job.Name = wfdb.RecordName(s.name)
		job.Recording.Gaps = nil // the beats in the .qrs file count from the first sample, in a gap or not
		if err := job.WFDB(ctx, false); err != nil {
			return err
		}
	}
	return draft.Drop(s.file)
}
