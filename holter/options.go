package holter

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/analysis/labels"
	"github.com/holter-ica/holter/internal/clean/condition"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store"
)

// Options control a run. The zero value is the default of the holter command.
type Options struct {
	// Method is the way to clean. nil means Auto{}.
	Method Method
	// Leads picks signals by label, by lead name or by number from 1. Empty means those that look like ECG.
	Leads []string
	// From and To bound the part to clean, from the recording's start. A To of 0 means the end.
	From, To time.Duration
	// RestFrom and RestTo name a stretch at rest, as the noise gate's reference. If RestTo is 0, the
	// reference comes from quiet windows nearby.
	RestFrom, RestTo time.Duration
	Mains            Mains
	// HighpassHz is the corner of the high-pass. 0 means 0.14 Hz, and HighpassOff means none.
	HighpassHz float64
	// ResampleHz, unless 0, is the rate of the cleaned leads and of every sample number in the results. Cleaning and
	// analysis work at the recording's own rate, so the findings do not depend on it.
	ResampleHz float64
	// Formats lists how Save writes the cleaned leads. Empty means Parquet.
	Formats []Format
	// FillGaps makes an EDF output continuous, with its gaps filled and marked, since many readers mishandle EDF+D.
	FillGaps bool
	// NoReport keeps Save from writing report.html.
	NoReport bool
	// Thresholds sets the limits of pauses and of slow and fast rhythms. A field that is 0 takes its default.
	Thresholds result.Thresholds
	// Exercise, if not nil, adds the review of an exercise test.
	Exercise *Exercise
	// KeepPatient carries the fields that identify the patient into the outputs.
	KeepPatient bool
	// Jobs is the number of cores to use. 0 means all.
	Jobs int
	// Progress, if not nil, is called with how much of the recording is done, never concurrently.
	Progress func(done, total time.Duration)
	// FinalBeats, if not nil, receives every beat with its final label, in order and about a minute at
	// a time, some way behind the cleaning. The slice is reused. An error stops the run.
	FinalBeats func([]result.Beat) error
}

// HighpassOff leaves the baseline as it was recorded.
const HighpassOff = -1

// Mains says which hum to remove.
type Mains string

// MainsAuto, which the empty value means too, removes 50 or 60 Hz only where it finds them.
const (
	MainsAuto Mains = "auto"
	Mains50   Mains = "50"
	Mains60   Mains = "60"
	MainsOff  Mains = "off"
)

var mainsHz = map[Mains][]float64{MainsAuto: {50, 60}, Mains50: {50}, Mains60: {60}, MainsOff: nil}

// Format is a file format for the cleaned leads.
type Format string

// The formats that Save can write.
const (
	Parquet Format = store.Parquet
	EDF     Format = store.EDF
	WFDB    Format = store.WFDB
)

// ErrOptions is wrapped by the errors for options that are wrong whatever the recording.
var ErrOptions = errors.New("wrong option")

// The high-pass settles within a block above the first, and leaves the ECG's band in part below the second.
const (
	lowestHighpassHz  = 0.04
	highestHighpassHz = 5
)

// Check reports the first option that is wrong whatever the recording.
func (o Options) Check() error {
	_, err := o.settings()
	return err
}

// settings fills in the defaults. The leads and the end of the span depend on the recording.
func (o Options) settings() (result.Settings, error) {
	s := result.Settings{
		FromS: o.From.Seconds(), ToS: o.To.Seconds(), Mains: string(o.Mains), HighpassHz: o.HighpassHz,
		KeepPatient: o.KeepPatient, Report: !o.NoReport, ResampleHz: o.ResampleHz,
	}
	wrong := func(problem string) (result.Settings, error) { return s, fmt.Errorf("%w: %s", ErrOptions, problem) }
	if err := cmp.Or(o.method().describe(&s), o.Exercise.describe(&s)); err != nil {
		return wrong(err.Error())
	}
	if s.Mains == "" {
		s.Mains = string(MainsAuto)
	}
	if _, ok := mainsHz[Mains(s.Mains)]; !ok {
		return wrong(fmt.Sprintf("Options.Mains is %q and must be auto, 50, 60 or off", s.Mains))
	}
	switch hz := o.HighpassHz; {
	case hz == 0:
		s.HighpassHz = condition.DefaultHighpassHz
	case hz == HighpassOff:
		s.HighpassHz = 0
	case hz < lowestHighpassHz || hz > highestHighpassHz || math.IsNaN(hz):
		return wrong(fmt.Sprintf("Options.HighpassHz is %g and must be HighpassOff, or %g to %d Hz", hz,
			lowestHighpassHz, highestHighpassHz))
	}
	if err := input.CheckResample(o.ResampleHz); err != nil {
		return wrong(err.Error())
	}
	if o.From < 0 || (o.To != 0 && o.To <= o.From) {
		return wrong("Options.From may not be negative, and Options.To must come after it")
	}
	if o.RestFrom != 0 || o.RestTo != 0 {
		s.Rest = &result.Span{StartS: o.RestFrom.Seconds(), EndS: o.RestTo.Seconds()}
		if s.Rest.StartS < 0 || s.Rest.EndS-s.Rest.StartS < result.WindowS {
			return wrong(fmt.Sprintf("Options.RestFrom to Options.RestTo must last at least %d s", result.WindowS))
		}
	}
	s.Thresholds = analysis.WithDefaults(o.Thresholds)
	if err := checkThresholds(s.Thresholds); err != nil {
		return wrong(err.Error())
	}
	if o.Jobs < 0 {
		return wrong("Options.Jobs may not be negative")
	}
	for _, format := range o.Formats {
		if !slices.Contains([]Format{Parquet, EDF, WFDB}, format) {
			return wrong(fmt.Sprintf("Options.Formats has %q and takes parquet, edf and wfdb", format))
		}
		s.Formats = append(s.Formats, string(format))
	}
	slices.Sort(s.Formats)
	if len(s.Formats) == 0 {
		s.Formats = []string{store.Parquet}
	}
	s.Formats = slices.Compact(s.Formats)
	s.FillGaps = o.FillGaps
	return s, nil
}

func checkThresholds(t result.Thresholds) error {
	// A shorter interval is an ordinary one at 40 bpm.
	const shortestPauseS, longestPauseS, lowestBPM, highestBPM = 1.5, 60, 20, 300
	if !(t.PauseS >= shortestPauseS && t.PauseS <= longestPauseS) {
		return fmt.Errorf("Options.Thresholds.PauseS is %g and must be %g to %d s", t.PauseS, shortestPauseS,
			longestPauseS)
	}
	if !(lowestBPM <= t.SlowBPM && t.SlowBPM < t.FastBPM && t.FastBPM <= highestBPM) {
		return fmt.Errorf("Options.Thresholds.SlowBPM is %g and Options.Thresholds.FastBPM is %g; "+
			"the first must be the lower, and both %d to %d", t.SlowBPM, t.FastBPM, lowestBPM, highestBPM)
	}
	return nil
}

func (o Options) model() *labels.Model {
	if m, ok := o.Method.(modelled); ok {
		return m.Model()
	}
	return labels.Fitted()
}

func (o Options) method() Method {
	if o.Method == nil {
		return Auto{}
	}
	return o.Method
}
