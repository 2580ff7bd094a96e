package gate

import (
	"math"
	"math/rand/v2"
	"testing"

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

func TestVerdicts(t *testing.T) {
	rules := Published()
	rest := Negentropy(mixture(1, 1, 0.01))
	if rules.IsNoisy([]float64{Negentropy(mixture(2, 1, 0.01))}, []float64{rest}) || !rules.IsNoisy([]float64{rest, Negentropy(mixture(2, 1, 0.1))}, []float64{rest, rest}) {
		t.Error("one noisy lead makes a noisy window, and only that")
	}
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
	if flat := make([]float32, 100); Negentropy(flat) != 0 || Whitening([][]float32{flat, flat}) != 0 {
		t.Error("a constant signal has no negentropy and no whitening")
	}
}
