package store

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/input/label"
	"github.com/holter-ica/holter/internal/store/table"
	"github.com/holter-ica/holter/wfdb"
)

// leadTable writes the cleaned samples. A gap has no rows.
type leadTable struct {
	*table.SampleWriter
	clock   table.Clock
	record  string
	gaps    []result.Span
	windows []int64
}

func newLeadTable(out io.Writer, s schema, gaps []result.Span) sink {
	return &leadTable{SampleWriter: table.NewSampleWriter(out, s.leadColumns(), s.metadata()), clock: s.clock,
		record: s.name, gaps: gaps}
}

func (t *leadTable) Write(chunk *Chunk) error {
	for from, to := range base.Recorded(t.gaps, t.clock.RateHz, chunk.Samples) {
		t.Samples(sampleColumn, timeColumn, t.clock, from, int(to-from))
		t.windows = vec.Resize(t.windows, int(to-from))
		for sample := from; sample < to; {
			window := base.WindowOf(sample, t.clock.RateHz)
			end := min(to, base.Window(window, t.clock.RateHz).End)
			run := t.windows[sample-from : end-from]
			for i := range run {
				run[i] = window
			}
			sample = end
		}
		t.Rising(windowColumn, t.windows)
		t.Constant(firstLeadColumn+len(chunk.LeadsUV), t.record, int(to-from))
		for lead, x := range chunk.LeadsUV {
			t.Rounded(firstLeadColumn+lead, base.Between(from, to).Of(x, chunk.Samples))
		}
	}
	return t.EndRows()
}

// leadReader reads the cleaned leads from whichever format holds them.
type leadReader interface {
	// read fills a row per lead from sample start on, with NaN where there is none.
	read(dst [][]float32, start int64) error
	io.Closer
}

func openLeads(dir string, s result.Summary, samples base.Span) (leadReader, error) {
	switch {
	case slices.Contains(s.Settings.Formats, Parquet):
		file, err := table.OpenSamples(filepath.Join(dir, leadsFile))
		if err != nil {
			return nil, err
		}
		return tableLeads{file, s.Input, samples}, nil
	case slices.Contains(s.Settings.Formats, WFDB):
		return openExport(filepath.Join(dir, wfdb.RecordName(s.Input.Name)+".hea"), len(s.Input.Leads), samples.Start)
	}
	first := samples.Start
	for from := range base.Recorded(s.Input.Gaps, s.Input.RateHz, samples) {
		first = from // EDF cannot begin in a gap
		break
	}
	return openExport(filepath.Join(dir, filepath.Base(s.Input.Name)+".edf"), len(s.Input.Leads), first)
}

type tableLeads struct {
	*table.Samples
	input   result.Input
	samples base.Span
}

func (t tableLeads) read(dst [][]float32, start int64) error { return t.readFrom(0, dst, start) }

// readFrom fills the rows with the leads from one on.
func (t tableLeads) readFrom(firstLead int, dst [][]float32, start int64) error {
	for _, x := range dst {
		vec.Fill(x, vec.NaN())
	}
	wanted := base.Between(start, start+int64(len(dst[0])))
	upToWanted := base.Between(t.samples.Start, min(t.samples.End, wanted.End))
	var row int64
	for from, to := range base.Recorded(t.input.Gaps, t.input.RateHz, upToWanted) {
		if part := base.Between(from, to).Within(wanted); part.Len() > 0 {
			for lead, x := range dst {
				column := firstLeadColumn + firstLead + lead
				if err := t.Read(part.Of(x, wanted), column, row+part.Start-from); err != nil {
					return err
				}
			}
		}
		row += to - from
	}
	return nil
}

// exportLeads reads an EDF or WFDB export that begins at sample first of the recording.
type exportLeads struct {
	*input.Recording
	reader *input.LeadReader
	first  int64
}

func openExport(path string, count int, first int64) (leadReader, error) {
	export, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	if len(export.Signals) != count {
		return nil, errors.Join(fmt.Errorf("%s: it has other leads than the summary", path), export.Close())
	}
	leads := make([]input.Lead, count)
	for k := range leads {
		scale, _ := label.MicrovoltsPer(export.Signals[k].Unit)
		leads[k] = input.Lead{Signal: k, MicrovoltsPerUnit: cmp.Or(scale, 1)} // uncalibrated leads have no unit
	}
	return exportLeads{export, export.NewLeadReader(leads), first}, nil
}

func (e exportLeads) read(dst [][]float32, start int64) error {
	return readPadded(e.reader, dst, start-e.first)
}

// readPadded reads leads from a sample on, with NaN before and after the recording.
func readPadded(reader *input.LeadReader, dst [][]float32, start int64) error {
	wanted := base.Between(start, start+int64(len(dst[0])))
	present := wanted.Within(base.Between(0, reader.Samples))
	inside := make([][]float32, len(dst))
	for lead, x := range dst {
		vec.Fill(x, vec.NaN())
		inside[lead] = present.Of(x, wanted)
	}
	if present.Len() == 0 {
		return nil
	}
	return reader.Read(inside, present.Start)
}
