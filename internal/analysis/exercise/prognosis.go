package exercise

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/holter-ica/holter/holter/result"
)

// addPrognosis sets the figures that rest on the others, and on what the user said of the test.
func addPrognosis(e *result.Exercise, settings result.ExerciseSettings) {
	e.StopReason = settings.StopReason
	for _, stage := range e.Stages {
		e.StopReason = cmp.Or(e.StopReason, stage.StopReason)
	}
	e.Angina = cmp.Or(settings.Angina, anginaOf(e))
	e.PressureFallMmHg = pressureFall(e.Stages)
	// Wilkoff and Miller (1992), as Lauer and others (1996) use it.
	if predictedBPM := predictedBPM(settings); e.Peak != nil && e.RestBPM != nil && predictedBPM > *e.RestBPM {
		e.ChronotropicIndex = known((e.Peak.BPM - *e.RestBPM) / (predictedBPM - *e.RestBPM))
	}
	e.DukeScore = dukeScore(e, settings)
}

// predictedBPM is NaN where the age is not known.
func predictedBPM(settings result.ExerciseSettings) float64 {
	if settings.AgeYears == 0 {
		return math.NaN()
	}
	return 220 - settings.AgeYears
}

var (
	anginaPattern = regexp.MustCompile(`(?i)angina|angor|chest (pain|discomfort|tightness|pressure)|brustschmerz`)
	denialPattern = regexp.MustCompile(
		`(?i)\b(no|not|nil|without|denie[sd]|free|atypical|keine?|ohne|pas|sans)\b|\bnon.?angin`)
	clausePattern = regexp.MustCompile(`(?i)[,;.]|\bbut\b`)
	stopPattern   = regexp.MustCompile(`(?i)stop|terminat|abbruch|(^|[^-\w])limiting`)
)

// anginaIn reads what a text says of angina, clause by clause.
func anginaIn(text string) (angina result.Angina) {
	for _, clause := range clausePattern.Split(text, -1) {
		if anginaPattern.MatchString(clause) && !denialPattern.MatchString(clause) {
			return result.NonLimitingAngina
		} else if anginaPattern.MatchString(clause) {
			angina = result.NoAngina
		}
	}
	return angina
}

func anginaOf(e *result.Exercise) result.Angina {
	if anginaIn(e.StopReason) == result.NonLimitingAngina {
		return result.LimitingAngina
	}
	texts := []string{e.StopReason}
	for _, stage := range e.Stages {
		if anginaIn(stage.Remark) == result.NonLimitingAngina && stopPattern.MatchString(stage.Remark) {
			return result.LimitingAngina
		}
		if stage.Phase != result.Rest {
			texts = append(texts, stage.Remark)
		}
	}
	return anginaIn(strings.Join(texts, ";"))
}

func pressureFall(stages []result.Stage) (fall *float64) {
	var highest float64
	for _, stage := range stages {
		switch {
		case stage.SystolicMmHg == 0 || stage.Phase == result.Recovery:
		case stage.Phase == result.Rest || highest == 0:
			highest = stage.SystolicMmHg
		default:
			fall = new(max(*cmp.Or(fall, new(0.0)), highest-stage.SystolicMmHg))
			highest = max(highest, stage.SystolicMmHg)
		}
	}
	return fall
}

// dukeScore is that of Mark and others (1987): Bruce's minutes, less 5 for each millimetre of ST deviation and 4
// for each grade of angina.
func dukeScore(e *result.Exercise, settings result.ExerciseSettings) *float64 {
	const perUV, perGrade = 0.05, 4
	if e.LargestDepression == nil || e.ExerciseS == nil || e.PeakLoad.SpeedKmh == 0 {
		return nil
	}
	minutes := *e.ExerciseS / 60
	if settings.Protocol != "bruce" {
		minutes = bruceMinutes(e.PeakLoad.METs)
	}
	deviationUV := e.LargestDepression.UV
	if e.LargestElevation != nil {
		deviationUV = max(deviationUV, e.LargestElevation.UV)
	}
	grade := slices.Index([]result.Angina{result.NonLimitingAngina, result.LimitingAngina}, e.Angina) + 1
	return known(tenths(minutes - perUV*deviationUV - float64(perGrade*grade)))
}

// bruceMinutes is how long Bruce's protocol takes to reach some METs.
func bruceMinutes(mets float64) (minutes float64) {
	p, before := treadmills["bruce"], 1.0
	for _, stage := range p.stages {
		reached := withMETs(stage.Load, 0).METs
		minutes += p.stageS / 60 * max(0, min((mets-before)/(reached-before), 1))
		before = reached
	}
	return minutes
}
