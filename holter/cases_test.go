package holter

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/holter-ica/holter/holter/result"
	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

func TestNothingIsDrawnOnARail(t *testing.T) {
	for seed := range uint64(6) {
		given, truth := simulated(func(c *simulate.Config) { c.Seed, c.Leads = seed, threeLeads[:1+seed%3] })
		at := truth.Beats()[100+seed].Sample
		from, to := at+given.At(0.01), at+given.At(0.46)
		// The top of the range is that of the recording, or one that the motion and the R waves reach too.
		for _, share := range []float32{1, 0.5, 0.25} {
			r := given.Clone()
			top := share * vec.Max(r.Leads[0])
			vec.Clamp(r.Leads[0], r.Leads[0], -1e9, top)
			vec.Fill(r.Leads[0][from:to], top)
			held := cleanRecord(t, r, Options{}).leads[0][from:to]
			// The high-pass leaves a slope.
			drawnUV := float64(vec.Max(held) - vec.Min(held))
			atMost(t, fmt.Sprintf("seed %d, rail at %.0f uV: range of the output, uV", seed, top), drawnUV, 80)
		}
	}
}

// fibrillating returns a recording in atrial fibrillation, with f waves of a given peak in V1 and less elsewhere.
func fibrillating(leads []string, peakUV float64) stress.Record {
	r := still(leads, func(c *simulate.Config) {
		c.EctopicShare, c.Rhythms = 0, []simulate.Episode{{Rhythm: simulate.AtrialFibrillation}}
	})
	for k, x := range r.Leads {
		size := peakUV / 4
		if r.Names[k] == "V1" {
			size = peakUV
		}
		for i := range x {
			atS := float64(i) / r.RateHz
			phase := 2*math.Pi*5.8*atS + 3*math.Sin(0.9*atS) + 1.5*math.Sin(2.3*atS)
			x[i] += float32(size * (1 + 0.3*math.Sin(0.7*atS)) * (math.Sin(phase) + 0.3*math.Sin(2*phase)))
		}
	}
	return r
}

func TestCoarseFWavesAreGoodAndKept(t *testing.T) {
	for _, leads := range [][]string{{"V1"}, {"II", "V1"}, {"II", "V1", "V5"}} {
		for _, peakUV := range []float64{75, 150, 250} {
			if len(leads) == 1 && peakUV > 200 {
				continue // as large as the QRS complexes, with no lead to tell it from ventricular flutter
			}
			r := fibrillating(leads, peakUV)
			o := cleanRecord(t, r, Options{})
			good := float64(o.Totals.Qualities[result.Good]) / float64(len(o.windows))
			atLeast(t, fmt.Sprintf("%v, %g uV: share that is good", leads, peakUV), good, 0.95)
			atLeast(t, "share kept", keptInBand(r, o, 5, 195), 0.99)
		}
	}
}

func TestClippedRWavesAreWarnedOfAndGradedDown(t *testing.T) {
	isWarned := func(o outcome) bool {
		return slices.ContainsFunc(o.Warnings, func(w string) bool { return strings.Contains(w, "clipped") })
	}
	for _, rateHz := range []float64{128, 250, 1000} {
		s := plain
		s.rateHz, s.leads = rateHz, 2
		r := s.record()
		if isWarned(cleanRecord(t, r, Options{})) {
			t.Errorf("%g Hz: whole R waves are called clipped", rateHz)
		}
		vec.Clamp(r.Leads[0], r.Leads[0], -500, 500)
		o := cleanRecord(t, r, Options{})
		o.wantBeats(t, r, r.At(0.02))
		if !isWarned(o) {
			t.Errorf("%g Hz: the warnings are %q", rateHz, o.Warnings)
		}
		for _, w := range o.windows {
			if (w.Lead == 0) != (w.Quality == result.Poor && w.Reason == result.ReasonSaturated) {
				t.Errorf("%g Hz: window %d of lead %d is %s (%s)", rateHz, w.Index, w.Lead, w.Quality, w.Reason)
			}
		}
	}
}
