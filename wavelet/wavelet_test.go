package wavelet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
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
		got := slices.Concat(DWT(nil, x[:125], family, 2)...)
		fixture.Near(t, string(family), got, fixture.Reference(t, string(family)), 1e-3)
	}
}

func TestTransformsInvertAtAnyLength(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := rapid.SliceOfN(rapid.Float32Range(-9, 9), 1, 99).Draw(c, "x")
		levels := rapid.IntRange(1, 9).Draw(c, "levels")
		family := rapid.SampledFrom(families).Draw(c, "family")
		bySWT := InverseSWT(nil, SWT(nil, x, levels))
		byDWT := InverseDWT(nil, DWT(nil, x, family, levels), family, len(x))
		for _, y := range [][]float32{bySWT, byDWT} {
			if !slices.EqualFunc(x, y, func(a, b float32) bool { return vec.Magnitude(a-b) < 1e-3 }) {
				c.Fatal(y)
			}
		}
	})
}

type method interface {
	Clean(dst, x []float32, rateHz float64) []float32
}

var methods = []method{
	Strasser{}, Nagai{}, Grey{}, Grey{Threshold: BayesShrink, Soft: true}, Limit{Limiter: Parabolic},
}

func TestMethodsTakeAnyLengthAndConstants(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		x := rapid.SliceOfN(rapid.SampledFrom([]float32{0, 0, 0, 1000}), 0, 300).Draw(c, "x")
		rateHz := rapid.Float64Range(1, 10_000).Draw(c, "rate")
		y := rapid.SampledFrom(methods).Draw(c, "method").Clean(nil, x, rateHz)
		if len(y) != len(x) || !(vec.Power(y) < 1e7) {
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
			gain := gainDB(truth, given, y)
			r := int(8.5 * rateHz)
			if gain < leastDB || y[r] < 0.85*truth[r] {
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
		kept := m.Clean(nil, given, rateHz)[atS*rateHz] / given[atS*rateHz]
		if (kept < 0.6) != erases {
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
	const want = (1 + 1./2 + 1./3) / 3
	got := incidence(new(vec.Arena), []float32{2, 4, 6}, []float32{5, 5, 5}, 0.5)
	if vec.Magnitude(got-want) > 1e-6 {
		t.Errorf("%g, want %g", got, want)
	}
	got = incidence(new(vec.Arena), []float32{0, 4, 6}, []float32{0, 0, 0}, 0.5)
	if !(got > 0 && got <= 1) {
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

func TestASampleThatIsNotFiniteKeepsTheLength(t *testing.T) {
	for _, bad := range []float32{vec.NaN(), float32(math.Inf(1))} {
		_, x := heart(100, 5)
		x[1000] = bad
		for _, m := range methods {
			y := m.Clean(nil, x, 100)
			if len(y) != len(x) {
				t.Errorf("%T makes %d samples of %d", m, len(y), len(x))
			}
		}
	}
}

func TestMisusePanicsWithThePrefix(t *testing.T) {
	x := sine(100, 0.1)
	unequal := [][]float32{x, x, x, x[1:]}
	for name, misuse := range map[string]func(){
		"SWT with no levels":         func() { SWT(nil, x, 0) },
		"InverseSWT of nothing":      func() { InverseSWT(nil, nil) },
		"InverseSWT of unequal rows": func() { InverseSWT(nil, unequal) },
		"DWT of nothing":             func() { DWT(nil, nil, DB4, 1) },
		"DWT of an unknown family":   func() { DWT(nil, x, "db3", 1) },
		"InverseDWT of nothing":      func() { InverseDWT(nil, nil, DB4, 100) },
		"InverseDWT too long":        func() { InverseDWT(nil, DWT(nil, x, DB4, 2), DB4, 110) },
		"InverseDWT, other family":   func() { InverseDWT(nil, DWT(nil, x, DB4, 2), DB8, 100) },
		"ATrous with two levels":     func() { ATrous(nil, x, 2) },
		"ATrous with 21 levels":      func() { ATrous(nil, x, 21) },
		"InverseATrous of nothing":   func() { InverseATrous(nil, nil) },
		"InverseATrous of an SWT":    func() { InverseATrous(nil, SWT(nil, x, 4)) },
		"Strasser with no rate":      func() { Strasser{}.Clean(nil, x, 0) },
		"Nagai with a rate of NaN":   func() { Nagai{}.Clean(nil, x, math.NaN()) },
		"Grey with an infinite rate": func() { Grey{}.Clean(nil, x, math.Inf(1)) },
		"Limit with a negative rate": func() { Limit{}.Clean(nil, x, -1) },
		"a negative segment":         func() { Nagai{SegmentS: -1}.Clean(nil, x, 250) },
		"an unknown threshold":       func() { Grey{Threshold: "sure"}.Clean(nil, x, 250) },
		"a negative Xi":              func() { Grey{Xi: -1}.Clean(nil, x, 250) },
		"an unknown limiter":         func() { Limit{Limiter: "soft"}.Clean(nil, x, 250) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				message := fmt.Sprint(recover())
				if !strings.HasPrefix(message, "wavelet: ") {
					t.Errorf("recovered %s", message)
				}
			}()
			misuse()
		})
	}
}
