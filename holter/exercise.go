package holter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/store"
)

// Exercise asks for the review of an exercise test. With neither a protocol nor stages, the stages
// come from the recording's annotations, or else from its heart rate.
type Exercise struct {
	// Protocol is "bruce", "modified-bruce", "cornell" or "naughton" for a treadmill. A bicycle that begins
	// at 50 W and adds 25 W every 2 min is "bicycle:50+25/2", and one that adds 20 W a minute evenly is
	// "ramp:20", or "ramp:50+20" from 50 W. The first stage begins at Start. The exercise ends at
	// Stop, or if that is 0 where the heart rate leaves its peak.
	Protocol    string
	Start, Stop time.Duration
	// Annotated takes the Start, and any Stop that is 0, from the stages that the recording's annotations name.
	Annotated bool
	// Stages are in order of time. An EndS of 0 means the next stage's start, and an empty Phase is told from
	// the name.
	Stages []result.Stage
	// AgeYears and WeightKg are 0 if unknown. The weight turns watts into METs.
	AgeYears, WeightKg float64
	// Angina, if empty, is told from the StopReason and from the stages' remarks.
	Angina     result.Angina
	StopReason string
}

func (e *Exercise) describe(s *result.Settings) error {
	if e == nil {
		return nil
	}
	const oldestYears, lightestKg, heaviestKg = 120, 10, 400
	_, isProtocol := exercise.ParseProtocol(e.Protocol)
	switch {
	case e.Protocol != "" && !isProtocol:
		return fmt.Errorf("Exercise.Protocol is %q and must be %s", e.Protocol, exercise.ProtocolNames)
	case e.Protocol != "" && len(e.Stages) > 0:
		return errors.New("Exercise.Protocol and Exercise.Stages both give the stages; drop one")
	case e.Protocol == "" && (e.Start != 0 || e.Stop != 0 || e.Annotated):
		return errors.New("Exercise.Start and Exercise.Stop belong to Exercise.Protocol")
	case e.Start < 0 || e.Stop != 0 && e.Stop <= e.Start:
		return errors.New("Exercise.Stop must come after Exercise.Start")
	case !(e.AgeYears >= 0 && e.AgeYears <= oldestYears):
		return fmt.Errorf("Exercise.AgeYears is %g and must be up to %d years", e.AgeYears, oldestYears)
	case e.WeightKg != 0 && !(e.WeightKg >= lightestKg && e.WeightKg <= heaviestKg):
		return fmt.Errorf("Exercise.WeightKg is %g and must be from %d to %d kg", e.WeightKg, lightestKg, heaviestKg)
	case !slices.Contains([]result.Angina{"", result.NoAngina, result.NonLimitingAngina, result.LimitingAngina},
		e.Angina):
		return fmt.Errorf("Exercise.Angina is %q and must be none, non-limiting or limiting", e.Angina)
	case !slices.IsSortedFunc(e.Stages, func(a, b result.Stage) int { return cmp.Compare(a.StartS, b.StartS) }):
		return errors.New("the stages must be in order of time")
	}
	s.Exercise = &result.ExerciseSettings{
		Protocol: e.Protocol, StartS: e.Start.Seconds(), StopS: e.Stop.Seconds(),
		Stages: e.Stages, AgeYears: e.AgeYears, WeightKg: e.WeightKg,
		Annotated: e.Annotated, Angina: e.Angina, StopReason: e.StopReason,
	}
	return nil
}

// Where the stages of a test come from.
const (
	fromFile        = "file"
	fromProtocol    = "protocol"
	fromAnnotations = "annotations"
	fromHeartRate   = "heart_rate"
)

// planTest returns the stages of an exercise test and their source.
// Cleaning needs them, since the rest is the noise gate's reference.
func (j *job) planTest(ctx context.Context) (*result.Exercise, error) {
	span := j.config.Span
	if span.EndS-span.StartS > exercise.LongestS {
		return nil, fmt.Errorf("%s: an exercise test may last %d h; cut it out with Options.From and Options.To",
			j.source.Path, exercise.LongestS/3600)
	}
	stages, source, err := j.findStages(ctx)
	if err != nil {
		return nil, err
	}
	if stages, err = exercise.Complete(stages, span, j.summary.Settings.Exercise.WeightKg); err != nil {
		return nil, fmt.Errorf("%s: %w", j.source.Path, err)
	}
	if exercise.RestOf(stages) < 0 {
		j.warn("the recording has no rest before the exercise to compare with, so ST levels are given, " +
			"but no depression or elevation")
	}
	isRecovery := func(s result.Stage) bool { return s.Phase == result.Recovery }
	if source == fromFile && !slices.ContainsFunc(stages, isRecovery) {
		j.warn("no stage counts as recovery; if there is one, name it Recovery or add a column phase")
	} else if stages[len(stages)-1].Phase == result.Exertion {
		j.warn("the recording ends before the recovery, so the test may have gone on to a higher peak")
	}
	return &result.Exercise{StageSource: source, Stages: stages}, nil
}

// surveyRate takes a first pass over the test. It labels the beats, so that a run cannot pass for the peak.
func (j *job) surveyRate(ctx context.Context) (*exercise.Survey, error) {
	trial, survey := j.summary, exercise.NewSurvey(j.config.Leads, j.config.RateHz, j.config.Span)
	a := newAnalyser(trial, j.options.model(), j.edits, outputs{labelled: survey.Add})
	found, err := j.clean(ctx, j.config, func(chunk *store.Chunk, _ [][]float32) error {
		return a.comparer.Add(chunk)
	})
	if err == nil {
		_, err = a.finish(&trial, found.Beatless)
	}
	return survey, err
}

// startByAnnotations sets the times of a protocol.
func (j *job) startByAnnotations(wanted *result.ExerciseSettings) error {
	annotated, err := exercise.ByAnnotations(j.source)
	if err != nil {
		return err
	}
	if len(annotated) == 0 {
		return fmt.Errorf("%s: no annotation names a stage, so the protocol needs Exercise.Start", j.source.Path)
	}
	startS, stopS := exercise.TimesOf(annotated)
	wanted.StartS, wanted.StopS = startS, cmp.Or(wanted.StopS, stopS)
	return nil
}

func (j *job) findStages(ctx context.Context) (stages []result.Stage, source string, err error) {
	switch wanted := j.summary.Settings.Exercise; {
	case len(wanted.Stages) > 0:
		return wanted.Stages, fromFile, j.checkStarts(wanted.Stages)
	case wanted.Protocol != "":
		if wanted.Annotated {
			if err := j.startByAnnotations(wanted); err != nil {
				return nil, "", err
			}
		}
		survey, err := j.surveyRate(ctx)
		if err != nil {
			return nil, "", err
		}
		protocol, _ := exercise.ParseProtocol(wanted.Protocol) // describe has checked it
		stages = survey.ByProtocol(protocol, wanted.StartS, wanted.StopS)
		return stages, fromProtocol, j.checkStarts(stages)
	}
	if stages, err = exercise.ByAnnotations(j.source); err != nil || len(stages) > 0 {
		return stages, fromAnnotations, err
	}
	survey, err := j.surveyRate(ctx)
	if err != nil {
		return nil, "", err
	}
	stages, rose := survey.ByHeartRate()
	if !rose {
		j.warn("the heart rate shows no exercise, so all counts as rest; give a protocol or the stages")
	}
	return stages, fromHeartRate, nil
}

// checkStarts refuses stages after the recording's end, which come of reading clock times as offsets.
func (j *job) checkStarts(stages []result.Stage) error {
	for _, stage := range stages {
		if stage.StartS >= j.source.DurationS && stage.Name != "Recovery" {
			return fmt.Errorf("%s: it lasts %g s, and %q starts at %g s; give times from the recording's start, "+
				"as seconds or M:SS", j.source.Path, j.source.DurationS, stage.Name, stage.StartS)
		}
	}
	lastS := j.summary.Settings.Exercise.StopS
	for _, stage := range j.summary.Settings.Exercise.Stages {
		lastS = max(lastS, stage.StartS, stage.EndS)
	}
	if lastS > j.source.DurationS+1 {
		j.warn(fmt.Sprintf("the stages reach to %g s, past the recording's end at %g s, and are cut there; "+
			"check that their times count from its start", lastS, j.source.DurationS))
	}
	return nil
}

// replay hands over the cleaned leads, the windows and the labelled beats, as often as it is called.
type replay func(visit func(*store.Chunk) error) error

// laterPeakWarning begins the one warning that the review of a test gives.
const laterPeakWarning = "the heart rate reaches "

// reviewTest measures an exercise test through the stages that the summary has, and sets its figures there.
func reviewTest(s *result.Summary, again replay) (*exercise.Test, error) {
	survey := exercise.NewSurvey(len(s.Input.Leads), s.Input.RateHz, store.SpanOf(*s))
	if err := again(survey.Add); err != nil {
		return nil, err
	}
	test := survey.NewTest(s.Exercise.Stages)
	test.Uncalibrated = s.Input.Uncalibrated
	if err := again(test.Add); err != nil {
		return nil, err
	}
	s.Exercise = test.Finish(s.Input.Leads, s.Exercise.StageSource, *s.Settings.Exercise)
	for _, e := range s.Events {
		if e.Kind == result.VentricularRun || e.Kind == result.SupraventricularRun {
			s.Exercise.Runs = append(s.Exercise.Runs, e)
		}
	}
	s.Warnings = slices.DeleteFunc(s.Warnings, func(w string) bool { return strings.HasPrefix(w, laterPeakWarning) })
	if peak := test.LaterPeak(s.Exercise); peak != nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf(laterPeakWarning+"%.0f bpm at %.0f s, well after the "+
			"last stage of exercise; check the stages, and the rhythm there", peak.BPM, peak.AtS))
	}
	return test, nil
}
