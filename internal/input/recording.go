// Package input opens a recording in any supported format, and finds its ECG leads.
package input

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/wfdb"
)

// Recording is an open input. It is not safe for concurrent use.
type Recording struct {
	// Path is the main file: for WFDB, the header. Name is its base name without the extension.
	Path, Name string
	// Files lists every file that holds the recording.
	Files []string
	// Parts has the absolute paths of the main files that were joined, in order of time.
	Parts  []string
	Format string
	// Start has no zone and is labelled UTC. Without HasDate its date is 1970-01-01.
	Start            time.Time
	HasDate, HasTime bool
	DurationS        float64
	Signals          []Signal
	Gaps             []result.Span
	// Patient and Notes may identify a person, and reach an output only on request.
	Patient, Notes string
	// ByHolter is set if holter wrote the files.
	ByHolter bool

	// Stated is what the user said of it.
	Stated result.Stated

	Backend  Backend
	warnings []string
	// isTable is set for columns of numbers, which have no steps of a converter and often no unit.
	isTable bool
	// customaryUnit is what a table of this layout has if it names none.
	customaryUnit string
	// firstStampS is where a table's column of elapsed time begins.
	firstStampS float64
	// stored has the bytes that hold the samples, where a format keeps them apart from their description.
	stored []storedBytes
	// stretch, unless 0, takes the file's times to those of the stated rate.
	stretch float64
}

// Signal describes one channel.
type Signal struct {
	Label, Unit, Transducer, Prefiltering string
	RateHz                                float64
	Samples                               int64
	// Step is the size of one stored step, and Min and Max bound what can be stored, all in Unit.
	// Min and Max are 0 where the format sets no bounds.
	Step, Min, Max float64

	// auxiliary marks a column whose values rule out an ECG, unless it has the name and unit of a lead.
	auxiliary  bool
	calibrated bool
	// count, unless 0, is what a stated gain counts in place of Step.
	count float64
	// factor, unless 0, takes the backend's values to Unit.
	factor float64
	// nominalUV stands in for the size of a count where that is unknown, and is else 0.
	nominalUV  float64
	difference *difference
}

// IsUncalibrated reports whether the signal, as a lead, has only a nominal size in microvolts.
func (s Signal) IsUncalibrated() bool { return s.nominalUV != 0 }

// Annotation is an event that came with the recording.
type Annotation struct {
	OnsetS, DurationS float64
	Text              string
	// WFDB has the original entry, for annotations from an MIT file. Its code is 0 otherwise.
	WFDB wfdb.Annotation
}

// Backend is what each format provides.
type Backend interface {
	// ReadSignal fills dst with values in the signal's unit, NaN where invalid or in a gap. It
	// returns how many there were, and io.EOF if the signal ends before dst is full.
	ReadSignal(dst []float64, signal int, start int64) (int, error)
	// Events yields the annotations, from the first on at each call.
	Events() iter.Seq2[Annotation, error]
	// Warnings lists what was assumed or repaired so far.
	Warnings() []string
	Close() error
}

// Read fills dst with a signal's values in its own unit, NaN where invalid. The range must lie
// within the signal, or Read panics.
func (r *Recording) Read(dst []float64, signal int, start int64) error {
	s := &r.Signals[signal]
	if s.difference != nil {
		return r.readDifference(dst, s.difference, start)
	}
	_, err := r.Backend.ReadSignal(dst, signal, start)
	if err == io.EOF {
		panic("input: read beyond the end")
	}
	if err != nil {
		return nameFile(r.Path, err)
	}
	if s.factor != 0 {
		floats.Scale(s.factor, dst)
	}
	return nil
}

// Annotations yields the recording's events, not always in order of time. It stops after the first error.
func (r *Recording) Annotations() iter.Seq2[Annotation, error] {
	return func(yield func(Annotation, error) bool) {
		for a, err := range r.Backend.Events() {
			if err != nil {
				err = nameFile(r.Path, err)
			}
			a.OnsetS *= cmp.Or(r.stretch, 1)
			a.DurationS *= cmp.Or(r.stretch, 1)
			if !yield(a, err) {
				return
			}
		}
	}
}

// Warnings lists what was assumed or repaired so far. Reading may add to it.
func (r *Recording) Warnings() []string {
	own := r.Backend.Warnings() // a joined one adds to the recording's
	return slices.Concat(own, r.warnings)
}

func (r *Recording) warn(message string) {
	if !slices.Contains(r.warnings, message) {
		r.warnings = append(r.warnings, message)
	}
}

// Clock returns the recorder's clock.
func (r *Recording) Clock() base.Clock { return base.Clock{Start: r.Start, DateKnown: r.HasDate} }

// Identity returns the text that describes the patient. WFDB has it among its comments.
func (r *Recording) Identity() string { return cmp.Or(r.Patient, r.Notes) }

// Comments returns those of a WFDB header.
func (r *Recording) Comments() []string {
	if r.Format != FormatWFDB || r.Notes == "" {
		return nil
	}
	return strings.Split(r.Notes, "\n")
}

// Close releases the recording's files.
func (r *Recording) Close() error { return r.Backend.Close() }

// nameFile makes an error begin with the file at fault, and gives the system's errors a remedy.
func nameFile(path string, err error) error {
	if _, named := errors.AsType[*wfdb.FormatError](err); named {
		return err
	}
	system, ok := errors.AsType[*fs.PathError](err)
	switch {
	case !ok:
		return fmt.Errorf("%s: %w", path, err)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%s: %w; ask its owner for read access", system.Path, system.Err)
	}
	return fmt.Errorf("%s: %w; check the path", system.Path, system.Err)
}
