package vec

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestUnequalLengthsPanic(t *testing.T) {
	ternary := map[string]func(dst, a, b []float32){
		"Add": Add, "Sub": Sub, "Mul": Mul, "Div": Div, "MulAdd": MulAdd, "Least": Least, "Most": Most,
	}
	binary := map[string]func(dst, x []float32){
		"Abs": Abs, "Sqrt": Sqrt, "Exp": Exp, "Log": Log,
		"Scale":     func(dst, x []float32) { Scale(dst, 2, x) },
		"AddScaled": func(dst, x []float32) { AddScaled(dst, 2, x) },
		"Affine":    func(dst, x []float32) { Affine(dst, 2, x, 1) },
		"Clamp":     func(dst, x []float32) { Clamp(dst, x, 0, 1) },
		"Dot":       func(a, b []float32) { Dot(a, b) },
	}
	for name, f := range ternary {
		binary[name+" with an odd first input"] = func(dst, x []float32) { f(dst, x, dst) }
		binary[name+" with an odd second input"] = func(dst, x []float32) { f(dst, dst, x) }
	}
	for name, f := range binary {
		t.Run(name, func(t *testing.T) {
			defer func() {
				recovered := recover()
				if recovered != errLengths {
					t.Errorf("recovered %v", recovered)
				}
			}()
			f(make([]float32, 8), make([]float32, 9))
		})
	}
}

func TestStatisticsOfNothing(t *testing.T) {
	if Mean(nil) != 0 || Power(nil) != 0 || Median(nil) != 0 || Quantile(nil, 0.3) != 0 {
		t.Error("a mean or a quantile is not 0")
	}
	if !math.IsInf(float64(Max(nil)), -1) || !math.IsInf(float64(Min(nil)), 1) {
		t.Errorf("the extremes are %g and %g", Min(nil), Max(nil))
	}
}

func TestStandardiseSeesPastALargeOffset(t *testing.T) {
	x := slices.Repeat([]float32{1e6 - 3, 1e6 + 3}, 5000)
	mean, deviation := Standardise(x, x)
	if mean != 1e6 || deviation != 3 || x[0] != -1 || x[1] != 1 {
		t.Errorf("mean %g, deviation %g, values %v", mean, deviation, x[:2])
	}
}

func TestLnIsWithinItsStatedError(t *testing.T) {
	for x := 1e-6; x < 1e9; x *= 1.01 {
		got := float64(Ln(float32(x)))
		if math.Abs(got-math.Log(x)) > 1e-4 {
			t.Fatalf("Ln(%g) = %g", x, got)
		}
	}
}

func TestArenaVectorsDoNotOverlapAndAreReused(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		var a Arena
		mark := a.Mark()
		var vectors [][]float32
		for i, n := range rapid.SliceOfN(rapid.IntRange(1, 5000), 1, 30).Draw(c, "lengths") {
			vectors = append(vectors, a.Vector(n))
			Fill(vectors[i], float32(i))
		}
		for i, x := range vectors {
			if Min(x) != float32(i) || Max(x) != float32(i) {
				c.Fatalf("vector %d was overwritten", i)
			}
		}
		a.Release(mark)
		for i, x := range vectors {
			again := a.Zeros(len(x))
			if &again[0] != &x[0] || Max(again) != 0 {
				c.Fatalf("vector %d is not the same storage, cleared", i)
			}
		}
	})
}
