package holter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
)

// Exercise asks for the review of an exercise test. With neither a protocol nor stages, the stages
// come from the recording's annotations, or else from its heart rate.
type Exercise struct {
	// Protocol is "bruce" or "modified-bruce". Its first stage begins at Start. The exercise ends at
	// Stop, or if that is 0 where the heart rate leaves its peak.
	Protocol    string
	Start, Stop time.Duration
	// Stages are in order of time. An EndS of 0 means the next stage's start, and an empty Phase is told from the name.
	Stages []result.Stage
	// AgeYears is 0 if unknown.
	AgeYears float64
}

func (e *Exercise) describe(s *result.Settings) error {
	if e == nil {
		return nil
	}
	const oldestYears = 120
	switch {
	case e.Protocol != "" && exercise.Protocols[e.Protocol] == nil:
		return fmt.Errorf("Exercise.Protocol is %q and must be bruce or modified-bruce", e.Protocol)
	case e.Protocol != "" && len(e.Stages) > 0:
		return errors.New("Exercise.Protocol and Exercise.Stages both give the stages; drop one")
	case e.Protocol == "" && (e.Start != 0 || e.Stop != 0):
		return errors.New("Exercise.Start and Exercise.Stop belong to Exercise.Protocol")
	case e.Start < 0 || e.Stop != 0 && e.Stop <= e.Start:
		return errors.New("Exercise.Stop must come after Exercise.Start")
	case !(e.AgeYears >= 0 && e.AgeYears <= oldestYears):
		return fmt.Errorf("Exercise.AgeYears is %g and must be up to %d years", e.AgeYears, oldestYears)
	case !slices.IsSortedFunc(e.Stages, func(a, b result.Stage) int { return cmp.Compare(a.StartS, b.StartS) }):
		return errors.New("the stages must be in order of time")
	}
	s.Exercise = &result.ExerciseSettings{Protocol: e.Protocol, StartS: e.Start.Seconds(), StopS: e.Stop.Seconds(), Stages: e.Stages, AgeYears: e.AgeYears}
	return nil
}

// planTest takes a first pass over an exercise test, and settles its stages.
func (j *job) planTest(ctx context.Context) (stages []result.Stage, err error) {
	config, wanted := j.config, j.summary.Settings.Exercise
	if config.Span.EndS-config.Span.StartS > exercise.LongestS {
		return nil, fmt.Errorf("%s: an exercise test may last %d h; cut it out with Options.From and Options.To", j.source.Path, exercise.LongestS/3600)
	}
	survey := exercise.NewSurvey(config.Leads, config.RateHz, config.Span)
	config.Emit = survey.Add
	if _, err := process(ctx, config, j.cores()); err != nil {
		return nil, err
	}
	switch {
	case len(wanted.Stages) > 0:
		stages, j.stageSource = wanted.Stages, "file"
	case wanted.Protocol != "":
		stages = survey.ByProtocol(wanted.Protocol, wanted.StartS, wanted.StopS)
		j.stageSource = "protocol"
	default:
		if stages, err = exercise.ByAnnotations(j.source); err != nil {
			return nil, err
		}
		j.stageSource = "annotations"
	}
	if len(stages) == 0 {
		var rose bool
		stages, rose = survey.ByHeartRate()
		if !rose {
			j.warn("the heart rate shows no exercise, so all counts as rest; give a protocol or the stages")
		}
		j.stageSource = "heart_rate"
	} else if late := slices.IndexFunc(stages, func(s result.Stage) bool { return s.StartS >= j.source.DurationS && s.Name != "Recovery" }); late >= 0 && j.stageSource != "annotations" {
		return nil, fmt.Errorf("%s: it lasts %g s, and %q starts at %g s; give times from the recording's start, as seconds or M:SS", j.source.Path, j.source.DurationS, stages[late].Name, stages[late].StartS)
	}
	if stages, err = exercise.Complete(stages, config.Span); err != nil {
		return nil, fmt.Errorf("%s: %w", j.source.Path, err)
	}
	if exercise.RestOf(stages) < 0 {
		j.warn("the test has no rest before the exercise, so changes of the ST level cannot be given")
	}
	if j.stageSource == "file" && !slices.ContainsFunc(stages, func(s result.Stage) bool { return s.Phase == result.Recovery }) {
		j.warn("no stage counts as recovery; if there is one, name it Recovery or add a column phase")
	}
	j.test = survey.NewTest(stages)
	return stages, nil
}
