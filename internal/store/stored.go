package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store/table"
	"github.com/holter-ica/holter/wfdb"
)

// ReadSummary reads the summary of a folder.
func ReadSummary(dir string) (s result.Summary, err error) {
	path := filepath.Join(dir, SummaryFile)
	raw, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(raw, &s)
	}
	switch {
	case err == nil && s.SchemaVersion > base.Schema:
		return s, fmt.Errorf("%s: it was written by holter %s, which is newer than this one; update holter", path, s.Version)
	case err != nil || len(s.Input.Leads) == 0 || !(s.Input.RateHz > 0):
		return s, fmt.Errorf("%s: it is missing or damaged; clean the recording again with --force", path)
	}
	return s, nil
}

// Results is an open folder. It is not safe for concurrent use.
type Results struct {
	result.Summary
	// First and End are the samples that were cleaned.
	First, End int64

	windows *table.Rows[Window]
	beats   *table.Rows[Beat]
	// The cleaned leads are in a table, or else in an export that begins at sample exportFirst.
	leads       *table.Samples
	export      *input.Recording
	exported    *input.LeadReader
	exportFirst int64
}

// Open opens the tables of a folder, which the summary describes.
func Open(dir string, s result.Summary) (*Results, error) {
	r := &Results{Summary: s, First: base.Samples(s.Settings.FromS, s.Input.RateHz), End: base.Samples(s.Settings.ToS, s.Input.RateHz)}
	var err error
	if r.windows, err = table.OpenRows[Window](filepath.Join(dir, "windows.parquet")); err == nil {
		r.beats, err = table.OpenRows[Beat](filepath.Join(dir, "beats.parquet"))
	}
	if err == nil {
		err = r.openLeads(dir)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%w; clean the recording again with --force", err), r.Close())
	}
	return r, nil
}

func (r *Results) openLeads(dir string) (err error) {
	if slices.Contains(r.Settings.Formats, Parquet) {
		r.leads, err = table.OpenSamples(filepath.Join(dir, "leads.parquet"))
		return err
	}
	name := wfdb.RecordName(r.Input.Name) + ".hea"
	r.exportFirst = r.First
	if !slices.Contains(r.Settings.Formats, WFDB) {
		name = filepath.Base(r.Input.Name) + ".edf"
		for from := range r.recorded(r.First, r.End) {
			r.exportFirst = from // EDF cannot begin in a gap
			break
		}
	}
	if r.export, err = input.Open(filepath.Join(dir, name)); err != nil {
		return err
	}
	if len(r.export.Signals) != len(r.Input.Leads) {
		return fmt.Errorf("%s: it has other leads than the summary", r.export.Path)
	}
	leads := make([]input.Lead, len(r.Input.Leads))
	for k := range leads {
		scale, _ := input.MicrovoltsPer(r.export.Signals[k].Unit)
		leads[k] = input.Lead{Signal: k, MicrovoltsPerUnit: scale}
	}
	r.exported = r.export.NewLeadReader(leads)
	return nil
}

func (r *Results) recorded(from, to int64) iter.Seq2[int64, int64] {
	return base.Recorded(r.Input.Gaps, r.Input.RateHz, base.Between(from, to))
}

// Cleaned fills a row per lead from sample start on, with NaN where there is none.
func (r *Results) Cleaned(dst [][]float32, start int64) error {
	if r.leads == nil {
		return ReadWithin(r.exported, dst, start-r.exportFirst)
	}
	for _, x := range dst {
		vec.Fill(x, vec.NaN())
	}
	const firstLeadColumn = 3
	var row int64
	for from, to := range r.recorded(r.First, min(r.End, start+int64(len(dst[0])))) {
		for lead, x := range dst {
			if first := max(from, start); first < to {
				if err := r.leads.Read(x[first-start:to-start], firstLeadColumn+lead, row+first-from); err != nil {
					return err
				}
			}
		}
		row += to - from
	}
	return nil
}

// ReadWithin reads leads from a sample on, with NaN before and after the recording.
func ReadWithin(reader *input.LeadReader, dst [][]float32, start int64) error {
	from := max(0, start)
	to := min(reader.Samples, start+int64(len(dst[0])))
	inside := make([][]float32, len(dst))
	for lead, x := range dst {
		vec.Fill(x, vec.NaN())
		if from < to {
			inside[lead] = x[from-start : to-start]
		}
	}
	if from >= to {
		return nil
	}
	return reader.Read(inside, from)
}

// Close releases the folder's files.
func (r *Results) Close() error {
	err := errors.Join(r.windows.Close(), r.beats.Close(), r.leads.Close())
	if r.export != nil {
		err = errors.Join(err, r.export.Close())
	}
	return err
}
