package exercise

import (
	"fmt"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/simulate"
)

// surveyOf has the intervals of a heart that follows a course of rates exactly, up to its last point.
func surveyOf(bpm simulate.Profile) *Survey {
	s := NewSurvey(1, 250, result.Span{EndS: bpm[len(bpm)-1].AtS})
	for atS := 1.0; atS < s.span.EndS; atS += 60 / bpm.At(atS) {
		bin := s.binAt(atS)
		s.intervals[bin] = append(s.intervals[bin], interval{atS, 60 / bpm.At(atS)})
	}
	return s
}

func rates(timesAndRates ...float64) (p simulate.Profile) {
	for i := 0; i < len(timesAndRates); i += 2 {
		p = append(p, simulate.Point{AtS: timesAndRates[i], Value: timesAndRates[i+1]})
	}
	return p
}

func describe(stages []result.Stage) (text string) {
	for _, stage := range stages {
		text += fmt.Sprintf("%s (%s) %g-%g; ", stage.Name, stage.Phase, stage.StartS, stage.EndS)
	}
	return text
}

func TestCompleteFillsInEndsPhasesAndARest(t *testing.T) {
	at := func(name string, startS float64) result.Stage {
		return result.Stage{Name: name, Span: result.Span{StartS: startS}}
	}
	stages := []result.Stage{at("50 W", 60), at("Sitting", 200), at("Cool down", 900)}
	complete, err := Complete(stages, result.Span{EndS: 500})
	want := "Rest (rest) 0-60; 50 W (exercise) 60-200; Sitting (recovery) 200-500; "
	if describe(complete) != want || err != nil {
		t.Errorf("got %s%v", describe(complete), err)
	}
	if _, err := Complete(stages, result.Span{EndS: 50}); err == nil {
		t.Error("stages after the end are accepted")
	}
}

func TestRateLeavesOutAnIntervalWithAMissedBeat(t *testing.T) {
	s := surveyOf(rates(30, 120))
	s.intervals[1][4].lengthS *= 2
	if bpm := s.rate(s.span); bpm != 120 {
		t.Errorf("%g bpm", bpm)
	}
}
