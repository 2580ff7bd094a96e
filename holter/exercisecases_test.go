package holter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

// withST reviews a test whose electrodes keep still.
func withST(t *testing.T, shiftUV simulate.Profile) *result.Exercise {
	given, _ := treadmill(func(c *simulate.Config) {
		c.Leads, c.Moving, c.STShiftUV = []string{"II", "aVR", "V5"}, 0, shiftUV
	})
	_, summary := runTest(t, given, bruce)
	return summary.Exercise
}

func TestElevationInExerciseIsReported(t *testing.T) {
	t.Parallel()
	e := withST(t, simulate.Profile{{AtS: 480}, {AtS: 840, Value: 300}, {AtS: 1140}})
	if up := e.LargestElevation; up.Lead != "V5" || math.Abs(up.UV-300) > 40 || math.Abs(up.AtS-840) > 30 {
		t.Errorf("elevation %+v", up)
	}
	if e.LargestDepression.UV > 20 || e.DepressionOnset != nil {
		t.Errorf("depression %+v from %+v", e.LargestDepression, e.DepressionOnset)
	}
}

func TestAnElevationAtRestThatFadesIsNoDepression(t *testing.T) {
	t.Parallel()
	e := withST(t, simulate.Profile{{AtS: 120, Value: 250}, {AtS: 840, Value: 40}})
	if e.LargestDepression.UV > 0 || *e.STHRIndex > 0 || e.LargestElevation.UV > 20 {
		t.Errorf("depression %+v, index %g, elevation %+v", e.LargestDepression, *e.STHRIndex, e.LargestElevation)
	}
}

// checkNoFalseST takes a test whose ST level never changes, so that whatever is measured is the steps.
func checkNoFalseST(t *testing.T, given stress.Record) {
	test, summary := runTest(t, given, bruce)
	var outside, numbers float64
	for _, part := range slices.Concat(test.Stages, test.Ends, test.Bins) {
		for lead, l := range part.Leads {
			numbers += count(part.Phase == result.Exertion && !math.IsNaN(l.J60))
			outside += count(math.Abs(l.J60-test.RestLevel(lead)) > 25+3*l.UncertaintyUV)
		}
	}
	t.Log("levels given in exercise:", numbers)
	atMost(t, "levels further off than 25 uV and three uncertainties", outside, 0)
	e := summary.Exercise
	atMost(t, "largest deviation, uV", max(e.LargestDepression.UV, e.LargestElevation.UV), 99)
}

func TestTreadmillWithStepsInTimeWithTheHeart(t *testing.T) {
	for seed, c := range []struct{ ratio, snrDB float64 }{
		{0.95, 0}, {0.99, 0}, {1, 0}, {1, 6}, {1.002, 0}, {0.999, 6}, {1, 12}, {1.05, 0},
	} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			t.Parallel()
			given, _ := treadmill(func(s *simulate.Config) {
				s.Leads, s.STShiftUV, s.StepRate = []string{"II", "V5"}, nil, nil
				s.Seed, s.SNRdB, s.EctopicShare, s.DurationS = uint64(seed), c.snrDB, 0, 910
				for _, p := range s.HeartRate {
					s.StepRate = append(s.StepRate, simulate.Point{AtS: p.AtS, Value: c.ratio * p.Value})
				}
			})
			checkNoFalseST(t, given)
		})
	}
}

// addJolts adds to each lead a bump at every step of the exercise, and no other noise. The bumps grow with the pace.
func addJolts(r stress.Record, beats []stress.Mark, stepsPerBeat, sizeUV float64, seed int) {
	const startS, stopS, swayS, forceShare = 120, 840, 0.02, 0.25
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	for _, x := range r.Leads {
		sign, widthS := float64(1-2*random.IntN(2)), 0.03+0.04*random.Float64()
		for phase := random.Float64(); int(phase)+1 < len(beats); phase += 1 / stepsPerBeat {
			last, next := float64(beats[int(phase)].Sample), float64(beats[int(phase)+1].Sample)
			atS := (last+math.Mod(phase, 1)*(next-last))/r.RateHz + swayS*random.NormFloat64()
			pace := 0.4 + 0.6*(atS-startS)/(stopS-startS)
			uv := sign * sizeUV * pace * (1 + forceShare*random.NormFloat64())
			for i := r.At(atS - 4*widthS); atS > startS && atS < stopS && i < r.At(atS+4*widthS); i++ {
				x[i] += float32(uv * math.Exp(-0.5*math.Pow((float64(i)/r.RateHz-atS)/widthS, 2)))
			}
		}
	}
}

// Even jolts leave little noise behind once the average beat has taken them in.
func TestTreadmillWithEvenJolts(t *testing.T) {
	for seed, c := range []struct{ ratio, sizeUV float64 }{
		{0.95, 500}, {0.998, 150}, {0.9995, 300}, {1, 150}, {1, 300}, {1, 500}, {1.001, 300}, {1.05, 500},
	} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			t.Parallel()
			given, truth := treadmill(func(s *simulate.Config) {
				s.Leads, s.STShiftUV, s.Moving = []string{"II", "V5"}, nil, 0
				s.Seed, s.EctopicShare, s.DurationS = uint64(seed), 0, 910
			})
			addJolts(given, truth.Beats(), c.ratio, c.sizeUV, seed)
			checkNoFalseST(t, given)
		})
	}
}

// The second lead of this test is a little noisy until long after the exercise, when most of its depression is gone.
func TestARealDepressionIsNotTakenForSteps(t *testing.T) {
	t.Parallel()
	test, _ := runTest(t, fixture.Must(stress.Load(fixture.Glob(t, "stdb/301.hea")[0], 0, 0)), Exercise{})
	for lead, l := range test.Ends[1].Leads {
		atMost(t, fmt.Sprint("ST level late in the exercise, uV, in lead ", lead), l.J60, -200)
	}
}

// The times are read off the heart rate of the databases' own beat annotations.
func TestRealTestsAreStagedFromTheHeartRate(t *testing.T) {
	for record, want := range map[string]struct{ startS, stopS float64 }{
		"stdb/301": {500, 1190}, "stdb/303": {1020, 1680},
		"qtdb/sel301": {0, 350}, "qtdb/sel308": {0, 185}, "qtdb/sel310": {0, 440},
	} {
		r := fixture.Must(stress.Load(fixture.Glob(t, record+".hea")[0], 0, 0))
		_, s := runTest(t, r, Exercise{AgeYears: 50})
		stages := s.Exercise.Stages
		first := slices.IndexFunc(stages, func(s result.Stage) bool { return s.Phase == result.Exertion })
		last := stages[len(stages)-1]
		if first < 0 || math.Abs(stages[first].StartS-want.startS) > 20 ||
			last.Phase != result.Recovery || math.Abs(last.StartS-want.stopS) > 20 {
			t.Errorf("%s: stages %v", record, stages)
		}
		warns := strings.Contains(fmt.Sprint(s.Warnings), "no rest")
		if warns != (want.startS == 0) || warns != (s.Exercise.RestBPM == nil) || s.Exercise.PredictedShare == nil {
			t.Errorf("%s: %+v, warnings %q", record, s.Exercise, s.Warnings)
		}
	}
}
