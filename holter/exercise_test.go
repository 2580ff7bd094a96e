package holter

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/analysis/exercise"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

func treadmill(change func(*simulate.Config)) (given, truth stress.Record) {
	c := simulate.Treadmill()
	c.RateHz = 250
	change(&c)
	given, truth, err := stress.Simulate(c)
	return fixture.Must(given, err), truth
}

func runTest(t *testing.T, r stress.Record, e Exercise) (*exercise.Test, result.Summary) {
	t.Helper()
	j := fixture.Must(fixture.Must(FromSamples(r.Leads, r.Names, r.RateHz)).plan(Options{Exercise: &e}))
	test := fixture.Must(j.runInMemory(t.Context(), outputs{}))
	return test, j.summary
}

var bruce = Exercise{Protocol: "bruce", Start: 2 * time.Minute, AgeYears: 40}

// checkStages compares a test with the truth, which is read at the simulated heart's own J point.
func checkStages(t *testing.T, test *exercise.Test, truth stress.Record) {
	const trueOnsetS, trueJS = -0.045, 0.05
	var errorUV, given, cells, worstBPM, outside float64
	for _, stage := range test.Stages {
		marks := slices.DeleteFunc(truth.Beats(), func(m stress.Mark) bool {
			return m.Sample < truth.At(stage.StartS+0.5) || m.Sample >= truth.At(stage.EndS-0.5)
		})
		trueBPM := 60 * truth.RateHz * float64(len(marks)-1) / float64(marks[len(marks)-1].Sample-marks[0].Sample)
		worstBPM = max(worstBPM, math.Abs(stage.BPM-trueBPM))
		marks = slices.DeleteFunc(marks, func(m stress.Mark) bool { return m.Symbol != "N" })
		for lead, l := range stage.Leads {
			var want float64
			for _, m := range marks {
				x := truth.Leads[lead]
				stUV := level(x, truth, m.Sample, trueJS+0.06) - level(x, truth, m.Sample, trueOnsetS-0.01)
				want += stUV / float64(len(marks))
			}
			cells++
			if !math.IsNaN(l.J60) {
				errorUV += math.Abs(l.J60 - want)
				given++
				outside += count(math.Abs(l.J60-want) > 25+3*l.UncertaintyUV)
			}
		}
	}
	atMost(t, "mean error of ST per stage, uV", errorUV/given, 25)
	atMost(t, "levels further off than 25 uV and three uncertainties", outside, 0)
	atLeast(t, "stages and leads with a level, %", 100*given/cells, 80)
	atMost(t, "largest error of the heart rate, bpm", worstBPM, 2)
}

func checkNoChange(t *testing.T, test *exercise.Test, s result.Summary) {
	var largest float64
	for _, stage := range test.Stages {
		for lead, l := range stage.Leads {
			if change := math.Abs(l.J60 - test.RestLevel(lead)); change > largest {
				largest = change
			}
		}
	}
	atMost(t, "largest change of a stage from rest, uV", largest, 49.9)
	atMost(t, "largest depression, uV", s.Exercise.LargestDepression.UV, 49.9)
}

func TestTreadmillUnderRealMotion(t *testing.T) {
	noise := motionNoise(t)
	for seed, c := range []struct {
		moving int
		snrDB  float64
		hasST  bool
	}{{3, 0, true}, {9, 0, true}, {3, 0, false}, {9, 0, false}, {9, 15, true}} {
		moving, hasST := c.moving, c.hasST
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			t.Parallel()
			still, truth := treadmill(func(c *simulate.Config) {
				c.Moving = 0
				c.Seed = uint64(seed)
				c.DurationS = 895
				if !hasST {
					c.STShiftUV = nil
				}
			})
			given := still.MixElectrodes(noise, moving, truth.Mask(during(120, 840)), c.snrDB, seed)
			test, summary := runTest(t, given, bruce)
			checkStages(t, test, truth)
			if !hasST {
				checkNoChange(t, test, summary)
			}
		})
	}
}

func TestTreadmillWithSteps(t *testing.T) {
	t.Parallel()
	given, truth := treadmill(func(*simulate.Config) {})
	test, summary := runTest(t, given, bruce)
	checkStages(t, test, truth)
	e := summary.Exercise
	end := e.Readings[4]
	var names []string
	for _, stage := range e.Stages {
		names = append(names, fmt.Sprint(stage.Name, " ", stage.StartS))
	}
	if want := "[Rest 0 Stage 1 120 Stage 2 300 Stage 3 480 Stage 4 660 Recovery 840]"; fmt.Sprint(names) != want {
		t.Errorf("stages %v, want %s", names, want)
	}
	for name, c := range map[string][3]float64{
		"peak rate": {e.Peak.BPM, 180, 2}, "share of the predicted": {*e.PredictedShare, 1, 0.02},
		"recovery at 1 min":          {*e.Recovery1BPM, 28, 3},
		"recovery at 2 min":          {*e.Recovery2BPM, 50, 3},
		"largest depression":         {e.LargestDepression.UV, 215, 45},
		"rate at the end of stage 4": {*end.BPM, 180, 2},
		"V5 there, from rest":        {*end.STUV[10] - *e.Readings[0].STUV[10], -200, 45},
		"minutes of recovery":        {float64(len(e.Readings) - 5), 5, 0},
		"rate after 2 min of it":     {*e.Readings[6].BPM, 130, 2},
		"exercise time":              {*e.ExerciseS, 720, 0},
		"METs":                       {e.PeakLoad.METs, 13.5, 0.1},
		"time of 0.1 mV":             {e.DepressionOnset.AtS, 720, 70},
		"ST/HR index":                {*e.STHRIndex, 215.0 / 108, 0.5},
	} {
		t.Log(name, c[0])
		if !(math.Abs(c[0]-c[1]) <= c[2]) {
			t.Errorf("%s is %g, want %g within %g", name, c[0], c[1], c[2])
		}
	}
}

func TestStagesFromTheHeartRate(t *testing.T) {
	given, _ := treadmill(func(c *simulate.Config) {
		c.Leads = []string{"II"}
		c.Moving = 0
	})
	_, summary := runTest(t, given, Exercise{})
	stages := summary.Exercise.Stages
	if len(stages) != 4 || stages[2].Name != "Peak" ||
		math.Abs(stages[1].StartS-120) > 20 || math.Abs(stages[3].StartS-840) > 20 {
		t.Errorf("stages %v", stages)
	}
	_, summary = runTest(t, plain.record(), Exercise{})
	if len(summary.Exercise.Stages) != 1 || len(summary.Warnings) != 1 || summary.Exercise.Peak != nil {
		t.Errorf("at rest: %+v, warnings %q", summary.Exercise, summary.Warnings)
	}
}
