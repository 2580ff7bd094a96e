// Package export writes a recording, or a part of it, as EDF+, BDF+, WFDB, Parquet or CSV.
package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
)

// Job describes one export.
type Job struct {
	Recording *input.Recording
	// Signals has the positions of the signals to write.
	Signals []int
	Span    result.Span
	// KeepPatient carries over the header fields that may identify a person.
	KeepPatient bool
	// FillGaps makes EDF continuous: gaps get samples, which are marked as invalid.
	FillGaps bool
	// Create opens the output with the given extension. The caller closes it.
	Create func(extension string) (io.Writer, error)
	// Name is the outputs' base name.
	Name string
	// Warn receives what could not be carried over exactly.
	Warn func(message string)
}

// grid divides time into frames, in each of which every signal has a whole number of samples.
type grid struct {
	rateHz   float64
	perFrame []int64
	// first and end are the frames to write.
	first, end int64
}

func (j Job) signal(k int) input.Signal { return j.Recording.Signals[j.Signals[k]] }

func (j Job) grid() (grid, error) {
	// Rates come from one header, as multiples of one frame or record rate, so Euclid's algorithm ends.
	const tolerance = 1e-7
	var g grid
	for k := range j.Signals {
		a, b := j.signal(k).RateHz, g.rateHz
		for b > tolerance*j.signal(k).RateHz {
			a, b = b, math.Abs(math.Remainder(a, b))
		}
		g.rateHz = a
	}
	g.rateHz = j.signal(0).RateHz / math.Round(j.signal(0).RateHz/g.rateHz)
	g.first = base.Samples(j.Span.StartS, g.rateHz)
	g.end = base.Samples(j.Span.EndS, g.rateHz)
	for k := range j.Signals {
		s := j.signal(k)
		g.perFrame = append(g.perFrame, int64(math.Round(s.RateHz/g.rateHz)))
		g.end = min(g.end, s.Samples/g.perFrame[k])
	}
	for from := range base.Recorded(j.Recording.Gaps, g.rateHz, base.Between(g.first, g.end)) {
		g.first = from
		return g, nil
	}
	return g, fmt.Errorf("%s: nothing was recorded between %g s and %g s; "+
		"choose another span with Options.From and Options.To", j.Recording.Path, j.Span.StartS, j.Span.EndS)
}

func (g grid) seconds(frame int64) float64 { return float64(frame) / g.rateHz }

// start is the recorder's clock at the first frame written.
func (j Job) start(g grid) time.Time {
	return j.Recording.Clock().Time(g.seconds(g.first))
}

// pieceSamples is how much of all signals together is held at a time.
const pieceSamples = 1 << 17

// pieces reads the frames from one to another, and calls visit with each piece's first frame and its samples.
func (j Job) pieces(ctx context.Context, g grid, from, to int64,
	visit func(frame int64, signals [][]float64) error) error {
	var frameSamples int64
	for _, n := range g.perFrame {
		frameSamples += n
	}
	signals := make([][]float64, len(j.Signals))
	step := max(1, pieceSamples/frameSamples)
	for frame := from; frame < to; frame += step {
		if err := errors.Join(ctx.Err(), j.read(signals, g, frame, min(step, to-frame))); err != nil {
			return err
		}
		if err := visit(frame, signals); err != nil {
			return err
		}
	}
	return nil
}

func (j Job) read(signals [][]float64, g grid, frame, frames int64) error {
	for k, position := range j.Signals {
		signals[k] = vec.Resize(signals[k], int(frames*g.perFrame[k]))
		if err := j.Recording.Read(signals[k], position, frame*g.perFrame[k]); err != nil {
			return err
		}
	}
	return nil
}

// extremes has the lowest and the highest valid value of a signal. Both are 0 if none is valid.
type extremes struct{ low, high float64 }

// scan reads everything once, to fit each signal's range. invalid, if not nil, receives each run of
// invalid samples outside the gaps.
func (j Job) scan(ctx context.Context, g grid, invalid func(k int, from, to int64)) ([]extremes, error) {
	ranges := slices.Repeat([]extremes{{math.Inf(1), math.Inf(-1)}}, len(j.Signals))
	for from, to := range base.Recorded(j.Recording.Gaps, g.rateHz, base.Between(g.first, g.end)) {
		err := j.pieces(ctx, g, from, to, func(frame int64, signals [][]float64) error {
			for k, values := range signals {
				low, high := ranges[k].low, ranges[k].high
				for i, value := range values {
					if value < low {
						low = value
					}
					if value > high {
						high = value
					}
					if invalid != nil && math.IsNaN(value) {
						sample := frame*g.perFrame[k] + int64(i)
						invalid(k, sample, sample+1)
					}
				}
				ranges[k] = extremes{low, high}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	for k, r := range ranges {
		if r.low > r.high {
			ranges[k] = extremes{}
		}
	}
	return ranges, nil
}

// annotations yields the recording's annotations that touch the span, with onsets from the first frame written.
func (j Job) annotations(g grid) iter.Seq2[input.Annotation, error] {
	return func(yield func(input.Annotation, error) bool) {
		for a, err := range j.Recording.Annotations() {
			before := j.Span.StartS > 0 && a.OnsetS+a.DurationS < j.Span.StartS
			after := j.Span.EndS < j.Recording.DurationS && a.OnsetS >= j.Span.EndS
			if err == nil && (before || after) {
				continue
			}
			if cut := g.seconds(g.first) - a.OnsetS; j.Span.StartS > 0 && cut > 0 {
				a.OnsetS += cut
				a.DurationS = max(0, a.DurationS-cut)
			}
			a.OnsetS -= g.seconds(g.first)
			if !yield(a, err) {
				return
			}
		}
	}
}

func (j Job) warnRounded(k int, step float64, remedy string) {
	const noticeable = 1.001
	if s := j.signal(k); step > noticeable*s.Step {
		j.Warn(fmt.Sprintf("signal %q spans too much for its steps of %.3g %s, and is rounded to steps of %.3g; %s",
			s.Label, s.Step, s.Unit, step, remedy))
	}
}
