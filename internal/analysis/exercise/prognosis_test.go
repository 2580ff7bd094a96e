package exercise

import (
	"testing"

	"github.com/holter-ica/holter/holter/result"
)

func TestTheDukeScoreAndTheChronotropicIndex(t *testing.T) {
	// Nine minutes of Bruce's protocol end at this load.
	load := withMETs(treadmills["bruce"].stages[2].Load, 0)
	for _, c := range []struct {
		protocol, remark, reason string
		want                     float64
	}{
		{"bruce", "", "", 1.5}, {"", "no chest pain, tired", "fatigue", 1.5}, {"bruce", "mild angina", "legs", -2.5},
		{"bruce", "", "Chest pain", -6.5}, {"bruce", "angina, stopped", "", -6.5},
		{"bruce", "non-limiting angina", "", -2.5},
	} {
		e := &result.Exercise{
			ExerciseS: new(540.0), PeakLoad: load, LargestDepression: &result.Depression{UV: 150},
			RestBPM: new(70.0), Peak: &result.TimedRate{BPM: 142},
			Stages: []result.Stage{{Phase: result.Exertion, Remark: c.remark}},
		}
		addPrognosis(e, result.ExerciseSettings{Protocol: c.protocol, StopReason: c.reason, AgeYears: 60})
		if *e.DukeScore != c.want || *e.ChronotropicIndex != 0.8 {
			t.Errorf("%+v gives %g and %g", c, *e.DukeScore, *e.ChronotropicIndex)
		}
	}
}

func TestOnlyAFallDuringExerciseCounts(t *testing.T) {
	stages := []result.Stage{
		{Phase: result.Rest, SystolicMmHg: 130}, {Phase: result.Exertion, SystolicMmHg: 160}, {Phase: result.Exertion},
		{Phase: result.Exertion, SystolicMmHg: 145}, {Phase: result.Recovery, SystolicMmHg: 110},
	}
	if pressureFall(stages[:1]) != nil || *pressureFall(stages[:2]) != 0 || *pressureFall(stages) != 15 {
		t.Errorf("the fall is %g mmHg", *pressureFall(stages))
	}
}

func TestLoadsAreReadOrNamed(t *testing.T) {
	for table, want := range map[string]result.Load{
		"name,start,load\nA,1:00,50 W":            {Watts: 50},
		"A,1:00,50 W":                             {Watts: 50},
		"name,start,speed\nA,1:00,4 km/h":         {SpeedKmh: 4},
		"name;start;workload\nA;1:00;2.5 mph 12%": {SpeedKmh: 4.02, GradePercent: 12},
		"name,start,speed\nA,1:00,4":              {},
		"name,start,load\nA,1:00,50":              {},
		"name,start,cadence\nA,1:00,60":           {},
	} {
		stages, warnings, err := ParseStages([]byte(table))
		if err != nil || stages[0].Load != want || (len(warnings) == 1) != (want == result.Load{}) {
			t.Errorf("%q gives %+v, %q and %v", table, stages, warnings, err)
		}
	}
}
