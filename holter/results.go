package holter

import (
	"fmt"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Results is an open folder that Save or the command wrote, by this release or an earlier one. It is not safe for
// concurrent use. Open it again to see a later edit.
type Results struct {
	stored  *store.Results
	summary result.Summary
}

// OpenResults opens one recording's folder. It needs no input file, and changes nothing.
func OpenResults(dir string) (*Results, error) {
	dir, err := resultFolder(dir)
	if err != nil {
		return nil, err
	}
	summary, err := store.ReadSummary(dir)
	if err != nil {
		return nil, err
	}
	stored, err := store.Open(dir, store.AsWritten(summary))
	if err != nil {
		return nil, err
	}
	return &Results{stored, store.Outward(summary)}, nil
}

// Summary returns what summary.json holds.
func (r *Results) Summary() result.Summary { return r.summary }

// Events returns the summary's events, in order of their start.
func (r *Results) Events() []result.Event { return r.summary.Events }

// Rhythms returns the timeline, which gives every moment one rhythm. Results from before release 0.3 have one after
// Report.
func (r *Results) Rhythms() ([]result.Episode, error) { return r.stored.Timeline() }

// Beats returns the labelled beats from one time after the recording's start up to another. A to of 0 means the end.
func (r *Results) Beats(from, to time.Duration) ([]result.Beat, error) {
	span, err := r.samples(from, to)
	if err != nil {
		return nil, err
	}
	return r.stored.Beats(span.Start, span.End)
}

// Leads returns the cleaned leads between two such times, as far as they were cleaned, with the number of their first
// sample. There is a row of microvolts for each of Summary().Input.Leads, with NaN in gaps and for invalid samples.
// A day of one lead at 250 Hz takes 86 MB, so read a long recording in parts.
func (r *Results) Leads(from, to time.Duration) (leadsUV [][]float32, firstSample int64, err error) {
	span, err := r.samples(from, to)
	if err != nil {
		return nil, 0, err
	}
	leadsUV = vec.ResizeRows(nil, len(r.summary.Input.Leads), span.Len())
	return leadsUV, span.Start, r.stored.Cleaned(leadsUV, span.Start)
}

func (r *Results) samples(from, to time.Duration) (base.Span, error) {
	if from < 0 || to != 0 && to < from {
		return base.Span{}, fmt.Errorf("%w: from may not be negative, and to may not come before it", ErrOptions)
	}
	span := base.SpanOf(result.Span{StartS: from.Seconds(), EndS: to.Seconds()}, r.summary.Input.RateHz)
	if to == 0 {
		span.End = r.stored.Samples.End
	}
	return span.Within(r.stored.Samples), nil
}

// Close releases the folder's files.
func (r *Results) Close() error { return r.stored.Close() }
