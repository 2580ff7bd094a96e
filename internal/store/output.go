// Package store writes the files of one recording's results.
package store

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/folder"
	"github.com/holter-ica/holter/internal/store/table"
	"github.com/holter-ica/holter/wfdb"
)

// The formats of the cleaned leads.
const (
	Parquet = "parquet"
	EDF     = "edf"
	WFDB    = "wfdb"
)

// SummaryFile is the name of the summary in a folder of results.
const SummaryFile = "summary.json"

// Target describes what is to be written.
type Target struct {
	// Name is the recording's name in the outputs.
	Name        string
	Input       *input.Recording
	Leads       []string
	RateHz      float64
	Formats     []string
	KeepPatient bool
}

func (t Target) clock() table.Clock {
	return table.Clock{Clock: t.Input.Clock(), RateHz: t.RateHz}
}

func (t Target) metadata() map[string]string { return t.clock().Metadata(t.Name, "uV") }

// sink takes the chunks in order, and writes one file.
type sink interface {
	Write(result.Chunk) error
	Close() error
}

// Writer fills a draft folder.
type Writer struct {
	Target
	draft *folder.Draft
	sinks []sink
	spool *spool
}

// NewWriter opens the files that are written chunk by chunk.
func NewWriter(draft *folder.Draft, t Target) (*Writer, error) {
	w := &Writer{Target: t, draft: draft}
	for _, file := range []struct {
		name   string
		wanted bool
		open   func(io.Writer, Target) sink
	}{
		{"leads.parquet", slices.Contains(t.Formats, Parquet), newLeadTable},
		{"windows.parquet", true, newWindowTable},
		{"beats.parquet", true, newBeatTable},
		{"ensembles.parquet", true, newEnsembleTable},
		{wfdb.RecordName(t.Name) + ".qrs", slices.Contains(t.Formats, WFDB), newBeatFile},
	} {
		if file.wanted {
			out, err := draft.Create(file.name)
			if err != nil {
				return nil, err
			}
			w.sinks = append(w.sinks, file.open(out, t))
		}
	}
	if slices.Contains(t.Formats, WFDB) || slices.Contains(t.Formats, EDF) {
		file, err := draft.Create(".spool")
		if err != nil {
			return nil, err
		}
		w.spool = newSpool(file, t)
		w.sinks = append(w.sinks, w.spool)
	}
	return w, nil
}

// Write takes the next chunk.
func (w *Writer) Write(chunk result.Chunk) error {
	for _, s := range w.sinks {
		if err := s.Write(chunk); err != nil {
			return err
		}
	}
	return nil
}

// Finish completes the files. It adds what could not be written exactly to the summary's warnings.
func (w *Writer) Finish(ctx context.Context, summary *result.Summary) error {
	for _, s := range w.sinks {
		if err := s.Close(); err != nil {
			return err
		}
	}
	if w.spool != nil {
		if err := w.spool.export(ctx, w.draft, summary); err != nil {
			return err
		}
	}
	return w.WriteFile(SummaryFile, func(out io.Writer) error {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(summary)
	})
}

// WriteFile adds a file to the results.
func (w *Writer) WriteFile(name string, write func(io.Writer) error) error {
	file, err := w.draft.Create(name)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}
