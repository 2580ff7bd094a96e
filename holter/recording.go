package holter

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/input"
)

// Recording is an open ECG recording. It is not safe for concurrent use.
type Recording struct {
	source *input.Recording
}

// Open opens an EDF, BDF, ISHNE or WFDB recording, or a table of samples in delimited text or Parquet.
// The format is known by the content. A WFDB record may be named by its header, by a signal file or by
// its bare name. A table is read to its end at once, and its samples are kept in a temporary file until Close.
func Open(path string) (*Recording, error) { return OpenWith(path, result.Stated{}) }

// OpenWith is Open for a file that does not state its rate or unit, or states them wrongly.
func OpenWith(path string, stated result.Stated) (*Recording, error) {
	if err := input.CheckStated(stated); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrOptions, err)
	}
	r, err := input.OpenWith(path, stated)
	if err != nil {
		return nil, err
	}
	return &Recording{r}, nil
}

// Join opens files that are the parts of one recording, such as a recorder writes every hour. They are ordered by
// their clocks, or if they have none by name. A hole between two is a gap, and an overlap is taken once. Parts that
// do not belong together are refused with the reason.
func Join(paths []string, stated result.Stated) (*Recording, error) {
	if err := input.CheckStated(stated); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrOptions, err)
	}
	r, err := input.Join(paths, stated)
	if err != nil {
		return nil, err
	}
	return &Recording{r}, nil
}

// FromSamples wraps leads of equal length, in microvolts, with NaN for invalid samples. names has
// one name per lead. The samples are not copied, and are never changed.
func FromSamples(leadsUV [][]float32, names []string, rateHz float64) (*Recording, error) {
	if len(leadsUV) == 0 || len(leadsUV[0]) == 0 || len(names) != len(leadsUV) {
		return nil, errors.New("holter: FromSamples needs at least one lead with samples, and a name for each lead")
	}
	if !(rateHz > 0) || math.IsInf(rateHz, 0) {
		return nil, fmt.Errorf("holter: a rate of %g Hz is not possible", rateHz)
	}
	n := len(leadsUV[0])
	r := &input.Recording{
		Path: "samples", Name: "samples", Format: "memory", Start: time.Unix(0, 0).UTC(),
		DurationS: float64(n) / rateHz,
	}
	for lead, x := range leadsUV {
		if len(x) != n {
			return nil, fmt.Errorf("holter: lead %q has %d samples and the first has %d", names[lead], len(x), n)
		}
		r.Signals = append(r.Signals, input.Signal{
			Label: names[lead], Unit: "uV", Transducer: "ECG", RateHz: rateHz, Samples: int64(n), Step: 1,
		})
	}
	r.Backend = input.Generated{Read: func(dst []float64, lead int, start int64) error {
		for i, value := range leadsUV[lead][start:][:len(dst)] {
			dst[i] = float64(value)
		}
		return nil
	}}
	return &Recording{r}, nil
}

// Close releases the recording's files.
func (r *Recording) Close() error { return r.source.Close() }

// Info describes the recording, and tells which of its signals look like ECG. It has the header's comments, which
// may identify a person.
func (r *Recording) Info() result.Input {
	info := r.describe(r.source.ECGSignals())
	info.Comments = r.source.Comments()
	return info
}

// Warnings lists what had to be assumed or repaired to read the recording so far.
func (r *Recording) Warnings() []string { return r.source.Warnings() }

func (r *Recording) describe(leads []int) result.Input {
	s := r.source
	info := result.Input{
		Name: s.Name, Path: s.Path, Format: s.Format, Start: s.Start.Format(base.ClockLayout), StartKnown: s.HasDate,
		DurationS: s.DurationS, Signals: []result.Signal{}, Gaps: []result.Span{}, Leads: []string{},
		Stated: s.Stated, Parts: s.Parts,
	}
	for _, signal := range s.Signals {
		info.Signals = append(info.Signals,
			result.Signal{Label: signal.Label, Unit: signal.Unit, RateHz: signal.RateHz, Samples: signal.Samples})
	}
	info.Gaps = append(info.Gaps, s.Gaps...)
	names := s.LeadNames()
	for _, i := range leads {
		info.Signals[i].Lead = names[i]
		info.Leads = append(info.Leads, names[i])
		info.Uncalibrated = info.Uncalibrated || s.Signals[i].IsUncalibrated()
		info.RateHz = max(info.RateHz, s.Signals[i].RateHz)
	}
	return info
}
