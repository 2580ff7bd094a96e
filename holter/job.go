package holter

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/holter-ica/holter/gate"
	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/base"
	"github.com/holter-ica/holter/internal/clean"
	"github.com/holter-ica/holter/internal/clean/electrode"
	"github.com/holter-ica/holter/internal/clean/tuning"
	"github.com/holter-ica/holter/internal/input"
	"github.com/holter-ica/holter/internal/store"
	"github.com/holter-ica/holter/internal/store/edits"
)

// job is a run whose options have been checked against the recording.
type job struct {
	*Recording
	options Options
	reader  *input.LeadReader
	config  clean.Config
	summary result.Summary
	// edits are those that the user made of earlier results in the same folder.
	edits []edits.Step
	// warnings are the run's own, and beatless is what its cleaning found.
	warnings []string
	beatless []store.Beatless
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
	signals := make([]int, len(leads))
	for i, lead := range leads {
		signals[i] = lead.Signal
	}
	described := r.describe(signals)
	if opt.KeepPatient {
		described.Patient, described.Comments = r.source.Identity(), r.source.Comments()
	}
	if settings.ResampleHz == reader.RateHz {
		settings.ResampleHz = 0
	}
	lengthS := float64(reader.Samples) / reader.RateHz
	settings.Leads = described.Leads
	settings.ToS = min(cmp.Or(settings.ToS, lengthS), lengthS)
	if err := checkTimes(settings, lengthS, reader.RateHz); err != nil {
		return nil, fmt.Errorf("%s: %w", described.Path, err)
	}
	j := &job{Recording: r, options: opt, reader: reader}
	j.summary = result.Summary{Version: base.Release, SchemaVersion: base.Schema, Settings: settings, Input: described}
	j.configure()
	if j.warnings, err = r.source.Doubts(leads); err != nil {
		return nil, err
	}
	if settings.Method == "yoon" && len(leads) == 1 {
		j.warn("the method yoon needs two leads or more, and removes no artifact from one; use another method")
	}
	return j, nil
}

// checkTimes holds the times of the settings against the recording's length.
func checkTimes(s result.Settings, lengthS, rateHz float64) error {
	const shortestS = 1
	switch {
	case lengthS < shortestS:
		return fmt.Errorf("it lasts %.3g s, too short to hold a heartbeat; check that it was copied whole", lengthS)
	case base.Samples(s.FromS, rateHz) >= base.Samples(s.ToS, rateHz):
		return fmt.Errorf("it lasts %g s and has no sample from %g s on; give an earlier Options.From", lengthS,
			s.FromS)
	case s.Rest != nil && s.Rest.StartS+result.WindowS > lengthS:
		return fmt.Errorf("it lasts %g s, so the rest at %g s lies outside it; give an earlier %s",
			lengthS, s.Rest.StartS, base.OptionOf("rest"))
	}
	return nil
}

func (j *job) configure() {
	s, mains := j.summary, Mains(j.summary.Settings.Mains)
	j.config = clean.Config{
		Source: j.reader, Leads: len(s.Input.Leads), RateHz: j.reader.RateHz, Samples: j.reader.Samples,
		Gaps: s.Input.Gaps, Span: store.SpanOf(s), HighpassHz: s.Settings.HighpassHz,
		MainsHz: mainsHz[mains], ForceMains: mains != MainsAuto, Rules: gate.Published(),
		Tuning: tuning.Fitted, Montage: electrode.NewMontage(s.Input.Leads),
	}
	j.options.method().configure(&j.config)
	if m, ok := j.options.Method.(ablated); ok {
		j.config.Without = m.Without()
	}
	if m, ok := j.options.Method.(searched); ok {
		j.config.Detector = m.Detector()
	}
}

func (j *job) cores() int {
	return min(cmp.Or(j.options.Jobs, runtime.GOMAXPROCS(0)), runtime.NumCPU()*4)
}

// findRest gives the noise gate the rest that the user or the exercise test names, if any.
func (j *job) findRest(ctx context.Context) (err error) {
	var stages []result.Stage
	if j.summary.Settings.Exercise != nil {
		if j.summary.Exercise, err = j.planTest(ctx); err != nil {
			return err
		}
		stages = j.summary.Exercise.Stages
	}
	if rest := j.summary.Settings.Rest; rest != nil {
		j.config.RestNegentropy, err = clean.RestNegentropy(ctx, j.config, *rest)
		if err == nil && j.config.RestNegentropy == nil {
			err = fmt.Errorf("%s: no lead has a signal between %g s and %g s; give another %s",
				j.source.Path, rest.StartS, rest.EndS, base.OptionOf("rest"))
		}
	} else if rest := exercise.RestOf(stages); rest >= 0 && len(stages) > 1 {
		j.config.RestNegentropy, err = clean.RestNegentropy(ctx, j.config, stages[rest].Span)
	}
	return err
}
