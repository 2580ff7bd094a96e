package ensemble

import (
	"testing"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/lab/simulate"
	"github.com/holter-ica/holter/internal/lab/stress"
)

func TestABeatTakesNoPartInItsOwnReference(t *testing.T) {
	var a Average
	usual, odd := []float32{0, 1, 0, -1}, []float32{9, 0, -9, 0}
	a.Add(odd)
	if !vec.IsNaN(first(a.Score(odd, odd))) {
		t.Error("a lone beat has no score")
	}
	a.Add(usual)
	a.Add(usual)
	if before, after := a.Score(odd, usual); before != 0 || after < 0.9999 {
		t.Errorf("%g before, %g after", before, after)
	}
}

func first(x, _ float32) float32 { return x }

func TestPeaksHaveAClassPerShape(t *testing.T) {
	given, _, err := stress.Simulate(simulate.Config{
		DurationS: 200, RateHz: 360, Leads: []string{"II", "V1"},
		HeartRate: simulate.Profile{{Value: 70}}, EctopicShare: 0.1, Seed: 1,
	})
	peaks := fixture.Must(Peaks(fixture.Must(given, err).Leads, given.RateHz))
	if len(peaks) != len(given.Marks) {
		t.Fatalf("%d peaks, want %d", len(peaks), len(given.Marks))
	}
	for i, m := range given.Marks {
		p := peaks[i]
		if max(p.Sample-m.Sample, m.Sample-p.Sample) > 4 || (p.Class == peaks[0].Class) != (m.Symbol == "N") {
			t.Errorf("%+v, want %+v", p, m)
		}
	}
}
