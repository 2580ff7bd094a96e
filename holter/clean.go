package holter

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/internal/clean/flow"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/input"
)

// Clean runs the pipeline and hands the results to emit, about a minute at a time and in order. It
// stops at the first error of emit, which may be nil.
func (r *Recording) Clean(ctx context.Context, opt Options, emit func(result.Chunk) error) (result.Summary, error) {
	j, err := r.plan(opt)
	if err != nil {
		return result.Summary{}, err
	}
	return j.run(ctx, emit)
}

func process(ctx context.Context, config clean.Config, cores int) (*clean.Pipeline, error) {
	p := clean.New(config)
	return p, flow.Run(ctx, p.Blocks(), cores, []clean.Stage{
		p.Read(),
		p.Condition(),
		p.Propose(), p.Learn(), p.Confirm(), p.Label(), // beats
		p.Fit(), p.Gate(),
		p.Clean(), // ICA or SWT, under the guard
		p.Score(),
		p.Deliver(),
	})
}

// job is a run whose options have been checked against the recording.
type job struct {
	*Recording
	options Options
	reader  *input.LeadReader
	config  clean.Config
	summary result.Summary
	// warnings are the run's own, and the rest is what it gathers for the report.
	warnings    []string
	review      *analysis.Review
	test        *exercise.Test
	stageSource string
}

func (j *job) warn(message string) { j.warnings = append(j.warnings, message) }

func (r *Recording) plan(opt Options) (*job, error) {
	settings, err := opt.settings()
	if err != nil {
		return nil, err
	}
	leads, err := r.source.Leads(opt.Leads)
	if err != nil {
		return nil, err
	}
	reader := r.source.NewLeadReader(leads)
	positions := make([]int, len(leads))
	for i, lead := range leads {
		positions[i] = lead.Signal
	}
	input := r.describe(positions)
	if opt.KeepPatient {
		input.Patient = r.source.Identity()
	}
	lengthS := float64(reader.Samples) / reader.RateHz
	settings.Leads = input.Leads
	settings.ToS = min(cmp.Or(settings.ToS, lengthS), lengthS)
	const shortestS = 1
	switch {
	case lengthS < shortestS:
		return nil, fmt.Errorf("%s: it lasts %.3g s, too short to hold a heartbeat; check that it was copied whole", input.Path, lengthS)
	case base.Samples(settings.FromS, reader.RateHz) >= base.Samples(settings.ToS, reader.RateHz):
		return nil, fmt.Errorf("%s: it lasts %g s and has no sample from %g s on; give an earlier Options.From", input.Path, lengthS, settings.FromS)
	case settings.Rest != nil && settings.Rest.StartS+result.WindowS > lengthS:
		return nil, fmt.Errorf("%s: it lasts %g s, so the rest at %g s lies outside it; give an earlier Options.RestFrom to Options.RestTo", input.Path, lengthS, settings.Rest.StartS)
	}
	j := &job{Recording: r, options: opt, reader: reader}
	j.summary = result.Summary{Version: base.Release, SchemaVersion: base.Schema, Settings: settings, Input: input}
	j.config = clean.Config{
		Source: reader, Leads: len(leads), RateHz: reader.RateHz, Samples: reader.Samples, Gaps: input.Gaps,
		Span: result.Span{StartS: settings.FromS, EndS: settings.ToS}, HighpassHz: settings.HighpassHz,
		MainsHz: mainsHz[Mains(settings.Mains)], ForceMains: Mains(settings.Mains) != MainsAuto, Rules: gate.Published(),
	}
	opt.method().configure(&j.config)
	if m, ok := opt.Method.(ablated); ok {
		j.config.Without = m.Without()
	}
	if settings.Method == "yoon" && len(leads) == 1 {
		j.warn("the method yoon needs two leads or more, and removes no artifact from one; use another method")
	}
	return j, nil
}

func (j *job) cores() int {
	return min(cmp.Or(j.options.Jobs, runtime.GOMAXPROCS(0)), runtime.NumCPU()*4)
}

func (j *job) run(ctx context.Context, emit func(result.Chunk) error) (result.Summary, error) {
	config, summary := j.config, j.summary
	var err error
	if config.RestNegentropy, err = j.findRest(ctx); err != nil {
		return summary, err
	}
	j.review = analysis.New(config.Leads, config.RateHz, config.Span, j.source.Start)
	config.Emit = func(chunk result.Chunk) error {
		j.review.Add(chunk)
		if j.test != nil {
			j.test.Add(chunk)
		}
		if emit != nil {
			if err := emit(chunk); err != nil {
				return err
			}
		}
		if j.options.Progress != nil {
			doneS := float64(chunk.FirstSample+int64(len(chunk.LeadsUV[0]))) / config.RateHz
			since := func(s float64) time.Duration { return time.Duration((s - config.Span.StartS) * float64(time.Second)) }
			j.options.Progress(since(min(doneS, config.Span.EndS)), since(config.Span.EndS))
		}
		return nil
	}
	p, err := process(ctx, config, j.cores())
	if err != nil {
		return summary, err
	}
	summary.Totals, summary.Events = p.Finish()
	summary.Rhythm = j.review.Finish(summary)
	if j.test != nil {
		summary.Exercise = j.test.Finish(summary.Input.Leads, j.stageSource, summary.Settings.Exercise.AgeYears)
		if peak := j.test.LaterPeak(summary.Exercise); peak != nil {
			j.warn(fmt.Sprintf("the heart rate reaches %.0f bpm at %.0f s, well after the last stage of exercise; check the stages, and the rhythm there", peak.BPM, peak.AtS))
		}
	}
	summary.Warnings = append([]string{}, slices.Concat(j.Warnings(), p.Warnings(), j.warnings)...)
	return summary, nil
}

// findRest returns each lead's negentropy in the rest that the user or the exercise test names, or nil.
func (j *job) findRest(ctx context.Context) ([]float32, error) {
	var stages []result.Stage
	if j.summary.Settings.Exercise != nil {
		var err error
		if stages, err = j.planTest(ctx); err != nil {
			return nil, err
		}
	}
	if rest := j.summary.Settings.Rest; rest != nil {
		medians, err := j.measureRest(ctx, *rest)
		if err == nil && medians == nil {
			err = fmt.Errorf("%s: no lead has a signal between %g s and %g s; give another Options.RestFrom to Options.RestTo", j.source.Path, rest.StartS, rest.EndS)
		}
		return medians, err
	}
	if rest := exercise.RestOf(stages); rest >= 0 && len(stages) > 1 {
		return j.measureRest(ctx, stages[rest].Span)
	}
	return nil, nil
}

// measureRest returns each lead's median negentropy over the windows of a stretch, or nil if no lead has a signal.
func (j *job) measureRest(ctx context.Context, rest result.Span) ([]float32, error) {
	const longestS = 3600 // bounds memory; an hour of rest is ample
	config := j.config
	values := make([][]float32, j.config.Leads)
	config.Span = result.Span{StartS: rest.StartS, EndS: min(rest.EndS, rest.StartS+longestS)}
	config.Emit = func(chunk result.Chunk) error {
		for _, w := range chunk.Windows {
			centreS := (float64(w.Index) + 0.5) * result.WindowS
			if centreS >= rest.StartS && centreS <= rest.EndS && !vec.IsNaN(w.Negentropy) {
				values[w.Lead] = append(values[w.Lead], w.Negentropy)
			}
		}
		return nil
	}
	if _, err := process(ctx, config, j.cores()); err != nil {
		return nil, err
	}
	medians := make([]float32, len(values))
	for lead := range values {
		medians[lead] = vec.Median(values[lead])
	}
	if vec.Max(medians) == 0 {
		return nil, nil
	}
	return medians, nil
}
