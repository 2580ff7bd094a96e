package ica

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

// mix returns channels made of uniform, Laplace and binary sources, and the matrix that made them.
func mix(seed uint64, channels, sources, samples int) ([][]float32, *mat.Dense) {
	random := rand.New(rand.NewPCG(seed, 0))
	mixing := mat.NewDense(channels, sources, nil)
	x := vec.ResizeRows(nil, channels, samples)
	source := make([]float32, samples)
	for k := range sources {
		for t := range source {
			sign := float64(2*random.IntN(2) - 1)
			sizes := [...]float64{math.Sqrt(3) * random.Float64(), random.ExpFloat64() / math.Sqrt2, 1}
			source[t] = float32(sign * sizes[k%3])
		}
		for i := range x {
			// The diagonal keeps the matrix well away from singular.
			mixing.Set(i, k, random.Float64()-0.5+2*delta(i, k))
			vec.AddScaled(x[i], float32(mixing.At(i, k)), source)
		}
	}
	return x, mixing
}

// amari is 0 if unmixing undoes mixing up to order and scale, and at most 1.
func amari(unmixing, mixing mat.Matrix) (index float64) {
	var p mat.Dense
	p.Mul(unmixing, mixing)
	p.Apply(func(_, _ int, value float64) float64 { return math.Abs(value) }, &p)
	n, _ := p.Dims()
	for i := range n {
		for _, line := range [][]float64{mat.Row(nil, i, &p), mat.Col(nil, i, &p)} {
			index += (floats.Sum(line)/floats.Max(line) - 1) / float64(2*n*(n-1))
		}
	}
	return index
}

func TestJADERecoversKnownMixturesOfAnyRank(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		sources := rapid.IntRange(2, 12).Draw(c, "sources")
		derived := rapid.IntRange(0, 3).Draw(c, "derived channels")
		x, mixing := mix(rapid.Uint64().Draw(c, "seed"), sources+derived, sources, 10_000)
		m := fixture.Must(JADE(x))
		if rank, _ := m.Unmixing.Dims(); rank != sources || !m.Converged || amari(m.Unmixing, mixing) > 0.08 {
			c.Fatalf("rank %d, converged %v, Amari index %g", rank, m.Converged, amari(m.Unmixing, mixing))
		}
		for k, component := range m.Components(nil, x) {
			m.AddComponent(x, k, component, -1)
		}
		_, left := vec.Standardise(x[0], x[0])
		if left > 1e-3 {
			c.Fatalf("the components leave %g of a channel", left)
		}
	})
}

func TestJADEAgreesWithThePlainVersion(t *testing.T) {
	for _, n := range []int{2, 3, 8} {
		x, _ := mix(uint64(n), n, n, 2500)
		if index := amari(plainJADE(x), fixture.Must(JADE(x)).Mixing); index > 1e-3 {
			t.Errorf("%d channels: Amari index %g", n, index)
		}
	}
}

func TestJADERefusesWhatHoldsNothing(t *testing.T) {
	for _, x := range [][][]float32{nil, {{}}, {{1, 1}, {2, 2}}, {{1, vec.NaN()}, {1, 2}}} {
		if _, err := JADE(x); !errors.Is(err, ErrNoSignal) {
			t.Errorf("%v: %v", x, err)
		}
	}
}

func TestYoonTakesTheSlowPartOfTheOddComponent(t *testing.T) {
	const rateHz = 250
	heart := vec.ResizeRows(nil, 3, 1250)
	fast := make([]float32, 1250)
	given := vec.ResizeRows(nil, 3, 1250)
	for i := range fast {
		t := float64(i) / rateHz
		r := math.Exp(-math.Pow((math.Mod(t, 0.8)-0.4)/0.015, 2))
		s := math.Exp(-math.Pow((math.Mod(t, 0.8)-0.44)/0.015, 2))
		fast[i] = float32(0.05 * math.Sin(2*math.Pi*50*t))
		for lead, w := range [][3]float64{{1, 0.2, 1}, {0.5, -1, 0.3}, {-0.3, 0.8, -0.6}} {
			heart[lead][i] = float32(w[0]*r + w[1]*s)
			given[lead][i] = heart[lead][i] + float32(w[2])*(fast[i]+float32(0.5*math.Sin(2*math.Pi*1.6*t)))
		}
	}
	for _, y := range []Yoon{{}, {ByKurtosis: true}, {Zero: true}} {
		left := y.Clean(nil, given, rateHz)[0]
		vec.Sub(left, left, heart[0])
		if kept := vec.Dot(left, fast) / vec.Dot(fast, fast); vec.Power(left) > 0.005 || (kept < 0.2) != y.Zero {
			t.Errorf("%+v leaves a power of %g, and %g of the fast part", y, vec.Power(left), kept)
		}
	}
	published := Yoon{HighpassHz: 15}.Clean(nil, given, rateHz)
	fixture.Near(t, "the default corner against the paper's", Yoon{}.Clean(nil, given, rateHz)[0], published[0], 0)
}

func BenchmarkJADE(b *testing.B) {
	for _, size := range [][2]int{{3, 1250}, {8, 2500}} {
		x, _ := mix(1, size[0], size[0], size[1])
		b.Run(fmt.Sprintf("%dx%d/fast", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				fixture.Must(JADE(x))
			}
		})
		b.Run(fmt.Sprintf("%dx%d/plain", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				plainJADE(x)
			}
		})
	}
}

func TestARefittedModelEqualsAFreshOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var reused Model
	for _, count := range []int{5, 2, 8, 3} {
		channels := vec.ResizeRows(nil, count, 500)
		for _, x := range channels {
			for i := range x {
				x[i] = float32(random.ExpFloat64())
			}
		}
		fresh, err := JADE(channels)
		if err != nil || reused.Fit(channels) != nil {
			t.Fatal(count, err)
		}
		sameMatrices := mat.Equal(fresh.Unmixing, reused.Unmixing) && mat.Equal(fresh.Mixing, reused.Mixing)
		if !sameMatrices || !slices.Equal(fresh.Mean, reused.Mean) {
			t.Errorf("%d channels: the models differ", count)
		}
	}
}

func TestComponentsAreStandardOrderedAndSigned(t *testing.T) {
	x, _ := mix(3, 5, 5, 4000)
	for i := range x {
		vec.Affine(x[i], -float32(i+1), x[i], 100)
	}
	m := fixture.Must(JADE(x))
	lastPower := math.Inf(1)
	for k, component := range m.Components(nil, x) {
		mean, deviation := vec.Standardise(component, component)
		if vec.Magnitude(mean) > 1e-3 || vec.Magnitude(deviation-1) > 1e-3 {
			t.Errorf("component %d has mean %g and deviation %g", k, mean, deviation)
		}
		column := mat.Col(nil, k, m.Mixing)
		power := floats.Dot(column, column)
		if power > lastPower || floats.Max(column) < -floats.Min(column) {
			t.Errorf("component %d mixes by %v, after one of power %g", k, column, lastPower)
		}
		lastPower = power
	}
}

func TestYoonTakesAnyLengthAndRate(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		n := rapid.IntRange(0, 60).Draw(c, "n")
		lead := rapid.SliceOfN(rapid.SampledFrom([]float32{0, 0, -5, 1000}), n, n)
		leads := rapid.SliceOfN(lead, 0, 5).Draw(c, "leads")
		y := Yoon{ByKurtosis: rapid.Bool().Draw(c, "by kurtosis"), Zero: rapid.Bool().Draw(c, "zero")}
		cleaned := y.Clean(nil, leads, rapid.Float64Range(1, 10_000).Draw(c, "rate"))
		if len(cleaned) != len(leads) {
			c.Fatalf("%d leads", len(cleaned))
		}
		for _, x := range cleaned {
			if len(x) != n || !(vec.Power(x) < 1e7) {
				c.Fatal(x)
			}
		}
	})
}

func TestMisusePanicsWithThePrefix(t *testing.T) {
	x, _ := mix(1, 2, 2, 100)
	m := fixture.Must(JADE(x))
	unequal := [][]float32{x[0], x[1][:99]}
	for name, misuse := range map[string]func(){
		"fitting unequal channels":    func() { _, _ = JADE(unequal) },
		"separating unequal channels": func() { m.Components(nil, unequal) },
		"separating too few":          func() { m.Components(nil, x[:1]) },
		"separating with no fit":      func() { new(Model).Components(nil, x) },
		"adding with no fit":          func() { new(Model).AddComponent(x, 0, x[0], 1) },
		"adding a third component":    func() { m.AddComponent(x, 2, x[0], 1) },
		"adding to too few":           func() { m.AddComponent(x[:1], 0, x[0], 1) },
		"adding a short waveform":     func() { m.AddComponent(x, 0, unequal[1], 1) },
		"LeastCorrelated":             func() { LeastCorrelated(append(unequal, x[0]), 5) },
		"LowestKurtosis":              func() { LowestKurtosis(unequal) },
		"Yoon on unequal leads":       func() { Yoon{}.Clean(nil, unequal, 250) },
		"Yoon with no rate":           func() { Yoon{}.Clean(nil, x, 0) },
		"Yoon with a negative corner": func() { Yoon{HighpassHz: -1}.Clean(nil, x, 250) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				message := fmt.Sprint(recover())
				if !strings.HasPrefix(message, "ica: ") {
					t.Errorf("recovered %s", message)
				}
			}()
			misuse()
		})
	}
}
