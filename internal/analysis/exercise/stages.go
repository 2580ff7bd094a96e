package exercise

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/input"
)

var (
	restPattern = regexp.MustCompile(`(?i)^(rest|baseline|pre.?(test|ex)|` +
		`supine|standing|sitting|ruhe|repos|repouso)`)
	recoveryPattern = regexp.MustCompile(`(?i)^(rec\b|recov|cool|post|erholung|r[eé]cup)`)
	numberedPattern = regexp.MustCompile(`(?i)(stage|stufe|palier) ?\d`)
	exertionPattern = regexp.MustCompile(`(?i)^(start )?(stage|stufe|palier|` +
		`exercise|exer\b|warm.?up|peak|(mod\w* )?bruce|\d+ ?w(atts?)?\b)`)
)

// ByAnnotations returns the stages that a recording's annotations name, if one of them is exercise.
func ByAnnotations(r *input.Recording) (stages []result.Stage, err error) {
	const most = 200
	exerted := false
	for a, err := range r.Annotations() {
		if err != nil {
			return nil, err
		}
		name := strings.TrimSpace(a.Text)
		isExertion := exertionPattern.MatchString(name)
		isStage := isExertion || restPattern.MatchString(name) || recoveryPattern.MatchString(name)
		if isStage && len(stages) < most {
			stages = append(stages, result.Stage{Name: name, Span: result.Span{StartS: a.OnsetS}})
			exerted = exerted || isExertion
		}
	}
	if !exerted {
		return nil, nil
	}
	slices.SortStableFunc(stages, func(a, b result.Stage) int { return cmp.Compare(a.StartS, b.StartS) })
	return stages, nil
}

// TimesOf returns when the first numbered stage begins, or else the exercise, and when the recovery does, or 0.
func TimesOf(annotated []result.Stage) (startS, stopS float64) {
	first := slices.IndexFunc(annotated, func(s result.Stage) bool { return numberedPattern.MatchString(s.Name) })
	if first < 0 {
		first = slices.IndexFunc(annotated, func(s result.Stage) bool { return exertionPattern.MatchString(s.Name) })
	}
	for _, stage := range annotated[first:] {
		if recoveryPattern.MatchString(stage.Name) || restPattern.MatchString(stage.Name) {
			return annotated[first].StartS, stage.StartS
		}
	}
	return annotated[first].StartS, 0
}

// Complete fills in what a list of stages in order of time leaves open: the ends, the phases, the METs, and a
// rest before the first. It cuts them to a span. A weight of 0 is unknown.
func Complete(stages []result.Stage, span result.Span, weightKg float64) (complete []result.Stage, err error) {
	exerted := false
	for i, stage := range stages {
		if stage.EndS == 0 {
			stage.EndS = math.Inf(1)
		}
		if i+1 < len(stages) {
			stage.EndS = min(stage.EndS, stages[i+1].StartS)
		}
		switch namesRest := restPattern.MatchString(stage.Name); {
		case stage.Phase != "":
		case recoveryPattern.MatchString(stage.Name), namesRest && exerted:
			stage.Phase = result.Recovery
		case namesRest:
			stage.Phase = result.Rest
		default:
			stage.Phase = result.Exertion
		}
		exerted = exerted || stage.Phase == result.Exertion
		completeLoad(&stage, weightKg)
		stage.StartS = max(stage.StartS, span.StartS)
		stage.EndS = min(stage.EndS, span.EndS)
		if stage.EndS-stage.StartS >= 1 {
			complete = append(complete, stage)
		}
	}
	if len(complete) == 0 {
		return nil, fmt.Errorf("no stage lies between %g s and %g s; give times from the recording's start",
			span.StartS, span.EndS)
	}
	if first := complete[0]; first.Phase == result.Exertion && first.StartS-span.StartS >= result.WindowS {
		before := result.Span{StartS: span.StartS, EndS: first.StartS}
		complete = slices.Insert(complete, 0, result.Stage{Name: "Rest", Phase: result.Rest, Span: before})
	}
	if last := complete[len(complete)-1]; last.Phase == result.Exertion && span.EndS-last.EndS >= result.WindowS {
		after := result.Span{StartS: last.EndS, EndS: span.EndS}
		complete = append(complete, result.Stage{Name: "Recovery", Phase: result.Recovery, Span: after})
	}
	return complete, nil
}

// RestOf returns the position of the last stage of rest, or -1.
func RestOf(stages []result.Stage) int { return lastOf(stages, result.Rest) }

// PeakOf returns the position of the last stage of exercise, or -1.
func PeakOf(stages []result.Stage) int { return lastOf(stages, result.Exertion) }

func lastOf(stages []result.Stage, phase result.Phase) int {
	for i, stage := range slices.Backward(stages) {
		if stage.Phase == phase {
			return i
		}
	}
	return -1
}
