package holter

import (
	"context"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/store"
)

// Clean cleans and analyses the recording, and writes nothing. It hands the results to emit, which
// may be nil, about a minute at a time and in order, and stops at emit's first error.
//
// The labels of a chunk's beats are provisional: the final ones depend on beats that are still to
// come. Options.FinalBeats receives those, and the summary counts them.
//
// emit and the options' callbacks run on the caller's goroutine, so a panic in one reaches the
// caller as it is. They may change what they are given.
func (r *Recording) Clean(ctx context.Context, opt Options, emit func(result.Chunk) error) (result.Summary, error) {
	j, err := r.plan(opt)
	if err != nil {
		return result.Summary{}, err
	}
	var out outputs
	exporter := newExporter(j.summary, emit)
	if emit != nil {
		out.cleaned = exporter.add
	}
	if _, err = j.runInMemory(ctx, out); err == nil {
		err = exporter.Close()
	}
	return store.Outward(j.summary), err
}

// runInMemory is run, followed by the review of an exercise test if it is one. A test is short, so its beats are held.
func (j *job) runInMemory(ctx context.Context, out outputs) (*exercise.Test, error) {
	if j.summary.Settings.Exercise == nil {
		_, err := j.run(ctx, out)
		return nil, err
	}
	var final []result.Beat
	out.labelled = func(chunk *store.Chunk) error {
		final = store.AppendBeats(final, chunk.Beats)
		return nil
	}
	if _, err := j.run(ctx, out); err != nil {
		return nil, err
	}
	return reviewTest(&j.summary, j.cleanAgain(ctx, final))
}

// exporter turns the pipeline's chunks into the caller's. The conditioned leads are copied, since the pipeline goes on
// reading its own, and pass the resampler as so many more leads.
type exporter struct {
	*store.Resampler
	// invalid stands in for the leads of a gap, since the caller may change them.
	conditioned, invalid [][]float32
}

func newExporter(s result.Summary, emit func(result.Chunk) error) *exporter {
	var beats []result.Beat
	return &exporter{Resampler: store.NewResampler(s, func(chunk *store.Chunk) error {
		beats = store.AppendBeats(beats[:0], chunk.Beats)
		rows, leads := slices.Clone(chunk.LeadsUV), len(s.Input.Leads)
		return emit(result.Chunk{
			FirstSample: chunk.Samples.Start, LeadsUV: rows[:leads:leads], ConditionedUV: rows[leads:],
			Windows: chunk.Windows, Beats: beats, Ensembles: chunk.Ensembles,
		})
	})}
}

func (e *exporter) add(chunk *store.Chunk, conditionedUV [][]float32) error {
	e.conditioned = vec.ResizeRows(e.conditioned, len(conditionedUV), chunk.Samples.Len())
	for lead, x := range conditionedUV {
		copy(e.conditioned[lead], x)
	}
	both := *chunk
	both.LeadsUV = slices.Concat(chunk.LeadsUV, e.conditioned)
	if chunk.IsGap {
		e.invalid = vec.ResizeRows(e.invalid, len(chunk.LeadsUV), chunk.Samples.Len())
		for lead, x := range e.invalid {
			vec.Fill(x, vec.NaN())
			both.LeadsUV[lead] = x
		}
	}
	return e.Write(&both)
}

// outputs receive what a run makes, in order of time. Any may be nil.
type outputs struct {
	// cleaned comes last of all that see a chunk, and may change it.
	cleaned clean.Emit
	// detected receives the beats as cleaning leaves them, and labelled as analysis labels them.
	detected, labelled func(*store.Chunk) error
	finalBeats         func([]result.Beat) error
}

// run is both phases: it cleans the recording, and feeds the analysis as it goes. It completes the job's summary.
func (j *job) run(ctx context.Context, out outputs) (*analysis.Overview, error) {
	if err := j.findRest(ctx); err != nil {
		return nil, err
	}
	if m, ok := j.options.Method.(observed); ok {
		out.detected = m.Detected
	}
	if j.options.FinalBeats != nil {
		out.finalBeats = func(beats []result.Beat) error {
			store.ResampleBeats(beats, j.summary)
			return j.options.FinalBeats(beats)
		}
	}
	a := newAnalyser(j.summary, j.options.model(), j.edits, out)
	found, err := j.clean(ctx, j.config, func(chunk *store.Chunk, conditionedUV [][]float32) error {
		doneS := float64(chunk.Samples.End) / j.config.RateHz
		if err := a.comparer.Add(chunk); err != nil {
			return err
		}
		if out.cleaned != nil {
			if err := out.cleaned(chunk, conditionedUV); err != nil {
				return err
			}
		}
		j.reportProgress(doneS)
		return nil
	})
	if err != nil {
		return nil, err
	}
	j.beatless = found.Beatless
	j.summary.Totals.MainsHz = found.MainsHz
	warnings := slices.Concat(j.Warnings(), found.Warnings, j.warnings)
	markers, markerWarnings := markersOf(j.source.Annotations(), j.summary)
	j.summary.Events = markers
	j.summary.Warnings = append([]string{}, slices.Concat(warnings, markerWarnings)...)
	return a.finish(&j.summary, found.Beatless)
}

func (j *job) reportProgress(doneS float64) {
	if j.options.Progress == nil {
		return
	}
	span := j.config.Span
	since := func(atS float64) time.Duration { return time.Duration((atS - span.StartS) * float64(time.Second)) }
	j.options.Progress(since(min(doneS, span.EndS)), since(span.EndS))
}

// clean is the first phase alone. It calls emit on the present goroutine, while others do the work.
func (j *job) clean(ctx context.Context, config clean.Config, emit clean.Emit) (found clean.Findings, err error) {
	err = relay(ctx, func(ctx context.Context, onCaller func(func() error) error) (err error) {
		found, err = clean.Run(ctx, config, j.cores(), func(chunk *store.Chunk, conditionedUV [][]float32) error {
			if j.summary.Input.Uncalibrated {
				for _, beat := range chunk.Beats {
					vec.Fill(beat.STUV, vec.NaN())
				}
			}
			return onCaller(func() error { return emit(chunk, conditionedUV) })
		})
		return err
	})
	return found, err
}

// cleanAgain stands in for stored results where there are none. Cleaning gives the same chunks every
// time, and their beats take the final labels.
func (j *job) cleanAgain(ctx context.Context, final []result.Beat) replay {
	return func(visit func(*store.Chunk) error) error {
		next := final
		_, err := j.clean(ctx, j.config, func(chunk *store.Chunk, _ [][]float32) error {
			for i := range chunk.Beats {
				chunk.Beats[i].Beat, next = next[0], next[1:]
			}
			return visit(chunk)
		})
		return err
	}
}
