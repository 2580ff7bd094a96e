package store

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"os"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/export"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/wfdb"
)

// spool holds the cleaned leads on disk. The headers of EDF and WFDB state each lead's range, which
// is known only at the end.
type spool struct {
	Target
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

func newSpool(file *os.File, t Target) *spool {
	return &spool{Target: t, file: file, first: -1, cached: -1, open: map[int]int{}}
}

func (s *spool) Write(chunk result.Chunk) error {
	n, leads := len(chunk.LeadsUV[0]), len(chunk.LeadsUV)
	s.end = chunk.FirstSample + int64(n)
	if s.first < 0 {
		s.first = chunk.FirstSample
	}
	for _, w := range chunk.Windows {
		index, isOpen := s.open[w.Lead]
		if w.Quality != result.Unreadable {
			delete(s.open, w.Lead)
			continue
		}
		startS := float64(w.Index * result.WindowS)
		if !isOpen {
			index, s.open[w.Lead] = len(s.unreadable), len(s.unreadable)
			s.unreadable = append(s.unreadable, input.Annotation{OnsetS: startS, Text: "Unreadable " + s.Leads[w.Lead]})
		}
		s.unreadable[index].DurationS = min(startS+result.WindowS, float64(s.end)/s.RateHz) - s.unreadable[index].OnsetS
	}
	s.bytes = vec.Resize(s.bytes, n*leads*spoolSampleBytes)
	for lead, x := range chunk.LeadsUV {
		for i, value := range x {
			binary.LittleEndian.PutUint32(s.bytes[(i*leads+lead)*spoolSampleBytes:], math.Float32bits(value))
		}
	}
	_, err := s.file.Write(s.bytes)
	return err
}

func (*spool) Close() error { return nil }

// read rounds to whole microvolts, so that every format holds the same values.
func (s *spool) read(dst []float64, lead int, start int64) error {
	frameBytes := len(s.Leads) * spoolSampleBytes
	if start != s.cached || len(s.bytes) != len(dst)*frameBytes {
		s.bytes = vec.Resize(s.bytes, len(dst)*frameBytes)
		s.cached = start
		if _, err := s.file.ReadAt(s.bytes, (start-s.first)*int64(frameBytes)); err != nil {
			return err
		}
	}
	for i := range dst {
		dst[i] = math.RoundToEven(float64(math.Float32frombits(binary.LittleEndian.Uint32(s.bytes[i*frameBytes+lead*spoolSampleBytes:]))))
	}
	return nil
}

// export writes the wanted formats, and removes the spool.
func (s *spool) export(ctx context.Context, draft *folder.Draft, summary *result.Summary) error {
	in := s.Input
	cleaned := &input.Recording{
		Path: in.Path, Format: in.Format, Start: in.Start, HasDate: in.HasDate, HasTime: in.HasTime,
		DurationS: in.DurationS, Gaps: in.Gaps, Patient: in.Patient, Notes: in.Notes,
		Backend: input.Generated{Read: s.read, Annotations: input.Listed(s.unreadable, in.Annotations())},
	}
	job := export.Job{
		Recording: cleaned, Span: result.Span{StartS: float64(s.first) / s.RateHz, EndS: summary.Settings.ToS}, KeepPatient: s.KeepPatient,
		Warn: func(message string) { summary.Warnings = append(summary.Warnings, message) },
	}
	job.Create = func(extension string) (io.Writer, error) { return draft.Create(job.Name + extension) }
	for lead, name := range s.Leads {
		cleaned.Signals = append(cleaned.Signals, input.Signal{Label: name, Unit: "uV", Transducer: "ECG", RateHz: s.RateHz, Samples: s.end, Step: 1})
		job.Signals = append(job.Signals, lead)
	}
	job.Name = s.Name
	if slices.Contains(s.Formats, EDF) {
		if err := job.EDF(ctx, false); err != nil {
			return err
		}
	}
	// The beats in the .qrs file count from the first sample, in a gap or not.
	job.Name = wfdb.RecordName(s.Name)
	cleaned.Gaps = nil
	if slices.Contains(s.Formats, WFDB) {
		if err := job.WFDB(ctx, false); err != nil {
			return err
		}
	}
	return draft.Drop(s.file)
}
