package wavelet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

var families = []Family{DB4, DB5, DB6, DB8, Sym8}

func TestTransformsAgreeWithPyWavelets(t *testing.T) {
	x := fixture.Reference(t, "x")
	fixture.Near(t, "swt", slices.Concat(SWT(nil, x, 3)...), fixture.Reference(t, "swt"), 1e-3)
	for _, family := range families {
		fixture.Near(t, string(family), slices.Concat(DWT(nil, x[:125], family, 2)...), fixture.Reference(t, string(family)), 1e-3)
	}
}

func TestTransformsInvertAtAnyLength(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := rapid.SliceOfN(rapid.Float32Range(-9, 9), 1, 99).Draw(c, "x")
		levels := rapid.IntRange(1, 9).Draw(c, "levels")
		family := rapid.SampledFrom(families).Draw(c, "family")
		for _, y := range [][]float32{InverseSWT(nil, SWT(nil, x, levels)), InverseDWT(nil, DWT(nil, x, family, levels), family, len(x))} {
			if !slices.EqualFunc(x, y, func(a, b float32) bool { return vec.Magnitude(a-b) < 1e-3 }) {
				c.Fatal(y)
			}
		}
	})
}

type method interface {
	Clean(dst, x []float32, rateHz float64) []float32
}

func TestMethodsTakeAnyLengthAndConstants(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := rapid.SliceOfN(rapid.SampledFrom([]float32{0, 0, 0, 1000}), 0, 300).Draw(c, "x")
		rateHz := rapid.Float64Range(50, 10_000).Draw(c, "rate")
		m := rapid.SampledFrom([]method{Strasser{}, Nagai{}, Grey{}, Grey{Threshold: BayesShrink, Soft: true}, Limit{Limiter: Parabolic}}).Draw(c, "method")
		if y := m.Clean(nil, x, rateHz); len(y) != len(x) || !(vec.Power(y) < 1e7) {
			c.Fatal(y)
		}
	})
}

func bump(x []float32, rateHz, atS, widthS, height float64) {
	for i := max(0, int((atS-5*widthS)*rateHz)); i < min(len(x), int((atS+5*widthS)*rateHz)); i++ {
		x[i] += float32(height * math.Exp(-math.Pow((float64(i)/rateHz-atS)/widthS, 2)/2))
	}
}

// heart returns a minute of beats at 0.5 s, 1.3 s and so on, and the same with hiss.
func heart(rateHz, hiss float64) (truth, given []float32) {
	truth = make([]float32, int(60*rateHz))
	for atS := 0.5; atS < 60; atS += 0.8 {
		bump(truth, rateHz, atS, 0.012, 1000)
		bump(truth, rateHz, atS+0.25, 0.045, 250)
	}
	vec.Affine(truth, 1, truth, -vec.Mean(truth))
	random := rand.New(rand.NewPCG(1, 2))
	given = slices.Clone(truth)
	for i := range given {
		given[i] += float32(hiss * random.NormFloat64())
	}
	return truth, given
}

func gainDB(truth, given, cleaned []float32) float64 {
	before, after := slices.Clone(given), slices.Clone(cleaned)
	vec.Sub(before, before, truth)
	vec.Sub(after, after, truth)
	return 10 * math.Log10(float64(vec.Power(before)/vec.Power(after)))
}

func TestJoltsGoAndBeatsStayAtAnyRate(t *testing.T) {
	for _, rateHz := range []float64{100, 360, 1000} {
		truth, given := heart(rateHz, 5)
		bump(given, rateHz, 20.1, 0.08, 3000)
		bump(given, rateHz, 40.9, 0.05, -3000)
		for m, leastDB := range map[method]float64{Strasser{}: 10, Nagai{}: 6, Limit{}: 2} {
			y := m.Clean(nil, given, rateHz)
			if gain, r := gainDB(truth, given, y), int(8.5*rateHz); gain < leastDB || y[r] < 0.85*truth[r] {
				t.Errorf("%T at %g Hz gains %.1f dB, and leaves an R wave of %.0f", m, rateHz, gain, y[r])
			}
		}
	}
}

func TestALargeEarlyBeatIsTakenForAnArtifact(t *testing.T) {
	const rateHz, atS = 360, 20.0
	_, given := heart(rateHz, 5)
	bump(given, rateHz, atS, 0.035, -2000)
	for m, erases := range map[method]bool{Strasser{}: true, Nagai{}: true, Limit{}: true, Grey{}: false} {
		if kept := m.Clean(nil, given, rateHz)[atS*rateHz] / given[atS*rateHz]; (kept < 0.6) != erases {
			t.Errorf("%T keeps %.2f", m, kept)
		}
	}
}

func TestGreysVariantsDifferAndRemoveHiss(t *testing.T) {
	truth, given := heart(360, 60)
	results := map[string]bool{}
	for _, threshold := range []Threshold{Universal, LevelDependent, BayesShrink} {
		for i := range 4 {
			g := Grey{Threshold: threshold, Soft: i%2 == 1, NoIncidence: i >= 2}
			gain := gainDB(truth, given, g.Clean(nil, given, 360))
			// Soft shrinking by the universal threshold costs the QRS complexes about what it saves, and
			// a slow level's own deviation is that of the ECG.
			results[fmt.Sprint(gain)] = true
			if gain < 3 && (threshold == Universal && !g.Soft || threshold == BayesShrink) {
				t.Errorf("%+v gains %.1f dB", g, gain)
			}
		}
	}
	if len(results) != 12 {
		t.Errorf("only %d of the variants differ", len(results))
	}
}

func TestIncidenceByHand(t *testing.T) {
	// Over their first values the sequences are 1 2 3 and 1 1 1, which lie 0, 1 and 2 apart.
	if got, want := incidence(new(vec.Arena), []float32{2, 4, 6}, []float32{5, 5, 5}, 0.5), float32(1+1./2+1./3)/3; vec.Magnitude(got-want) > 1e-6 {
		t.Errorf("%g, want %g", got, want)
	}
	if got := incidence(new(vec.Arena), []float32{0, 4, 6}, []float32{0, 0, 0}, 0.5); !(got > 0 && got <= 1) {
		t.Errorf("with a first value of 0: %g", got)
	}
}

func TestLimitersAreOddRisingAndContinuous(t *testing.T) {
	const step = 0.01
	for l, atLimit := range map[Limiter]float32{Hard: 1, PiecewiseLinear: 0.85, Sinusoidal: 0.9455, Parabolic: 0.925} {
		for x := float32(0); x < 2; x += step {
			y := l.apply(x, 1)
			rise := l.apply(x+step, 1) - l.apply(x, 1)
			if l.apply(-x, 1) != -y || rise < -1e-6 || rise > step+1e-6 || x < 0.7 && y != x || x > 1.3 && y != 1 {
				t.Fatalf("%s(%g) = %g", l, x, y)
			}
		}
		if got := l.apply(1, 1); vec.Magnitude(got-atLimit) > 1e-3 {
			t.Errorf("%s(1) = %g, want %g", l, got, atLimit)
		}
	}
}
