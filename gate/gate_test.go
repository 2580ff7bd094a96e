package gate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/dsp/vec"
	"github.com/holter-ica/holter/internal/lab/fixture"
)

func TestNegentropyAgreesWithSciPyAtAnyScale(t *testing.T) {
	x := fixture.Reference(t, "x")
	want := float64(fixture.Reference(t, "negentropy")[0])
	for range 2 {
		if got := Negentropy(x); math.Abs(got/want-1) > 0.01 {
			t.Errorf("%g, want %g", got, want)
		}
		vec.Affine(x, -1e-3, x, 40)
	}
}

// mixture returns spikes every 200 samples over Gaussian noise.
func mixture(seed uint64, spike, noise float64) []float32 {
	random := rand.New(rand.NewPCG(seed, 0))
	x := make([]float32, 20_000)
	for i := range x {
		x[i] = float32(noise*random.NormFloat64() + spike*math.Exp(-math.Pow(float64(i%200-100)/3, 2)))
	}
	return x
}

func TestOneNoisyLeadMakesANoisyWindow(t *testing.T) {
	rest := Negentropy(mixture(1, 1, 0.01))
	quiet := Negentropy(mixture(2, 1, 0.01))
	noisy := Negentropy(mixture(2, 1, 0.1))
	if Published().IsNoisy([]float64{quiet, quiet}, []float64{rest, rest}) {
		t.Error("quiet leads are noisy")
	}
	if !Published().IsNoisy([]float64{quiet, noisy}, []float64{rest, rest}) {
		t.Error("a noisy lead is missed")
	}
	if Published().IsNoisy([]float64{noisy}, []float64{math.NaN()}) {
		t.Error("a lead with no rest is noisy")
	}
}

func TestTheNoiseGateTurnsAtFourFifthsOfRest(t *testing.T) {
	if !Published().IsNoisy([]float64{0.79}, []float64{1}) || Published().IsNoisy([]float64{0.81}, []float64{1}) {
		t.Error("the threshold is not the paper's")
	}
}

func TestVerdicts(t *testing.T) {
	rules := Published()
	shifted := append(mixture(3, 1, 0.05)[50:], make([]float32, 50)...)
	for want, leads := range map[Verdict][][]float32{
		SingleLead: {mixture(1, 1, 0.1)},
		Gaussian:   {mixture(1, 1, 0.1), mixture(2, 0, 1)},
		Noisy:      {mixture(1, 1, 0.05), mixture(2, 1, 0.05)},
		// Whitening a lead and its copy changes nothing.
		InsufficientWhitening: {shifted, shifted},
	} {
		var negentropy []float64
		for _, x := range leads {
			negentropy = append(negentropy, Negentropy(x))
		}
		if got := rules.Admit(negentropy, Whitening(leads)); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestMeasuresOfWhatHoldsNoSignal(t *testing.T) {
	for _, x := range [][]float32{nil, {3}, make([]float32, 100)} {
		if Negentropy(x) != 0 || Whitening([][]float32{x, x}) != 0 {
			t.Errorf("%d equal samples have negentropy or whitening", len(x))
		}
	}
	for _, bad := range []float32{vec.NaN(), float32(math.Inf(1))} {
		x := mixture(1, 1, 0.1)
		x[7] = bad
		if !math.IsNaN(Negentropy(x)) || Whitening([][]float32{x, mixture(2, 1, 0.1)}) != 0 {
			t.Errorf("a sample of %g gives a measure", bad)
		}
	}
}

func TestMeasuresTakeAnyLength(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		n := rapid.IntRange(0, 70).Draw(c, "n")
		lead := rapid.SliceOfN(rapid.SampledFrom([]float32{0, 0, -5, 1000}), n, n)
		leads := rapid.SliceOfN(lead, 0, 4).Draw(c, "leads")
		if change := Whitening(leads); !(change >= 0 && change <= 1) {
			c.Fatalf("whitening is %g", change)
		}
		for _, x := range leads {
			if j := Negentropy(x); !(j >= 0 && j < 1) {
				c.Fatalf("negentropy is %g", j)
			}
		}
	})
}

func TestMisusePanicsWithThePrefix(t *testing.T) {
	for name, misuse := range map[string]func(){
		"short rest":    func() { Published().IsNoisy([]float64{1, 1}, []float64{1}) },
		"unequal leads": func() { Whitening([][]float32{{1, 2}, {1}}) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				message := fmt.Sprint(recover())
				if !strings.HasPrefix(message, "gate: ") {
					t.Errorf("recovered %s", message)
				}
			}()
			misuse()
		})
	}
}
