package store

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/folder"
)

// sink takes the chunks in order, and writes one file.
type sink interface {
	Write(*Chunk) error
	Close() error
}

// tableSink writes one kind of row of the chunks.
type tableSink[Row any] struct {
	rowWriter[Row]
	rowsOf func(*Chunk) []Row
}

func (t tableSink[Row]) Write(chunk *Chunk) error { return t.write(t.rowsOf(chunk)) }

// Writer fills a draft folder. Whoever makes one picks the files that it writes chunk by chunk. The
// first error sticks, and Write and Close return it.
type Writer struct {
	schema
	summary *result.Summary
	draft   *folder.Draft
	sinks   []sink
	spool   *spool
	err     error
}

func newWriter(draft *folder.Draft, s *result.Summary) *Writer {
	return &Writer{schema: schemaOf(*s), summary: s, draft: draft}
}

func (w *Writer) hasFormat(format string) bool {
	return slices.Contains(w.summary.Settings.Formats, format)
}

func (w *Writer) add(name string, open func(io.Writer) sink) {
	if w.err != nil {
		return
	}
	file, err := w.draft.Create(name)
	if err != nil {
		w.err = err
		return
	}
	w.sinks = append(w.sinks, open(file))
}

func addTable[Row any](w *Writer, l layout[Row], rowsOf func(*Chunk) []Row) {
	w.add(l.file, func(out io.Writer) sink { return tableSink[Row]{l.newWriter(out, w.schema), rowsOf} })
}

func beatsOf(c *Chunk) []Detection { return c.Beats }

// NewSignalWriter writes the cleaned leads, the windows and the ensembles of a recording, which the summary describes.
// Its chunks must have passed a Resampler.
func NewSignalWriter(draft *folder.Draft, s *result.Summary, recording *input.Recording) *Writer {
	w := newWriter(draft, s)
	addTable(w, w.windows(), func(c *Chunk) []result.Window { return c.Windows })
	addTable(w, w.ensembles(), func(c *Chunk) []result.Ensemble { return c.Ensembles })
	if w.hasFormat(Parquet) {
		w.add(leadsFile, func(out io.Writer) sink { return newLeadTable(out, w.schema, s.Input.Gaps) })
	}
	if w.err == nil && (w.hasFormat(WFDB) || w.hasFormat(EDF)) {
		w.spool, w.err = newSpool(draft, w.schema, recording)
		w.sinks = append(w.sinks, w.spool)
	}
	return w
}

// NewDetectionWriter writes the beats as cleaning leaves them.
func NewDetectionWriter(draft *folder.Draft, s *result.Summary) *Writer {
	w := newWriter(draft, s)
	addTable(w, w.detections(), beatsOf)
	return w
}

// NewLabelWriter writes the beats as analysis labels them, and what it measures on them.
func NewLabelWriter(draft *folder.Draft, s *result.Summary) *Writer {
	w := newWriter(draft, s)
	addTable(w, w.beats(), beatsOf)
	addTable(w, w.measurements(), func(c *Chunk) []Measurement { return c.Measurements })
	addTable(w, w.hrv(), func(c *Chunk) []HRVSegment { return c.HRV })
	return w
}

// Write takes the next chunk.
func (w *Writer) Write(chunk *Chunk) error {
	for _, s := range w.sinks {
		if w.err == nil {
			w.err = s.Write(chunk)
		}
	}
	return w.err
}

// Close completes the files. It adds what could not be written exactly to the summary's warnings.
func (w *Writer) Close(ctx context.Context) error {
	for _, s := range w.sinks {
		if w.err == nil {
			w.err = s.Close()
		}
	}
	if w.spool != nil && w.err == nil {
		w.err = w.spool.export(ctx, w.draft, w.summary)
	}
	return w.err
}

// WriteFile adds a file to a draft.
func WriteFile(draft *folder.Draft, name string, write func(io.Writer) error) error {
	file, err := draft.Create(name)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}

func writeTable[Row any](draft *folder.Draft, s schema, l layout[Row], rows []Row) error {
	return WriteFile(draft, l.file, func(out io.Writer) error {
		w := l.newWriter(out, s)
		return errors.Join(w.write(rows), w.Close())
	})
}

// WriteBeatless writes the beatless spans that cleaning found.
func WriteBeatless(draft *folder.Draft, summary result.Summary, spans []Beatless) error {
	s := schemaOf(summary)
	return writeTable(draft, s, s.beatless(), spans)
}

// WriteFindings writes the summary's events and hours as tables.
func WriteFindings(draft *folder.Draft, summary result.Summary) error {
	s := schemaOf(summary)
	return errors.Join(writeTable(draft, s, s.events(), summary.Events),
		writeTable(draft, s, s.hours(), summary.Rhythm.Hours))
}

// WriteTimeline writes the timeline as a table. Beside a WFDB export it also writes the annotations, from the
// labelled beats of some results.
func WriteTimeline(ctx context.Context, draft *folder.Draft, r *Results, timeline []result.Episode) error {
	err := writeTable(draft, r.schema, r.schema.timeline(), timeline)
	if err != nil || !slices.Contains(r.Settings.Formats, WFDB) {
		return err
	}
	return WriteFile(draft, r.schema.annotationFile(), func(out io.Writer) error {
		return writeAnnotations(ctx, out, r, timeline)
	})
}

// WriteExercise writes the two tables of an exercise test.
func WriteExercise(draft *folder.Draft, summary result.Summary, stages, bins []ExerciseRow) error {
	s := schemaOf(summary)
	if s.differ() {
		converter := dsp.NewConverter(s.recordedHz, s.writtenHz)
		atWrittenRate := func(samples int) int { return int(base.Samples(float64(samples)/s.recordedHz, s.writtenHz)) }
		for i, row := range stages {
			if stages[i].RIndex = atWrittenRate(row.RIndex); len(row.UV) > 0 {
				stages[i].UV = converter.ConvertAround(row.UV, row.RIndex, stages[i].RIndex,
					atWrittenRate(len(row.UV)))
			}
		}
	}
	if err := writeTable(draft, s, s.exerciseStages(), stages); err != nil {
		return err
	}
	return writeTable(draft, s, s.exerciseBins(), bins)
}

// WriteSummary writes the summary.
func WriteSummary(draft *folder.Draft, s result.Summary) error {
	return WriteFile(draft, SummaryFile, func(out io.Writer) error {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(Outward(s))
	})
}
