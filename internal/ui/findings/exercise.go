package findings

import (
	"fmt"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/ui/page"
)

// The usual limits of an exercise test's figures. docs/exercise.md has their sources.
const (
	leastPredictedShare, leastChronotropicIndex = 0.85, 0.8
	poorRecoveryBPM, mostPressureFallMmHg       = 12, 10
	lowRiskScore, highRiskScore                 = 5, -10
)

// IsSubmaximal reports a test whose peak rate is too low to rule ischaemia out.
func IsSubmaximal(e *result.Exercise) bool {
	return e.PredictedShare != nil && *e.PredictedShare < leastPredictedShare
}

// HasLowReserve goes by the chronotropic index.
func HasLowReserve(e *result.Exercise) bool {
	return e.ChronotropicIndex != nil && *e.ChronotropicIndex < leastChronotropicIndex
}

// HasPoorRecovery goes by the first minute.
func HasPoorRecovery(e *result.Exercise) bool {
	return e.Recovery1BPM != nil && *e.Recovery1BPM <= poorRecoveryBPM
}

// HasPressureFall reports one during exercise.
func HasPressureFall(e *result.Exercise) bool {
	return e.PressureFallMmHg != nil && *e.PressureFallMmHg > mostPressureFallMmHg
}

// HasAngina reports any that the test brought on.
func HasAngina(e *result.Exercise) bool { return e.Angina != "" && e.Angina != result.NoAngina }

// DukeRisk names the group of a Duke score.
func DukeRisk(score float64) string {
	switch {
	case score >= lowRiskScore:
		return "low"
	case score >= highRiskScore:
		return "intermediate"
	}
	return "high"
}

// testConcerns has the weightiest first.
func testConcerns(e *result.Exercise) (texts []string) {
	if e == nil {
		return nil
	}
	if HasPressureFall(e) {
		texts = append(texts, fmt.Sprintf("fall in blood pressure of %g mmHg during exercise", *e.PressureFallMmHg))
	}
	if HasAngina(e) {
		texts = append(texts, string(e.Angina)+" angina")
	}
	if e.DukeScore != nil && *e.DukeScore < highRiskScore {
		texts = append(texts, "Duke score of "+page.Number(1, e.DukeScore))
	}
	if HasPoorRecovery(e) {
		texts = append(texts, "recovery of only "+page.BPM(*e.Recovery1BPM)+" in a minute")
	}
	if IsSubmaximal(e) {
		texts = append(texts, fmt.Sprintf("peak at %.0f %% of the predicted rate, under 85 %%", 100**e.PredictedShare))
	}
	return texts
}
