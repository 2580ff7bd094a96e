package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
)

// ReadSummary reads the summary of a folder. Its rate is the one at which the recording was cleaned.
func ReadSummary(dir string) (s result.Summary, err error) {
	path := filepath.Join(dir, SummaryFile)
	raw, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(raw, &s)
		s = inward(s)
	}
	switch {
	case err == nil && s.SchemaVersion > base.Schema:
		return s, fmt.Errorf("%s: it was written by holter %s, which is newer than this one; update holter",
			path, s.Version)
	case err != nil || !isPlausible(s):
		return s, fmt.Errorf("%s: it is missing or damaged; %s", path, base.CleanAgain)
	}
	if s.SchemaVersion == 1 {
		moveToSamples(&s)
	}
	return s, nil
}

// isPlausible checks what readers size their work by.
func isPlausible(s result.Summary) bool {
	leads, rateHz := len(s.Input.Leads), s.Input.RateHz
	hasLeads := leads > 0 && leads <= base.MaxLeads && rateHz >= base.MinLeadRateHz && rateHz <= base.MaxLeadRateHz
	hasSpan := s.Settings.FromS >= 0 && s.Settings.FromS < s.Settings.ToS && s.Settings.ToS <= base.MaxSeconds
	return hasLeads && hasSpan && input.CheckResample(s.Settings.ResampleHz) == nil &&
		(s.Exercise == nil) == (s.Settings.Exercise == nil)
}

// SpanOf returns the time that was cleaned.
func SpanOf(s result.Summary) result.Span {
	return result.Span{StartS: s.Settings.FromS, EndS: s.Settings.ToS}
}

// IsRecorded reports whether some of a diary's entry lies in the time that was cleaned.
func IsRecorded(e result.DiaryEntry, s result.Summary) bool {
	return e.EndS >= s.Settings.FromS && e.StartS <= s.Settings.ToS
}

// Results is an open folder. It is not safe for concurrent use.
type Results struct {
	result.Summary
	// Samples are those that were cleaned.
	Samples base.Span

	dir     string
	schema  schema
	windows *rowReader[result.Window]
	beats   *rowReader[Detection]
	leads   leadReader
}

// Open opens the windows and the leads of a folder, which the summary describes. The other tables
// are opened when they are needed.
func Open(dir string, s result.Summary) (*Results, error) {
	r := &Results{Summary: s, Samples: base.SpanOf(SpanOf(s), s.Input.RateHz), dir: dir, schema: schemaOf(s)}
	var err error
	r.windows, err = r.schema.windows().open(dir)
	if err == nil {
		r.leads, err = openLeads(dir, AsWritten(s), r.schema.written)
	}
	if err == nil && r.schema.differ() {
		r.leads = &restoredLeads{leadReader: r.leads, converter: dsp.NewConverter(r.schema.writtenHz, s.Input.RateHz)}
	}
	if err != nil {
		return nil, errors.Join(withRemedy(err), r.Close())
	}
	return r, nil
}

func withRemedy(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; %s", err, base.CleanAgain)
}

// WindowOf returns the index of the window that holds a sample.
func (r *Results) WindowOf(sample int64) int64 { return base.WindowOf(sample, r.Input.RateHz) }

// FirstWindow is the index of the first window that was cleaned.
func (r *Results) FirstWindow() int64 { return r.WindowOf(r.Samples.Start) }

// Windows returns the rows of the windows from one index up to another, as far as they exist.
func (r *Results) Windows(from, to int64) ([]result.Window, error) {
	r.windows.moveTo(max(0, from-r.FirstWindow()) * int64(len(r.Input.Leads)))
	rows, err := r.windows.appendWhile(nil, func(w *result.Window) bool { return w.Index < to })
	MaskArtifact(rows, r.Review.Artifact)
	return slices.DeleteFunc(rows, func(w result.Window) bool { return w.Index < from }), withRemedy(err)
}

// Beats returns the labelled beats from one sample up to another.
func (r *Results) Beats(from, to int64) ([]result.Beat, error) {
	if r.beats == nil {
		var err error
		if r.beats, err = r.schema.beats().open(r.dir); err != nil {
			return nil, withRemedy(err)
		}
	}
	first, err := r.beats.FirstRowNear("sample", r.schema.sampleOf(from))
	if err != nil {
		return nil, withRemedy(err)
	}
	r.beats.moveTo(first)
	rows, err := r.beats.appendWhile(nil, func(b *Detection) bool { return b.Sample < to })
	rows = slices.DeleteFunc(rows, func(b Detection) bool { return b.Sample < from })
	return AppendBeats(nil, rows), withRemedy(err)
}

// VisitBeats hands over all labelled beats in order, with only their sample, interval, class, label and pacing.
func (r *Results) VisitBeats(visit func(*result.Beat)) error {
	beats := r.schema.beats()
	beats.columns = slices.DeleteFunc(beats.columns, func(c column[Detection]) bool {
		return !slices.Contains([]string{"sample", recordedSample, "rr_ms", "class", "label", "paced"}, c.Name)
	})
	if _, err := os.Stat(filepath.Join(r.dir, beats.file)); err != nil {
		return withRemedy(err)
	}
	return visitRows(r.dir, beats, func(d *Detection) { visit(&d.Beat) })
}

// AppendBeats appends the public part of some detections to dst.
func AppendBeats(dst []result.Beat, detections []Detection) []result.Beat {
	for i := range detections {
		dst = append(dst, detections[i].Beat)
	}
	return dst
}

// Cleaned fills a row per lead from sample start on, with NaN where there is none.
func (r *Results) Cleaned(dst [][]float32, start int64) error {
	return withRemedy(r.leads.read(dst, start))
}

// CleanedLead is Cleaned for one lead.
func (r *Results) CleanedLead(dst []float32, lead int, start int64) error {
	if leads, ok := r.leads.(tableLeads); ok {
		return withRemedy(leads.readFrom(lead, [][]float32{dst}, start))
	}
	rows := vec.ResizeRows(nil, len(r.Input.Leads), len(dst))
	rows[lead] = dst
	return r.Cleaned(rows, start)
}

// Close releases the folder's files.
func (r *Results) Close() error {
	err := errors.Join(r.windows.close(), r.beats.close())
	if r.leads != nil {
		err = errors.Join(err, r.leads.Close())
	}
	return err
}

// Timeline returns the rows of rhythms.parquet.
func (r *Results) Timeline() (rows []result.Episode, err error) {
	if r.SchemaVersion < base.Schema {
		return nil, fmt.Errorf("%s: results of an earlier release have no timeline; `holter report` adds it", r.dir)
	}
	err = visitRows(r.dir, r.schema.timeline(), func(e *result.Episode) { rows = append(rows, *e) })
	return rows, err
}
