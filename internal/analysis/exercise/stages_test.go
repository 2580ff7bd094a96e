package exercise

import (
	"fmt"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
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
	complete, err := Complete(stages, result.Span{EndS: 500}, 0)
	want := "Rest (rest) 0-60; 50 W (exercise) 60-200; Sitting (recovery) 200-500; "
	if describe(complete) != want || err != nil {
		t.Errorf("got %s%v", describe(complete), err)
	}
	if _, err := Complete(stages, result.Span{EndS: 50}, 0); err == nil {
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

func TestStagesOfARecordingThatHoldsPartOfATest(t *testing.T) {
	for name, c := range map[string]struct {
		bpm  simulate.Profile
		want string
	}{
		"whole":               {rates(120, 70, 600, 160, 900, 90), "Rest Exercise Peak Recovery"},
		"a short rest":        {rates(25, 70, 500, 160, 800, 90), "Rest Exercise Peak Recovery"},
		"begins on the way":   {rates(0, 110, 300, 160, 700, 100), "Exercise Peak Recovery"},
		"begins in a plateau": {rates(120, 98, 400, 150, 900, 65), "Exercise Peak Recovery"},
		"begins near the top": {rates(0, 150, 100, 158, 500, 90), "Exercise Peak Recovery"},
		"begins in recovery":  {rates(0, 150, 300, 90), "Recovery"},
		"ends on the way":     {rates(120, 70, 500, 140), "Rest Exercise"},
		"lying down":          {rates(0, 85, 300, 68), "Rest"},
	} {
		s := surveyOf(c.bpm)
		stages, _ := s.ByHeartRate()
		var names []string
		for _, stage := range fixture.Must(Complete(stages, s.span, 0)) {
			names = append(names, stage.Name)
		}
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestWorkloadOfProtocols(t *testing.T) {
	for _, c := range []struct {
		name      string
		exerciseS float64
		want      result.Load
	}{
		{"bruce", 180, result.Load{SpeedKmh: 2.74, GradePercent: 10, METs: 4.7}},
		{"bruce", 450, result.Load{SpeedKmh: 5.47, GradePercent: 14, METs: 8.6}},
		{"modified-bruce", 1260, result.Load{SpeedKmh: 8.05, GradePercent: 18, METs: 14.9}},
		{"bicycle:50+25/2", 420, result.Load{Watts: 113, METs: 6.4}},
		{"ramp:20", 510, result.Load{Watts: 170, METs: 8.6}},
		{"ramp:50+10", 30, result.Load{Watts: 55, METs: 4.1}},
	} {
		p, _ := ParseProtocol(c.name)
		s := surveyOf(rates(2000, 70))
		stages := fixture.Must(Complete(s.ByProtocol(p, 60, 60+c.exerciseS), s.span, 80))
		got := peakLoad(stages, result.ExerciseSettings{Protocol: c.name, StartS: 60, WeightKg: 80})
		if got != c.want {
			t.Errorf("%s for %g s: %+v", c.name, c.exerciseS, got)
		}
	}
	for _, name := range []string{"", "ramp", "ramp:0", "bicycle:25+25/0", "balke"} {
		if _, ok := ParseProtocol(name); ok {
			t.Errorf("%q is accepted", name)
		}
	}
}
