package waves

import (
	"math"
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
)

// arch is half a sine between two times, so that its limits are corners.
type arch struct{ fromS, toS, uv float64 }

func cycleOf(rateHz, rrS float64, arches ...arch) Cycle {
	c := Cycle{R: int(CycleBeforeS * rateHz), RateHz: rateHz, PreviousS: rrS, NextS: rrS}
	x := make([]float32, int((CycleBeforeS+CycleAfterS)*rateHz))
	for i := range x {
		for beat := -2.0; beat <= 2; beat++ {
			atS := float64(i-c.R)/rateHz + beat*rrS
			for _, a := range arches {
				if atS > a.fromS && atS < a.toS {
					x[i] += float32(a.uv * math.Sin(math.Pi*(atS-a.fromS)/(a.toS-a.fromS)))
				}
			}
		}
	}
	c.LeadsUV = [][]float32{x}
	return c
}

func TestLimitsOfKnownWaves(t *testing.T) {
	p, qrs, nan := arch{-0.2, -0.1, 120}, arch{-0.04, 0.04, 1000}, math.NaN()
	for name, c := range map[string]struct {
		rrS            float64
		arches         []arch
		pOnsetS, tEndS float64
	}{
		"plain":         {0.9, []arch{p, qrs, {0.16, 0.36, 300}}, -0.2, 0.36},
		"inverted":      {0.9, []arch{{-0.2, -0.1, -90}, qrs, {0.16, 0.36, -200}}, -0.2, 0.36},
		"biphasic T":    {0.9, []arch{p, qrs, {0.12, 0.26, -250}, {0.26, 0.38, 120}}, -0.2, 0.38},
		"a U wave":      {1.1, []arch{p, qrs, {0.16, 0.38, 300}, {0.44, 0.6, 60}}, -0.2, 0.38},
		"long QT":       {1.2, []arch{p, qrs, {0.35, 0.62, 250}}, -0.2, 0.62},
		"long PR":       {1, []arch{{-0.38, -0.27, 120}, qrs, {0.16, 0.36, 300}}, -0.38, 0.36},
		"fast":          {0.48, []arch{{-0.16, -0.08, 150}, qrs, {0.1, 0.25, 250}}, -0.16, 0.25},
		"no P":          {0.9, []arch{qrs, {0.16, 0.36, 300}}, nan, 0.36},
		"a flat T wave": {0.9, []arch{p, qrs, {0.16, 0.36, 8}}, -0.2, nan},
	} {
		for _, rateHz := range []float64{128, 250, 1000} {
			var scratch vec.Arena
			cycle := cycleOf(rateHz, c.rrS, c.arches...)
			marks := Delineate(&scratch, cycle.LeadsUV, cycle.R, rateHz)
			tEndS := cycle.TEndS(&scratch, marks)
			got := [...]float64{cycle.POnsetS(&scratch, marks, tEndS), marks.OnsetS, marks.JS, tEndS}
			for k, want := range [...]float64{c.pOnsetS, qrs.fromS, qrs.toS, c.tEndS} {
				if math.IsNaN(got[k]) != math.IsNaN(want) || math.Abs(got[k]-want) > 0.025 {
					t.Errorf("%s at %g Hz: limits %.3f", name, rateHz, got)
				}
			}
		}
	}
}

func TestAPlateauDoesNotCutAWideComplex(t *testing.T) {
	c := cycleOf(250, 1, arch{-0.12, -0.07, -600}, arch{-0.04, 0.04, 1000}, arch{0.07, 0.11, -400})
	marks := Delineate(new(vec.Arena), c.LeadsUV, c.R, c.RateHz)
	if math.Abs(marks.OnsetS+0.12) > 0.025 || math.Abs(marks.JS-0.11) > 0.025 {
		t.Errorf("%+v", marks)
	}
}
